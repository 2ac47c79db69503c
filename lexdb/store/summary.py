"""The corpus at a glance."""

import pyarrow as pa

from lexdb.store import lexicon, supplied
from lexdb.store.conditions import metadata_keys
from lexdb.store.database import Database
from lexdb.store.format import REVISION


def summary(db: Database) -> pa.Table:
    present = db.column("SELECT DISTINCT attribute FROM _lexicon")
    classes = ["class"] if db.value("SELECT count(*) FROM _classes") else []
    totals = supplied.totals(db)
    latest = "SELECT method, arg_max(stale, run_id) FROM _runs GROUP BY method ORDER BY min(run_id)"
    facts = {
        "documents": db.value("SELECT count(*) FROM _documents"),
        "sentences": db.value("SELECT count(*) FROM _sentences"),
        "tokens": db.value("SELECT coalesce(sum(stop - start), 0) FROM _documents"),
        "words": db.value("SELECT count(*) FROM _vocabulary"),
        **{f"counted_{name}": totals[name] for name in ("documents", "tokens", "floor") if totals},
        "languages": db.column("SELECT language FROM _documents GROUP BY ALL ORDER BY count(*) DESC, 1"),
        "attributes": [name for name in [*lexicon.CORE_ATTRIBUTES, *lexicon.extra_slots(db)] if name in present]
        + classes,
        "regions": sorted({"doc", "s", *db.column("SELECT DISTINCT name FROM _regions")}),
        "metadata": metadata_keys(db),
        "subcorpora": db.column("SELECT name FROM _subcorpora ORDER BY name"),
        "results": [f"{method} (stale)" if stale else method for method, stale in db.rows(latest)],
        "bytes": db.path.stat().st_size,
        "format": REVISION,
    }
    values = [", ".join(value) if isinstance(value, list) else str(value) for value in facts.values()]
    return pa.table({"property": list(facts), "value": values})
