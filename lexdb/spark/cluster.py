"""The driver's side: the three jobs on a token store. No other module imports Spark."""

import math
import os
import re
import secrets
import shutil
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
from pyspark.errors import AnalysisException, PySparkException
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as sql
from pyspark.sql.pandas.types import from_arrow_schema

from lexdb.base import progress
from lexdb.base.progress import log
from lexdb.corpus import Corpus
from lexdb.errors import InputError, LexdbError, QueryError
from lexdb.methods.tagging.settings import TagSettings
from lexdb.search.index import Index
from lexdb.spark import part_counts, parts
from lexdb.stats.paging import page
from lexdb.store import runs, supplied
from lexdb.text.document import Options

_RESULT = pa.schema({"rows": pa.binary(), "problem": pa.string()})
_OWN_ERROR = re.compile(r"^lexdb\.errors\.\w+: (.*)", re.M)


@contextmanager
def session(master: str | None, settings: dict[str, str]) -> Iterator[SparkSession]:
    """An error of ours on an executor is raised here as what it was."""
    if not (shutil.which("java") or os.environ.get("JAVA_HOME")):
        raise LexdbError("Spark needs Java 17 or later, and there is none on the PATH. Install it, or set JAVA_HOME.")
    if (master or "local").startswith("local"):
        os.environ.setdefault("PYSPARK_PYTHON", sys.executable)
    warnings.filterwarnings("ignore", ".*pandas", FutureWarning)  # only Arrow is used here
    builder = SparkSession.builder.appName("lexdb")
    defaults = {"spark.log.level": "OFF", "spark.ui.showConsoleProgress": "false", "spark.driver.maxResultSize": "0"}
    for key, value in (defaults | ({"spark.master": master} if master else {}) | settings).items():
        builder = builder.config(key, value)
    try:
        with builder.getOrCreate() as spark:
            yield spark
    except Exception as error:
        if own := _OWN_ERROR.search(str(error)):
            raise LexdbError(own[1]) from None
        if not isinstance(error, PySparkException) and not type(error).__module__.startswith("py4j"):
            raise
        lines = [line.strip(": \t") for line in str(error).splitlines() if re.search(r"(Exception|Error): |^\[", line)]
        cause = (lines or [str(error)])[-1][:500]
        raise LexdbError(f"Spark failed: {cause} See its log with --conf spark.log.level=WARN.") from None


def _url(path: str) -> str:
    return path.rstrip("/") if "://" in path else os.path.abspath(os.path.expanduser(path))


