"""CQL text to a tree."""

import re
from dataclasses import replace
from functools import cache, lru_cache
from pathlib import Path as File
from typing import Any, cast

import lark

from lexdb.base import budget
from lexdb.search import tree
from lexdb.search.tree import Comparison, Misplaced, Path, Pattern, Query, Region, Test, Text
from lexdb.text.cleaning import normalized

MAX_QUERY_CHARACTERS = 100_000
MAX_DEPTH = 50
_LOOKS_LIKE_CQL = re.compile(r"""[\["“]|^\s*+\(*+\s*+(</?\w|'[^']++'(%[cdl]+)?(\s|$))""")
# What nests: brackets outside strings, and long runs of labels. A string that is never closed takes the rest.
_NESTING = re.compile(r""""(?:[^"\\]|\\.)*+"?|'(?:[^'\\]|\\.)*+'?|“[^”]*+”?|[()]|(?<!\w)(?:\w++:|@){9}""", re.S)
_QUOTES = "\"'“"
_WORDS = {
    "NAME": "a name",
    "STRING": "a string in quotes",
    "EQUALITY": "= or !=",
    "NUMBER": "a number",
    "$END": "the end of the query",
}


def is_cql(query: str) -> bool:
    return query.strip() not in ('"', "[", "“") and bool(_LOOKS_LIKE_CQL.search(query))


def _pattern(node: Any) -> Pattern:
    if isinstance(node, Region):
        raise Misplaced(f"<{node.name}/> cannot be part of a longer pattern. Write `within` or `containing`.", node.at)
    if isinstance(node, Query):
        raise Misplaced("A group with `within`, `containing` or `::` cannot be part of a longer pattern.")
    return node  # type: ignore[no-any-return]


def _as_query(node: Any) -> Query:
    """After `within`, <s> is taken for <s/>."""
    if isinstance(node, tree.Edge) and node.is_start:
        node = node.region
    return node if isinstance(node, Query) else Query(node)


def _compared(left: Path, operator: str, right: Text | Path, flags: str = "") -> Test:
    if operator == "!=":
        return tree.Not(Comparison(left, "=", right, flags))
    if operator == "==" and isinstance(right, Text):
        right = replace(right, flags=right.flags + "l")
    return Comparison(left, "=" if operator == "==" else operator, right, flags)


