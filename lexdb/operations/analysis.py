"""Operations over all the methods."""

import time

from lexdb.operations.classes import classes
from lexdb.operations.declaration import Table, operation
from lexdb.session import Session


@operation("Methods", writes=True)
def analyze(corpus: Session) -> Table:
    """Run every method that suits the corpus and is missing or stale. One that has run keeps its parameters."""
    import pyarrow as pa

    from lexdb.store import runs

    rows = []
    for method in (classes,):
        name, clock = method.__name__, time.perf_counter()
        with corpus._read() as db:
            is_current, latest = runs.is_current(db, name), runs.latest(db, name) or {}
        if not is_current:
            method(corpus, **latest)
        rows.append(
            {
                "method": name,
                "outcome": "current" if is_current else "ran",
                "seconds": round(time.perf_counter() - clock, 1),
            }
        )
    return pa.Table.from_pylist(rows)
