"""CQL text to a tree, or to a message on what is wrong with it."""

import os
import re
from contextlib import suppress
from functools import cache, lru_cache
from importlib.util import cache_from_source
from pathlib import Path
from typing import cast

import lark

from lexdb.base import budget
from lexdb.search import conditions, quoting
from lexdb.search.quoting import QUOTES
from lexdb.search.tree import MAX_DEPTH, Misplaced, Query
from lexdb.search.tree_builder import TreeBuilder

MAX_QUERY_CHARACTERS = 100_000
_QUERIES_KEPT = 256

_SHARED_TERMINALS = {"STRING": quoting.STRING, "FLAGS": quoting.FLAGS, "CONDITIONS": conditions.IN_TAG}
# A string, a bracket, or a long run of labels, each of which nests.
_NESTING = re.compile(rf"{quoting.STRING_OR_REST}|[()]|(?<!\w)(?:\w++:|@){{9}}", re.S)

_MOST_EXPECTED = 8  # alternatives in a message
_TOO_RARE_TO_OFFER = {"MU", "/region", "[:", "</", "->", "&&", "||", "cut", "expand", "meet", "union"}
_WORDS_FOR_TERMINALS = {
    "NAME": "a name",
    "STRING": "a string in quotes",
    "EQUALITY": "= or !=",
    "NUMBER": "a number",
    "$END": "the end of the query",
}


class Unparsed(Misplaced):
    """A query that does not fit the grammar."""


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
    for name, pattern in _SHARED_TERMINALS.items():
        escaped = pattern.replace("/", r"\/")
        grammar += f"{name}: /{escaped}/s\n"
    return lark.Lark(grammar, start="query", parser="lalr", transformer=TreeBuilder(), cache=_file_of_tables())


def _file_of_tables() -> str | bool:
    """Return where Lark may keep the parser's tables, or False. They are a pickle, so they lie with the byte code."""
    path = Path(cache_from_source(__file__)).with_name("grammar.tables")
    with suppress(OSError):
        path.parent.mkdir(exist_ok=True)
    return os.access(path.parent, os.W_OK) and str(path)


def _check_depth(query: str) -> None:
    """Refuse a query that is nested too deeply for the recursive functions that walk its tree."""
    depth = 0
    for piece in _NESTING.finditer(query):
        first_character = piece[0][0]
        if first_character == "(":
            depth += 1
        elif first_character == ")":
            depth -= 1
        elif first_character not in QUOTES:  # the run of labels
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


def _explained(error: lark.UnexpectedInput, query: str) -> Unparsed:
    """Return Lark's error in a user's words."""
    has_ended = isinstance(error, lark.UnexpectedToken) and error.token.type == "$END"
    at = len(query) if has_ended else error.pos_in_stream or 0
    if query[at : at + 1] in QUOTES and isinstance(error, lark.UnexpectedCharacters):
        return Unparsed("This quote is never closed.", at)
    problem = "The query ends too soon" if has_ended else "This does not fit here"
    expected = _expected(error)[:_MOST_EXPECTED]
    return Unparsed(f"{problem}. Expected {' or '.join(expected)}.", at)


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
    return sorted({descriptions[name] for name in names if name in descriptions} - _TOO_RARE_TO_OFFER)
