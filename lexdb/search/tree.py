"""A parsed query. `at` is a place in the query's text, for messages."""

from dataclasses import dataclass, field
from typing import Union

from lexdb.errors import QueryError


class Misplaced(Exception):
    """A fault at a place in a query whose text is not at hand."""

    def __init__(self, problem: str, at: int = 0) -> None:
        self.problem, self.at = problem, at

    def within(self, query: str) -> QueryError:
        from rich.cells import cell_len

        line = "".join(c if c.isprintable() else " " for c in query[: self.at + 60])
        begin = max(0, self.at - 60)
        return QueryError(f"{self.problem}\n  {line[begin:]}\n  {' ' * cell_len(line[begin : self.at])}^")


@dataclass(frozen=True)
class Text:
    """A regular expression, with the flags c, d and l."""

    pattern: str
    flags: str = ""
    at: int = field(default=0, compare=False)


@dataclass(frozen=True)
class Path:
    names: tuple[str, ...]
    at: int = field(default=0, compare=False)


@dataclass(frozen=True)
class Comparison:
    """Of a token's attribute, a region's field, or a labelled token."""

    left: Path
    operator: str
    right: Text | Path
    flags: str = ""


@dataclass(frozen=True)
class Not:
    test: "Test"


@dataclass(frozen=True)
class All:
    tests: tuple["Test", ...]


@dataclass(frozen=True)
class Some:
    tests: tuple["Test", ...]


Test = Union[Comparison, Not, All, Some]  # noqa: UP007
ANYTHING = All(())


@dataclass(frozen=True)
class Token:
    test: Test = ANYTHING


@dataclass(frozen=True)
class Region:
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
    items: tuple["Pattern", ...]


@dataclass(frozen=True)
class Choice:
    options: tuple["Pattern", ...]


@dataclass(frozen=True)
class Repeat:
    pattern: "Pattern"
    least: int
    most: int | None


@dataclass(frozen=True)
class Labelled:
    label: str
    pattern: "Pattern"


Pattern = Union[Token, Edge, Sequence, Choice, Repeat, Labelled]  # noqa: UP007


@dataclass(frozen=True)
class Clause:
    keyword: str  # within or containing
    negated: bool
    scope: "Query"


@dataclass(frozen=True, eq=False)
class Query:
    pattern: Pattern | Region
    constraint: Test | None = None
    clauses: tuple[Clause, ...] = ()


def word_test(text: Text) -> Token:
    return Token(Comparison(Path(("word",), text.at), "=", text))


def choice(options: list[Pattern]) -> Pattern:
    """Alternatives of one token each are one token with a wider test, which is faster to match."""
    tests = [option.test for option in options if isinstance(option, Token)]
    rest = [option for option in options if not isinstance(option, Token)]
    merged: list[Pattern] = [Token(Some(tuple(tests)) if len(tests) > 1 else tests[0])] if tests else []
    return (merged + rest)[0] if len(merged + rest) == 1 else Choice(tuple(merged + rest))
