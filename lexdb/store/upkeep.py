"""Keeping a file sound: counts made anew, and giving back space."""

from lexdb.store import definitions, shards, supplied
from lexdb.store.database import Database
from lexdb.store.sql_text import named

# Words are counted in so many parts of a shard. More parts take less memory each, but lengthen the ledger.
_COUNTED_PARTS_PER_SHARD = 4


def _count_words(db: Database) -> None:
    """Append the counts of all the documents to the ledger `_word_counts`."""
    tokens_at_once = shards.SHARD_TOKENS // _COUNTED_PARTS_PER_SHARD
    for part_start, part_stop in shards.ranges(db, tokens_at_once):
        db.run(f"INSERT INTO _word_counts {named('counts/words')}", {"start": part_start, "stop": part_stop})


def rebuild_derived(db: Database) -> None:
    """Make the word counts, the shards and the views anew. New shards have new stamps, so the search index follows."""
    db.run("DELETE FROM _word_counts; DELETE FROM _shards")
    _count_words(db)
    supplied.finish(db)
    shards.add(db, 0)
    definitions.install(db.cursor)


def forget_unused(db: Database) -> None:
    """Fold the ledger of counts, and blank the words that only removed documents had. Ids stay as they are."""
    balances = db.table("SELECT id AS word, frequency, documents FROM _vocabulary")
    db.replace("_word_counts", balances)
    db.run(
        """UPDATE _lexicon SET value = ''
           WHERE attribute = 'word' AND value != '' AND id NOT IN (SELECT word FROM _word_counts)"""
    )
