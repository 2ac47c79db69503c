"""Change along a field: the rates of queries with their intervals, and the words that rise or fall.

A word that is in a text at all tends to be in it several times. So the unit of evidence is the document, or that part
of it which has one value of the field, and not the token.
"""

from collections.abc import Iterator
from statistics import NormalDist
from typing import Literal, NamedTuple

import numpy as np
import pyarrow as pa

from lexdb.base.arrays import Array, index_in, offsets_of
from lexdb.base.notes import counted, note
from lexdb.errors import UsageError
from lexdb.search.index import Index
from lexdb.search.ranges import NOWHERE, Ranges
from lexdb.stats.grouping import Division, divided
from lexdb.stats.items import Items, Thresholds, items_at, per_million
from lexdb.store.metadata import fields

Direction = Literal["both", "rising", "falling"]

_TOKENS_AT_ONCE = 1 << 22
_FOR_NO_TOKENS = 0.5  # stands for a count of 0 in a ratio, as in the macro log_ratio
_ROUNDING = 1e-9  # a variance under this share of its first term is none


class Units(NamedTuple):
    """The documents, or their parts, that have a value of the field, in corpus order."""

    pieces: Ranges
    of_piece: Array  # (pieces,): the unit that each is part of
    periods: Array  # (units,): the number of each one's value, in the order of the values
    sizes: Array  # (units,): tokens
    labels: pa.Array  # (periods,)

    @property
    def period_sizes(self) -> Array:
        """The tokens of each period."""
        return self.by_period(self.sizes)

    def by_period(self, counts: Array) -> Array:
        """Return the sum of some counts, which are by unit, for each period."""
        return np.bincount(self.periods, counts, len(self.labels)).astype(np.int64)


def units_of(index: Index, field: str, scope: Ranges | None) -> Units:
    """Return a scope's units. Text with no value of the field is left out, with a note."""
    division = divided(index, field, scope, NOWHERE)
    has_value = division.of_piece < len(division.labels) - 1
    if not has_value.any():
        raise UsageError(f"None of the chosen text has a {field}. `lexdb metadata DB` lists the fields.")
    _note_left_out(index, field, division, has_value)
    pieces = division.pieces.take(has_value)
    groups, period_of_piece = np.unique(division.of_piece[has_value], return_inverse=True)
    document_of_piece = index.documents.locate(pieces.starts)
    keys, of_piece = np.unique(document_of_piece * len(groups) + period_of_piece, return_inverse=True)
    sizes = np.bincount(of_piece, pieces.lengths).astype(np.int64)
    return Units(pieces, of_piece, keys % len(groups), sizes, division.labels.take(groups))


def _note_left_out(index: Index, field: str, division: Division, has_value: Array) -> None:
    if not has_value.all():
        documents = np.unique(index.documents.locate(division.pieces.starts[~has_value]))
        note(f"The text with no {field} is left out, in {counted(len(documents), 'document')}.")


def overdispersion(counts: Array, units: Units) -> float:
    """Return how many times more the units' counts vary around their periods' rates than chance would have them.

    This is Pearson's estimate for a quasi-Poisson model with a rate for each period. It is at least 1.
    """
    rates = units.by_period(counts) / units.period_sizes
    expected = rates[units.periods] * units.sizes
    has_rate = expected > 0
    degrees_of_freedom = np.count_nonzero(has_rate) - np.count_nonzero(rates)
    if not degrees_of_freedom:
        return 1.0
    chi_square = ((counts - expected)[has_rate] ** 2 / expected[has_rate]).sum()
    return max(1.0, float(chi_square / degrees_of_freedom))


def score_interval(counts: Array, dispersion: float, confidence: float) -> tuple[Array, Array]:
    """Return the least and the greatest mean m for which (count − m)² ≤ z² · dispersion · m."""
    spread = dispersion * NormalDist().inv_cdf((1 + confidence) / 2) ** 2
    middle = counts + spread / 2
    half_width = np.sqrt(spread * counts + spread**2 / 4)
    return (middle - half_width).clip(min=0), middle + half_width


def rates(index: Index, field: str, units: Units, hits: Ranges, confidence: float) -> pa.Table:
    """Return a row for each period, with the hits that begin there, their rate and its interval."""
    # A hit that runs out of a nested region belongs to the outer one, so the pieces alone cannot place it.
    groups = divided(index, field, units.pieces, hits)
    periods = index_in(groups.labels, units.labels)[groups.of_hit]
    documents = index.documents.locate(hits.starts)
    unit_keys = _documents_of(index, units) * len(units.labels) + units.periods
    unit_of_hit = index_in(np.where(periods >= 0, documents * len(units.labels) + periods, -1), unit_keys)
    counts = np.bincount(unit_of_hit[unit_of_hit >= 0], minlength=len(units.sizes))

    frequencies = units.by_period(counts)
    sizes = units.period_sizes
    low, high = score_interval(frequencies, overdispersion(counts, units), confidence)
    measures = {
        "frequency": frequencies,
        "per_million": per_million(frequencies, sizes),
        "low": per_million(low, sizes),
        "high": per_million(high, sizes),
        "documents": units.by_period(counts > 0),
        "tokens": sizes,
    }
    return pa.Table.from_arrays([units.labels, *measures.values()], [field, *measures])


def _documents_of(index: Index, units: Units) -> Array:
    documents = np.zeros(len(units.sizes), np.int64)
    documents[units.of_piece] = index.documents.locate(units.pieces.starts)
    return documents


