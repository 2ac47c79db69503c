"""Operations over all the methods."""

import os
import time
from typing import Annotated, Any, Literal, cast

from lexdb.errors import LexdbError, UsageError
from lexdb.operations import classes, extraction, structure, tagging
from lexdb.operations.declaration import OPERATIONS, About, Strings, Table, operation
from lexdb.session import Session


@operation("Methods", writes=True)
def analyze(
    corpus: Session, *, retrain: Annotated[bool, About("Train the tagger anew on all the text.")] = False
) -> Table:
    """Run every method that suits the corpus and is missing or stale.

    A method that has run keeps its parameters. New documents are tagged with the stored model.
    """
    import pyarrow as pa

    from lexdb.methods.suitability import objection
    from lexdb.store import runs

    rows = []
    for method in (
        tagging.tag,
        classes.classes,
        structure.attach,
        structure.bracket,
        extraction.extract,
        extraction.segment,
    ):
        name, clock = method.__name__, time.perf_counter()
        with corpus._read() as db:
            latest = runs.latest(db, name)
            is_current = runs.is_current(db, name) and not (retrain and name == "tag")
            outcome = "current" if is_current else None if latest else objection(db, name)
        if name == "segment" and not latest:
            continue
        is_extended = name == "tag" and latest is not None and not retrain
        files = [
            value
            for key, value in (latest or {}).items()
            if OPERATIONS[name].parameters[key].is_file and isinstance(value, str)
        ]
        if outcome is None and not is_extended and not all(map(os.path.exists, files)):
            outcome = "passed over: a file that its last run read is gone"
        if outcome is None:
            try:
                cast(Any, method)(corpus, **(latest or {}) | ({"new": is_extended} if name == "tag" else {}))
            except LexdbError as error:
                raise type(error)(f"{name}: {error}") from None
        rows.append({"method": name, "outcome": outcome or "ran", "seconds": round(time.perf_counter() - clock, 1)})
    return pa.Table.from_pylist(rows)


@operation("Methods", writes=lambda given: given.get("items") is not None)
def evaluate(
    corpus: Session,
    method: Annotated[
        Literal["tag", "classes", "attach", "bracket", "extract"], About("The method whose latest run is scored.")
    ],
    *,
    items: Annotated[
        Any, About("For attach and bracket: items with a column gold. They are run anew.", kind="table")
    ] = None,
    equate: Annotated[Strings, About("For tag: tags to treat as others, as NNP=NN.", commas=True)] = (),
) -> Table:
    """Score a method, in per cent, against the annotation that the files brought or against a labelled list."""
    from lexdb.methods import evaluation
    from lexdb.methods.tagging import inspection

    if items is not None and method not in ("attach", "bracket"):
        raise UsageError("--items is for attach and bracket. The others are scored against the files' own tags.")
    with corpus._read() if items is None else corpus._write() as db:
        if method in ("attach", "bracket"):
            return getattr(evaluation, method)(db, items)
        return inspection.evaluate(db, equate) if method == "tag" else getattr(evaluation, method)(db)
