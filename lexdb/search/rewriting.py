"""Two things that an automaton cannot do as they are written, rewritten into what it can.

- A token whose test names a label gets a hidden label itself, and that test joins the constraint.
- Between <np> and </np> a match must stay in one region. So no token there but the first may follow a region's end.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import count
from typing import NamedTuple

from lexdb.base import budget
from lexdb.base.notes import note
from lexdb.search import regions, tree
from lexdb.search.index import Index
from lexdb.search.references import MATCH_LABELS, references_in
from lexdb.search.tree import (
    THIS,
    Choice,
    Edge,
    Labelled,
    Lookahead,
    Misplaced,
    Pattern,
    Region,
    Repeat,
    Sequence,
    Test,
    Token,
)

_NOTHING = Sequence(())
_PATTERNS_KEPT = 256
_MOST_COPIES = 5000  # of tokens, in the course of rewriting one query


def _with_parts(pattern: Pattern, change: Callable[[Pattern], Pattern]) -> Pattern:
    """Return a pattern with each of its immediate parts changed."""
    match pattern:
        case Sequence(items):
            return Sequence(tuple(map(change, items)))
        case Choice(options):
            return Choice(tuple(map(change, options)))
        case Repeat() | Labelled():
            return replace(pattern, pattern=change(pattern.pattern))
    return pattern


class _Survey(NamedTuple):
    """What a pattern has. Most have nothing to rewrite, and a search for a rare word should not pay to learn that."""

    labels: frozenset[str]
    may_name_labels: bool  # inside a token
    has_end_tag: bool


@lru_cache(_PATTERNS_KEPT)
def _survey(pattern: Pattern) -> _Survey:
    parts = list(tree.parts(pattern))
    labels = frozenset(part.label for part in parts if isinstance(part, Labelled))
    operands = [
        operand for part in parts if isinstance(part, Token | Lookahead) for operand in tree.operands(part.test)
    ]
    first_names = {operand.names[0] for operand in operands if isinstance(operand, tree.Path)}
    has_end_tag = any(isinstance(part, Edge) and not part.is_start for part in parts)
    return _Survey(labels, not first_names.isdisjoint([*labels, *MATCH_LABELS]), has_end_tag)


# Labels inside tokens


class _Hoister:
    def __init__(self, index: Index, labels: frozenset[str]) -> None:
        self._index = index
        self._labels = {THIS, *MATCH_LABELS, *labels}
        self._hidden_labels = (f"#{number}" for number in count())
        self.tests: list[Test] = []

    def _names_a_label(self, test: Test) -> bool:
        return any(reference.label != THIS for reference in references_in(self._index, test, self._labels))

    def _split(self, pattern: Pattern) -> tuple[Pattern, Test | None]:
        """Return one token without the parts of its test that name labels, and its whole test if any does."""
        if isinstance(pattern, Labelled):
            inner, test = self._split(pattern.pattern)
            return Labelled(pattern.label, inner), test
        if not isinstance(pattern, Token | Lookahead) or not self._names_a_label(pattern.test):
            return pattern, None
        parts = pattern.test.tests if isinstance(pattern.test, tree.All) else (pattern.test,)
        own_parts = tuple(part for part in parts if not self._names_a_label(part))
        return replace(pattern, test=tree.All(own_parts)), pattern.test

    def hoisted(self, pattern: Pattern, *, is_repeated: bool = False) -> Pattern:
        """Return a pattern whose tokens name no labels."""
        repeat = pattern if isinstance(pattern, Repeat) else Repeat(pattern, 1, 1)
        token, test = self._split(repeat.pattern)
        if test is None:
            is_repeated = is_repeated or repeat.most != 1
            return _with_parts(pattern, lambda part: self.hoisted(part, is_repeated=is_repeated))
        if is_repeated:
            at = next(tree.operands(test)).at
            raise Misplaced("A label inside a token of a repeated group is not supported. Write the group out.", at)
        if repeat.most == 0:
            return _NOTHING
        each = tree.EachToken(first=next(self._hidden_labels), last=next(self._hidden_labels), test=test)
        self.tests.append(each)
        written_out: Pattern = Labelled(each.first, token)
        if repeat.most != 1:
            written_out = Sequence((written_out, _rest_of(repeat, Labelled(each.last, token))))
        return written_out if repeat.least else Repeat(written_out, 0, 1)


def _rest_of(repeat: Repeat, pattern: Pattern) -> Repeat:
    """Return the repetitions of a pattern that may follow the first."""
    return Repeat(pattern, max(0, repeat.least - 1), None if repeat.most is None else repeat.most - 1)


def without_inner_labels(index: Index, pattern: Pattern, constraint: Test | None) -> tuple[Pattern, Test | None]:
    """Return a pattern and a constraint that mean what these do, where no token's test names a label."""
    survey = _survey(pattern)
    if not survey.may_name_labels:
        return pattern, constraint
    hoister = _Hoister(index, survey.labels)
    hoisted = hoister.hoisted(pattern)
    if not hoister.tests:
        return pattern, constraint
    return hoisted, tree.All((*hoister.tests, *filter(None, [constraint])))


# Pairs of tags


def _flattened(pattern: Pattern) -> Iterator[Pattern]:
    if isinstance(pattern, Sequence):
        for item in pattern.items:
            yield from _flattened(item)
    else:
        yield pattern


def _sequence(*items: Pattern | None) -> Pattern | None:
    """Return some patterns in a row. None stands for a pattern that nothing matches."""
    return None if None in items else Sequence(tuple(item for item in items if item is not None))


