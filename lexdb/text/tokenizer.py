"""Sentences to tokens.

A stretch is the text between two spaces. Text repeats itself, so the rules run once for each distinct stretch, and
arrays carry the result to every place where it occurs.
"""

from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import regex

from lexdb.base.arrays import Array, concatenated_ranges, offsets_of, string_array, to_numpy
from lexdb.text.languages import UNSPACED, Language
from lexdb.text.languages import language as language_of

# Ends the last stretch of a sentence, where a period is a full stop. Clean text has no control characters.
_SENTENCE_END = "\x01"
_MOST_CLITICS = 3  # on one word; "I'd've" has two
_LONGEST_UNLISTED_ABBREVIATION = 3  # letters
_LONGEST_UNSPLIT_TOKEN = 2  # characters: too few for a word and a clitic
_CLOSING_QUOTES = ('"', "”", "'", "’")
_CACHED_STRETCHES = 1 << 16

# The patterns for tokens are in the verbose syntax of the library `regex`, where [A--B] is the class A without B.
# Scripts without spaces are left out of them all, so that each of their characters is a token.
_LETTER = rf"[\p{{L}}--[{UNSPACED}]]"
_WORD_PART = rf"[[\p{{L}}\p{{M}}\p{{N}}_\u200c\u200d]--[{UNSPACED}]]++"

# A URL has brackets in pairs only, and does not take in the punctuation that follows it.
_URL_START = r"(?: (?:https?|ftp):// | www\. )"
_URL_CHARACTER = rf"[^<>\"”“{UNSPACED}()\[\]]"
_URL_BRACKETS = rf"\( {_URL_CHARACTER}{{0,200}} \)"
_URL_LAST_CHARACTER = rf"[\w/=\#--[{UNSPACED}]]"
_URL = rf"{_URL_START} (?: {_URL_CHARACTER} | {_URL_BRACKETS} )* (?: {_URL_LAST_CHARACTER} | {_URL_BRACKETS} )"

_MAILBOX = r"[a-zA-Z0-9] [a-zA-Z0-9._+\-]{0,63}+"
_DOMAIN_PART = r"[a-zA-Z0-9\-]++"
_EMAIL = rf"{_MAILBOX} @ {_DOMAIN_PART} (?: \. {_DOMAIN_PART} )+"

_DOTTED_LETTERS = rf"(?: {_LETTER} \. ){{2,8}}+ (?![\w\-])"  # U.S. and e.g.
_DEGREE = r"(?:Ph|Sc|Ed|LL) \.D\."

# A word, or a number, is some parts with joints between them, and perhaps a sign before or after.
_NUMBER_SIGN = r"(?<![\w.)\]%]) [.\-−] (?=\d)"  # -3 and .05
_DECADE_APOSTROPHE = r"(?<!\w) ['’] (?=\d0s)"  # '90s
_PLAIN_JOINT = r"[\-'’&/·.]"  # IL-2, O'Brien, R&D, and/or, 3.5
_HYPHEN_AFTER_SIGN = r"\.- | \+- (?!\d)"  # St.-Denis and Ca2+-dependent, but not 5+-2
_DIGIT_SEPARATOR = r"(?<=\d) [,:] (?=\d)"  # 1,200 and 10:30
_PLUS_SUFFIX = rf"(?<= {_LETTER} \d{{0,3}} ) \+{{1,2}} (?![\w/\-])"  # CD4+ and C++
_SHARP_SUFFIX = r"(?<=\b[CF]) \#"  # C#
_WORD = rf"""
    (?: {_NUMBER_SIGN} | {_DECADE_APOSTROPHE} )?
    {_WORD_PART}
    (?: (?: {_PLAIN_JOINT} | {_HYPHEN_AFTER_SIGN} | {_DIGIT_SEPARATOR} ) {_WORD_PART} )*+
    (?: {_PLUS_SUFFIX} | {_SHARP_SUFFIX} )?
"""

_LONG_PUNCTUATION = r"\+/- | [+\-]/[+\-] | \.{2,} | -{2,} | [!?]{2,} | `` | '' | [<>]= | [*=_]{2,}"
_CHARACTER = r"\X"  # as a reader sees it, with its accents

# The first of these that matches makes the token.
_TOKEN_KINDS = (_URL, _EMAIL, _DOTTED_LETTERS, _DEGREE, _WORD, _LONG_PUNCTUATION, _CHARACTER)
_TOKEN = regex.compile("|".join(_TOKEN_KINDS), regex.VERBOSE | regex.V1)
_CHARACTER_TOKEN = regex.compile(_CHARACTER)

