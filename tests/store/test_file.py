import subprocess
import sys
import threading

import duckdb
import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from helpers import column, rows, state, words

import lexdb
from lexdb.store import creation, definitions, engine, migration, schema
from lexdb.store.format import REVISION
from lexdb.store.sql_text import path_of

REVISIONS = [f"{number:04}" for number in range(1, int(REVISION) + 1)]


@pytest.mark.parametrize("make_file", [migration.upgrade, creation.create])
def test_the_migrations_and_a_new_file_have_the_declared_schema(tmp_path, make_file):
    make_file(tmp_path / "a.lexdb")
    listing = """SELECT table_name, column_name, data_type FROM duckdb_columns() JOIN duckdb_tables() USING (table_name)
                 WHERE table_name != '_lexdb_version' ORDER BY table_name, column_index"""
    with migration.transaction(tmp_path / "a.lexdb") as migrated, migration.transaction(tmp_path / "b.db") as declared:
        context = MigrationContext.configure(migrated, opts={"version_table": "_lexdb_version", "compare_type": False})
        assert [
            change for change in compare_metadata(context, schema.metadata) if "comment" not in str(change[0])
        ] == []
        schema.metadata.create_all(declared)
        assert migrated.execute(sa.text(listing)).all() == declared.execute(sa.text(listing)).all()


def older_file(corpus, path, revision):
    """The corpus's rows in the tables of an earlier revision."""
    corpus.close()
    migration.upgrade(path, revision)
    with duckdb.connect(path) as old:
        old.execute(f"ATTACH '{corpus.path}' AS new (READ_ONLY)")
        for (table,) in old.execute("SELECT table_name FROM duckdb_tables() WHERE database_name != 'new'").fetchall():
            if table != "_lexdb_version":
                names = ", ".join(row[0] for row in old.execute(f"DESCRIBE {table}").fetchall())
                old.execute(f"INSERT INTO {table} SELECT {names} FROM new.{table}")
    return path


@pytest.mark.parametrize("revision", REVISIONS)
def test_a_file_of_each_revision_opens_whole(make, tmp_path, revision):
    corpus = make("The cat sat. It purred.")
    expected = state(corpus)
    path = older_file(corpus, tmp_path / "old.lexdb", revision)
    with lexdb.open(path, read_only=True) as upgraded:
        assert state(upgraded) == expected
        assert rows(upgraded.matches("cat")) == [(1, 2)]
    assert (tmp_path / f"old.lexdb.format-{revision}").exists() == (revision != REVISION)


def test_a_migration_that_fails_changes_nothing(make, tmp_path, monkeypatch):
    path = older_file(make("Text."), tmp_path / "old.lexdb", "0001")
    monkeypatch.setattr(definitions, "install", lambda connection: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        lexdb.open(path)
    with duckdb.connect(path) as old:
        assert old.execute("FROM _lexdb_version").fetchall() == [("0001",)]
        assert "_runs" not in str(old.execute("SHOW TABLES").fetchall())


@pytest.mark.parametrize(
    "sql, message",
    [
        (None, "not a lexdb file"),
        ("CREATE TABLE t (x INT)", "not a lexdb file"),
        ("CREATE TABLE _lexdb_version AS SELECT '9999' AS version_num", "Upgrade lexdb"),
    ],
)
def test_other_files_are_refused_untouched(tmp_path, sql, message):
    path = tmp_path / "other.lexdb"
    if sql:
        duckdb.connect(path).execute(sql).close()
    else:
        path.write_text("My notes.")
    before = path.read_bytes()
    with pytest.raises(lexdb.LexdbError, match=message):
        lexdb.open(path)
    assert path.read_bytes() == before
    assert list(tmp_path.iterdir()) == [path]


def loaded(code):
    listing = "import sys; print(*{name.partition('.')[0] for name in sys.modules})"
    return set(subprocess.check_output([sys.executable, "-c", f"{code}\n{listing}"], text=True).split())


def test_heavy_libraries_load_only_when_needed(blank):
    assert not loaded(f"import lexdb; lexdb.open({str(blank)!r}, read_only=True).info()") & {
        "alembic",
        "sqlalchemy",
        "numba",
    }
    assert not loaded("import lexdb.cli.main") & {"duckdb", "numpy", "pyarrow", "numba", "fastapi", "pyspark"}


def test_plain_duckdb_has_the_views_with_their_comments(make):
    corpus = make("The old cat sat, purring.", "Next cat")
    corpus.close()
    with duckdb.connect(corpus.path, read_only=True) as plain:
        assert plain.execute("SELECT left_context, hit, right_context FROM kwic('cat', width := 2)").fetchall() == [
            ("The old", "cat", "sat,"),
            ("Next", "cat", ""),
        ]
        assert plain.execute("FROM vocabulary WHERE word = 'cat'").fetchall() == [("cat", 2, 2)]
        assert plain.execute("SELECT count(*) FROM word_classes").fetchall() == [(0,)]
        public = "NOT internal AND NOT starts_with(table_name, '_')"
        assert (
            plain.execute(f"SELECT column_name FROM duckdb_columns() WHERE {public} AND comment IS NULL").fetchall()
            == []
        )


def test_context_counts_stay_inside_sentences(make):
    corpus = make("a b a b\nb c", sentences="lines")
    found = rows(corpus.sql("SELECT distance, context, frequency FROM context_counts WHERE word = 'b' ORDER BY ALL"))
    assert found == [(-2, "b", 1), (-1, "a", 2), (1, "a", 1), (1, "c", 1), (2, "b", 1)]


@pytest.mark.parametrize(
    "query",
    [
        "DELETE FROM _tokens",
        "SELECT 1; DROP VIEW tokens",
        "COPY tokens TO 'out.csv'",
        "FROM checkpoint()",
        "SET threads = 1",
    ],
)
def test_sql_only_reads_unless_asked(make, query, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    corpus = make("Text")
    with pytest.raises(lexdb.QueryError, match="--write"):
        corpus.sql(query)
    assert words(corpus) == ["Text"]
    assert not (tmp_path / "out.csv").exists()


def test_written_sql_is_one_transaction(make):
    corpus = make("Text")
    corpus.sql("CREATE TABLE mine AS SELECT start FROM cql('[]')", write=True)
    with pytest.raises(lexdb.QueryError):
        corpus.sql("DELETE FROM mine; SELECT error('stop')", write=True)
    assert column(corpus, "FROM mine") == [0]


def test_a_reader_keeps_the_state_that_it_began_in(make):
    corpus = make("One", "Two")
    with corpus._read() as db:
        writer = threading.Thread(target=corpus.remove, args=["0.txt"])
        writer.start()
        writer.join()
        assert db.value("SELECT count(*) FROM documents") == 2
    assert words(corpus) == ["Two"]


def test_a_second_writer_gets_a_message(make, monkeypatch):
    corpus = make("Text")
    corpus.close()
    code = f"import lexdb; c = lexdb.open({str(corpus.path)!r}); print(flush=True); input()"
    with subprocess.Popen([sys.executable, "-c", code], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        holder.stdout.readline()
        monkeypatch.setattr(engine, "LOCK_WAIT_SECONDS", 0.2)
        with pytest.raises(lexdb.LexdbError, match=rf"another program \(PID {holder.pid}\) has it open"):
            lexdb.open(corpus.path)
        holder.communicate(b"\n")


@pytest.mark.parametrize("path", sorted(path_of("examples").glob("*.sql")), ids=lambda path: path.stem)
def test_each_example_query_finds_something(analyzed, path):
    assert path.read_text().startswith("-- ")
    assert analyzed.sql(path.read_text()).num_rows > 0