def _choice(*options: Pattern | None) -> Pattern | None:
    possible = tuple(option for option in options if option is not None)
    if len(possible) > 1:
        return Choice(possible)
    return possible[0] if possible else None


def _without_tokens(pattern: Pattern) -> Pattern | None:
    """Return the pattern for the ways in which one matches no token."""
    match pattern:
        case Token():
            return None
        case Sequence(items):
            return _sequence(*map(_without_tokens, items))
        case Choice(options):
            return _choice(*map(_without_tokens, options))
        case Repeat(inner, least, _):
            return _without_tokens(inner) if least else _NOTHING
        case Labelled(label, inner):
            empty = _without_tokens(inner)
            return None if empty is None else Labelled(label, empty)
    return pattern


class _Confiner:
    """Keeps patterns inside one of some regions, none of which lies inside another."""

    def __init__(self, region: Region, copies: Iterator[int]) -> None:
        self._guard = tree.Continues(region)
        self._copies = copies

    def _later(self, pattern: Pattern) -> Pattern:
        """Return the pattern for where a token of the region has been matched already."""
        budget.check()
        if next(self._copies) > _MOST_COPIES:
            raise Misplaced("There is too much between these tags. Write `within` instead.", self._guard.region.at)
        if isinstance(pattern, Token):
            return Token(tree.All((self._guard, pattern.test)))
        return _with_parts(pattern, self._later)

    def from_start(self, pattern: Pattern) -> Pattern | None:
        """Return the pattern for the ways in which one matches some tokens from a region's start."""
        match pattern:
            case Token():
                return pattern
            case Sequence(items):
                return self._sequence_from_start(items)
            case Choice(options):
                return _choice(*map(self.from_start, options))
            case Repeat(inner, _, most) if most != 0:
                rest = _rest_of(pattern, self._later(inner))
                return _sequence(self.from_start(inner), rest)
            case Labelled(label, inner):
                confined = self.from_start(inner)
                return None if confined is None else Labelled(label, confined)
        return None

    def _sequence_from_start(self, items: tuple[Pattern, ...]) -> Pattern | None:
        """Let each item in turn have the first token, as far as those before it can do without."""
        ways = []
        passed: list[Pattern] = []
        for place, item in enumerate(items):
            ways.append(_sequence(*passed, self.from_start(item), *map(self._later, items[place + 1 :])))
            empty = _without_tokens(item)
            if empty is None:
                break
            passed.append(empty)
        return _choice(*ways)


def _opening_place(index: Index, items: list[Pattern], closing: Edge) -> int | None:
    """Return where the start tag is, among the items before an end tag, that the end tag belongs to."""
    name = regions.proper_name(index, closing.region)
    for place, item in reversed(list(enumerate(items))):
        if isinstance(item, Edge) and regions.proper_name(index, item.region) == name:
            return place if item.is_start else None
    return None


def _pair(index: Index, opening: Edge, inside: Pattern, closing: Edge, copies: Iterator[int]) -> Pattern:
    """Return the pattern for one whole region. Nested regions are taken a level at a time."""
    name = regions.proper_name(index, opening.region)
    level_count = regions.level_count(index, name)
    if level_count > 1:
        note(f"Some <{name}> lie inside others. Of two that share an edge, one may be dropped; <{name}/> gives all.")
    depths: list[int | None] = list(range(level_count)) if level_count > 1 else [None]
    levels = []
    for depth in depths:
        level = Region(name, None, opening.region.at, depth)
        confined = _Confiner(level, copies).from_start(inside)
        start_tag = Edge(replace(opening.region, depth=depth), is_start=True)
        levels.append(_sequence(start_tag, confined, Edge(level, is_start=False)))
    return _choice(*levels) or Sequence((opening, inside, closing))


def _paired(index: Index, pattern: Pattern, copies: Iterator[int]) -> Pattern:
    if not isinstance(pattern, Sequence):
        return _with_parts(pattern, lambda part: _paired(index, part, copies))
    items: list[Pattern] = []
    for item in _flattened(pattern):
        place = _opening_place(index, items, item) if isinstance(item, Edge) and not item.is_start else None
        if place is None:
            items.append(_paired(index, item, copies))
        else:
            opening, *inside = items[place:]
            assert isinstance(opening, Edge) and isinstance(item, Edge)
            items[place:] = [_pair(index, opening, Sequence(tuple(inside)), item, copies)]
    return Sequence(tuple(items))


def with_paired_tags(index: Index, pattern: Pattern) -> tuple[Pattern, Region | None]:
    """Return a pattern in which each start tag and its end tag belong to one region, and any region to search within.

    Where one pair encloses all the rest, to search within its regions does the same, and lets a rare word lead.
    """
    if not _survey(pattern).has_end_tag:
        return pattern, None
    items = list(_flattened(pattern))
    opening, *inside = items[:-1] or [_NOTHING]
    closing = items[-1]
    if isinstance(opening, Edge) and isinstance(closing, Edge) and not closing.is_start:
        is_flat = regions.level_count(index, regions.proper_name(index, closing.region)) == 1
        needs_token = _without_tokens(Sequence(tuple(inside))) is None
        if is_flat and needs_token and _opening_place(index, items[:-1], closing) == 0:
            return Sequence((opening, _paired(index, Sequence(tuple(inside)), count()), closing)), opening.region
    return _paired(index, pattern, count()), None
