"""Operations over all the methods."""

import os
import time
from collections.abc import Callable
from typing import Annotated, Any, Literal

from lexdb.base import progress
from lexdb.errors import LexdbError, UsageError
from lexdb.operations import classes, extraction, structure, tagging
from lexdb.operations.declaration import OPERATIONS, About, Strings, Table, operation
from lexdb.operations.session import Session

_METHODS = (tagging.tag, classes.classes, structure.attach, structure.bracket, extraction.extract, extraction.segment)
_RAN = "ran"


def _bring_up_to_date(corpus: Session, method: Callable[..., Any], retrain: bool) -> str | None:
    """Run a method if it needs it. Return the outcome, or None for a method that is only ever run on request."""
    from lexdb.methods.suitability import objection
    from lexdb.store import runs

    name = method.__name__
    with corpus._read() as db:
        latest = runs.latest(db, name)
        if runs.is_current(db, name) and not (retrain and name == "tag"):
            return "current"
        if not latest and name == "segment":
            return None
        if not latest and (reason := objection(db, name)):
            return reason
    arguments = latest or {}
    is_extended = name == "tag" and latest is not None and not retrain
    parameters = OPERATIONS[name].parameters
    files = [value for key, value in arguments.items() if parameters[key].is_file and isinstance(value, str)]
    if not is_extended and not all(map(os.path.exists, files)):
        return "passed over: a file that its last run read is gone"
    if name == "tag":
        arguments["new"] = is_extended
    try:
        method(corpus, **arguments)
    except LexdbError as error:
        raise type(error)(f"{name}: {error}") from None
    return _RAN


@operation("Methods", writes=True)
def analyze(
    corpus: Session, *, retrain: Annotated[bool, About("Train the tagger anew on all the text.")] = False
) -> Table:
    """Run every method that suits the corpus and is missing or stale.

    A method that has run keeps its parameters. New documents are tagged with the stored model. Each method is saved as
    it ends, so after an interruption `analyze` goes on with the rest.
    """
    import pyarrow as pa

    rows = []
    with progress.in_parts() as keep:
        for method in _METHODS:
            started = time.perf_counter()
            outcome = _bring_up_to_date(corpus, method, retrain)
            if outcome == _RAN:
                keep(method.__name__)
            if outcome:
                seconds = round(time.perf_counter() - started, 1)
                rows.append({"method": method.__name__, "outcome": outcome, "seconds": seconds})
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
