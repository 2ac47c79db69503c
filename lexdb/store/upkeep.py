"""Keeping a file sound: counts made anew, and giving back space."""

from lexdb.store import definitions, shards, supplied
from lexdb.store.database import Database
from lexdb.store.queries import named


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
