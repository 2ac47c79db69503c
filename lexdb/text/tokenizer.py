"""Sentences to tokens.

A stretch is the text between two spaces. Text repeats itself, so the rules of `token_rules` run once for each
distinct stretch, and arrays carry the result to every place where it occurs.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import regex

from lexdb.base.arrays import Array, concatenated_ranges, offsets_of, string_array, to_numpy
from lexdb.text.languages import Language
from lexdb.text.token_rules import CHARACTER, SENTENCE_END, split_stretch

_CHARACTER_TOKEN = regex.compile(CHARACTER)

# Most stretches are an ordinary word with at most some punctuation around it. Arrow takes those apart without Python,
# so these patterns are in the syntax of RE2. They must admit no stretch that `split_stretch` would split otherwise.
_OPENING = '("'
_CLOSING = ')",;:.'
_ORDINARY_WORD = r"[\p{Latin}\p{Greek}\p{Cyrillic}0-9]+(-[A-Za-z0-9]+)*"
_ORDINARY_ENDING = rf'[)"]?([,;:]|\.?{SENTENCE_END})?'
_ORDINARY_STRETCH = rf"^[{_OPENING}]?{_ORDINARY_WORD}{_ORDINARY_ENDING}$"
# French has a space before its closing quotation mark, so a full stop need not be in the last stretch.
_PERIOD_BEFORE_CLOSER = r"\. ([»›”][^\pL\pN]|[\x{1F300}-\x{1FAFF}])"


class Tokens(NamedTuple):
    """The tokens of some sentences, one sentence after another."""

    columns: dict[str, pa.DictionaryArray]  # (tokens,) each: `word`, and any annotation that the tokenizer gives
    spaces: Array  # (tokens,): whether a space follows the token
    lengths: Array  # (sentences,): the number of tokens


class _SplitStretches(NamedTuple):
    """The tokens of the distinct stretches."""

    tokens: pa.Array  # those of one stretch lie together, but the stretches are in no set order
    starts: Array  # (stretches,): where the stretch's tokens begin in `tokens`
    lengths: Array  # (stretches,): how many they are


def _are_ordinary(stretches: pa.Array, language: Language) -> Array:
    """Tell for each stretch whether `_split_ordinary` can take it apart."""
    words = pc.ascii_rtrim(pc.ascii_ltrim(stretches, _OPENING), _CLOSING + SENTENCE_END)
    is_fused = pc.is_in(pc.ascii_lower(words), string_array(language.fused))
    is_ordinary = pc.and_not(pc.match_substring_regex(stretches, _ORDINARY_STRETCH), is_fused)
    if any(clitic.startswith("-") for clitic in language.clitics):
        is_ordinary = pc.and_not(is_ordinary, pc.match_substring(words, "-"))
    return to_numpy(is_ordinary)


def _split_ordinary(stretches: pa.Array) -> pa.ListArray:
    """Return the tokens of each ordinary stretch: its word, and each sign around that."""
    spaced = pc.ascii_rtrim(stretches, SENTENCE_END)
    for sign in _OPENING + _CLOSING:
        spaced = pc.replace_substring(spaced, sign, f" {sign} ")
    return pc.ascii_split_whitespace(pc.ascii_trim(spaced, " "))


def _flattened(token_lists: pa.ListArray, rows: Array) -> _SplitStretches:
    """Return lists of tokens as one array. `rows` has, for each stretch, the number of its list."""
    starts = to_numpy(token_lists.offsets)[rows]
    lengths = to_numpy(token_lists.value_lengths())[rows]
    return _SplitStretches(token_lists.flatten(), starts, lengths)


def _split_by_rules(stretches: pa.Array, language: Language) -> _SplitStretches:
    """Split the ordinary stretches with Arrow, and the others one by one."""
    is_ordinary = _are_ordinary(stretches, language)
    ordinary_lists = _split_ordinary(stretches.filter(is_ordinary))
    others = stretches.filter(~is_ordinary).to_pylist()
    other_lists = [split_stretch(stretch, language) for stretch in others]
    token_lists = pa.concat_arrays([ordinary_lists, pa.array(other_lists, pa.list_(pa.string()))])

    ordinary_rows = np.cumsum(is_ordinary) - 1
    other_rows = len(ordinary_lists) + np.cumsum(~is_ordinary) - 1
    return _flattened(token_lists, np.where(is_ordinary, ordinary_rows, other_rows))


def _split_distinct(stretches: pa.Array, language: Language, tokenizer: str) -> _SplitStretches:
    """Split each of the distinct stretches in the way that `tokenizer` names."""
    if tokenizer == "whitespace":
        count = len(stretches)
        return _SplitStretches(stretches, starts=np.arange(count), lengths=np.ones(count, np.int64))
    if tokenizer == "character":
        characters = [_CHARACTER_TOKEN.findall(stretch, concurrent=False) for stretch in stretches.to_pylist()]
        return _flattened(pa.array(characters, pa.list_(pa.string())), np.arange(len(stretches)))
    return _split_by_rules(stretches, language)


def tokenize(sentences: pa.Array, language: Language, tokenizer: str = "auto") -> Tokens:
    """Return the tokens of some sentences, which are clean text with single spaces.

    `tokenizer` is `auto` for the rules, `whitespace` for a token to a stretch, or `character`.
    """
    if tokenizer == "auto":
        sentences = pc.binary_join_element_wise(sentences, SENTENCE_END, "")
        sentences = pc.replace_substring_regex(sentences, _PERIOD_BEFORE_CLOSER, rf".{SENTENCE_END} \1")
    stretches_by_sentence = pc.split_pattern(sentences, " ")
    stretches = stretches_by_sentence.flatten().dictionary_encode()
    distinct = _split_distinct(stretches.dictionary, language, tokenizer)

    # From here on, the stretches are those of the running text, and offsets count its tokens.
    stretch_ids = to_numpy(stretches.indices)
    stretch_lengths = distinct.lengths[stretch_ids]
    stretch_offsets = offsets_of(stretch_lengths)
    sentence_offsets = stretch_offsets[to_numpy(stretches_by_sentence.offsets)]

    spaces = np.zeros(stretch_offsets[-1], bool)
    spaces[stretch_offsets[1:] - 1] = True
    spaces[sentence_offsets[1:] - 1] = language.spaced

    distinct_words = distinct.tokens.dictionary_encode()
    places_in_distinct = concatenated_ranges(distinct.starts[stretch_ids], stretch_lengths)
    word_ids = to_numpy(distinct_words.indices)[places_in_distinct]
    words = pa.DictionaryArray.from_arrays(word_ids, distinct_words.dictionary)
    return Tokens({"word": words}, spaces, lengths=np.diff(sentence_offsets))
