"""Instance tuples as arrays, and the grammar's proposals."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from lexdb import progress
from lexdb.arrays import Array
from lexdb.errors import QueryError, bad_file
from lexdb.methods.counts import Names
from lexdb.search.finder import bindings
from lexdb.search.index import Index
from lexdb.stats.relations import kinds_of_tags
from lexdb.store import shards
from lexdb.text.grammar import Grammar

_TOKENS_AT_ONCE = 1 << 21


class Instances(NamedTuple):
    """The rows of a group are together. Words and relations are numbers in one list of names."""

    heads: Array
    relations: Array
    arguments: Array
    kinds: Array  # of the heads
    weights: Array  # before any counts
    evidence: Array  # how much a row says about its head
    counts: Array  # how many like groups a row stands for
    firsts: Array  # whether a row begins its group
    places: Array  # the position of what is attached; -1 for a tuple that is not in the text
    head_reach: Array  # from that position
    argument_reach: Array

    @property
    def size(self) -> int:
        return len(self.heads)

    def take(self, which: Array | slice) -> "Instances":
        return Instances(*(column[which] for column in self))


_TYPES = (np.int32, np.int32, np.int32, np.int8, np.float32, np.float32, np.float32, bool, np.int64, np.int32, np.int32)


def joined(parts: Iterable[Instances]) -> Instances:
    columns = list(zip(*parts, strict=True)) or [()] * len(_TYPES)
    return Instances(
        *(
            np.concatenate([np.zeros(0, kind), *own], dtype=kind, casting="unsafe")
            for kind, own in zip(_TYPES, columns, strict=True)
        )
    )


def given(
    names: Names,
    groups: Array,
    heads: list[str],
    relations: list[str],
    arguments: list[str],
    kinds: Array,
    weights: Array,
) -> Instances:
    """Tuples from a table, whose groups are together."""
    zeros, firsts = np.zeros(len(groups)), np.diff(groups, prepend=-1) != 0
    head, relation, argument = map(names.numbers, (heads, relations, arguments))
    return joined(
        [Instances(head, relation, argument, kinds, weights, zeros + 1, zeros + 1, firsts, zeros - 1, zeros, zeros)]
    )


def propose(index: Index, grammar: Grammar, names: Names) -> Iterator[Instances]:
    """For a range of documents at a time."""
    kind_of_tag, parts = kinds_of_tags(index, grammar), shards.ranges(index.db, _TOKENS_AT_ONCE)
    families = {family: number for number, family in enumerate(dict.fromkeys(rule.family for rule in grammar.rules))}

    def words(positions: Array) -> Array:
        return np.asarray(names.of_id[index.at(names.attribute, positions)])

    for step in progress.steps("Proposing relations", len(parts) if grammar.rules else 0):
        found = []
        for number, rule in enumerate(grammar.rules, 1):
            try:
                labels = bindings(index, rule.pattern, index.sentences.between(*parts[step]))
            except QueryError as error:
                raise bad_file(grammar.label, f"rule {number}: {error}") from None
            if not {"head", "argument"} <= labels.keys() or not (rule.relation or "link" in labels):
                raise bad_file(
                    grammar.label,
                    f"rule {number} needs the labels head and argument, and a relation or the label link.",
                )
            rows = np.column_stack([labels["head"], labels.get("link", labels["argument"]), labels["argument"]])
            rows = rows[(rows >= 0).all(1)]
            relations = np.full(len(rows), names.numbers([rule.relation])[0]) if rule.relation else words(rows[:, 1])
            found.append(
                (*rows.T, relations, rows[:, 2] * len(families) + families[rule.family], np.full(len(rows), number - 1))
            )
        heads, links, arguments, relations, groups, rules = map(np.concatenate, zip(*found, strict=True))
        weights, evidence = np.array([(rule.weight, rule.evidence) for rule in grammar.rules])[rules].T
        order = np.lexsort((-weights, heads, groups))
        order = order[(np.diff(groups[order], prepend=-1) != 0) | (np.diff(heads[order], prepend=-1) != 0)]
        heads, links, arguments, firsts = (
            heads[order],
            links[order],
            arguments[order],
            np.diff(groups[order], prepend=-1) != 0,
        )
        kinds = kind_of_tag[index.at("pos", heads)]
        yield joined(
            [
                Instances(
                    words(heads),
                    relations[order],
                    words(arguments),
                    kinds,
                    weights[order],
                    evidence[order],
                    np.ones(len(order)),
                    firsts,
                    links,
                    heads - links,
                    arguments - links,
                )
            ]
        )