@lark.v_args(inline=True)
class _Builder(lark.Transformer[lark.Token, Query]):
    def query(self, pattern: Any, *clauses: Any) -> Query:
        inner = pattern if isinstance(pattern, Query) else Query(pattern)
        scopes = tuple(clause for clause in clauses if isinstance(clause, tree.Clause))
        tests = tuple(test for test in (inner.constraint, *clauses) if test and not isinstance(test, tree.Clause))
        return Query(inner.pattern, tree.All(tests) if tests else None, inner.clauses + scopes)

    def such_that(self, test: Test) -> Test:
        return test

    def within(self, negated: Any, scope: Any) -> tree.Clause:
        return tree.Clause("within", bool(negated), _as_query(scope))

    def containing(self, negated: Any, scope: Any) -> tree.Clause:
        return tree.Clause("containing", bool(negated), _as_query(scope))

    def named_region(self, name: lark.Token) -> Region:
        return Region(str(name), None, name.start_pos or 0)

    def alternatives(self, *options: Any) -> Any:
        return options[0] if len(options) == 1 else tree.choice([_pattern(option) for option in options])

    def sequence(self, *items: Any) -> Any:
        return items[0] if len(items) == 1 else tree.Sequence(tuple(map(_pattern, items)))

    def item(self, *parts: Any) -> Any:
        *marks, pattern, quantifier = parts
        for mark in marks:
            pattern = tree.Labelled(mark, _pattern(pattern))
        if quantifier is None:
            return pattern
        low, comma, high = {"*": "0,", "+": "1,", "?": "0,1"}.get(quantifier, quantifier[1:-1]).partition(",")
        if len(low) > 9 or len(high) > 9:
            raise Misplaced("This repetition is too long. Use * or +.", quantifier.start_pos)
        least = int(low.strip() or 0)
        most = (int(high) if high.strip() else None) if comma else least
        if most is not None and most < least:
            raise Misplaced("In {m,n}, m must not be more than n.", quantifier.start_pos)
        return tree.Repeat(_pattern(pattern), least, most)

    def mark(self, mark: lark.Token) -> str:
        return "target" if mark == "@" else mark[:-1]

    def token(self, test: Test | None) -> tree.Token:
        return tree.Token(test or tree.ANYTHING)

    def word(self, text: Text) -> tree.Token:
        return tree.word_test(text)

    def group(self, query: Query) -> Any:
        return query if query.clauses or query.constraint else query.pattern

    def start_tag(self, region: Region) -> tree.Edge:
        return tree.Edge(region, True)

    def end_tag(self, name: lark.Token) -> tree.Edge:
        return tree.Edge(self.named_region(name), False)

    def region(self, region: Region) -> Region:
        return region

    def tag(self, name: lark.Token, test: Test | None) -> Region:
        return Region(str(name), test, name.start_pos or 0)

    def joined_tag(self, name: lark.Token, operator: str, text: Text) -> Region:
        region, _, key = name.partition("_")
        return Region(region, _compared(Path((key,), name.start_pos or 0), operator, text), name.start_pos or 0)

    def any_of(self, *tests: Test) -> Test:
        return tests[0] if len(tests) == 1 else tree.Some(tests)

    def all_of(self, *tests: Test) -> Test:
        return tests[0] if len(tests) == 1 else tree.All(tests)

    def negation(self, test: Test) -> Test:
        return test.test if isinstance(test, tree.Not) else tree.Not(test)

    def value(self, path: Path, operator: str, text: Text) -> Test:
        return _compared(path, operator, text)

    def field(self, name: lark.Token, operator: str, text: Text) -> Test:
        return _compared(self.path(name), str(operator), text)

    def comparison(self, left: Path, operator: str, right: Text | Path, flags: str | None = None) -> Test:
        if isinstance(right, Path) and "_" in left.names[-1] and right.names[0].isdecimal():
            right = Text(".".join(right.names), "l", right.at)
        return _compared(left, str(operator), right, (flags or "")[1:])

    def path(self, *names: lark.Token) -> Path:
        return Path(tuple(map(str, names)), names[0].start_pos or 0)

    def string(self, string: lark.Token, flags: str | None) -> Text:
        quote, flags = string[0], (flags or "")[1:]
        # A doubled quote stands for one. So does an escaped one, even under %l.
        body = re.sub(rf"\\.|{quote}{quote}", lambda m: quote if m[0][1] == quote else m[0], string[1:-1], flags=re.S)
        return Text(normalized("NFC", body), flags, string.start_pos or 0)

    def number(self, number: lark.Token) -> Text:
        return Text(str(number), "l", number.start_pos or 0)


@cache
def _parser() -> lark.Lark:
    grammar = File(__file__).with_name("grammar.lark").read_text("utf-8")
    return lark.Lark(grammar, start="query", parser="lalr", transformer=_Builder())


def _unexpected(error: lark.UnexpectedInput, query: str) -> Misplaced:
    ended = isinstance(error, lark.UnexpectedToken) and error.token.type == "$END"
    at = len(query) if ended else error.pos_in_stream or 0
    if query[at : at + 1] in ('"', "'", "“") and isinstance(error, lark.UnexpectedCharacters):
        return Misplaced("This quote is never closed.", at)
    names = getattr(error, "accepts", None) or getattr(error, "expected", None) or getattr(error, "allowed", ())
    signs = {t.name: t.pattern.value for t in _parser().terminals if isinstance(t.pattern, lark.lexer.PatternStr)}
    wanted = sorted({_WORDS.get(name) or signs[name] for name in names if name in _WORDS or name in signs})
    what = "The query ends too soon" if ended else "This does not fit here"
    return Misplaced(f"{what}. Expected {' or '.join(wanted[:8])}.", at)


def _parsed(query: str) -> Query:
    parser = _parser().parse_interactive(query)
    token = None
    for token in parser.iter_parse():  # noqa: B007
        budget.check()
    return cast(Query, parser.feed_eof(token))  # type: ignore[no-untyped-call]


@lru_cache(256)
def parse(query: str) -> Query:
    depth = 0
    for sign in _NESTING.finditer(query):
        depth += {"(": 1, ")": -1}.get(sign[0], 0 if sign[0][0] in _QUOTES else MAX_DEPTH + 1)
        if depth > MAX_DEPTH:
            raise Misplaced(f"The query is nested over {MAX_DEPTH} deep, the limit.", sign.start())
    try:
        return _parsed(query)
    except lark.UnexpectedInput as error:
        raise _unexpected(error, query) from None
