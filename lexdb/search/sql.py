"""Users' SQL, in which `cql('query')` and `subcorpus('name')` are tables of start and stop.

The calls are read from the SQL's text and answered before it runs. Their spans go into one table, from which a macro of
each name picks its own. The matcher is imported only then, since numba is slow to load.
"""

import re
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, cast, get_args

import duckdb
import numpy as np
import pyarrow as pa

from lexdb.base import budget
from lexdb.base.arrays import string_array
from lexdb.errors import LimitError, QueryError, UsageError
from lexdb.store import guard
from lexdb.store.database import Database, Parameters

if TYPE_CHECKING:
    from lexdb.search.tree import Strategy

_ROWS_AT_ONCE = 2048  # between checks of a result's size
_MACROS = """
CREATE OR REPLACE TEMP MACRO cql(query, strategy := 'standard') AS TABLE
SELECT start, stop FROM _spans WHERE _kind = strategy AND _text = query;
CREATE OR REPLACE TEMP MACRO subcorpus(name) AS TABLE
SELECT start, stop FROM _spans WHERE _kind = 'subcorpus' AND _text = name;
"""

# The name and the body of each view and macro in the file.
_DEFINITIONS = """
SELECT lower(view_name), substr(sql, strpos(sql, ' AS ')) FROM duckdb_views()
WHERE database_name = current_database() AND NOT internal
UNION ALL
SELECT lower(function_name), macro_definition FROM duckdb_functions()
WHERE database_name = current_database() AND NOT internal AND macro_definition IS NOT NULL
"""

_MAY_CALL = re.compile(r"\b(cql|subcorpus)\s*\(", re.I)
_DROPS = re.compile(r"\s*+drop\s[^;]*+;?\s*+", re.I)
_STRING = re.compile(r"'(?P<in_quotes>(?:[^']|'')*+)'|\$\$(?P<in_dollars>.*?)\$\$", re.S)
_PARAMETER = re.compile(r"\?|\$(?P<name>\w+)")
_WORD_OR_SIGN = re.compile(r"\w+|.?")
_ALLOWED_IN_CALL = re.compile(r"\w+|[',:=]")  # values, and `strategy :=`; no expression
_VALUE = "'"  # stands for the text of any string or parameter


class _Token(NamedTuple):
    text: str  # a word in lower case, a sign's first character, or _VALUE
    value: Any = None  # of a string or a parameter


class _Call(NamedTuple):
    kind: str  # "subcorpus", or the strategy of a query
    text: str  # the subcorpus's name, or the query


def run(db: Database, query: str, parameters: Parameters, *, write: bool, shared: bool) -> pa.Table:
    """Run a user's SQL and return its result. Without `write` it must pass the guard.

    With `shared` it comes from another person, and may reach nothing but the public relations.
    """
    if not isinstance(parameters, list | tuple | dict | None):
        raise UsageError("parameters must be a list for ?, or a dictionary for $name.")
    try:
        if write:
            _check_statements(db, query)
        else:
            guard.check(db, query, shared=shared)
        _provide_spans(db, query, parameters)
        return _fetch_within_budget(db.cursor.execute(query, parameters))
    except (duckdb.OutOfMemoryException, duckdb.FatalException):
        raise
    except (duckdb.Error, pa.ArrowException, OSError) as error:
        if "Out of Memory" in str(error) or "bad_alloc" in str(error):
            raise MemoryError from None
        raise QueryError(str(error)) from None


def _check_statements(db: Database, query: str) -> None:
    """Refuse SQL for writing that is empty, or that would begin or end a transaction."""
    statements = db.cursor.extract_statements(query)
    if not statements:
        raise QueryError("The query is empty. Give a statement.")
    if any(statement.type == duckdb.StatementType.TRANSACTION for statement in statements):
        raise QueryError("The statements already run as one transaction. Leave out BEGIN and COMMIT.")


def _fetch_within_budget(cursor: duckdb.DuckDBPyConnection) -> pa.Table:
    """Return a result. Where the budget limits its rows, it is cut there, and refused if it has too many bytes."""
    allowed = budget.Meter().budget
    if allowed.rows is None:
        return cursor.to_arrow_table()
    reader = cursor.to_arrow_reader(_ROWS_AT_ONCE)
    batches = []
    row_count = 0
    byte_count = 0
    for batch in reader:
        batches.append(batch)
        row_count += len(batch)
        byte_count += batch.nbytes
        if byte_count > allowed.result_bytes:
            megabytes = allowed.result_bytes >> 20
            raise LimitError(f"The result is over the limit max_result_mb ({megabytes:,}). Ask for less.")
        if row_count >= allowed.rows:
            break
    return pa.Table.from_batches(batches, reader.schema).slice(0, allowed.rows)


