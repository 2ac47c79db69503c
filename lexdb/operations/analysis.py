"""Operations over all the methods."""

import os
import time
from typing import Annotated, Literal, NamedTuple

from lexdb.base import progress
from lexdb.errors import LexdbError, UsageError
from lexdb.methods.shared.settings import UserTable
from lexdb.operations import classes, extraction, structure, tagging
from lexdb.operations.declaration import Arguments, Operation, Table, operation
from lexdb.operations.options import Strings
from lexdb.operations.parameters import About
from lexdb.operations.session import Session

# What each method does, in the order in which they run: each may read the results of those before it.
_TASKS = [
    (tagging.tag, "finding parts of speech and lemmas"),
    (structure.attach, "working out the structure of sentences"),
    (classes.classes, "grouping words that are used alike"),
    (structure.bracket, "finding the structure of compounds"),
    (extraction.extract, "finding terms"),
]
_ON_REQUEST = (extraction.segment, "cutting unspaced text into words")  # it is repeated only once it has been run
_RAN = "ran"
_CURRENT = "current"


class _Outcome(NamedTuple):
    outcome: str
    how: str | None = None  # of a method that ran


def _files_are_there(method: Operation, arguments: Arguments, *, learns: bool) -> bool:
    """Tell whether a run can read its files. A stored model needs none of the corpora that it was learned from."""
    parameters = [method.parameters[name] for name in arguments]
    files = [
        arguments[parameter.name]
        for parameter in parameters
        if parameter.is_file and (learns or parameter.about.kind != "corpus")
    ]
    return all(os.path.exists(file) for file in files if isinstance(file, str))


def _bring_up_to_date(corpus: Session, method: Operation, *, retrain: bool) -> _Outcome:
    """Run a method if it needs it."""
    from lexdb.methods import suitability, updating
    from lexdb.store import growth

    name = method.name
    with corpus._read() as db:
        last_arguments = suitability.arguments_to_repeat(db, name)
        change = growth.since_last_run(db, name)
        is_trained = name in updating.TRAINED
        is_asked = retrain and (is_trained or bool(change and change.changed_tokens))
        if suitability.is_up_to_date(db, name) and not is_asked:
            return _Outcome(_CURRENT)
        if not last_arguments and (reason := suitability.objection(db, name)):
            return _Outcome(reason)
        arguments = (last_arguments or {}) | ({"new": False} if is_trained else {})
        course = updating.course_for(db, name, retrain=retrain)
        can_learn = _files_are_there(method, arguments, learns=True)
        if not can_learn and not retrain and suitability.has_stored_model(db, name):
            course = updating.extending(name, change)
    if not _files_are_there(method, arguments, learns=course.learns):
        return _Outcome("passed over: a file that its last run read is gone")
    try:
        progress.report("Starting")
        if course.learns:
            method.run(corpus, arguments)
        else:
            with corpus._write() as db:
                updating.extend(db, name)
    except LexdbError as error:
        raise type(error)(f"{name}: {error}") from None
    return _Outcome(_RAN, course.account)


def _with_what_is_left(corpus: Session, outcome: str) -> str:
    """Return the tagger's outcome, with the documents that it has passed over."""
    from lexdb.methods.suitability import left_untagged

    with corpus._read() as db:
        left = left_untagged(db)
    return f"{outcome}; passed over {left}" if left else outcome


def _count_added_terms(corpus: Session) -> None:
    """Bring up to date the terms that people have added, as `extract` would have done."""
    from lexdb.methods.glossary import standings

    with corpus._write() as db:
        standings.count_added_anew(db)


@operation("Methods", writes=True)
def analyze(
    corpus: Session,
    *,
    retrain: Annotated[bool, About("Learn all anew from all the text, however little of it is new.")] = False,
) -> Table:
    """Run every method that suits the corpus and is missing or stale.

    A method that has run keeps its parameters. A small batch is analysed with the stored models. Classes, compounds and
    terms are learned anew once the text has changed by a fifth, and the tagger and the parser once it has doubled. The
    column `how` says which was done. Each method is saved as it ends, so after an interruption `analyze` goes on.
    """
    import pyarrow as pa

    from lexdb.store import runs

    with corpus._read() as db:
        tasks = [*_TASKS, _ON_REQUEST] if runs.latest(db, extraction.segment.name) else _TASKS
    rows = []
    with progress.in_parts() as keep:
        for number, (method, task) in enumerate(tasks, 1):
            started = time.perf_counter()
            with progress.step_of(number, len(tasks), task):
                outcome, how = _bring_up_to_date(corpus, method, retrain=retrain)
            if outcome == _RAN:
                keep(method.name)
            if method is tagging.tag and outcome in (_RAN, _CURRENT):
                outcome = _with_what_is_left(corpus, outcome)
            if method is extraction.extract and outcome not in (_RAN, _CURRENT):
                _count_added_terms(corpus)
            seconds = round(time.perf_counter() - started, 1)
            rows.append({"method": method.name, "outcome": outcome, "seconds": seconds, "how": how})
    schema = pa.schema({"method": pa.string(), "outcome": pa.string(), "seconds": pa.float64(), "how": pa.string()})
    return pa.Table.from_pylist(rows, schema)


@operation("Methods", writes_if=lambda given: given.get("items") is not None)
def evaluate(
    corpus: Session,
    method: Annotated[
        Literal["tag", "classes", "attach", "bracket", "extract"], About("The method whose latest run is scored.")
    ],
    *,
    items: Annotated[
        UserTable, About("For attach and bracket: items with a column gold. They are run anew.", kind="table")
    ] = None,
    equate: Annotated[Strings, About("For tag: tags to treat as others, as NNP=NN.", commas=True)] = (),
) -> Table:
    """Score a method, in per cent, against the annotation that the files brought or against a labelled list."""
    from lexdb.methods import evaluation
    from lexdb.methods.tagging import scoring

    if items is not None and method not in ("attach", "bracket"):
        raise UsageError("--items is for attach and bracket. The others are scored against the files' own tags.")
    with corpus._read() if items is None else corpus._write() as db:
        match method:
            case "tag":
                return scoring.evaluate(db, equate)
            case "classes":
                return evaluation.classes(db)
            case "attach":
                return evaluation.attach(db, items)
            case "bracket":
                return evaluation.bracket(db, items)
            case "extract":
                return evaluation.extract(db)
