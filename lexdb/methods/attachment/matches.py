"""Where the rules of a grammar hold in some sentences."""

from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array
from lexdb.errors import QueryError, bad_file
from lexdb.methods.shared.names import Names
from lexdb.search.finder import bindings
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges
from lexdb.search.resolution import Resolved
from lexdb.text.grammar import Grammar


class Matches(NamedTuple):
    """The matches of rules, one to a row of each array."""

    head_positions: Array
    link_positions: Array  # of the token labelled `link`, such as a preposition; else of the argument
    argument_positions: Array
    relations: Array  # numbers of `Names`
    groups: Array  # the same for matches that compete: those with one argument, by rules of one family
    weights: Array  # the rule's, as is the next
    evidence: Array

    def take(self, rows: Array) -> "Matches":
        """Return some of the rows."""
        return Matches(*(column[rows] for column in self))


class RuleMatcher:
    """A grammar's rules, ready to be matched in one stretch of a corpus after another."""

    def __init__(self, index: Index, grammar: Grammar, names: Names) -> None:
        self.index = index
        self.grammar = grammar
        self.names = names
        self._families = list(dict.fromkeys(rule.family for rule in grammar.rules))
        self._resolved: Resolved = {}  # what the search has worked out about the patterns, which all stretches share

    def matches(self, sentences: Ranges) -> Matches:
        """Return the matches of all rules, in order of group and then of head.

        Where several rules propose the same head in a group, only the one of the greatest weight is kept.
        """
        by_rule = (self._rule_matches(number, sentences) for number in range(len(self.grammar.rules)))
        matches = Matches(*map(np.concatenate, zip(*by_rule, strict=True)))
        order = np.lexsort((-matches.weights, matches.head_positions, matches.groups))
        is_new_group = np.diff(matches.groups[order], prepend=-1) != 0
        is_new_head = np.diff(matches.head_positions[order], prepend=-1) != 0
        return matches.take(order[is_new_group | is_new_head])

    def words_at(self, positions: Array) -> Array:
        """Return the number in `names` of the token at each position."""
        return np.asarray(self.names.of_id[self.index.at(self.names.attribute, positions)])

    def _rule_matches(self, number: int, sentences: Ranges) -> Matches:
        rule = self.grammar.rules[number]
        labels = self._labelled_positions(number, sentences)
        link_label = "link" if "link" in labels else "argument"
        positions = np.column_stack([labels["head"], labels[link_label], labels["argument"]])
        is_complete = (positions >= 0).all(1)  # a label on an optional token may be unbound
        heads, links, arguments = positions[is_complete].T
        count = len(heads)
        relations = self.names.numbers([rule.relation]).repeat(count) if rule.relation else self.words_at(links)
        return Matches(
            head_positions=heads,
            link_positions=links,
            argument_positions=arguments,
            relations=relations,
            groups=arguments * len(self._families) + self._families.index(rule.family),
            weights=np.full(count, rule.weight),
            evidence=np.full(count, rule.evidence),
        )

    def _labelled_positions(self, number: int, sentences: Ranges) -> dict[str, Array]:
        """Return, for each label of a rule's pattern, its position in each match. Refuse a rule that is faulty."""
        rule = self.grammar.rules[number]
        try:
            labels = bindings(self.index, rule.pattern, sentences, self._resolved)
        except QueryError as error:
            raise bad_file(self.grammar.label, f"rule {number + 1}: {error}") from None
        has_relation = rule.relation or "link" in labels
        if not ("head" in labels and "argument" in labels and has_relation):
            problem = f"rule {number + 1} needs the labels head and argument, and a relation or the label link."
            raise bad_file(self.grammar.label, problem)
        return labels
