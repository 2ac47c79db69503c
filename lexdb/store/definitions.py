"""The public views and macros. In their files, the comment above a view and those after its columns are its docs."""

import re

from duckdb import DuckDBPyConnection

from lexdb.base.progress import log
from lexdb.store.sql_text import literal, named, path_of, quoted

_HEAD = re.compile(r"(?P<comment>(?:^-- .*\n)+)CREATE OR REPLACE (?P<kind>VIEW|MACRO) (?P<name>\w+)", re.M)
_COLUMN_COMMENT = re.compile(r"\S +-- (.*)$", re.M)
# The views that came after the first release, when users may have had tables and views of these names.
# Each has a private table that its SQL names, by which it is told from a user's.
_LATER_VIEWS = {
    "fields": "_fields",
    "token_heads": "_token_heads",
    "term_variants": "_standing_candidates",
    "term_examples": "_standing_candidates",
    "term_relations": "_broader_terms",
    "glossary": "_glossary",
    "coded_lines": "_coded_lines",
    "corrections": "_correction_values",
    "saved_queries": "_saved_queries",
}
_USERS_NAMES = rf"""
    SELECT lower(table_name) FROM duckdb_tables() WHERE database_name = current_database() AND schema_name = 'main'
    UNION
    SELECT lower(view_name) FROM duckdb_views() WHERE database_name = current_database() AND schema_name = 'main'
        AND NOT regexp_matches(sql, '\b({"|".join(_LATER_VIEWS.values())})\b')
"""
# The one public table is made by a migration, so its docs are here.
_TAG_FIXES_COMMENTS = {
    "TABLE tag_fixes": "Your corrections to the tagger's lexicon. Training reads this table and never changes it.",
    "COLUMN tag_fixes.word": "The word. One in lower case covers its capitalised forms too.",
    "COLUMN tag_fixes.pos": "A tag that it may take, a row to each. It takes no others.",
    "COLUMN tag_fixes.lemma": "Its lemma under that tag, or NULL to leave that to the tagger.",
}


def _set_comment(connection: DuckDBPyConnection, target: str, comment: str) -> None:
    connection.execute(f"COMMENT ON {target} IS {literal(comment)}")


def _comment_on_columns(connection: DuckDBPyConnection, view: str, statement: str) -> None:
    """Store the comments that follow the columns in a view's statement. Every column must have one."""
    columns = [name for name, *_ in connection.execute(f"DESCRIBE {view}").fetchall()]
    for column, comment in zip(columns, _COLUMN_COMMENT.findall(statement), strict=True):
        _set_comment(connection, f"COLUMN {view}.{quoted(column)}", comment)


def _create(connection: DuckDBPyConnection, statement: str) -> None:
    """Make a view or a macro and, if it is public, store its comments in the file."""
    connection.execute(statement)
    head = _HEAD.search(statement)
    if not head or head["name"].startswith("_"):
        return
    kind = "MACRO TABLE" if ") AS TABLE" in statement else head["kind"]
    comment = " ".join(line.removeprefix("-- ") for line in head["comment"].splitlines())
    _set_comment(connection, f"{kind} {head['name']}", comment)
    if kind == "VIEW":
        _comment_on_columns(connection, head["name"], statement)


def install_tokens_view(connection: DuckDBPyConnection) -> None:
    """Make the view `tokens` anew. It alone depends on the corpus, since it has a column for each extra attribute."""
    columns = ""
    joins = ""
    for slot, name in connection.execute("SELECT slot, name FROM _extra_attributes ORDER BY slot").fetchall():
        alias = f"x{slot}"
        columns += f"{alias}.value AS {quoted(name)},  -- A further column of the files.\n"
        joins += f"LEFT JOIN _values({literal(name)}) {alias} ON {alias}.id = t.extras[{slot}]\n"
    _create(connection, named("tokens").format(columns=columns, joins=joins))


def install(connection: DuckDBPyConnection) -> None:
    """Make every view and macro anew, from the files of queries/definitions/ in the order of their names.

    A table or a view of the user's is never replaced.
    """
    taken = {name for (name,) in connection.execute(_USERS_NAMES).fetchall() if name in _LATER_VIEWS}
    for path in sorted(path_of("definitions").glob("*.sql")):
        for statement in path.read_text("utf-8").split(";\n"):
            head = _HEAD.search(statement)
            if head and head["name"] in taken:
                cure = "To have both, rename yours and run `lexdb check --repair`."
                log.warning("Your own %s stays, so lexdb's view of that name is missing. %s", head["name"], cure)
            else:
                _create(connection, statement)
    install_tokens_view(connection)
    for target, comment in _TAG_FIXES_COMMENTS.items():
        _set_comment(connection, target, comment)
