"""The steps of `ingest`, `tag`, `attach`, `export` and `search`, for an engine that does each on another machine."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

import pyarrow as pa

from lexdb.base.arrays import Array
from lexdb.errors import LexdbError
from lexdb.export import tokens
from lexdb.methods.attachment import step as attachment
from lexdb.methods.attachment.settings import AttachSettings
from lexdb.methods.parsing import parser as parsers
from lexdb.methods.parsing.parser import Parser
from lexdb.methods.shared import stored_taggers
from lexdb.methods.tagging import step as tagging
from lexdb.methods.tagging.settings import TagSettings
from lexdb.operations.declaration import Arguments
from lexdb.operations.session import Session
from lexdb.search.index import Index
from lexdb.store import outline, runs
from lexdb.store.database import Database
from lexdb.store.ingestion import arrivals, step
from lexdb.text.document import Document, Options
from lexdb.text.findings import Findings
from lexdb.text.inputs import Input
from lexdb.text.metadata import merged, overlaid, pairs_of

Outline = outline.Outline
joined_outline = outline.joined


@dataclass(frozen=True)
class Annotator:
    """A corpus's trained taggers and parsers, in a form that can be sent elsewhere."""

    tag_settings: TagSettings
    taggers: dict[str, dict[str, Array]]  # by language
    fixes: pa.Table
    attach_settings: AttachSettings | None
    parsers: dict[str, Parser]  # by language


def read_documents(
    files: list[Input], options: Options, meta: Sequence[str], findings: Findings, *, skip_bad: bool
) -> Iterator[list[Document]]:
    """Yield the documents of some files, some at a time, each with the metadata `meta` and its digest."""
    fields = merged({}, pairs_of(meta))
    reading = arrivals.Reading(files, options, skip_bad=skip_bad, findings=findings)
    for group in arrivals.groups(reading.documents()):
        if fields:
            for document in group:
                document.meta = overlaid(document.meta, fields)
                document.digest = arrivals.digest(document, options, document.meta)
        yield group


def append_documents(corpus: Session, documents: list[Document], options: Options) -> None:
    """Add documents as they are, with no look at those that the corpus has. It is made if there is none."""
    with corpus._write(create=True) as db:
        step.append(db, documents, options)


def annotator_of(corpus: Session) -> Annotator:
    """Return the models that the corpus's last `tag` and `attach` made."""
    with corpus._read() as db:
        settings = runs.latest_settings(db, "tag", TagSettings)
        taggers = stored_taggers.load_all(db)
        if settings is None or not taggers:
            raise LexdbError(f"{corpus.path.name} has no trained tagger. Run `lexdb tag` on it first.")
        return Annotator(
            tag_settings=settings,
            taggers=taggers,
            fixes=db.table("FROM tag_fixes"),
            attach_settings=runs.latest_settings(db, "attach", AttachSettings),
            parsers={code: parser for code in parsers.stored_languages(db) if (parser := parsers.load(db, code))},
        )


def annotate_with(corpus: Session, annotator: Annotator) -> None:
    """Tag a corpus with another's models, and parse it if that has a parser, as that one would its new documents."""
    with corpus._write() as db:
        with runs.recording(db, "tag", annotator.tag_settings):
            for language, model in annotator.taggers.items():
                stored_taggers.save(db, language, model)
            db.insert("tag_fixes", annotator.fixes)
        tagging.extend(db)
    if not annotator.parsers or annotator.attach_settings is None:
        return
    with corpus._write() as db:
        # A table of distances may be a file that only the driver has.
        with runs.recording(db, "attach", replace(annotator.attach_settings, distances=None, simsets=False)):
            for language, parser in annotator.parsers.items():
                parsers.save(db, language, parser)
        attachment.extend(db)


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


def outline_of(corpus: Session, arguments: Arguments) -> Outline:
    """Return what a corpus has of the names that the arguments of a search may use."""
    texts = [arguments["query"], *arguments.get("where", ()), *arguments.get("show", ())]
    with corpus._read() as db:
        return outline.outline_of(db, " ".join(texts))


def impose_outline(corpus: Session, whole: Outline) -> None:
    """Make a scratch corpus read queries as the corpus does of which it is a part."""
    with corpus._write() as db:
        outline.impose(db, whole)
