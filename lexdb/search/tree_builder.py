"""The rules of grammar.lark to the nodes of a `tree`."""

import re
from dataclasses import replace
from typing import Any

import lark

from lexdb.search import tree
from lexdb.search.tree import Comparison, Misplaced, Path, Pattern, Query, Region, Test, Text
from lexdb.text.cleaning import normalized

# The grammar lets all three stand in the same places, but only a pattern can be part of a longer one.
_Node = Pattern | Region | Query

_BOUNDS_OF_SIGN = {"*": "0,", "+": "1,", "?": "0,1"}  # as they would be written in braces
_LONGEST_BOUND = 9  # characters; a longer number is refused before it is read


@lark.v_args(inline=True)
class TreeBuilder(lark.Transformer[lark.Token, Query]):
    """The actions of the parser.

    Lark calls the method that is named for a rule or its alias, with what was made of the rule's parts. A part in
    square brackets that the query leaves out is None.
    """

    # Queries

    def query(self, pattern: _Node, *clauses: tree.Clause | Test) -> Query:
        """Add constraints and clauses to a pattern, or to a query in brackets, which keeps those that it has."""
        inner = pattern if isinstance(pattern, Query) else Query(pattern)
        tests = [inner.constraint] if inner.constraint else []
        scopes = list(inner.clauses)
        for clause in clauses:
            if isinstance(clause, tree.Clause):
                scopes.append(clause)
            else:
                tests.append(clause)
        constraint = tree.All(tuple(tests)) if tests else None
        return Query(inner.pattern, constraint, tuple(scopes))

    def such_that(self, test: Test) -> Test:
        """Pass on the test after `::`."""
        return test

    def within(self, negated: object, scope: _Node) -> tree.Clause:
        """Build `within ...` or `not within ...`."""
        return tree.Clause("within", bool(negated), _as_query(scope))

    def containing(self, negated: object, scope: _Node) -> tree.Clause:
        """Build `containing ...` or `not containing ...`."""
        return tree.Clause("containing", bool(negated), _as_query(scope))

    def group(self, query: Query) -> _Node:
        """Build what stands in round brackets, which is a query only if it has more than a pattern."""
        return query if query.clauses or query.constraint else query.pattern

    # Patterns

    def alternatives(self, *options: _Node) -> _Node:
        """Build `a | b`."""
        return options[0] if len(options) == 1 else tree.choice([_as_pattern(option) for option in options])

    def sequence(self, *items: _Node) -> _Node:
        """Build `a b`."""
        return items[0] if len(items) == 1 else tree.Sequence(tuple(map(_as_pattern, items)))

    def item(self, *parts: Any) -> _Node:
        """Build an atom with its labels and its quantifier, such as `a:[]+`."""
        node: _Node
        *labels, node, quantifier = parts
        for label in labels:
            node = tree.Labelled(label, _as_pattern(node))
        if quantifier is None:
            return node
        least, most = _bounds(quantifier)
        return tree.Repeat(_as_pattern(node), least, most)

    def mark(self, mark: lark.Token) -> str:
        """Return the label that `a:` or `@` sets."""
        return tree.TARGET if mark == "@" else mark.removesuffix(":")

    def token(self, test: Test | None) -> tree.Token:
        """Build `[...]`."""
        return tree.Token(test or tree.ANYTHING)

    def word(self, text: Text) -> tree.Token:
        """Build a string that stands for a token."""
        return tree.word_test(text)

    # Regions

    def start_tag(self, region: Region) -> tree.Edge:
        """Build `<s>`."""
        return tree.Edge(region, is_start=True)

    def end_tag(self, name: lark.Token) -> tree.Edge:
        """Build `</s>`."""
        return tree.Edge(self.named_region(name), is_start=False)

    def region(self, region: Region) -> Region:
        """Build `<s/>`."""
        return region

    def named_region(self, name: lark.Token) -> Region:
        """Build the `s` of `within s`."""
        return Region(str(name), None, _place(name))

    def tag(self, name: lark.Token, test: Test | None) -> Region:
        """Build what is inside a tag, such as `doc year>=1990`."""
        return Region(str(name), test, _place(name))

    def joined_tag(self, name: lark.Token, operator: str, text: Text) -> Region:
        """Build what is inside a tag in CQP's way, such as `text_party="Whig"`."""
        region, _, key = name.partition("_")
        test = _compared(Path((key,), _place(name)), operator, text)
        return Region(region, test, _place(name))

    # Tests

    def any_of(self, *tests: Test) -> Test:
        """Build tests joined by |."""
        return tests[0] if len(tests) == 1 else tree.Some(tests)

    def all_of(self, *tests: Test) -> Test:
        """Build tests joined by &."""
        return tests[0] if len(tests) == 1 else tree.All(tests)

    def negation(self, test: Test) -> Test:
        """Build `!test`. Two negations cancel."""
        return test.test if isinstance(test, tree.Not) else tree.Not(test)

    def value(self, path: Path, operator: str, text: Text) -> Test:
        """Build a test on a token, such as `pos="NN"`."""
        return _compared(path, operator, text)

    def field(self, name: lark.Token, operator: str, text: Text) -> Test:
        """Build a test on a region, such as `year>=1990`."""
        return _compared(self.path(name), str(operator), text)

    def comparison(self, left: Path, operator: str, right: Text | Path, flags: str | None = None) -> Test:
        """Build a test on labelled tokens, such as `a.lemma = b.lemma`."""
        # A label may be a number, so the 1990 of `match.doc_year > 1990` is parsed as a path.
        if isinstance(right, Path) and "_" in left.names[-1] and right.names[0].isdecimal():
            right = Text(".".join(right.names), "l", right.at)
        return _compared(left, str(operator), right, _letters(flags))

    def path(self, *names: lark.Token) -> Path:
        """Build names with dots between them."""
        return Path(tuple(map(str, names)), _place(names[0]))

    def string(self, string: lark.Token, flags: str | None) -> Text:
        """Build a string in quotes, with its flags."""
        return Text(normalized("NFC", _unquoted(string)), _letters(flags), _place(string))

    def number(self, number: lark.Token) -> Text:
        """Build a number, as literal text."""
        return Text(str(number), "l", _place(number))


