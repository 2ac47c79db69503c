"""Relaxation over the parser's alternatives, a passage at a time: the source proposes, and the field decides."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lexdb.base import progress
from lexdb.base.arrays import Array
from lexdb.base.spool import Spool, spool_in
from lexdb.methods.attachment.field_counts import Counted, FieldCounts, Ratios
from lexdb.methods.attachment.parsed_tuples import NO_TUPLE, ParsedTuples, TupleMaker
from lexdb.methods.parsing.alternatives import Alternatives
from lexdb.methods.shared.passages import Passage
from lexdb.methods.shared.relaxation import has_competitors, shares

# How much each ratio counts beside the parser's probability.
_POWERS = Ratios(rate=0.3, habit=0.1, fit=0.2, attraction=0.4)


class _Contest(NamedTuple):
    """The tuples of a passage that have competitors."""

    credits: Array
    probabilities: Array
    is_other: Array
    firsts: Array
    heads: Array  # these four are those of `Counted`
    kinds: Array
    relations: Array
    arguments: Array

    @property
    def words(self) -> Counted:
        return Counted(self.heads, self.kinds, self.relations, self.arguments)


class Weighed(NamedTuple):
    """A passage after the last cycle."""

    passage: Passage
    alternatives: Alternatives
    credits: Array  # (alternatives,)
    tuples: ParsedTuples


class Reweighing:
    """The alternatives in the text of one language. Only the counts are in memory, and all else is in two spools."""

    def __init__(self, maker: TupleMaker, counts: FieldCounts, parsed: Spool, contests: Spool) -> None:
        self._maker = maker
        self._counts = counts
        self._parsed = parsed
        self._contests = contests

    def add(self, passage: Passage, alternatives: Alternatives) -> None:
        """Take in a passage, and count its tuples with the parser's probabilities as their credits."""
        tuples = self._maker.tuples(passage.positions, alternatives)
        probabilities = shares(tuples.sums(alternatives.probabilities), tuples.firsts)
        self._counts.add(tuples.words.take(~tuples.is_other), probabilities[~tuples.is_other])
        contest = _Contest(probabilities, probabilities, tuples.is_other, tuples.firsts, *tuples.words)
        is_contested = has_competitors(tuples.firsts)
        self._contests.append(tuple(column[is_contested] for column in contest))
        self._parsed.append((*passage, *alternatives))

    def cycle(self) -> tuple[float, int]:
        """Share out the credits anew. Return how far they moved in all, and how many are in competition."""
        movement = 0.0
        competing = 0
        for number in range(len(self._contests)):
            contest = _Contest(*self._contests[number])
            is_counted = ~contest.is_other
            words = contest.words.take(is_counted)
            scores = contest.probabilities.astype(float)
            scores[is_counted] *= self._counts.factors(words, contest.credits[is_counted], _POWERS)
            credits = shares(scores, contest.firsts)
            changes = credits.astype(float) - contest.credits
            self._counts.add(words, changes[is_counted])
            self._contests[number] = [credits]
            movement += np.abs(changes).sum()
            competing += len(changes)
        return movement, competing

    def outcomes(self) -> Iterator[Weighed]:
        """Yield each passage with the credits that it now has. A tuple's is shared among its alternatives."""
        for number in progress.steps("Deciding", len(self._parsed)):
            positions, bounds, *columns = self._parsed[number]
            alternatives = Alternatives(*columns)
            tuples = self._maker.tuples(positions, alternatives)
            contest = _Contest(*self._contests[number])
            gains = np.ones(len(tuples.firsts))
            gains[has_competitors(tuples.firsts)] = contest.credits / contest.probabilities
            scores = alternatives.probabilities.astype(float)
            has_tuple = tuples.of_alternative != NO_TUPLE
            scores[has_tuple] *= gains[tuples.of_alternative[has_tuple]]
            yield Weighed(Passage(positions, bounds), alternatives, shares(scores, alternatives.firsts), tuples)


@contextmanager
def reweighing_in(folder: Path, maker: TupleMaker, counts: FieldCounts) -> Iterator[Reweighing]:
    """Give a reweighing that has no passages yet, and whose spools are in a folder."""
    with spool_in(folder) as parsed, spool_in(folder) as contests:
        yield Reweighing(maker, counts, parsed, contests)
