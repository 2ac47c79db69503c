"""Keeping a file sound: counts made anew, whole copies, and giving back space."""

import secrets
from pathlib import Path

from duckdb import DuckDBPyConnection

from lexdb.store import definitions, shards, supplied
from lexdb.store.database import Database
from lexdb.store.format import CONFIG
from lexdb.store.queries import literal, named, quoted


def count_words(db: Database, start: int = 0) -> None:
    for first, stop in shards.ranges(db, shards.SHARD_TOKENS // 4, start):
        db.run(f"INSERT INTO _word_counts {named('counts/words')}", {"start": first, "stop": stop})


def rebuild_derived(db: Database) -> None:
    """New shards have new stamps, so the search index is built anew as well."""
    db.run("DELETE FROM _word_counts; DELETE FROM _shards")
    count_words(db)
    supplied.finish(db)
    shards.add(db, 0)
    definitions.install(db.cursor)


def forget_unused(db: Database) -> None:
    """Fold the ledger of counts, and blank the words that only removed documents had. Ids stay as they are."""
    balances = db.table("SELECT id AS word, frequency, documents FROM _vocabulary")
    db.replace("_word_counts", balances)
    db.run(
        "UPDATE _lexicon SET value = '' WHERE attribute = 'word' AND value != '' AND id NOT IN (SELECT word "
        "FROM _word_counts)"
    )


def copy_to(connection: DuckDBPyConnection, path: Path) -> None:
    """One state of the whole file, users' own tables included, into a new file that has no free space."""
    name, version = f"copy_{secrets.token_hex(4)}", literal(CONFIG["storage_compatibility_version"])
    with connection.cursor() as cursor:
        [(own,)] = cursor.execute("SELECT current_database()").fetchall()
        cursor.execute(f"ATTACH {literal(str(path))} AS {name} (READ_WRITE, STORAGE_VERSION {version})")
        try:
            cursor.execute(f"COPY FROM DATABASE {quoted(own)} TO {name}; USE {name}")
            definitions.install(cursor)
            cursor.execute(f"CHECKPOINT {name}")
        finally:
            cursor.execute(f"USE {quoted(own)}; DETACH DATABASE IF EXISTS {name}")
