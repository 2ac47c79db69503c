"""Users' SQL that only reads.

A read-only transaction is not enough: a query can still call functions that write files, checkpoint or run further
SQL. So the parsed statement is walked, and only what is known to be harmless passes.

A query is `shared` if it comes from another person, as on a server. The rules for it are stricter.
"""

import json
import re
from collections.abc import Iterator
from typing import Any

from lexdb.errors import QueryError, near_miss
from lexdb.store.database import Database

_Node = dict[str, Any]  # an object in the tree that DuckDB's json_serialize_sql gives

_EXPLAIN = re.compile(r"(?i)^\s*explain\s+(analyze\s+)?")
# The kinds of statement that only read.
_QUERY_NODES = {"SELECT_NODE", "SET_OPERATION_NODE", "RECURSIVE_CTE_NODE", "CTE_NODE"}

# Table functions are refused unless they are listed. Anyone may call these.
_TABLE_FUNCTIONS = {
    *("kwic", "cql", "subcorpus", "range", "generate_series", "unnest", "json_each", "json_tree"),
    *("duckdb_columns", "duckdb_functions", "duckdb_keywords", "duckdb_types"),
}
# On their own machine users may join their own files, and look at the engine.
_LOCAL_TABLE_FUNCTIONS = re.compile(r"read_\w+|parquet_\w+|sniff_csv|glob|duckdb_\w+|pragma_\w+|histogram\w*")

# Other functions pass unless they are listed. Nobody may call these.
_SIDE_EFFECTS = {"nextval", "setseed", "write_log", "sleep_ms", "json_serialize_plan"}
# A shared query may not call these, which tell of the server.
_REVEALING = {"current_setting", "getenv", "getvariable"}
# Nor these, which make a value of any size from a small number, outside DuckDB's own count of its memory.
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

# What a shared query may read besides the public relations.
_CATALOG = {"information_schema.columns", "information_schema.tables", "information_schema.views"}
# The names in WITH clauses that cannot be those of a file, a system view or a private table.
_HARMLESS_NAME = re.compile(r"(?!duckdb_|pragma_|sqlite_|pg_|_)[\w ]+")

_ONLY_READS = "Only one query that reads is allowed here"


def check(db: Database, query: str, *, shared: bool) -> None:
    """Refuse a query that does more than read. A shared one may reach nothing but the corpus's public relations."""
    cure = "The server's SQL cannot change a corpus." if shared else "To change the file, add --write."
    tree = _parse(db, _EXPLAIN.sub("", query), cure)
    nodes = list(_nodes(tree))
    # The call of a table function is a node like any other call, and only its parent tells them apart.
    table_calls = {id(node["function"]) for node in nodes if node.get("type") == "TABLE_FUNCTION"}
    for node in nodes:
        kind = node.get("type")
        if _is_statement(kind) and kind not in _QUERY_NODES:
            raise QueryError(f"{_ONLY_READS}. {cure}")
        if "function_name" in node:
            _check_function(node, cure, shared=shared, is_table_call=id(node) in table_calls)
        if kind == "TABLE_FUNCTION":
            _check_table_function(node["function"], cure, shared=shared)
    if shared:
        _check_relations(db, nodes)


def _parse(db: Database, query: str, cure: str) -> _Node:
    """Return the tree of a query. Refuse several statements, and a kind of statement for which DuckDB gives none."""
    try:
        tree: _Node = json.loads(db.value("SELECT json_serialize_sql(?::VARCHAR)", [query]))
    except RecursionError:
        raise QueryError("The query is nested too deeply. Break it into WITH clauses.") from None
    if tree["error"] and tree["error_type"] == "parser":
        db.cursor.extract_statements(query)  # raises DuckDB's own error, which points at the place
    if tree["error"] or len(tree["statements"]) != 1:
        raise QueryError(f"{_ONLY_READS}. {cure}")
    return tree


def _nodes(tree: _Node) -> Iterator[_Node]:
    """Yield every object of a tree, each before those inside it."""
    waiting: list[object] = [tree]
    while waiting:
        node = waiting.pop()
        if isinstance(node, dict):
            yield node
            waiting += node.values()
        elif isinstance(node, list):
            waiting += node


def _is_statement(kind: object) -> bool:
    """Tell whether a node's "type" is a kind of statement. In a constant it is no string, but the type of the value."""
    return isinstance(kind, str) and kind.endswith("_NODE")


def _check_function(call: _Node, cure: str, *, shared: bool, is_table_call: bool) -> None:
    name = str(call["function_name"]).lower()
    if name in _SIDE_EFFECTS or (shared and name in _REVEALING):
        raise QueryError(f"The function {name} is not allowed here. {cure}")
    if shared and name in _SWELLING and not is_table_call:
        raise QueryError(
            f"The function {name} can fill the server's memory, so it is not allowed here. FROM range(n) is."
        )


def _check_table_function(call: _Node, cure: str, *, shared: bool) -> None:
    name = str(call.get("function_name")).lower()
    if name in _TABLE_FUNCTIONS:
        return
    if shared or not _LOCAL_TABLE_FUNCTIONS.fullmatch(name):
        raise QueryError(f"The table function {name} is not allowed here. {cure}")


def _public_relations(db: Database) -> list[str]:
    """Return the names of the corpus's views and tables that are not private, users' own among them."""
    query = """SELECT table_name FROM information_schema.tables
               WHERE table_catalog = current_database() AND table_schema = 'main'
               AND NOT starts_with(table_name, '_')"""
    return db.derived("public relations", lambda: db.column(query))


def _harmless_with_names(nodes: list[_Node]) -> set[str]:
    """Return the names that the query's WITH clauses define, as far as it is safe to allow them anywhere in it.

    Scopes are not followed. So a clause in one place must not lend its name to a file, a system view or a private
    table in another.
    """
    clauses = [clause for node in nodes if "cte_map" in node for clause in node["cte_map"]["map"]]
    names = {clause["key"].lower() for clause in clauses}
    return {name for name in names if _HARMLESS_NAME.fullmatch(name)}


def _relation_name(node: _Node) -> str:
    """Return the name by which a query reads a relation, in lower case and without the default schema."""
    parts = (node["catalog_name"], node["schema_name"], node["table_name"])
    return ".".join(filter(None, parts)).lower().removeprefix("main.")


def _check_relations(db: Database, nodes: list[_Node]) -> None:
    """Refuse a query that reads, or asks to be shown, anything that is not public."""
    public = {name.lower() for name in _public_relations(db)}
    allowed = public | _harmless_with_names(nodes) | _CATALOG
    for node in nodes:
        kind = node.get("type")
        if kind == "BASE_TABLE":
            name = _relation_name(node)
            if name not in allowed:
                raise QueryError(f"There is no view called {name!r}. {near_miss(name, public)}")
        elif kind == "SHOW_REF":
            describes_a_query = node.get("query") is not None  # whose own nodes are checked
            if not describes_a_query and node["table_name"] != '"tables"':
                raise QueryError("Only SHOW TABLES and DESCRIBE are allowed here.")
