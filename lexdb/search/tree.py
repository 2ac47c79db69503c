"""A parsed query. `at` is a place in the query's text, for messages; nodes that differ only in it are equal."""

import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from lexdb.errors import QueryError

TARGET = "target"  # the label that @ stands for
THIS = "_"  # the label of the token that is being tested
MAX_DEPTH = 50  # of brackets, since the functions that walk a tree call themselves
ORDERS: dict[str, Callable[[Any, Any], Any]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
# Which of overlapping matches count.
Strategy = Literal["standard", "shortest", "longest", "all"]
_SHOWN_CHARACTERS = 60  # of a query, on each side of a fault


class Misplaced(Exception):
    """A fault at a place in a query whose text is not at hand."""

    def __init__(self, problem: str, at: int = 0) -> None:
        self.problem = problem
        self.at = at

    def within(self, query: str) -> QueryError:
        """Return the error for the user, which quotes the query with a caret under the place."""
        from rich.cells import cell_len

        start = max(0, self.at - _SHOWN_CHARACTERS)
        excerpt = query[start : self.at + _SHOWN_CHARACTERS]
        line = "".join(character if character.isprintable() else " " for character in excerpt)
        indent = " " * cell_len(line[: self.at - start])
        return QueryError(f"{self.problem}\n  {line}\n  {indent}^")


# Tests


@dataclass(frozen=True)
class Text:
    """A regular expression. Its flags are c to ignore case, d to ignore accents, and l to take it literally."""

    pattern: str
    flags: str = ""
    at: int = field(default=0, compare=False)


@dataclass(frozen=True)
class Path:
    """Names with dots between them, such as `head.lemma`."""

    names: tuple[str, ...]
    at: int = field(default=0, compare=False)


@dataclass(frozen=True)
class Number:
    """A number as it is written. It may also be a label."""

    digits: str
    at: int = field(default=0, compare=False)


@dataclass(frozen=True)
class Call:
    """A function with its arguments, such as `distabs(a, b)`."""

    name: str
    arguments: tuple["Operand", ...]
    at: int = field(default=0, compare=False)


Operand = Text | Path | Number | Call


@dataclass(frozen=True)
class Comparison:
    """A test of a token's attribute, a region's field, or a labelled token."""

    left: Operand
    operator: str  # =, !=, one of ORDERS, contains or matches
    right: Operand
    flags: str = ""  # for comparing two paths; a text has its own


@dataclass(frozen=True)
class Holds:
    """An operand that is a test by itself, such as `np` or `lbound(s)`."""

    operand: Operand


@dataclass(frozen=True)
class Continues:
    """The test that none of some regions has ended just before a token. Only `rewriting` and the parser write it."""

    region: "Region"


@dataclass(frozen=True)
class EachToken:
    """A token's test as a constraint, for the tokens from one label to another. Only `rewriting` writes it."""

    first: str
    last: str  # if it is not set, there is one token; if `first` is not, there is none
    test: "Test"


@dataclass(frozen=True)
class Not:
    """The opposite of a test."""

    test: "Test"


@dataclass(frozen=True)
class All:
    """Tests joined by &."""

    tests: tuple["Test", ...]


@dataclass(frozen=True)
class Some:
    """Tests joined by |."""

    tests: tuple["Test", ...]


Test = Comparison | Holds | Continues | EachToken | Not | All | Some
ANYTHING = All(())


# Patterns


@dataclass(frozen=True)
class Token:
    """One token that passes a test."""

    test: Test = ANYTHING


@dataclass(frozen=True)
class Lookahead:
    """A test of the next token, which it does not take."""

    test: Test


@dataclass(frozen=True)
class Region:
    """The regions of a name, such as `s` or `doc`, whose fields pass a test if there is one."""

    name: str
    test: Test | None = None
    at: int = field(default=0, compare=False)
    depth: int | None = None  # only those that lie inside so many others of the name


@dataclass(frozen=True)
class Edge:
    """The start or the end of a region. It takes no token."""

    region: Region
    is_start: bool


@dataclass(frozen=True)
class Sequence:
    """Patterns one after another."""

    items: tuple["Pattern", ...]


@dataclass(frozen=True)
class Choice:
    """Any one of several patterns."""

    options: tuple["Pattern", ...]


@dataclass(frozen=True)
class Repeat:
    """A pattern with a quantifier."""

    pattern: "Pattern"
    least: int
    most: int | None  # None for no limit


@dataclass(frozen=True)
class Labelled:
    """A pattern whose first token gets a label."""

    label: str
    pattern: "Pattern"


Leaf = Token | Lookahead | Edge
Pattern = Leaf | Sequence | Choice | Repeat | Labelled


# Whole queries


@dataclass(frozen=True)
class Extent:
    """A number of tokens, or of regions."""

    count: int
    region: Region | None = None


@dataclass(frozen=True)
class Clause:
    """A condition that hits lie within, or contain, those of another query."""

    keyword: Literal["within", "containing"]
    negated: bool
    scope: "Query | Extent"
    follows_within: bool = False  # with no brackets, so that other tools would read it as part of that clause

    @property
    def is_bound(self) -> bool:
        """Whether it can bound the search, and need not filter the hits afterwards."""
        return self.keyword == "within" and not self.negated


@dataclass(frozen=True)
class Meet:
    """The hits of a query that have a hit of another in a window: between two offsets, or in the same region."""

    query: "Query"
    other: "Query"
    window: tuple[int, int] | Region
    negated: bool
    at: int = 0


@dataclass(frozen=True)
class Union:
    """The hits of two queries."""

    query: "Query"
    other: "Query"
    at: int = 0


@dataclass(frozen=True)
class Cut:
    """The first hits of a query."""

    query: "Query"
    count: int
    at: int = 0


@dataclass(frozen=True)
class Expanded:
    """The hits of a query, made wider on one side or on both."""

    query: "Query"
    extent: Extent
    side: str | None  # "left" or "right"
    at: int = 0


@dataclass(frozen=True)
class Subtree:
    """A token with some dependents that it must have, and some that it must not."""

    tests: tuple[Test, ...]  # of the token, with that of the relation on the arrow that leads to it
    labels: tuple[str, ...] = ()
    required: tuple["Subtree", ...] = ()
    barred: tuple["Subtree", ...] = ()
    at: int = 0  # of that arrow, or -1 at a top that has none; so it tells the nodes apart


Combined = Meet | Union | Cut | Expanded | Subtree


@dataclass(frozen=True, eq=False)
class Query:
    """A pattern, whole regions, a subtree or other queries combined, with the test after `::` and any clauses."""

    pattern: Pattern | Region | Combined
    constraint: Test | None = None
    clauses: tuple[Clause, ...] = ()
    strategy: Strategy | None = None  # where the query names its own


def parts(node: Query | Pattern | Region | Combined) -> Iterator[Query | Pattern | Region | Combined]:
    """Yield a node, and all the patterns and queries inside it."""
    yield node
    inner: list[Query | Pattern | Region | Combined] = []
    match node:
        case Query(pattern, _, clauses):
            inner = [pattern, *(clause.scope for clause in clauses if isinstance(clause.scope, Query))]
        case Sequence(items) | Choice(items):
            inner = list(items)
        case Repeat() | Labelled():
            inner = [node.pattern]
        case Meet() | Union():
            inner = [node.query, node.other]
        case Cut() | Expanded():
            inner = [node.query]
        case Subtree(tests, labels, required, barred):
            token = Token(All(tests))
            inner = [token, *(Labelled(label, token) for label in labels), *required, *barred]
    for part in inner:
        yield from parts(part)


def leaves(test: Test) -> Iterator[Test]:
    """Yield the tests that a test joins or negates, down to those that do neither."""
    if isinstance(test, Not):
        yield from leaves(test.test)
    elif isinstance(test, All | Some):
        for part in test.tests:
            yield from leaves(part)
    else:
        yield test


def operands(test: Test) -> Iterator[Operand]:
    """Yield the operands of a test, with the arguments of its functions."""
    for leaf in leaves(test):
        waiting = [leaf.right, leaf.left] if isinstance(leaf, Comparison) else []
        if isinstance(leaf, Holds):
            waiting = [leaf.operand]
        while waiting:
            operand = waiting.pop()
            yield operand
            if isinstance(operand, Call):
                waiting += operand.arguments


def word_test(text: Text) -> Token:
    """Return the pattern for a token whose word fits a regular expression."""
    return Token(Comparison(Path(("word",), text.at), "=", text))


def choice(options: list[Pattern]) -> Pattern:
    """Return the pattern for any one of some options.

    Options of one token each become one token with a wider test, which is faster to match.
    """
    tests = [option.test for option in options if isinstance(option, Token)]
    merged: list[Pattern] = [option for option in options if not isinstance(option, Token)]
    if tests:
        wider_test = Some(tuple(tests)) if len(tests) > 1 else tests[0]
        merged.insert(0, Token(wider_test))
    return merged[0] if len(merged) == 1 else Choice(tuple(merged))


def region_tokens(region: Region, label: str | None = None) -> Pattern:
    """Return the pattern for all the tokens of one region, with any label on the first."""
    first_token = Token() if label is None else Labelled(label, Token())
    closing = Edge(replace(region, test=None), is_start=False)
    return Sequence((Edge(region, is_start=True), first_token, Repeat(Token(), 0, None), closing))
