"""`spark ingest`: read the files, choose the new documents, and write them as the parts of a new batch.

The store only grows. A document that it has is skipped, and another of the same name gets a longer name.
"""

import logging
import math
import pickle
import secrets
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from functools import partial
from hashlib import sha256
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
from pyspark import Broadcast
from pyspark.sql import DataFrame
from pyspark.sql import functions as sql

from lexdb.base import progress
from lexdb.base.arrays import index_in, string_array
from lexdb.base.progress import log
from lexdb.corpus import Corpus
from lexdb.errors import InputError
from lexdb.operations.internal import piecemeal
from lexdb.operations.internal.piecemeal import Annotator
from lexdb.spark import cluster, parts, sources
from lexdb.spark.settings import BatchSettings
from lexdb.spark.token_store import TokenStore
from lexdb.text.document import Document, Options
from lexdb.text.findings import Findings
from lexdb.text.inputs import Input, without_parts_of_pages

# What reading gives. A row is a pickled document with its size in characters, or else a task's pickled account.
_READ = pa.schema(
    {"digest": pa.string(), "name": pa.string(), "size": pa.int64(), "document": pa.binary(), "account": pa.binary()}
)
_DIGEST_DIGITS = 32


class _Warnings(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.messages: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.messages.append(record.getMessage())


@contextmanager
def _gathering_warnings() -> Iterator[list[str]]:
    """Give a list that fills with the library's warnings, which nobody would see on an executor."""
    warnings = _Warnings()
    log.addHandler(warnings)
    try:
        yield warnings.messages
    finally:
        log.removeHandler(warnings)


def _row_of(document: Document) -> dict[str, Any]:
    digest = sha256(f"{document.name}".encode() + document.digest).hexdigest()
    return {
        "digest": digest[:_DIGEST_DIGITS],
        "name": document.name,
        "size": len(document.body),
        "document": pickle.dumps(document),
    }


def _read_files(settings: BatchSettings, files: list[Input]) -> Iterator[pa.Table]:
    """Yield the documents of some files, and then what the readers had to say of them."""
    findings = Findings()
    with _gathering_warnings() as messages:
        for documents in piecemeal.read_documents(
            files, settings.options, settings.meta, findings, skip_bad=settings.skip_bad
        ):
            yield pa.Table.from_pylist([_row_of(document) for document in documents], _READ)
    yield pa.Table.from_pylist([{"account": pickle.dumps((findings, messages))}], _READ)


def _read_documents(store: TokenStore, paths: Sequence[str], settings: BatchSettings) -> DataFrame:
    """Return the documents of all the files, having passed on what the readers found."""
    progress.report("Reading")
    findings = Findings()
    files = without_parts_of_pages(sources.find(store, paths), findings)
    rows = sources.read(store.spark, files, partial(_read_files, settings), _READ, settings.part_characters).persist()
    for row in rows.where("account IS NOT NULL").select("account").toLocalIterator():
        of_task, messages = pickle.loads(row.account)
        findings.add(of_task)
        for message in messages:
            log.warning("%s", message)
    findings.report()
    return rows.where("account IS NULL")


def _new_documents(documents: DataFrame, stored_tokens: DataFrame | None) -> DataFrame:
    """Return the documents that the store lacks. Where several have one name, `versions` says how many."""
    new = documents.dropDuplicates(["digest"])
    named = documents.select("name", "digest")
    if stored_tokens is not None:
        stored = stored_tokens.where("digest IS NOT NULL").selectExpr("document AS name", "digest")
        new = new.join(stored, "digest", "left_anti")
        named = named.union(stored)
    versions = named.groupBy("name").agg(sql.count_distinct("digest").alias("versions"))
    return new.join(versions.where("versions > 1"), "name", "left")


def _as_stored(table: pa.Table, digest_of_name: dict[str, str]) -> pa.Table:
    """Return exported rows with exactly the store's columns."""
    digests = string_array(digest_of_name.values()).take(index_in(table["document"], list(digest_of_name)))
    begins_document = table["description"].is_valid()
    columns = {name: table[name] for name in table.column_names}
    columns["digest"] = pc.if_else(begins_document, digests, None)
    filled = [columns.get(field.name, pa.nulls(len(table), field.type)) for field in parts.TOKENS]
    return pa.table(filled, schema=parts.TOKENS)


def _tokenize(options: Options, annotator: Broadcast, batches: Iterator[pa.RecordBatch]) -> Iterator[pa.Table]:
    """Yield the rows of one part, from its documents."""
    rows = (row for batch in batches for row in batch.to_pylist())
    documents: list[Document] = []
    digest_of_name = {}
    for row in sorted(rows, key=lambda row: row["name"]):
        document = pickle.loads(row["document"])
        document.name = row["name"]
        documents.append(document)
        digest_of_name[row["name"]] = row["digest"]
    if not documents:
        return
    with parts.scratch() as corpus:
        piecemeal.append_documents(corpus, documents, options)
        if annotator.value:
            piecemeal.annotate_with(corpus, annotator.value)
        for table in piecemeal.token_tables(corpus, parts.TOKENS.names):
            yield _as_stored(table, digest_of_name)


def _write_batch(
    store: TokenStore, documents: DataFrame, part_count: int, options: Options, annotator: Annotator | None
) -> int:
    """Tokenize new documents into a new folder of the store, and return the number of their tokens."""
    progress.report("Tokenizing")
    name = "if(versions > 1, name || '~' || left(digest, 8), name) AS name"
    shares = documents.selectExpr(name, "digest", "document").repartition(part_count, "digest")
    tokenize = partial(_tokenize, options, store.spark.sparkContext.broadcast(annotator))
    tokens = cluster.map_partitions(shares, tokenize, parts.TOKENS)
    folder = f"{store.url}/batch={datetime.now(UTC):%Y%m%dT%H%M%S}-{secrets.token_hex(3)}"
    tokens.write.options(compression="zstd", maxRecordsPerFile=0).parquet(folder)
    return int(cluster.literal_reader(store.spark).parquet(folder).count())


def _annotator_of(path: Path) -> Annotator:
    with Corpus(path, read_only=True) as corpus:
        return piecemeal.annotator_of(corpus)


def run(store: TokenStore, paths: Sequence[str], settings: BatchSettings) -> pa.Table:
    """Add the documents of some files to a store, and return how many were added and how many it had."""
    annotator = _annotator_of(settings.tagger) if settings.tagger else None
    stored_tokens = store.tokens_if_any()
    documents = _read_documents(store, paths, settings)
    new = _new_documents(documents, stored_tokens)
    [(added, characters, renamed)] = new.agg(sql.count("*"), sql.sum("size"), sql.count("versions")).collect()
    read = documents.count()
    if not read:
        raise InputError("No text was found, so nothing was added. Check the files and --input-format.")
    tokens = 0
    if added:
        part_count = math.ceil(characters / settings.part_characters)
        tokens = _write_batch(store, new, part_count, settings.options, annotator)
    if renamed:
        log.warning("%d documents share a name with another, and are named NAME~DIGEST.", renamed)
    return pa.Table.from_pylist([{"added": added, "unchanged": read - added, "tokens": tokens}])
