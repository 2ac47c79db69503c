"""The public views and macros. In their files, the comment above a view and those after its columns are its docs."""

import re

from duckdb import DuckDBPyConnection

from lexdb.store.queries import folder, literal, named, quoted

_HEAD = re.compile(r"((?:^-- .*\n)+)CREATE OR REPLACE (VIEW|MACRO) (\w+)", re.M)
_COLUMN_COMMENT = re.compile(r"\S +-- (.*)$", re.M)


def _create(connection: DuckDBPyConnection, statement: str) -> None:
    connection.execute(statement)
    head = _HEAD.search(statement)
    if not head or head[3].startswith("_"):
        return
    name, comment = head[3], " ".join(line[3:] for line in head[1].splitlines())
    kind = "MACRO TABLE" if ") AS TABLE" in statement else head[2]
    connection.execute(f"COMMENT ON {kind} {name} IS {literal(comment)}")
    if kind == "VIEW":
        columns = [row[0] for row in connection.execute(f"DESCRIBE {name}").fetchall()]
        for column, text in zip(columns, _COLUMN_COMMENT.findall(statement), strict=True):
            connection.execute(f"COMMENT ON COLUMN {name}.{quoted(column)} IS {literal(text)}")


def install_tokens_view(connection: DuckDBPyConnection) -> None:
    """The one view whose columns depend on the corpus."""
    extras = connection.execute("SELECT slot, name FROM _extra_attributes ORDER BY slot").fetchall()
    columns = "".join(f"x{slot}.value AS {quoted(name)},  -- A further column of the files.\n" for slot, name in extras)
    joins = "".join(
        f"LEFT JOIN _values({literal(name)}) x{slot} ON x{slot}.id = t.extras[{slot}]\n" for slot, name in extras
    )
    _create(connection, named("tokens").format(columns=columns, joins=joins))


def install(connection: DuckDBPyConnection) -> None:
    for path in sorted(folder("definitions").glob("*.sql")):
        for statement in path.read_text("utf-8").split(";\n"):
            _create(connection, statement)
    install_tokens_view(connection)
    for target, comment in {
        "TABLE tag_fixes": "Your corrections to the tagger's lexicon. Training reads this table and never changes it.",
        "COLUMN tag_fixes.word": "The word. One in lower case covers its capitalised forms too.",
        "COLUMN tag_fixes.pos": "A tag that it may take, a row to each. It takes no others.",
        "COLUMN tag_fixes.lemma": "Its lemma under that tag, or NULL to leave that to the tagger.",
    }.items():
        connection.execute(f"COMMENT ON {target} IS {literal(comment)}")
