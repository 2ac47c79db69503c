"""The token store's files. Each is a part: some whole documents, which an executor opens as a corpus of its own.

So a cluster reads, tags, counts and searches with the code and the SQL of one machine, and Spark only moves and adds.
"""

import logging
import pickle
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from lexdb.base.arrays import index_in, string_array
from lexdb.base.progress import log
from lexdb.corpus import Corpus
from lexdb.export import tokens
from lexdb.methods.tagging.settings import TagSettings
from lexdb.search.index import Index
from lexdb.store import runs
from lexdb.store.database import Database
from lexdb.store.ingestion import arrivals, step
from lexdb.text import writing
from lexdb.text.disk import Disk
from lexdb.text.document import Document, Options
from lexdb.text.inputs import Input, NamedPath
from lexdb.text.metadata import merged, pairs_of

_TEXT = pa.string()
DOCUMENTS = pa.schema({"digest": _TEXT, "name": _TEXT, "size": pa.int64(), "document": pa.binary(), "message": _TEXT})
_ATTRIBUTES = dict.fromkeys(("word", "pos", "lemma", "upos", "deprel"), _TEXT) | {"head": pa.int64()}
# The columns of `lexdb export`, with a file's further columns in a map. A document's first token has its digest.
TOKENS = pa.schema(
    {"document": _TEXT, "number": pa.int64(), **_ATTRIBUTES, "extras": pa.map_(_TEXT, _TEXT)}
    | {"space_after": pa.bool_(), "description": _TEXT, "before": _TEXT, "after": _TEXT, "digest": _TEXT}
)
_MEMORY = "1GB"


@contextmanager
def scratch() -> Iterator[Corpus]:
    # Windows cannot delete an index file while some array still maps it.
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        Corpus(Path(folder) / "part.lexdb", memory=_MEMORY) as corpus,
    ):
        yield corpus


@dataclass(frozen=True)
class Tagger:
    """A corpus's trained tagger, as it travels."""

    settings: TagSettings
    model: dict[str, Any]
    fixes: pa.Table

    def tag(self, corpus: Corpus) -> None:
        with corpus._write() as db, runs.recording(db, "tag", self.settings):
            runs.save_model(db, "tag", self.model)
            db.insert("tag_fixes", self.fixes)
        corpus.tag(new=True)


class _Warnings(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.messages: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.messages.append(record.getMessage())


def read_file(
    url: str, content: bytes, home: Path, options: Options, meta: tuple[str, ...], skip_bad: bool
) -> Iterator[pa.Table]:
    """One input file's documents, and then what the readers had to say of it."""
    name = Disk(home).name_of(unquote(url.removeprefix("file:"))) if url.startswith("file:") else url
    pairs = merged({}, pairs_of(meta))
    log.addHandler(warnings := _Warnings())
    try:
        # Not a NamedTemporaryFile, which Windows lets nobody open a second time.
        with tempfile.TemporaryDirectory() as folder:
            (file := Path(folder) / "input").write_bytes(content)
            reading = arrivals.Reading([Input(str(file), name, name, len(content))], options, skip_bad)
            for group in arrivals.groups(reading.documents()):
                for document in group if pairs else ():
                    document.meta |= pairs
                    document.digest = arrivals.digest(document, options, document.meta)
                rows = [
                    {"digest": sha256(f"{d.name}".encode() + d.digest).hexdigest()[:32], "name": d.name}
                    | {"size": len(d.body), "document": pickle.dumps(d)}
                    for d in group
                ]
                yield pa.Table.from_pylist(rows, DOCUMENTS)
    finally:
        log.removeHandler(warnings)
    yield pa.Table.from_pylist([{"message": message} for message in warnings.messages], DOCUMENTS)


def _stored(db: Database, table: pa.Table, digests: dict[str, str]) -> pa.Table:
    extras = [name for name in table.column_names if name not in TOKENS.names]
    pairs = ", ".join(f"{{'key': ${n + 1}, 'value': c{n}}}" for n in range(len(extras)))
    query = f"SELECT map_from_entries([p FOR p IN [{pairs}] IF p.value NOT NULL]) FROM own"
    columns = {name: table[name] for name in table.column_names}
    if extras:
        columns["extras"] = db.table(query, extras, own={f"c{n}": table[name] for n, name in enumerate(extras)})[0]
    own = string_array(digests.values()).take(index_in(table["document"], list(digests)))
    columns["digest"] = pc.if_else(table["description"].is_valid(), own, None)
    return pa.table([columns.get(field.name, pa.nulls(len(table), field.type)) for field in TOKENS], schema=TOKENS)


def tokenize(batches: Iterator[pa.RecordBatch], options: Options, tagger: Tagger | None) -> Iterator[pa.Table]:
    """The rows of one part, from its documents."""
    documents: list[Document] = []
    digests = {}
    for row in sorted((row for batch in batches for row in batch.to_pylist()), key=lambda row: row["name"]):
        documents.append(pickle.loads(row["document"]))
        documents[-1].name, digests[row["name"]] = row["name"], row["digest"]
    if not documents:
        return
    with scratch() as corpus:
        with corpus._write(create=True) as db:
            step.append(db, documents, options)
        if tagger:
            tagger.tag(corpus)
        with corpus._read() as db:
            yield from (_stored(db, table, digests) for table in tokens.tables(Index(db), None, "parquet"))


def rows_of(content: bytes) -> pa.Table:
    return pq.read_table(pa.BufferReader(content), schema=TOKENS)


def of_documents(part: pa.Table, names: list[str]) -> pa.Table:
    return part.filter(pc.is_in(part["document"], string_array(names)))


def load(corpus: Corpus, table: pa.Table, label: str) -> None:
    """Ingest rows of the store, as the export that they are."""
    columns = {name: table[name] for name in _ATTRIBUTES if table[name].null_count < len(table)}
    for key in sorted({key for chunk in table["extras"].chunks for key in chunk.keys.unique().to_pylist()}):
        columns[key] = pc.map_lookup(table["extras"], key, "first")
    with tempfile.TemporaryDirectory() as folder:
        path = NamedPath(Path(folder) / "part.parquet")
        path.document_name = label
        pq.write_table(pa.table(columns | {name: table[name] for name in writing.FRAME}), path, compression="none")
        corpus.ingest(path)


@contextmanager
def opened(table: pa.Table) -> Iterator[Corpus]:
    with scratch() as corpus:
        load(corpus, table, "part")
        yield corpus
