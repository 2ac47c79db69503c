"""Users' SQL that only reads.

A read-only transaction is not enough: a query can still call functions that write files, checkpoint or run further
SQL. So the parsed statement is walked, and only what is known to be harmless passes.
"""

import json
import re
from collections.abc import Iterator
from typing import Any

from lexdb.errors import QueryError, near_miss
from lexdb.store.database import Database

_QUERY_NODES = {"SELECT_NODE", "SET_OPERATION_NODE", "RECURSIVE_CTE_NODE", "CTE_NODE"}
_TABLE_FUNCTIONS = {
    *("kwic", "cql", "subcorpus", "range", "generate_series", "unnest", "json_each", "json_tree"),
    *("duckdb_columns", "duckdb_functions", "duckdb_keywords", "duckdb_types"),
}
# On their own machine users may join their own files, and look at the engine.
_LOCAL_TABLE_FUNCTIONS = re.compile(r"read_\w+|parquet_\w+|sniff_csv|glob|duckdb_\w+|pragma_\w+|histogram\w*")
_SIDE_EFFECTS = {"nextval", "setseed", "write_log", "sleep_ms", "json_serialize_plan"}
_REVEALING = {"current_setting", "getenv", "getvariable"}
# These make a value of any size from a small number, outside DuckDB's own count of its memory.
_SWELLING = {
    "repeat",
    "lpad",
    "rpad",
    "list_resize",
    "array_resize",
    "range",
    "generate_series",
    "bitstring",
    "bitstring_agg",
}
_CATALOG = {"information_schema.columns", "information_schema.tables", "information_schema.views"}
_ONLY_READS = "Only one query that reads is allowed here"


def _nodes(tree: Any) -> Iterator[dict[str, Any]]:
    waiting = [tree]
    while waiting:
        node = waiting.pop()
        if isinstance(node, dict):
            yield node
            waiting += node.values()
        elif isinstance(node, list):
            waiting += node


def _parse(db: Database, query: str, cure: str) -> Any:
    try:
        tree = json.loads(db.value("SELECT json_serialize_sql(?::VARCHAR)", [query]))
    except RecursionError:
        raise QueryError("The query is nested too deeply. Break it into WITH clauses.") from None
    if tree["error"] and tree["error_type"] == "parser":
        db.cursor.extract_statements(query)  # raises DuckDB's own error, which points at the place
    if tree["error"] or len(tree["statements"]) != 1:
        raise QueryError(f"{_ONLY_READS}. {cure}")
    return tree


def check(db: Database, query: str, *, shared: bool) -> None:
    """With `shared`, the query comes from another person, and may reach nothing but the corpus's public relations."""
    cure = "The server's SQL cannot change a corpus." if shared else "To change the file, add --write."
    nodes = list(_nodes(_parse(db, re.sub(r"(?i)^\s*explain\s+(analyze\s+)?", "", query), cure)))
    tables = {id(node["function"]) for node in nodes if node.get("type") == "TABLE_FUNCTION"}
    for node in nodes:
        kind, name = node.get("type"), str(node.get("function_name", "")).lower()
        if isinstance(kind, str) and kind.endswith("_NODE") and kind not in _QUERY_NODES:
            raise QueryError(f"{_ONLY_READS}. {cure}")
        if name in _SIDE_EFFECTS or (shared and name in _REVEALING):
            raise QueryError(f"The function {name} is not allowed here. {cure}")
        if shared and name in _SWELLING and id(node) not in tables:
            raise QueryError(
                f"The function {name} can fill the server's memory, so it is not allowed here. FROM range(n) is."
            )
        if kind == "TABLE_FUNCTION":
            name = str(node["function"].get("function_name")).lower()
            if name not in _TABLE_FUNCTIONS and (shared or not _LOCAL_TABLE_FUNCTIONS.fullmatch(name)):
                raise QueryError(f"The table function {name} is not allowed here. {cure}")
    if shared:
        _check_relations(db, nodes)


def public_relations(db: Database) -> list[str]:
    query = """SELECT table_name FROM information_schema.tables
               WHERE table_catalog = current_database() AND table_schema = 'main'
               AND NOT starts_with(table_name, '_')"""
    return db.derived("public relations", lambda: db.column(query))


def _check_relations(db: Database, nodes: list[dict[str, Any]]) -> None:
    known = {name.lower() for name in public_relations(db)}
    # A WITH clause elsewhere in the query must not lend its name to a file, a system view or a private table.
    defined = {entry["key"].lower() for node in nodes if "cte_map" in node for entry in node["cte_map"]["map"]}
    defined = {name for name in defined if re.fullmatch(r"(?!duckdb_|pragma_|sqlite_|pg_|_)[\w ]+", name)}
    for node in nodes:
        if node.get("type") == "BASE_TABLE":
            parts = (node["catalog_name"], node["schema_name"], node["table_name"])
            name = ".".join(filter(None, parts)).lower().removeprefix("main.")
            if name not in known | defined | _CATALOG:
                raise QueryError(f"There is no view called {name!r}. {near_miss(name, known)}")
        elif node.get("type") == "SHOW_REF" and node.get("query") is None and node["table_name"] != '"tables"':
            raise QueryError("Only SHOW TABLES and DESCRIBE are allowed here.")
