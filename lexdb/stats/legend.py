"""What a corpus's tags mean: by their names in the usual tag sets, and by the words that have them."""

import tomllib
from functools import cache
from importlib.resources import files

import numpy as np
import pyarrow as pa

from lexdb.base.arrays import Array, string_array
from lexdb.search.index import Index
from lexdb.search.parts_of_speech import may_be_penn

_EXAMPLES = 5
_TOKENS_SAMPLED = 2000  # of each tag, for its examples


@cache
def _names() -> dict[str, dict[str, str]]:
    return tomllib.loads(files("lexdb.text").joinpath("tag_names.toml").read_text("utf-8"))


def commonest_values(index: Index, attribute: str, positions: Array, most: int) -> list[str]:
    """Return the values that an attribute most often has at some positions, the commonest first."""
    ids, counts = np.unique(index.at(attribute, positions), return_counts=True)
    ranked = ids[np.argsort(-counts, kind="stable")]
    return list(index.values(attribute).of(ranked[ranked > 0][:most]).to_pylist())


def _meaning(index: Index, attribute: str, tag: str, positions: Array) -> str | None:
    """Return a tag's name. One of an unknown set has that of the universal tag that mostly goes with it."""
    names = _names()
    if attribute == "deprel":
        return names["relations"].get(tag) or names["relations"].get(tag.partition(":")[0])
    if attribute not in ("pos", "upos"):
        return None
    if tag in names["universal"]:
        return names["universal"][tag]
    if tag in names["penn"] and may_be_penn(index):
        return names["penn"][tag]
    universal = commonest_values(index, "upos", positions, 1)
    return names["universal"].get(universal[0]) if universal else None


def legend(index: Index, attribute: str) -> pa.Table:
    """Return all the tags, in order, each with its meaning, its frequency and its commonest words."""
    frequencies = index.frequencies(attribute)
    tags = index.values(attribute).strings[1:]
    meanings = []
    examples = []
    for tag_id, tag in enumerate(tags.to_pylist(), 1):
        positions = index.positions(attribute, np.array([tag_id]))
        sample = positions[:: 1 + len(positions) // _TOKENS_SAMPLED]
        meanings.append(_meaning(index, attribute, tag, sample))
        examples.append(" ".join(commonest_values(index, "word", sample, _EXAMPLES)))
    columns = {"meaning": string_array(meanings), "frequency": frequencies[1:], "examples": string_array(examples)}
    return pa.table({attribute: tags} | columns).sort_by(attribute)
