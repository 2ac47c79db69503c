"""The corpus at a glance."""

import pyarrow as pa

from lexdb.store import lexicon, supplied
from lexdb.store.database import Database
from lexdb.store.format import REVISION


def _sizes(db: Database) -> dict[str, int]:
    """Return the size of the file's own text and, where it has supplied counts, of the corpus that was counted."""
    sizes = {
        "documents": db.value("SELECT count(*) FROM _documents"),
        "sentences": db.value("SELECT count(*) FROM _sentences"),
        "tokens": db.value("SELECT coalesce(sum(stop - start), 0) FROM _documents"),
        "words": db.value("SELECT count(*) FROM _vocabulary"),
    }
    if totals := supplied.totals(db):
        for name in "documents", "tokens", "floor":
            sizes[f"counted_{name}"] = totals[name]
    return sizes


def _attributes(db: Database) -> list[str]:
    """Return the attributes of tokens that have any values."""
    with_values = db.column("SELECT DISTINCT attribute FROM _lexicon")
    attributes = [name for name in (*lexicon.CORE_ATTRIBUTES, *lexicon.extra_slots(db)) if name in with_values]
    if db.value("SELECT count(*) FROM _classes"):
        attributes.append("class")
    return attributes


def _results(db: Database) -> list[str]:
    """Return the methods in the order in which they first ran, with a mark on those whose latest run is stale."""
    query = "SELECT method, arg_max(stale, run_id) FROM _runs GROUP BY method ORDER BY min(run_id)"
    return [f"{method} (stale)" if is_stale else method for method, is_stale in db.rows(query)]


def summary(db: Database) -> pa.Table:
    """Return what `lexdb info` shows: a row for each property, with its value as text."""
    listings = {
        "languages": db.column("SELECT language FROM _documents GROUP BY ALL ORDER BY count(*) DESC, 1"),
        "attributes": _attributes(db),
        "regions": sorted({"doc", "s", *db.column("SELECT DISTINCT name FROM _regions")}),
        "metadata": db.column("SELECT name FROM _fields ORDER BY name"),
        "subcorpora": db.column("SELECT name FROM _subcorpora ORDER BY name"),
        "results": _results(db),
    }
    facts = {name: str(size) for name, size in _sizes(db).items()}
    facts |= {name: ", ".join(items) for name, items in listings.items()}
    facts["bytes"] = str(db.path.stat().st_size)
    facts["format"] = REVISION
    return pa.table({"property": list(facts), "value": list(facts.values())})
