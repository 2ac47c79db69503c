"""The default model's evidence as it is kept in `_models`, so that a batch's compounds can be bracketed by it.

Each kind of count is a table by the hashes of its nouns, which are numbered as they were when it was made.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from lexdb.base.arrays import Array, hashes_of, index_in
from lexdb.base.sparse import Sparse
from lexdb.methods.bracketing import chart
from lexdb.methods.bracketing.evidence import Evidence
from lexdb.methods.bracketing.noun_counts import Compounds, NounCounter, Nouns
from lexdb.store import models

_MODEL = "bracketing"
_OF_PAIRS = ("ending", "alone", "joined")
_OF_NOUNS = ("bare", "as_modifier", "distinct_heads")
_AFTER_NUMBER = "after_number"


def _of_stretches(evidence: Evidence) -> dict[str, Counter[Nouns]]:
    return {"whole": evidence.whole, "abbreviated": evidence.abbreviated, **evidence.triples}


def _hashes(stretches: Iterable[Nouns], numbers: Array) -> Array:
    """Return a hash for each of some stretches of nouns, by their `numbers`."""
    rows_by_length = defaultdict(list)
    listed = list(stretches)
    for row, nouns in enumerate(listed):
        rows_by_length[len(nouns)].append(row)
    hashes = np.zeros(len(listed), np.uint64)
    for rows in rows_by_length.values():
        hashes[rows] = hashes_of(*numbers[np.array([listed[row] for row in rows])].T)
    return hashes


def _table(kind: str, hashes: Array, counts: Array) -> dict[str, Array]:
    order = np.argsort(hashes)
    return {f"{kind} hashes": hashes[order], kind: counts[order].astype(np.float32)}


def save(counter: NounCounter, evidence: Evidence, after_number: Array) -> None:
    """Store some evidence, and how often each noun follows a number, in place of the last."""
    arrays = {"names": models.pack(counter.names.strings.to_pylist()), _AFTER_NUMBER: after_number.astype(np.float32)}
    for kind in _OF_NOUNS:
        arrays[kind] = getattr(evidence, kind).astype(np.float32)
    for kind in _OF_PAIRS:
        cells = getattr(evidence, kind).tocoo()
        cells.eliminate_zeros()
        arrays |= _table(kind, hashes_of(cells.row, cells.col), cells.data)
    for kind, counts in _of_stretches(evidence).items():
        arrays |= _table(kind, _hashes(counts, np.arange(counter.noun_count)), np.array(list(counts.values())))
    models.save_model(counter.index.db, _MODEL, arrays)


class StoredEvidence:
    """The evidence of the last run that learned, for the nouns as a counter numbers them."""

    def __init__(self, counter: NounCounter) -> None:
        self._counter = counter
        self._arrays = models.load_model(counter.index.db, _MODEL) or {}
        self._numbers = index_in(counter.names.strings, models.unpack(self._arrays["names"]))  # -1 for a new noun
        self.after_number = self._of_nouns(_AFTER_NUMBER)

    def _of_nouns(self, kind: str) -> Array:
        return np.asarray(np.append(self._arrays[kind], 0)[self._numbers])

    def _counts(self, kind: str, hashes: Array) -> Array:
        stored = self._arrays[f"{kind} hashes"]
        rows = stored.searchsorted(hashes)
        is_stored = stored.searchsorted(hashes, "right") > rows
        counts = np.zeros(len(hashes))
        counts[is_stored] = self._arrays[kind][rows[is_stored]]
        return counts

    def added_to(self, evidence: Evidence, compounds: Compounds) -> Evidence:
        """Return a batch's evidence, with all of the stored that bears on some compounds."""
        stretches = list({
            nouns[start:stop]
            for nouns in compounds.values()
            for start in range(len(nouns))
            for stop in range(start + 2, min(len(nouns), start + chart.LONGEST) + 1)
        })  # fmt: skip
        hashes = _hashes(stretches, self._numbers)
        counters = {
            kind: own + Counter(dict(zip(stretches, self._counts(kind, hashes).astype(int).tolist(), strict=True)))
            for kind, own in _of_stretches(evidence).items()
        }
        pairs = np.array(list({(nouns[0], nouns[-1]) for nouns in stretches}), int).reshape(-1, 2).T

        def of_pairs(kind: str) -> Sparse:
            return self._counter.matrix(pairs[0], pairs[1], self._counts(kind, hashes_of(*self._numbers[pairs])))

        return replace(
            evidence,
            ending=evidence.ending + of_pairs("ending"),
            alone=evidence.alone + of_pairs("alone"),
            joined=evidence.joined.maximum(of_pairs("joined")),  # both have the whole corpus's count as one word
            bare=evidence.bare + self._of_nouns("bare"),
            as_modifier=evidence.as_modifier + self._of_nouns("as_modifier"),
            distinct_heads=np.maximum(evidence.distinct_heads, self._of_nouns("distinct_heads")),
            whole=counters.pop("whole"),
            abbreviated=counters.pop("abbreviated"),
            triples=counters,
        )
