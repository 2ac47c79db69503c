"""Sentences to tokens.

Text repeats itself, so the rules run once for each distinct stretch between spaces, and arrays carry the result to
every place where it occurs.
"""

from functools import cache, lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import regex

from lexdb.base.arrays import Array, concatenated_ranges, offsets_of, string_array, to_numpy
from lexdb.text.languages import UNSPACED, Language
from lexdb.text.languages import language as language_of

# Ends the last stretch of a sentence, where a period is a full stop. Clean text has no control characters.
_LAST = "\x01"
_LETTER = rf"[\p{{L}}--[{UNSPACED}]]"
_PART = rf"[[\p{{L}}\p{{M}}\p{{N}}_\u200c\u200d]--[{UNSPACED}]]++"
_URL_END = rf"[^<>\"”“{UNSPACED}()\[\]]"
_TOKEN = regex.compile(
    rf"""(?xV1)
      (?:(?:https?|ftp)://|www\.) (?: {_URL_END} | \({_URL_END}{{0,200}}\) )*
      (?: [\w/=\#--[{UNSPACED}]] | \({_URL_END}{{0,200}}\) )
    | [a-zA-Z0-9][a-zA-Z0-9._+\-]{{0,63}}+ @ [a-zA-Z0-9\-]++ (?:\.[a-zA-Z0-9\-]++)+
    | (?:{_LETTER}\.){{2,8}}+ (?![\w\-]) | (?:Ph|Sc|Ed|LL)\.D\.
    | (?: (?<![\w.)\]%])[.\-−](?=\d) | (?<!\w)['’](?=\d0s) )? {_PART}
      (?: (?: [\-'’&/·.] | \.- | \+-(?!\d) | (?<=\d)[,:](?=\d) ) {_PART} )*+
      (?: (?<={_LETTER}\d{{0,3}}) \+{{1,2}} (?![\w/\-]) | (?<=\b[CF])\# )?
    | \+/- | [+\-]/[+\-] | \.{{2,}} | -{{2,}} | [!?]{{2,}} | `` | '' | [<>]= | [*=_]{{2,}}
    | \X
    """
)
# Most stretches are an ordinary word with at most some punctuation around it. Arrow takes those apart without Python.
_OPENING, _CLOSING = '("', f')",;:.{_LAST}'
_ORDINARY = rf'^[{_OPENING}]?[\p{{Latin}}\p{{Greek}}\p{{Cyrillic}}0-9]+(-[A-Za-z0-9]+)*[)"]?([,;:]|\.?{_LAST})?$'
_GRAPHEME = regex.compile(r"\X")


@cache
def _clitic(language: Language) -> regex.Pattern[str]:
    endings = "|".join(clitic.replace("'", "['’]") for clitic in language.clitics) or "(?!)"
    return regex.compile(rf"(?ri)(?<=\w)(?:{endings})$")


def _split_clitics(token: str, language: Language) -> list[str]:
    if parts := language.fused.get(token.lower()):
        return [token[: len(parts[0])], token[len(parts[0]) :]]
    clitics: list[str] = []
    while (
        len(clitics) < 3
        and ("'" in token or "’" in token)
        and (found := _clitic(language).search(token, concurrent=False))
    ):
        clitics.insert(0, found[0])
        token = token[: found.start()]
    return [token, *clitics]


def _keeps_period(word: str, language: Language) -> bool:
    """In mid-sentence, a period after a short or listed word marks an abbreviation."""
    lower = word.lower()
    listed = lower in language.abbreviations or lower in language.titles or lower in language.before_numbers
    return listed or (len(word) < 4 and word.isalpha()) or (language.ordinal_period and word.isdigit())


@lru_cache(1 << 16)
def _split(stretch: str, language: Language) -> list[str]:
    last = stretch.endswith(_LAST)
    tokens: list[str] = []
    found = _TOKEN.findall(stretch.removesuffix(_LAST), concurrent=False)
    for index, token in enumerate(found):
        if token == "." and tokens and not last and _keeps_period(tokens[-1], language):
            # In `go."` the period ends what is quoted.
            quoted = found[index + 1 : index + 2] in (['"'], ["”"], ["'"], ["’"])
            if not quoted or tokens[-1].lower() in language.abbreviations:
                tokens[-1] += "."
                continue
        tokens += _split_clitics(token, language) if len(token) > 2 else [token]
    return tokens


def readings(stretch: str) -> list[list[str]]:
    """The tokens that a stretch gives inside an English sentence and at its end."""
    return [_split(stretch + ending, language_of("en")) for ending in ("", _LAST)]


def _split_distinct(stretches: pa.Array, language: Language, tokenizer: str) -> tuple[pa.Array, Array, Array]:
    """Tokens of all the stretches, and where each stretch's tokens start and how many they are."""
    if tokenizer == "whitespace":
        return stretches, np.arange(len(stretches)), np.ones(len(stretches), np.int64)
    core = pc.ascii_rtrim(pc.ascii_ltrim(stretches, _OPENING), _CLOSING)
    ordinary = to_numpy(pc.match_substring_regex(stretches, _ORDINARY)) & (tokenizer == "auto")
    ordinary &= ~to_numpy(pc.is_in(pc.ascii_lower(core), string_array(language.fused)))
    spaced = pc.ascii_rtrim(stretches.filter(ordinary), _LAST)
    for sign in _OPENING + _CLOSING[:-1]:
        spaced = pc.replace_substring(spaced, sign, f" {sign} ")
    rest = stretches.filter(~ordinary).to_pylist()
    if tokenizer == "character":
        split = [_GRAPHEME.findall(stretch, concurrent=False) for stretch in rest]
    else:
        split = [_split(stretch, language) for stretch in rest]
    lists = pa.concat_arrays(
        [pc.ascii_split_whitespace(pc.ascii_trim(spaced, " ")), pa.array(split, pa.list_(pa.string()))]
    )
    row = np.where(ordinary, np.cumsum(ordinary) - 1, ordinary.sum() + np.cumsum(~ordinary) - 1)
    return lists.flatten(), to_numpy(lists.offsets)[row], to_numpy(lists.value_lengths())[row]


def tokenize(texts: pa.Array, language: Language, tokenizer: str = "auto") -> tuple[pa.DictionaryArray, Array, Array]:
    """The words of sentences with single spaces, whether a space follows each, and each sentence's length."""
    marked = pc.binary_join_element_wise(texts, _LAST, "") if tokenizer == "auto" else texts
    stretches = pc.split_pattern(marked, " ")
    coded = stretches.flatten().dictionary_encode()
    tokens, starts, counts = _split_distinct(coded.dictionary, language, tokenizer)
    codes, words = to_numpy(coded.indices), tokens.dictionary_encode()
    counts = counts[codes]
    ends = offsets_of(counts)
    spaces = np.zeros(ends[-1], bool)
    spaces[ends[1:] - 1] = True
    bounds = ends[to_numpy(stretches.offsets)]
    spaces[bounds[1:] - 1] = language.spaced
    ids = to_numpy(words.indices)[concatenated_ranges(starts[codes], counts)]
    return pa.DictionaryArray.from_arrays(ids, words.dictionary), spaces, np.diff(bounds)
