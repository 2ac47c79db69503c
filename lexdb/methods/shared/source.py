"""What the tagger takes from a tagged corpus: counts, and the network's weights. It is stored as plain arrays."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import regex
import scipy.sparse as sp

from lexdb.base.arrays import Array, normalized
from lexdb.base.sparse import Sparse
from lexdb.methods.shared.spelling import shape
from lexdb.store.runs import pack, unpack
from lexdb.text import languages

_RARE = 10
_TEXTS = ("tags", "words", "annotations", "features", "changes")


def ending_keys(word: str) -> list[str]:
    """From the most general to the most telling."""
    kind = shape(word)
    return [kind, *(f"{kind[:1]} {word[-n:].lower()}" for n in (1, 2, 3) if len(word) > n)]


@dataclass
class Source:
    language: str
    tags: list[str]
    words: list[str]  # as written, commonest first
    counts: Sparse  # words by tags
    transitions: Array  # tags by tags; the last row and column are the sentence's edge
    annotations: list[str]  # the commonest lemma and universal tag of each word and tag, as four fields between tabs
    features: list[str] = field(default_factory=list)
    changes: list[str] = field(default_factory=list)
    weights: dict[str, Array] = field(default_factory=dict)

    def arrays(self) -> dict[str, Array]:
        cells = self.counts.tocoo()
        arrays = {name: pack(getattr(self, name)) for name in _TEXTS} | {"language": pack([self.language])}
        arrays |= {"counts": np.array([cells.row, cells.col, cells.data], np.int64), "transitions": self.transitions}
        return arrays | {f"weights.{name}": value.astype(np.float16) for name, value in self.weights.items()}

    @staticmethod
    def of(arrays: dict[str, Array]) -> "Source":
        tags, words, annotations, features, changes = (unpack(arrays[name]) for name in _TEXTS)
        rows, columns, values = arrays["counts"]
        counts = sp.csr_array((values, (rows, columns)), (len(words), len(tags)))
        weights = {name[8:]: value.astype(np.float32) for name, value in arrays.items() if name.startswith("weights.")}
        return Source(
            unpack(arrays["language"])[0],
            tags,
            words,
            counts,
            arrays["transitions"],
            annotations,
            features,
            changes,
            weights,
        )

    @cached_property
    def frequencies(self) -> Array:
        return np.asarray(self.counts.sum(1))

    @cached_property
    def lowered(self) -> tuple[dict[str, int], Array]:
        """The words in lower case, and their counts by tag."""
        rows: dict[str, int] = {}
        of_word = np.array([rows.setdefault(word.lower(), len(rows)) for word in self.words])
        cells = self.counts.tocoo()
        return rows, sp.coo_array((cells.data, (of_word[cells.row], cells.col)), (len(rows), len(self.tags))).toarray()

    @cached_property
    def _endings(self) -> dict[str, Array]:
        table: defaultdict[str, Array] = defaultdict(lambda: np.zeros(len(self.tags)))
        rare = np.flatnonzero(self.frequencies <= max(_RARE, self.frequencies.min()))
        for word, row in zip(rare.tolist(), normalized(self.counts[rare].toarray()), strict=True):
            for key in ["", *ending_keys(self.words[word])]:
                table[key] += row
        return dict(table)

    def guesses(self, words: list[str]) -> Array:
        """P(tag | word) from the word's own counts, backed off through its endings to its shape."""
        known: dict[tuple[str, ...], Array] = {(): normalized(self._endings[""])}

        def by_ending(keys: tuple[str, ...]) -> Array:
            if keys not in known:
                known[keys] = normalized(self._endings.get(keys[-1], 0) + 3 * by_ending(keys[:-1]))
            return known[keys]

        found = np.array([by_ending(tuple(ending_keys(word))) for word in words], np.float32)
        rows, counts = self.lowered
        own = np.array([rows.get(word.lower(), -1) for word in words])
        found[own >= 0] = normalized(counts[own[own >= 0]] + 2 * found[own >= 0])
        return found

    @cached_property
    def _codes(self) -> tuple[regex.Pattern[str], list[tuple[str, Array, bool]]]:
        rules = [
            rule
            for rule in languages.data(self.language, "tagging").get("codes", [])
            if set(rule["tags"]) <= set(self.tags)
        ]
        pattern = "|".join(f"(?P<c{n}>{rule['pattern']})" for n, rule in enumerate(rules))
        codes = [
            (r["name"], np.array([r["tags"].get(tag, 0.0) for tag in self.tags]), r.get("always", False)) for r in rules
        ]
        return regex.compile(pattern or "(?!)"), codes

    def code(self, word: str) -> tuple[str, Array] | None:
        """The name and the tags of the word's spelling code, where the source itself knows too little of it."""
        pattern, codes = self._codes
        if len(word) > 100 or not (found := pattern.fullmatch(word, concurrent=False)):
            return None
        name, tags, always = next(code for n, code in enumerate(codes) if found[f"c{n}"] is not None)
        rows, counts = self.lowered
        seen = counts[rows[word.lower()]].sum() if word.lower() in rows else 0
        return (name, tags) if always or seen < 3 else None