def _mapped(frame: DataFrame, function: Callable[[Iterator[Any]], Iterable[pa.Table]], schema: pa.Schema) -> DataFrame:
    def run(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for table in function(batches):
            yield from table.replace_schema_metadata(None).to_batches(100_000)

    return frame.mapInArrow(run, from_arrow_schema(schema))


def _each_file(files: DataFrame, function: Callable[[str, bytes], Iterable[pa.Table]], schema: pa.Schema) -> DataFrame:
    def run(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.Table]:
        for batch in batches:
            for path, content in zip(batch["path"], batch["content"], strict=True):
                yield from function(path.as_py(), content.as_py())

    return _mapped(files.select("path", "content"), run, schema)


def _files(spark: SparkSession, paths: Sequence[str], **options: str) -> DataFrame:
    try:
        return spark.read.format("binaryFile").options(recursiveFileLookup=True, **options).load(list(map(_url, paths)))
    except AnalysisException:
        raise InputError(f"{', '.join(paths)}: no such file or folder. Check the path.") from None


def _tokens(spark: SparkSession, store: str) -> DataFrame | None:
    """None where there is no store yet."""
    try:
        frame = spark.read.parquet(_url(store))
    except AnalysisException:
        return None
    if not set(parts.TOKENS.names) <= set(frame.columns):
        raise LexdbError(f"{store} holds other Parquet files. Give a token store, or a new folder.")
    return frame


def _existing(spark: SparkSession, store: str) -> DataFrame:
    if (frame := _tokens(spark, store)) is None:
        raise LexdbError(f"{store}: there is no such token store. Check the path; `lexdb spark ingest` makes one.")
    return frame


def _each_part(
    spark: SparkSession, store: str, function: Callable[[pa.Table], Iterable[pa.Table]], schema: pa.Schema
) -> DataFrame:
    def run(_: str, content: bytes) -> Iterable[pa.Table]:
        return function(part) if len(part := parts.rows_of(content)) else []

    return _each_file(_files(spark, [store], pathGlobFilter="*.parquet"), run, schema)


def tagger_of(path: Path) -> parts.Tagger:
    with Corpus(path, read_only=True) as corpus, corpus._read() as db:
        settings, model = runs.latest_settings(db, "tag", TagSettings), runs.load_model(db, "tag")
        if settings is None or model is None:
            raise LexdbError(f"{path.name} has no trained tagger. Run `lexdb tag` on it first.")
        return parts.Tagger(settings, model, db.table("FROM tag_fixes"))


def ingest(
    spark: SparkSession,
    store: str,
    paths: Sequence[str],
    options: Options,
    meta: tuple[str, ...],
    skip_bad: bool,
    tagger: parts.Tagger | None,
    part_characters: int,
) -> pa.Table:
    """The store only grows. A document that it has is skipped, and another of the same name gets a longer one."""
    home, stored = Path(_url(store)).parent, _tokens(spark, store)
    progress.report("Reading")
    read = _each_file(
        _files(spark, paths),
        lambda url, content: parts.read_file(url, content, home, options, meta, skip_bad),
        parts.DOCUMENTS,
    ).persist()
    for row in read.where("message IS NOT NULL").select("message").toLocalIterator():
        log.warning("%s", row.message)
    every = read.where("message IS NULL")
    new, names = every.dropDuplicates(["digest"]), every.select("name", "digest")
    if stored is not None:
        known = stored.where("digest IS NOT NULL").selectExpr("document AS name", "digest")
        new, names = new.join(known, "digest", "left_anti"), names.union(known)
    shared = names.groupBy("name").agg(sql.count_distinct("digest").alias("versions"))
    new = new.join(shared.where("versions > 1"), "name", "left")
    [(added, size, renamed)] = new.agg(sql.count("*"), sql.sum("size"), sql.count("versions")).collect()
    if not (total := every.count()):
        raise InputError("No text was found, so nothing was added. Check the files and --input-format.")
    summary = {"added": added, "unchanged": total - added, "tokens": 0}
    if added:
        progress.report("Tokenizing")
        new = new.selectExpr("if(versions > 1, name || '~' || left(digest, 8), name) AS name", "digest", "document")
        shares = new.repartition(math.ceil(size / part_characters), "digest")
        tokens = _mapped(shares, lambda batches: parts.tokenize(batches, options, tagger), parts.TOKENS)
        batch = f"{_url(store)}/batch={datetime.now(UTC):%Y%m%dT%H%M%S}-{secrets.token_hex(3)}"
        tokens.write.options(compression="zstd", maxRecordsPerFile=0).parquet(batch)
        summary["tokens"] = spark.read.parquet(batch).count()
    if renamed:
        log.warning("%d documents share a name with another, and are named NAME~DIGEST.", renamed)
    return pa.Table.from_pylist([summary])


def _sample(spark: SparkSession, store: str, size: int) -> pa.Table:
    tokens = _existing(spark, store)
    documents = tokens.where("digest IS NOT NULL")
    wanted = math.ceil(documents.count() * min(1, size / tokens.count()))
    names = [row.document for row in documents.orderBy("digest").select("document").limit(wanted).collect()]
    # A part's rows come back together and in order, and a stable sort keeps each document's so.
    found = _each_part(spark, store, lambda part: [parts.of_documents(part, names)], parts.TOKENS).toArrow()
    return found.take(pc.sort_indices(found["document"]))


def count(
    spark: SparkSession, store: str, path: Path, floor: int, sample: int, longest_ngram: int, source: Path | None
) -> pa.Table:
    with parts.scratch() as corpus:
        progress.report("Sampling")
        parts.load(corpus, _sample(spark, store, sample), store)
        with corpus._read() as db:
            plan = part_counts.Plan.of(db, longest_ngram, source is not None)
        guide = corpus.path.with_name("source.lexdb")
        with Corpus(source or corpus.path, read_only=True) as other:
            other.backup(guide)
        sent = spark.sparkContext.broadcast(guide.read_bytes())

        progress.report("Counting")
        rows = _each_part(spark, store, lambda part: part_counts.count(part, plan, sent.value), supplied.SCHEMA)
        # Grouping by key first lets one shuffle serve both the sums and the floor.
        sums = (
            rows.repartition("name", "key")
            .groupBy("name", "key", "detail")
            .agg(sql.sum("frequency").alias("frequency"))
        )
        own = sql.expr("max(if(detail = '', frequency, 0)) OVER (PARTITION BY name, key)")
        kept = sums.withColumn("own", own).where(f"own >= {floor} OR name = '{supplied.TOTALS}'").drop("own").toArrow()
        with corpus._write() as db:
            db.run("INSERT INTO _supplied_counts FROM kept ORDER BY name, key, detail", kept=kept)
            db.insert("_supplied_counts", supplied.rows(supplied.TOTALS, ["floor"], [floor]))
            supplied.finish(db)
        corpus._store().copy_to(path)
        query = f"""SELECT name AS counted, count(*) AS kinds, sum(frequency)::BIGINT AS frequency FROM _supplied_counts
                    WHERE detail = '' AND name != '{supplied.TOTALS}' GROUP BY name ORDER BY name"""
        with corpus._read() as db:
            return db.table(query)


def _search_part(part: pa.Table, query: str, options: dict[str, Any]) -> list[pa.Table]:
    """Positions count from the start of the hit's document, since the store has none of its own."""
    with parts.opened(part) as corpus:
        try:
            found = corpus.search(query, **options)
        except LexdbError as error:
            return [pa.Table.from_pylist([{"problem": str(error)}], _RESULT)]
        if not options["count"]:
            with corpus._read() as db:
                firsts = Index(db).documents.around(found["start"].to_numpy()).starts
            for number, name in enumerate(("start", "stop")):
                found = found.set_column(number, name, pc.subtract(found[name], firsts))
    with pa.ipc.new_stream(sink := pa.BufferOutputStream(), found.schema) as writer:
        writer.write_table(found)
    return [pa.Table.from_pylist([{"rows": sink.getvalue().to_pybytes()}], _RESULT)]


def search(spark: SparkSession, store: str, query: str, options: dict[str, Any]) -> pa.Table:
    """One part may lack a field or an attribute that others have, so an error counts only where all parts agree."""
    _existing(spark, store)
    progress.report("Searching")
    results = _each_part(spark, store, lambda part: _search_part(part, query, options), _RESULT).collect()
    tables = [pa.ipc.open_stream(bytes(row.rows)).read_all() for row in results if row.rows]
    if problems := [row.problem for row in results if row.problem]:
        if not tables:
            raise QueryError(problems[0])
        log.warning("%d of %d parts could not answer: %s", len(problems), len(results), problems[0])
    found = pa.concat_tables(tables, promote_options="permissive")
    if options["count"]:
        return pa.table({"hits": [pc.sum(found["hits"]).as_py()]})
    total = sum(int(table.schema.metadata[b"total"]) for table in tables)
    return page(found.sort_by([("document", "ascending"), ("start", "ascending")]), options["limit"], total)
