"""Japanese through SudachiPy, where the `ja` extra is installed."""

from functools import cache
from importlib.util import find_spec
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from lexdb.base.arrays import string_array
from lexdb.text import languages
from lexdb.text.tokenizer import Tokens

EXTRA = "ja"  # of lexdb
# Sudachi refuses over 65,535 bytes once it has normalised them, which makes up to 33 bytes of one character.
_CHARACTERS_AT_ONCE = 1900
_TAG_LEVELS = 3  # Sudachi's parts of speech are a hierarchy, of which a tag keeps the top

# A word, its lemma, Sudachi's number for its part of speech, and whether Sudachi lacks it.
# One is made for every token, so it is a plain tuple.
_Morpheme = tuple[str, str, int, bool]


class _Tags(NamedTuple):
    pos: str  # Sudachi's levels, joined by hyphens
    upos: str | None


@cache
def is_installed() -> bool:
    """Tell whether SudachiPy and its dictionary can be imported."""
    return bool(find_spec("sudachipy") and find_spec("sudachidict_core"))


def is_japanese(language: str | None) -> bool:
    """Tell whether a code is that of Japanese."""
    return languages.base_code(language or "") == "ja"


def applies(language: str | None, tokenizer: str) -> bool:
    """Tell whether Sudachi tokenizes the raw text of a language, given the user's choice of tokenizer."""
    return tokenizer == "auto" and is_japanese(language) and is_installed()


@cache
def _dictionary() -> Any:
    import sudachipy

    return sudachipy.Dictionary()


@cache
def _tags_of(pos_number: int) -> _Tags:
    """Return the tags for one of Sudachi's parts of speech. Its first two levels, or else its first, give `upos`."""
    levels = [level for level in _dictionary().pos_of(pos_number)[:_TAG_LEVELS] if level != "*"]
    universal = languages.data("ja", "language")["upos"]
    upos = universal.get("-".join(levels[:2])) or universal.get("-".join(levels[:1]))
    return _Tags(pos="-".join(levels), upos=upos)


def analyze(sentences: list[str]) -> Tokens:
    """Return the tokens of one or more sentences with single spaces, with their lemmas and tags.

    The column `oov` marks words that Sudachi lacks.
    """
    tokenizer = _dictionary().tokenizer()
    morphemes: list[_Morpheme] = []
    before_spaces = []  # the positions of the tokens that a space follows
    lengths = []
    for sentence in sentences:
        sentence_start = len(morphemes)
        for stretch in sentence.split(" "):
            for start in range(0, len(stretch), _CHARACTERS_AT_ONCE):
                for morpheme in tokenizer.tokenize(stretch[start : start + _CHARACTERS_AT_ONCE]):
                    if word := morpheme.surface():
                        lemma = morpheme.dictionary_form()
                        morphemes.append((word, lemma, morpheme.part_of_speech_id(), morpheme.is_oov()))
            before_spaces.append(len(morphemes) - 1)
        before_spaces.pop()  # no space follows a sentence's last stretch
        lengths.append(len(morphemes) - sentence_start)
    spaces = np.zeros(len(morphemes), bool)
    spaces[before_spaces] = True
    return Tokens(_columns(morphemes), spaces, np.array(lengths))


def _columns(morphemes: list[_Morpheme]) -> dict[str, pa.DictionaryArray]:
    words, lemmas, pos_numbers, are_unknown = zip(*morphemes, strict=True)
    tags = list(map(_tags_of, pos_numbers))
    columns = {
        "word": words,
        "lemma": lemmas,
        "pos": [tag.pos for tag in tags],
        "upos": [tag.upos for tag in tags],
        "oov": ["yes" if is_unknown else None for is_unknown in are_unknown],
    }
    return {name: string_array(values).dictionary_encode() for name, values in columns.items()}
