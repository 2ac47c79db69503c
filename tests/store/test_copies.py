"""`backup` and `compact` keep all that users have put in the file."""

import pytest
from helpers import column, rows

import lexdb

OWN_OBJECTS = """
CREATE TYPE mood AS ENUM ('glad', 'sad');
CREATE SEQUENCE numbers START 5;
CREATE SCHEMA "my schema";
CREATE TABLE "my schema".zcodes (
    id INT PRIMARY KEY DEFAULT nextval('numbers'), twice INT GENERATED ALWAYS AS (2 * id), feeling mood
);
CREATE TABLE "my schema".notes (id INT PRIMARY KEY, code INT REFERENCES "my schema".ZCodes (id));
CREATE TABLE "my schema".asides (note INT REFERENCES "my schema".notes (id));
INSERT INTO "my schema".zcodes (feeling) VALUES ('glad'), ('sad');
INSERT INTO "my schema".notes VALUES (1, 6), (2, NULL);
INSERT INTO "my schema".asides VALUES (1);

CREATE TABLE tree (id INT PRIMARY KEY, parent INT REFERENCES tree (id));
INSERT INTO tree VALUES (9, NULL), (7, NULL), (1, NULL);
INSERT INTO tree VALUES (2, 1);
INSERT INTO tree VALUES (3, 2), (4, 1);

CREATE TABLE pairs (a INT, b INT, c INT, PRIMARY KEY (a, b), FOREIGN KEY (a, c) REFERENCES pairs (a, b));
INSERT INTO pairs VALUES (1, 1, NULL);
INSERT INTO pairs VALUES (1, 2, 1);
CREATE TABLE unused (id INT DEFAULT 1);

COMMENT ON TABLE tree IS 'My taxonomy';
CREATE MACRO successor(n) AS n + 1;
CREATE VIEW roots AS SELECT successor(id) FROM tree WHERE parent IS NULL;
"""
PARENT_AFTER_CHILD = "UPDATE tree SET parent = 3 WHERE id = 9"
RELATIONS = ['"my schema".zcodes', '"my schema".notes', '"my schema".asides', "tree", "pairs", "unused", "roots"]


def own_rows(corpus):
    return {name: rows(corpus.sql(f"FROM {name} ORDER BY ALL")) for name in RELATIONS}


@pytest.mark.parametrize("how", ["backup", "compact"])
def test_users_tables_keep_their_rows_and_their_keys(make, tmp_path, how):
    corpus = make("Text.")
    for statements in OWN_OBJECTS, PARENT_AFTER_CHILD:
        corpus.sql(statements, write=True)
    before = own_rows(corpus)
    corpus.close()
    with lexdb.open(corpus.path) as reopened:
        reopened.backup(tmp_path / "copy.lexdb") if how == "backup" else reopened.compact()
    with lexdb.open(tmp_path / "copy.lexdb" if how == "backup" else corpus.path) as copy:
        assert own_rows(copy) == before
        assert column(copy, "SELECT comment FROM duckdb_tables() WHERE table_name = 'tree'") == ["My taxonomy"]
        for statement in "INSERT INTO tree VALUES (20, 99)", 'DELETE FROM "my schema".zcodes WHERE id = 6':
            with pytest.raises(lexdb.QueryError, match="foreign key"):
                copy.sql(statement, write=True)
        added = copy.sql("""INSERT INTO "my schema".zcodes (feeling) VALUES ('sad') RETURNING id""", write=True)
        assert rows(added) == [(7,)]
