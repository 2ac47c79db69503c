"""A parsed query. `at` is a place in the query's text, for messages; nodes that differ only in it are equal."""

from dataclasses import dataclass, field
from typing import Literal, Union

from lexdb.errors import QueryError

TARGET = "target"  # the label that @ stands for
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
class Comparison:
    """A test of a token's attribute, a region's field, or a labelled token."""

    left: Path
    operator: str  # =, <, <=, > or >=; the parser writes != with `Not`
    right: Text | Path
    flags: str = ""  # for comparing two paths; a text has its own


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


Test = Union[Comparison, Not, All, Some]  # noqa: UP007
ANYTHING = All(())


# Patterns


@dataclass(frozen=True)
class Token:
    """One token that passes a test."""

    test: Test = ANYTHING


@dataclass(frozen=True)
class Region:
    """The regions of a name, such as `s` or `doc`, whose fields pass a test if there is one."""

    name: str
    test: Test | None = None
    at: int = field(default=0, compare=False)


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


Pattern = Union[Token, Edge, Sequence, Choice, Repeat, Labelled]  # noqa: UP007


# Whole queries


@dataclass(frozen=True)
class Clause:
    """A condition that hits lie within, or contain, those of another query."""

    keyword: Literal["within", "containing"]
    negated: bool
    scope: "Query"


@dataclass(frozen=True, eq=False)
class Query:
    """A pattern or whole regions, with the test after `::` and any clauses."""

    pattern: Pattern | Region
    constraint: Test | None = None
    clauses: tuple[Clause, ...] = ()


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
