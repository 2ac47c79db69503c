"""What the grammar proposes in a corpus: the groups of tuples, where they stand, and who could have been a head."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base import progress
from lexdb.base.arrays import Array, offsets_of, string_array, to_numpy
from lexdb.errors import QueryError, bad_file
from lexdb.methods.attachment import tuples
from lexdb.methods.attachment.tuples import Tuples
from lexdb.methods.shared.names import Names
from lexdb.search.finder import bindings
from lexdb.search.index import Index
from lexdb.search.planner import Resolved
from lexdb.search.ranges import Ranges
from lexdb.stats.relations import kinds_of_tags
from lexdb.store import shards, supplied
from lexdb.text.grammar import Grammar

_TOKENS_AT_ONCE = 1 << 21


class Instances(NamedTuple):
    """The tuples of some documents, in order."""

    rows: Array  # among the distinct tuples
    places: Array  # the position of what is attached; -1 for a tuple that is not in the text
    head_reach: Array  # from that position
    argument_reach: Array

    @staticmethod
    def outside(rows: Array) -> "Instances":
        return Instances(rows, np.full(len(rows), -1), np.zeros(len(rows), np.int32), np.zeros(len(rows), np.int32))


class Proposals(NamedTuple):
    tuples: Tuples
    instances: list[Instances]
    chances: Array  # rows of a kind, a name, and how many of its tokens could have been a head

    def with_given(self, given: Tuples) -> tuple["Proposals", Instances]:
        """With some tuples from outside the text, and those alone."""
        chances = np.vstack([self.chances, np.column_stack([given.kinds, given.heads, np.ones(given.size, int)])])
        added = Instances.outside(self.tuples.size + np.arange(given.size))
        return Proposals(tuples.joined([self.tuples, given]), self.instances, chances), added


NONE = Proposals(tuples.joined([]), [], np.zeros((0, 3), np.int64))


def _words(index: Index, names: Names, positions: Array) -> Array:
    return np.asarray(names.of_id[index.at(names.attribute, positions)])


def _matches(
    index: Index, grammar: Grammar, names: Names, sentences: Ranges, resolved: Resolved
) -> Iterator[tuple[Array, ...]]:
    """For each rule: the positions of heads, links and arguments; relations; groups; and the rule's number."""
    families = {family: number for number, family in enumerate(dict.fromkeys(rule.family for rule in grammar.rules))}
    for number, rule in enumerate(grammar.rules):
        try:
            labels = bindings(index, rule.pattern, sentences, resolved)
        except QueryError as error:
            raise bad_file(grammar.label, f"rule {number + 1}: {error}") from None
        if not {"head", "argument"} <= labels.keys() or not (rule.relation or "link" in labels):
            problem = f"rule {number + 1} needs the labels head and argument, and a relation or the label link."
            raise bad_file(grammar.label, problem)
        rows = np.column_stack([labels["head"], labels.get("link", labels["argument"]), labels["argument"]])
        heads, links, arguments = rows[(rows >= 0).all(1)].T
        relations = names.numbers([rule.relation]).repeat(len(heads)) if rule.relation else _words(index, names, links)
        groups = arguments * len(families) + families[rule.family]
        yield heads, links, arguments, relations, groups, np.full(len(heads), number)


def _in_sentences(index: Index, grammar: Grammar, names: Names, sentences: Ranges, resolved: Resolved) -> Proposals:
    found = zip(*_matches(index, grammar, names, sentences, resolved), strict=True)
    heads, links, arguments, relations, groups, rules = map(np.concatenate, found)
    weights, evidence = np.array([(rule.weight, rule.evidence) for rule in grammar.rules])[rules].T
    order = np.lexsort((-weights, heads, groups))
    order = order[(np.diff(groups[order], prepend=-1) != 0) | (np.diff(heads[order], prepend=-1) != 0)]
    heads, links, arguments, relations = heads[order], links[order], arguments[order], relations[order]
    kind_of_tag = kinds_of_tags(index, grammar)
    words = _words(index, names, heads), relations, _words(index, names, arguments), kind_of_tag[index.at("pos", heads)]
    figures = weights[order], evidence[order], np.ones(len(order)), np.diff(groups[order], prepend=-1) != 0
    kept, rows = tuples.distinct(tuples.joined([Tuples(*words, *figures)]))
    instances = Instances(rows, links, (heads - links).astype(np.int32), (arguments - links).astype(np.int32))

    # A token could have been a head if it is in some tuple, but not as a noun that modifies another.
    first, could = sentences.starts[0], np.zeros(sentences.stops[-1] - sentences.starts[0], bool)
    could[heads - first] = could[arguments - first] = True
    could[arguments[relations == names.numbers(["compound"])[0]] - first] = False
    places = first + np.flatnonzero(could)
    keys = kind_of_tag[index.at("pos", places)].astype(np.int64) << 32 | _words(index, names, places)
    keys, counts = np.unique(keys, return_counts=True)
    return Proposals(kept, [instances], np.column_stack([keys >> 32, keys & 0xFFFFFFFF, counts]))


def propose(index: Index, grammar: Grammar, names: Names) -> Proposals:
    """Where counts were supplied, they take the place of the file's own, whose tuples are only decided."""
    db, ranges = index.db, shards.ranges(index.db, _TOKENS_AT_ONCE) if grammar.rules else []
    resolved: Resolved = {}
    parts = [
        _in_sentences(index, grammar, names, index.sentences.between(*ranges[step]), resolved)
        for step in progress.steps("Proposing relations", len(ranges))
    ]
    bases = offsets_of(np.array([part.tuples.size for part in parts], int))
    every, instances = tuples.joined(part.tuples for part in parts), [part.instances[0] for part in parts]
    chances = np.vstack([NONE.chances, *(part.chances for part in parts)])
    del parts
    if supplied.totals(db):
        every = tuples.joined([every._replace(counts=0 * every.counts), tuples.from_supplied(db, names)])
        query = "SELECT split_part(key, chr(9), 1)::BIGINT, split_part(key, chr(9), 2), frequency::BIGINT FROM counts"
        kinds, heads, counts = supplied.read(db, "heads", query).columns
        chances = np.column_stack([to_numpy(kinds), names.numbers(heads.to_pylist()), to_numpy(counts)])
    kept, rows = tuples.distinct(every)
    for base, own in zip(bases, instances, strict=False):
        own.rows[:] = rows[base + own.rows]
    return Proposals(kept, instances, chances)


def to_supply(found: Proposals, names: Names) -> Iterator[pa.Table]:
    yield from tuples.to_supply(found.tuples, names)
    kinds, heads, counts = found.chances.T
    keys = pc.binary_join_element_wise(
        string_array(map(str, kinds.tolist())), names.strings.take(heads), supplied.FIELDS
    )
    yield supplied.rows("heads", keys, counts)
