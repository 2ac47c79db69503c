"""What the grammar proposes in a corpus: the groups of tuples, where they stand, and who could have been a head."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base import progress
from lexdb.base.arrays import Array, string_array, to_numpy
from lexdb.methods.attachment import tuples
from lexdb.methods.attachment.matches import Matches, RuleMatcher
from lexdb.methods.attachment.tuples import Tuples
from lexdb.methods.shared.hypotheses import Triples
from lexdb.methods.shared.names import Names
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges
from lexdb.stats.word_kinds import kinds_of_tags
from lexdb.store import shards, supplied
from lexdb.store.database import Database
from lexdb.text.grammar import Grammar

_TOKENS_AT_ONCE = 1 << 21  # like groups are merged after each such stretch, which bounds the matches that are held
_NAME_BITS = 32  # where a kind and a name are packed into one number


class Instances(NamedTuple):
    """The tuples of some documents as they stand in the text, in order. Each array has one item for each."""

    rows: Array  # in `Proposals.tuples`
    positions: Array  # of what is attached, a preposition or else the argument; -1 for a tuple that is not in the text
    head_reach: Array  # from that position to the head's
    argument_reach: Array  # from that position to the argument's

    @staticmethod
    def outside(rows: Array) -> "Instances":
        """Return instances that stand nowhere in the text."""
        no_reach = np.zeros(len(rows), np.int32)
        return Instances(rows, positions=np.full(len(rows), -1), head_reach=no_reach, argument_reach=no_reach)


class Chances(NamedTuple):
    """How many tokens of a word, as a kind of word, could have been a head. Rows for the same two are to be added."""

    kinds: Array  # (rows,): as in `Tuples`
    words: Array  # (rows,): numbers of `Names`
    counts: Array  # (rows,)


def _joined_chances(parts: Iterable[Chances]) -> Chances:
    nothing = np.zeros(0, np.int64)
    empty = Chances(nothing, nothing, nothing)
    return Chances(*map(np.concatenate, zip(empty, *parts, strict=True)))


class Proposals(NamedTuple):
    """All that relaxation works on."""

    tuples: Tuples
    instances: list[Instances]  # those that are written to the file, a stretch of the corpus to each
    chances: Chances

    def with_given(self, given: Tuples) -> tuple["Proposals", Instances]:
        """Return these proposals with some tuples from outside the text, and apart from them the instances of those."""
        chances = _joined_chances([self.chances, _one_chance_each(given)])
        extended = Proposals(tuples.joined([self.tuples, given]), self.instances, chances)
        return extended, Instances.outside(self.tuples.size + np.arange(given.size))


def only_given(given: Tuples) -> Proposals:
    """Return the proposals that are just some tuples from outside the text."""
    return Proposals(given, [Instances.outside(np.arange(given.size))], _one_chance_each(given))


def _one_chance_each(given: Tuples) -> Chances:
    return Chances(given.kinds, given.heads, np.ones(given.size, np.int64))


def propose(index: Index, grammar: Grammar, names: Names) -> Proposals:
    """Return what a grammar proposes in the whole corpus.

    Where counts were supplied, they take the place of the file's own, whose tuples are only decided.
    """
    proposed = _in_corpus(RuleMatcher(index, grammar, names))
    if supplied.totals(index.db):
        proposed = _with_supplied_counts(proposed, index.db, names)
    distinct_tuples, new_rows = tuples.distinct(proposed.tuples)
    for instances in proposed.instances:
        instances.rows[:] = new_rows[instances.rows]
    return proposed._replace(tuples=distinct_tuples)


def _in_corpus(matcher: RuleMatcher) -> Proposals:
    """Return the proposals of all stretches of the corpus. A group may still come once for each stretch."""
    index = matcher.index
    ranges = shards.ranges(index.db, _TOKENS_AT_ONCE) if matcher.grammar.rules else []
    parts = []
    instances = []
    rows_before = 0
    for step in progress.steps("Proposing relations", len(ranges)):
        part = _in_sentences(matcher, index.sentences.between(*ranges[step]))
        [part_instances] = part.instances
        part_instances.rows[:] += rows_before
        rows_before += part.tuples.size
        parts.append(part)
        instances.append(part_instances)
    all_tuples = tuples.joined([part.tuples for part in parts])
    return Proposals(all_tuples, instances, _joined_chances(part.chances for part in parts))


def _in_sentences(matcher: RuleMatcher, sentences: Ranges) -> Proposals:
    """Return the proposals of one stretch of the corpus, with like groups merged."""
    matches = matcher.matches(sentences)
    kind_of_tag = kinds_of_tags(matcher.index, matcher.grammar)
    distinct_tuples, rows = tuples.distinct(_tuples_of(matcher, matches, kind_of_tag))
    links = matches.link_positions
    instances = Instances(
        rows=rows,
        positions=links,
        head_reach=(matches.head_positions - links).astype(np.int32),
        argument_reach=(matches.argument_positions - links).astype(np.int32),
    )
    possible_heads = _possible_heads(matches, matcher.names, sentences)
    return Proposals(distinct_tuples, [instances], _count_chances(matcher, possible_heads, kind_of_tag))


def _tuples_of(matcher: RuleMatcher, matches: Matches, kind_of_tag: Array) -> Tuples:
    heads = matcher.words_at(matches.head_positions)
    arguments = matcher.words_at(matches.argument_positions)
    triples = Triples(heads, matches.relations, arguments)
    kinds = kind_of_tag[matcher.index.at("pos", matches.head_positions)]
    return tuples.in_groups(matches.groups, triples, kinds=kinds, weights=matches.weights, evidence=matches.evidence)


def _possible_heads(matches: Matches, names: Names, sentences: Ranges) -> Array:
    """Return the positions of the tokens that are in some tuple, but not as a noun that modifies another."""
    start = sentences.starts[0]
    is_possible = np.zeros(sentences.stops[-1] - start, bool)
    is_possible[matches.head_positions - start] = True
    is_possible[matches.argument_positions - start] = True
    [compound] = names.numbers(["compound"])
    modifiers = matches.argument_positions[matches.relations == compound]
    is_possible[modifiers - start] = False
    return np.asarray(start + np.flatnonzero(is_possible))


def _count_chances(matcher: RuleMatcher, positions: Array, kind_of_tag: Array) -> Chances:
    """Count the tokens at some positions by their kind and their word."""
    kinds = kind_of_tag[matcher.index.at("pos", positions)].astype(np.int64)
    keys, counts = np.unique(kinds << _NAME_BITS | matcher.words_at(positions), return_counts=True)
    distinct_kinds, words = np.divmod(keys, 1 << _NAME_BITS)
    return Chances(distinct_kinds, words, counts)


def to_supply(proposed: Proposals, names: Names) -> Iterator[pa.Table]:
    """Yield the tuples and the chances as rows of `store.supplied`. A chance's key is its kind and its word."""
    yield from tuples.to_supply(proposed.tuples, names)
    chances = proposed.chances
    kinds = string_array(map(str, chances.kinds.tolist()))
    keys = pc.binary_join_element_wise(kinds, names.strings.take(chances.words), supplied.FIELD_SEPARATOR)
    yield supplied.rows("heads", keys, chances.counts)


def _with_supplied_counts(proposed: Proposals, db: Database, names: Names) -> Proposals:
    """Return the proposals with the counts that `to_supply` gave. The file's own tuples stay, but count for nothing."""
    uncounted = proposed.tuples._replace(counts=np.zeros(proposed.tuples.size))
    all_tuples = tuples.joined([uncounted, tuples.from_supplied(db, names)])
    query = "SELECT split_part(key, chr(9), 1)::BIGINT, split_part(key, chr(9), 2), frequency::BIGINT FROM counts"
    kinds, words, counts = supplied.read(db, "heads", query).columns
    chances = Chances(to_numpy(kinds), names.numbers(words.to_pylist()), to_numpy(counts))
    return Proposals(all_tuples, proposed.instances, chances)
