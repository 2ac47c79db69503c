"""Users' SQL, in which `cql('query')` and `subcorpus('name')` are tables of start and stop."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, cast, get_args

import duckdb
import numpy as np
import pyarrow as pa

from lexdb.base import budget
from lexdb.base.arrays import string_array
from lexdb.errors import LimitError, QueryError, UsageError
from lexdb.store import guard
from lexdb.store.database import Database, Parameters

_CALL = re.compile(r"\b(cql|subcorpus)\s*\(", re.I)
_MACROS = """
CREATE OR REPLACE TEMP MACRO cql(query, strategy := 'standard') AS TABLE
SELECT start, stop FROM _spans WHERE _kind = strategy AND _text = query;
CREATE OR REPLACE TEMP MACRO subcorpus(name) AS TABLE
SELECT start, stop FROM _spans WHERE _kind = 'subcorpus' AND _text = name;
"""


def _tokens(query: str, parameters: Parameters) -> Iterator[tuple[str, Any]]:
    """DuckDB's own tokens, each as its text and, for a string or a parameter, its value."""
    data, marks = query.encode(), 0
    given = parameters if isinstance(parameters, Mapping) else {str(n): v for n, v in enumerate(parameters or [], 1)}
    places = [place for place, _ in duckdb.tokenize(query)]
    # $name is two tokens, so each is read together with the one after it.
    for place, end in zip(places, [*places[2:], len(data), len(data)], strict=False):
        budget.check()
        text = data[place:end].decode(errors="ignore")
        if string := re.match(r"'((?:[^']|'')*+)'|\$\$(.*?)\$\$", text, re.S):
            yield "'", string[2] if string[1] is None else string[1].replace("''", "'")
        elif name := re.match(r"\?|\$(\w+)", text):
            marks += 1
            yield "'", given.get(name[1] or str(marks))
        else:
            yield cast(re.Match[str], re.match(r"\w+|.?", text))[0].lower(), None


def _calls(query: str, parameters: Parameters) -> set[tuple[str, str]]:
    from lexdb.search.matcher import Strategy

    tokens, calls = list(_tokens(query, parameters)), set()
    for at, (name, _) in enumerate(tokens[:-1]):
        if name in ("cql", "subcorpus") and tokens[at + 1][0] == "(":
            stop = next((n for n in range(at, len(tokens)) if tokens[n][0] == ")"), len(tokens))
            arguments = [value for text, value in tokens[at + 2 : stop] if text == "'"]
            kind = "subcorpus" if name == "subcorpus" else arguments[1] if len(arguments) > 1 else "standard"
            plain = all(re.fullmatch(r"\w+|[',:=]", text) for text, _ in tokens[at + 2 : stop])
            if not (plain and arguments and isinstance(arguments[0], str) and kind in (*get_args(Strategy), name)):
                raise QueryError(
                    f"{name}() takes a string or a parameter, as in cql('\"gene\" []', strategy := 'longest')."
                )
            calls.add((kind, arguments[0]))
    return calls


def _provide_spans(db: Database, query: str, parameters: Parameters) -> None:
    from lexdb.search.finder import find
    from lexdb.search.index import Index
    from lexdb.search.subcorpora import saved

    tables = []
    for kind, text in _calls(query, parameters):
        spans = saved(Index(db), text) if kind == "subcorpus" else find(Index(db), text, cast(Any, kind)).spans
        same = np.zeros(spans.size, np.int8)
        labels = {
            name: pa.DictionaryArray.from_arrays(same, string_array([v]))
            for name, v in (("_kind", kind), ("_text", text))
        }
        tables.append(pa.table({"start": spans.starts, "stop": spans.stops, **labels}))
    if tables:
        db.cursor.register("_spans", pa.concat_tables(tables))
        db.run(_MACROS)


def _execute(db: Database, query: str, parameters: Parameters, write: bool, shared: bool) -> pa.Table:
    if not write:
        guard.check(db, query, shared=shared)
    elif not (statements := db.cursor.extract_statements(query)):
        raise QueryError("The query is empty. Give a statement.")
    elif any(statement.type == duckdb.StatementType.TRANSACTION for statement in statements):
        raise QueryError("The statements already run as one transaction. Leave out BEGIN and COMMIT.")
    if _CALL.search(query):
        _provide_spans(db, query, parameters)
    return _within_budget(db.cursor.execute(query, parameters))


def _within_budget(cursor: duckdb.DuckDBPyConnection) -> pa.Table:
    allowed = budget.Meter().budget
    if allowed.rows is None:
        return cursor.to_arrow_table()
    reader, batches, rows, size = cursor.to_arrow_reader(2048), [], 0, 0
    for batch in reader:
        batches.append(batch)
        rows, size = rows + len(batch), size + batch.nbytes
        if size > allowed.result_bytes:
            raise LimitError(
                f"The result is over the limit max_result_mb ({allowed.result_bytes >> 20:,}). Ask for less."
            )
        if rows >= allowed.rows:
            break
    return pa.Table.from_batches(batches, reader.schema).slice(0, allowed.rows)


def run(db: Database, query: str, parameters: Parameters, *, write: bool, shared: bool) -> pa.Table:
    if not isinstance(parameters, list | tuple | dict | None):
        raise UsageError("parameters must be a list for ?, or a dictionary for $name.")
    try:
        return _execute(db, query, parameters, write, shared)
    except (duckdb.OutOfMemoryException, duckdb.FatalException):
        raise
    except (duckdb.Error, pa.ArrowException, OSError) as error:
        if "Out of Memory" in str(error) or "bad_alloc" in str(error):
            raise MemoryError from None
        raise QueryError(str(error)) from None