def _provide_spans(db: Database, query: str, parameters: Parameters) -> None:
    """Answer the calls in some SQL and in the views that it may read, and define the macros that give the answers."""
    calls = _calls(query, parameters) if _MAY_CALL.search(query) else set()
    if not _DROPS.fullmatch(query):  # or a view whose query has become wrong could never be dropped
        for definition in _definitions_reached(db, query):
            calls |= _calls(definition, None)
    tables = [_answer(db, call) for call in calls]
    if tables:
        db.cursor.register("_spans", pa.concat_tables(tables))
        db.run(_MACROS)


def _definitions_reached(db: Database, query: str) -> Iterator[str]:
    """Yield the SQL of the views and macros that have calls, and that a query names, at once or by way of others."""
    definitions = db.derived("definitions", lambda: db.rows(_DEFINITIONS))
    if not any(_MAY_CALL.search(definition) for _, definition in definitions):
        return
    waiting = [query]
    while waiting:
        text = waiting.pop().lower()
        named = [row for row in definitions if re.search(rf"(?<!\w){re.escape(row[0])}(?!\w)", text)]
        definitions = [row for row in definitions if row not in named]
        waiting += [definition for _, definition in named]
        yield from (definition for _, definition in named if _MAY_CALL.search(definition))


def _answer(db: Database, call: _Call) -> pa.Table:
    """Return a call's rows of the table `_spans`."""
    from lexdb.search import coverage
    from lexdb.search.finder import find
    from lexdb.search.index import Index
    from lexdb.search.subcorpora import saved

    index = Index(db)
    if call.kind == "subcorpus":
        spans = saved(index, call.text)
    else:
        spans = find(index, call.text, cast("Strategy", call.kind)).spans
        coverage.report(index, None)
    zeros = np.zeros(spans.size, np.int8)  # each row points at the one string of a dictionary
    kinds = pa.DictionaryArray.from_arrays(zeros, string_array([call.kind]))
    texts = pa.DictionaryArray.from_arrays(zeros, string_array([call.text]))
    return pa.table({"start": spans.starts, "stop": spans.stops, "_kind": kinds, "_text": texts})


def _calls(query: str, parameters: Parameters) -> set[_Call]:
    """Return the distinct calls of `cql` and `subcorpus` in some SQL."""
    tokens = list(_tokens(query, parameters))
    texts = [token.text for token in tokens]
    calls = set()
    for at, name in enumerate(texts[:-1]):
        if name in ("cql", "subcorpus") and texts[at + 1] == "(":
            closing = next((later for later in range(at, len(texts)) if texts[later] == ")"), len(texts))
            calls.add(_read_call(name, tokens[at + 2 : closing]))
    return calls


def _read_call(name: str, inside: list[_Token]) -> _Call:
    """Return what a call asks for, given the function's name and the tokens inside its brackets."""
    from lexdb.search.tree import Strategy

    arguments = [token.value for token in inside if token.text == _VALUE]
    if name == "subcorpus":
        kind = "subcorpus"
    elif len(arguments) > 1:
        kind = arguments[1]
    else:
        kind = "standard"
    is_simple = all(_ALLOWED_IN_CALL.fullmatch(token.text) for token in inside)
    has_text = arguments and isinstance(arguments[0], str)
    is_known_kind = name == "subcorpus" or kind in get_args(Strategy)
    if not (is_simple and has_text and is_known_kind):
        raise QueryError(f"{name}() takes a string or a parameter, as in cql('\"gene\" []', strategy := 'longest').")
    return _Call(kind, arguments[0])


def _tokens(query: str, parameters: Parameters) -> Iterator[_Token]:
    """Yield the tokens of some SQL, cut where DuckDB cuts them, and with the values of strings and parameters."""
    utf8 = query.encode()
    values = _by_name(parameters)
    parameter_count = 0
    starts = [start for start, _ in duckdb.tokenize(query)]
    # $name is two tokens, so each is read together with the one after it.
    stops = [*starts[2:], len(utf8), len(utf8)]
    for start, stop in zip(starts, stops, strict=False):
        budget.check()
        text = utf8[start:stop].decode(errors="ignore")
        if string := _STRING.match(text):
            in_quotes = string["in_quotes"]
            yield _Token(_VALUE, string["in_dollars"] if in_quotes is None else in_quotes.replace("''", "'"))
        elif parameter := _PARAMETER.match(text):
            parameter_count += 1
            yield _Token(_VALUE, values.get(parameter["name"] or str(parameter_count)))
        else:
            word_or_sign = cast(re.Match[str], _WORD_OR_SIGN.match(text))
            yield _Token(word_or_sign[0].lower())


def _by_name(parameters: Parameters) -> Mapping[str, Any]:
    """Return the parameters' values by name. Those of a list are named "1", "2" and so on."""
    if isinstance(parameters, Mapping):
        return parameters
    return {str(number): value for number, value in enumerate(parameters or [], 1)}