# Most stretches are an ordinary word with at most some punctuation around it. Arrow takes those apart without Python,
# so these patterns are in the syntax of RE2. They must admit no stretch that `_split_stretch` would split otherwise.
_OPENING = '("'
_CLOSING = ')",;:.'
_ORDINARY_WORD = r"[\p{Latin}\p{Greek}\p{Cyrillic}0-9]+(-[A-Za-z0-9]+)*"
_ORDINARY_ENDING = rf'[)"]?([,;:]|\.?{_SENTENCE_END})?'
_ORDINARY_STRETCH = rf"^[{_OPENING}]?{_ORDINARY_WORD}{_ORDINARY_ENDING}$"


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


@cache
def _clitic_pattern(language: Language) -> regex.Pattern[str]:
    """Return the pattern of a clitic at the end of a word, which is sought from the right."""
    clitics = [clitic.replace("'", "['’]") for clitic in language.clitics]
    any_clitic = "|".join(clitics) or "(?!)"  # the last never matches
    return regex.compile(rf"(?<=\w)(?:{any_clitic})$", regex.REVERSE | regex.IGNORECASE)


def _split_clitics(token: str, language: Language) -> list[str]:
    """Return a token in the parts that the Penn Treebank has, such as "ca" and "n't", or "can" and "not"."""
    if fused_parts := language.fused.get(token.lower()):
        cut = len(fused_parts[0])
        return [token[:cut], token[cut:]]
    clitics: list[str] = []
    while ("'" in token or "’" in token) and len(clitics) < _MOST_CLITICS:
        clitic = _clitic_pattern(language).search(token, concurrent=False)
        if not clitic:
            break
        clitics.insert(0, clitic[0])
        token = token[: clitic.start()]
    return [token, *clitics]


def _keeps_period(word: str, following: str, language: Language) -> bool:
    """Tell whether a period in mid-sentence belongs to the word before it, as to an abbreviation or an ordinal.

    `following` is the token after the period, or empty where a space follows.
    """
    lowered = word.lower()
    if lowered in language.abbreviations:
        return True
    if following in _CLOSING_QUOTES:
        return False  # in `go."` the period ends what is quoted
    if lowered in language.titles or lowered in language.before_numbers:
        return True
    if word.isalpha():
        return len(word) <= _LONGEST_UNLISTED_ABBREVIATION
    return language.ordinal_period and word.isdigit()


@lru_cache(_CACHED_STRETCHES)
def _split_stretch(stretch: str, language: Language) -> list[str]:
    """Return the tokens of a stretch, which ends with `_SENTENCE_END` if it is the last of its sentence."""
    is_last = stretch.endswith(_SENTENCE_END)
    matches = _TOKEN.findall(stretch.removesuffix(_SENTENCE_END), concurrent=False)
    tokens: list[str] = []
    for index, token in enumerate(matches):
        if token == "." and tokens and not is_last:
            following = matches[index + 1] if index + 1 < len(matches) else ""
            if _keeps_period(tokens[-1], following, language):
                tokens[-1] += "."
                continue
        if len(token) > _LONGEST_UNSPLIT_TOKEN:
            tokens += _split_clitics(token, language)
        else:
            tokens.append(token)
    return tokens


def tokenizations(stretch: str) -> list[list[str]]:
    """Return two lists of tokens: those that a stretch gives inside an English sentence, and those at its end."""
    english = language_of("en")
    return [_split_stretch(stretch, english), _split_stretch(stretch + _SENTENCE_END, english)]


def _are_ordinary(stretches: pa.Array, language: Language) -> Array:
    """Tell for each stretch whether `_split_ordinary` can take it apart."""
    words = pc.ascii_rtrim(pc.ascii_ltrim(stretches, _OPENING), _CLOSING + _SENTENCE_END)
    is_fused = pc.is_in(pc.ascii_lower(words), string_array(language.fused))
    looks_ordinary = pc.match_substring_regex(stretches, _ORDINARY_STRETCH)
    return to_numpy(pc.and_not(looks_ordinary, is_fused))


def _split_ordinary(stretches: pa.Array) -> pa.ListArray:
    """Return the tokens of each ordinary stretch: its word, and each sign around that."""
    spaced = pc.ascii_rtrim(stretches, _SENTENCE_END)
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
    other_lists = [_split_stretch(stretch, language) for stretch in others]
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
        sentences = pc.binary_join_element_wise(sentences, _SENTENCE_END, "")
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