class _Counts(NamedTuple):
    """How often items are in units. Each array has an element for each such pair."""

    units: Array
    items: Array
    counts: Array


def _counts_in_units(index: Index, items: Items, units: Units) -> Iterator[_Counts]:
    """Yield the counts of some whole documents at a time."""
    documents = index.documents.locate(units.pieces.starts)
    tokens_before = offsets_of(units.pieces.lengths)[documents.searchsorted(documents)]
    cuts = np.flatnonzero(np.diff(tokens_before // _TOKENS_AT_ONCE)) + 1
    for batch in np.split(np.arange(units.pieces.size), cuts):
        pieces = units.pieces.take(batch)
        unit_of_token = np.repeat(units.of_piece[batch], pieces.lengths)
        keys = unit_of_token * len(items.names) + items_at(index, items, pieces.positions())
        pairs, counts = np.unique(keys, return_counts=True)
        yield _Counts(*np.divmod(pairs, len(items.names)), counts)


def _is_late(units: Units) -> Array:
    """Tell, for each unit, whether it is in the later of two runs of periods that are as near in size as can be."""
    tokens_up_to = np.cumsum(units.period_sizes)
    last_early = np.abs(tokens_up_to[:-1] - tokens_up_to[-1] / 2).argmin()
    return np.asarray(units.periods > last_early)


class _Sums:
    """The sums over the units, by item, of the item's count f, alone and times a unit's time x and its size n."""

    def __init__(self, item_count: int) -> None:
        self.f, self.late_f, self.units, self.fx, self.ffxx, self.fnxx = np.zeros((6, item_count))

    def add(self, counted_pairs: _Counts, times: Array, sizes: Array, is_late: Array) -> None:
        """Add some counts. The other three are by unit."""
        units, items, f = counted_pairs
        x = times[units]
        terms = [
            (self.f, f),
            (self.late_f, f * is_late[units]),
            (self.units, np.ones(len(f))),
            (self.fx, f * x),
            (self.ffxx, (f * x) ** 2),
            (self.fnxx, f * sizes[units] * x**2),
        ]
        for sums, term in terms:
            sums += np.bincount(items, term, len(sums))


def _robust_z(sums: _Sums, times: Array, sizes: Array) -> Array:
    """Return Σ r·x / √Σ (r·x)², where r is a unit's count less what an even rate would give it.

    This is the score test for a slope, with the variance taken from the units themselves.
    """
    rate = sums.f / sizes.sum()
    variance = sums.ffxx - 2 * rate * sums.fnxx + rate**2 * ((sizes * times) ** 2).sum()
    is_varied = variance > _ROUNDING * sums.ffxx
    return np.where(is_varied, sums.fx / np.sqrt(np.where(is_varied, variance, 1)), 0)


def _stretch(periods: list[str]) -> str:
    return periods[0] if len(periods) == 1 else f"{periods[0]} to {periods[-1]}"


def changes(
    index: Index, items: Items, field: str, units: Units, least: Thresholds, direction: Direction, confidence: float
) -> pa.Table:
    """Return the items by how much their rate differs between the earlier and the later half of the text.

    Those whose slope is clear at the given confidence come first.
    """
    if len(units.labels) < 2:
        raise UsageError(f"The chosen text has one value of {field} alone, so nothing can change along it.")
    if fields.field(index.db, *fields.owner_of(index.db, field)).kind == "text":
        note(f"{field} holds no numbers or dates, so earlier and later go by the alphabet.")
    is_late = _is_late(units)
    sizes = units.sizes.astype(float)
    times = units.periods - np.average(units.periods, weights=sizes)
    sums = _Sums(len(items.names))
    for counts in _counts_in_units(index, items, units):
        sums.add(counts, times, sizes, is_late)

    early, late = sums.f - sums.late_f, sums.late_f
    early_size, late_size = units.sizes[~is_late].sum(), units.sizes[is_late].sum()
    log_ratio = np.log2(late.clip(min=_FOR_NO_TOKENS) / late_size * early_size / early.clip(min=_FOR_NO_TOKENS))
    rises = late * early_size > early * late_size
    falls = late * early_size < early * late_size
    z = _robust_z(sums, times, sizes)
    is_clear = np.where(rises, z, -z) >= NormalDist().inv_cdf((1 + confidence) / 2)
    is_listed = {"rising": rises, "falling": falls, "both": rises | falls}[direction]
    is_listed &= (log_ratio > 0) == rises  # which the half for no tokens can turn round
    is_listed &= (sums.f >= least.frequency) & (sums.units >= least.documents)
    is_listed[0] = False

    last_early = int(units.periods[~is_late].max())
    labels = units.labels.to_pylist()
    early_half, late_half = _stretch(labels[: last_early + 1]), _stretch(labels[last_early + 1 :])
    note(f"The earlier half is {early_half}, and the later {late_half}.")
    listed = np.flatnonzero(is_listed)
    listed = listed[np.lexsort((-sums.f[listed], -np.abs(log_ratio[listed]), ~is_clear[listed]))]
    columns = {
        "frequency": sums.f.astype(np.int64),
        "early_per_million": per_million(early, early_size),
        "late_per_million": per_million(late, late_size),
        "log_ratio": log_ratio,
        "z": z,
        "is_clear": is_clear,
    }
    return pa.table({items.attribute: items.names.take(listed)} | {name: own[listed] for name, own in columns.items()})
