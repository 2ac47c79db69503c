"""The steps of `ingest`, `tag` and `export` one by one, for an engine that does each on another machine."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import pyarrow as pa

from lexdb.base.arrays import Array
from lexdb.errors import LexdbError
from lexdb.export import tokens
from lexdb.methods.shared import stored_taggers
from lexdb.methods.tagging.settings import TagSettings
from lexdb.operations import tagging
from lexdb.operations.session import Session
from lexdb.search.index import Index
from lexdb.store import runs
from lexdb.store.database import Database
from lexdb.store.ingestion import arrivals, step
from lexdb.text.document import Document, Options
from lexdb.text.inputs import Input
from lexdb.text.metadata import merged, overlaid, pairs_of


@dataclass(frozen=True)
class TrainedTagger:
    """A corpus's trained tagger, in a form that can be sent elsewhere."""

    settings: TagSettings
    models: dict[str, dict[str, Array]]  # by language
    fixes: pa.Table


def read_documents(file: Input, options: Options, meta: Sequence[str], *, skip_bad: bool) -> Iterator[list[Document]]:
    """Yield a file's documents, some at a time, each with the metadata `meta` and its digest."""
    fields = merged({}, pairs_of(meta))
    reading = arrivals.Reading([file], options, skip_bad=skip_bad)
    for group in arrivals.groups(reading.documents()):
        if fields:
            for document in group:
                document.meta = overlaid(document.meta, fields)
                document.digest = arrivals.digest(document, options, document.meta)
        yield group
    reading.findings.report()


def append_documents(corpus: Session, documents: list[Document], options: Options) -> None:
    """Add documents as they are, with no look at those that the corpus has. It is made if there is none."""
    with corpus._write(create=True) as db:
        step.append(db, documents, options)


def trained_tagger(corpus: Session) -> TrainedTagger:
    """Return the tagger that the corpus's last `tag` made."""
    with corpus._read() as db:
        settings = runs.latest_settings(db, "tag", TagSettings)
        models = stored_taggers.load_all(db)
        if settings is None or not models:
            raise LexdbError(f"{corpus.path.name} has no trained tagger. Run `lexdb tag` on it first.")
        return TrainedTagger(settings, models, db.table("FROM tag_fixes"))


def tag_with(corpus: Session, tagger: TrainedTagger) -> None:
    """Tag a corpus with another's tagger, as that one would tag new documents."""
    with corpus._write() as db, runs.recording(db, "tag", tagger.settings):
        for language, model in tagger.models.items():
            stored_taggers.save(db, language, model)
        db.insert("tag_fixes", tagger.fixes)
    tagging.tag.run(corpus, {"new": True})


def _as_map(db: Database, table: pa.Table, names: list[str]) -> pa.ChunkedArray:
    """Return some columns as one, which maps the name of each to its value where it has one."""
    # The names are users' text, so they are bound as parameters, and the columns go by their numbers.
    columns = {f"c{number}": table[name] for number, name in enumerate(names)}
    entries = ", ".join(f"{{'key': ${number + 1}, 'value': c{number}}}" for number in range(len(names)))
    query = f"SELECT map_from_entries([entry FOR entry IN [{entries}] IF entry.value NOT NULL]) FROM numbered"
    return db.table(query, names, numbered=columns)[0]


def token_tables(corpus: Session, usual_columns: Collection[str]) -> Iterator[pa.Table]:
    """Yield the rows of a Parquet export. Any columns but the usual ones are also gathered in the map `extras`."""
    with corpus._read() as db:
        for table in tokens.tables(Index(db), None, "parquet"):
            columns = {name: table[name] for name in table.column_names}
            if further := [name for name in columns if name not in usual_columns]:
                columns["extras"] = _as_map(db, table, further)
            yield pa.table(columns)


def document_starts(corpus: Session, positions: Array) -> Array:
    """Return, for each position, the first position of its document."""
    with corpus._read() as db:
        return Index(db).documents.around(positions).starts