def _place(token: lark.Token) -> int:
    return token.start_pos or 0


def _letters(flags: str | None) -> str:
    """Return the letters of flags such as %cd."""
    return flags[1:] if flags else ""


def _unquoted(string: str) -> str:
    """Return what is between a string's quotes. A doubled or escaped quote stands for one, even under %l."""
    quote = string[0]

    def unescaped(pair: re.Match[str]) -> str:
        return quote if pair[0][1] == quote else pair[0]

    return re.sub(rf"\\.|{quote}{quote}", unescaped, string[1:-1], flags=re.S)


def _bounds(quantifier: lark.Token) -> tuple[int, int | None]:
    """Return the least and the most repetitions that a quantifier allows, with None for no limit."""
    in_braces = _BOUNDS_OF_SIGN.get(quantifier, quantifier[1:-1])
    low, comma, high = in_braces.partition(",")
    if len(low) > _LONGEST_BOUND or len(high) > _LONGEST_BOUND:
        raise Misplaced("This repetition is too long. Use * or +.", _place(quantifier))
    least = int(low.strip() or 0)
    if not comma:
        return least, least
    if not high.strip():
        return least, None
    most = int(high)
    if most < least:
        raise Misplaced("In {m,n}, m must not be more than n.", _place(quantifier))
    return least, most


def _as_pattern(node: _Node) -> Pattern:
    """Return a node that is to be part of a longer pattern, or refuse it."""
    if isinstance(node, Region):
        raise Misplaced(f"<{node.name}/> cannot be part of a longer pattern. Write `within` or `containing`.", node.at)
    if isinstance(node, Query):
        raise Misplaced("A group with `within`, `containing` or `::` cannot be part of a longer pattern.")
    return node


def _as_query(node: _Node) -> Query:
    """Return what follows `within` or `containing` as a query. There, <s> is taken for <s/>."""
    if isinstance(node, tree.Edge) and node.is_start:
        node = node.region
    return node if isinstance(node, Query) else Query(node)


def _compared(left: Path, operator: str, right: Text | Path, flags: str = "") -> Test:
    """Return a comparison, with != written as the negation of =, and == as = with literal text."""
    if operator == "!=":
        return tree.Not(Comparison(left, "=", right, flags))
    if operator == "==":
        if isinstance(right, Text):
            right = replace(right, flags=right.flags + "l")
        return Comparison(left, "=", right, flags)
    return Comparison(left, operator, right, flags)
