"""Japanese through SudachiPy, where the `ja` extra is installed."""

from functools import cache
from importlib.util import find_spec
from typing import Any

import numpy as np
import pyarrow as pa

from lexdb.base.arrays import Array, string_array
from lexdb.text import languages

_CHARACTERS_AT_ONCE = 4000  # Sudachi refuses long input


@cache
def is_installed() -> bool:
    return bool(find_spec("sudachipy") and find_spec("sudachidict_core"))


def applies(language: str | None, tokenizer: str) -> bool:
    return tokenizer == "auto" and languages.base_code(language or "") == "ja" and is_installed()


@cache
def _dictionary() -> Any:
    import sudachipy

    return sudachipy.Dictionary()


@cache
def _tags(number: int) -> tuple[str, str | None]:
    parts, universal = (
        [part for part in _dictionary().pos_of(number)[:3] if part != "*"],
        languages.data("ja", "language")["upos"],
    )
    beginnings = ("-".join(parts[:length]) for length in (2, 1))
    return "-".join(parts), next((universal[name] for name in beginnings if name in universal), None)


def analyze(texts: list[str]) -> tuple[dict[str, pa.DictionaryArray], Array, Array]:
    """The columns, whether a space follows each token, and each sentence's length.

    `oov` marks words that Sudachi lacks.
    """
    tokenizer, rows, lengths, spaced = _dictionary().tokenizer(), list[tuple[str, str, int, bool]](), [], []
    for text in texts:
        before = len(rows)
        for stretch in text.split(" "):
            for start in range(0, len(stretch), _CHARACTERS_AT_ONCE):
                found = tokenizer.tokenize(stretch[start : start + _CHARACTERS_AT_ONCE])
                rows += [
                    (word, m.dictionary_form(), m.part_of_speech_id(), m.is_oov())
                    for m in found
                    if (word := m.surface())
                ]
            spaced.append(len(rows) - 1)
        spaced.pop()
        lengths.append(len(rows) - before)
    words, lemmas, numbers, unknown = zip(*rows, strict=True)
    tags, spaces = list(map(_tags, numbers)), np.zeros(len(rows), bool)
    spaces[spaced] = True
    columns = {
        "word": words,
        "lemma": lemmas,
        "pos": [t[0] for t in tags],
        "upos": [t[1] for t in tags],
        "oov": ["yes" if u else None for u in unknown],
    }
    return (
        {name: string_array(values).dictionary_encode() for name, values in columns.items()},
        spaces,
        np.array(lengths),
    )
