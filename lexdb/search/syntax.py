"""CQL text to a tree, or to a message on what is wrong with it."""

import re
from functools import cache, lru_cache
from pathlib import Path
from typing import cast

import lark

from lexdb.base import budget
from lexdb.search.tree import Misplaced, Query
from lexdb.search.tree_builder import TreeBuilder

MAX_QUERY_CHARACTERS = 100_000
MAX_DEPTH = 50
_QUERIES_KEPT = 256

_QUOTES = ('"', "'", "“")
_LOOKS_LIKE_CQL = re.compile(
    r"""
      [\["“]                                # a square bracket or a double quote, anywhere
    | ^ \s*+ \(*+ \s*+                      # or at the start, inside any round brackets,
      ( </?\w                               # a tag
      | '[^']++' (%[cdl]+)? (\s|$) )        # or a string in single quotes
    """,
    re.X,
)
_NESTING = re.compile(
    r"""
      "(?:[^"\\]|\\.)*+"? | '(?:[^'\\]|\\.)*+'? | “[^”]*+”?     # a string, which takes the rest if it is never closed
    | [()]
    | (?<!\w) (?:\w++:|@){9}                                    # a long run of labels, each of which nests
    """,
    re.S | re.X,
)

_MOST_EXPECTED = 8  # alternatives in a message
_WORDS_FOR_TERMINALS = {
    "NAME": "a name",
    "STRING": "a string in quotes",
    "EQUALITY": "= or !=",
    "NUMBER": "a number",
    "$END": "the end of the query",
}


def is_cql(query: str) -> bool:
    """Tell whether a query is CQL and not plain words. A quote or bracket by itself is a word to look for."""
    return query.strip() not in ('"', "[", "“") and bool(_LOOKS_LIKE_CQL.search(query))


@lru_cache(_QUERIES_KEPT)
def parse(query: str) -> Query:
    """Return the tree of a query in CQL, or raise `Misplaced`."""
    _check_depth(query)
    try:
        return _parse_stoppably(query)
    except lark.UnexpectedInput as error:
        raise _explained(error, query) from None


@cache
def _parser() -> lark.Lark:
    grammar = Path(__file__).with_name("grammar.lark").read_text("utf-8")
    return lark.Lark(grammar, start="query", parser="lalr", transformer=TreeBuilder())


def _check_depth(query: str) -> None:
    """Refuse a query that is nested too deeply for the recursive functions that walk its tree."""
    depth = 0
    for piece in _NESTING.finditer(query):
        first_character = piece[0][0]
        if first_character == "(":
            depth += 1
        elif first_character == ")":
            depth -= 1
        elif first_character not in _QUOTES:  # the run of labels
            depth += MAX_DEPTH + 1
        if depth > MAX_DEPTH:
            raise Misplaced(f"The query is nested over {MAX_DEPTH} deep, the limit.", piece.start())


def _parse_stoppably(query: str) -> Query:
    """Feed the parser a token at a time, so that a request to stop is noticed."""
    parser = _parser().parse_interactive(query)
    last_token = None
    for token in parser.iter_parse():
        budget.check()
        last_token = token
    return cast(Query, parser.feed_eof(last_token))  # type: ignore[no-untyped-call]


def _explained(error: lark.UnexpectedInput, query: str) -> Misplaced:
    """Return Lark's error in a user's words."""
    has_ended = isinstance(error, lark.UnexpectedToken) and error.token.type == "$END"
    at = len(query) if has_ended else error.pos_in_stream or 0
    if query[at : at + 1] in _QUOTES and isinstance(error, lark.UnexpectedCharacters):
        return Misplaced("This quote is never closed.", at)
    problem = "The query ends too soon" if has_ended else "This does not fit here"
    expected = _expected(error)[:_MOST_EXPECTED]
    return Misplaced(f"{problem}. Expected {' or '.join(expected)}.", at)


def _expected(error: lark.UnexpectedInput) -> list[str]:
    """Return what could have stood at the place of an error: fixed signs, and the terminals that we have words for."""
    # Each kind of Lark's errors has its own name for the terminals.
    names = getattr(error, "accepts", None) or getattr(error, "expected", None) or getattr(error, "allowed", ())
    signs = {
        terminal.name: terminal.pattern.value
        for terminal in _parser().terminals
        if isinstance(terminal.pattern, lark.lexer.PatternStr)
    }
    descriptions = signs | _WORDS_FOR_TERMINALS
    return sorted({descriptions[name] for name in names if name in descriptions})
