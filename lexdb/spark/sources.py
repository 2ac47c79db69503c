"""The files that `spark ingest` is given, and how they reach the executors.

Spark's own listing passes over names that begin with "_", and knows nothing of backups. So the driver lists the files
by the rules of one machine: itself where they are local, and through Hadoop where they have a URL.
"""

import os
import pickle
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, groupby
from pathlib import Path
from typing import Any

import pyarrow as pa
from pyspark.sql import DataFrame, SparkSession

from lexdb.errors import InputError
from lexdb.spark import cluster
from lexdb.spark.token_store import TokenStore
from lexdb.text.disk import Disk, is_stream
from lexdb.text.inputs import HIDDEN, Input, survey

Reader = Callable[[list[Input]], Iterable[pa.Table]]  # runs on an executor, which can open each file's `path`

_SKIPPED_BY_SPARK = ("_", ".")  # how the names begin that its reader skips even when they are given
_CONTENT = "path STRING, content BINARY"


def find(store: TokenStore, patterns: Sequence[str]) -> list[Input]:
    """Return the files that some paths, globs and URLs name, but for the store's own."""
    urls = [pattern for pattern in patterns if cluster.is_remote(pattern)]
    paths = [cluster.without_file_scheme(pattern) for pattern in patterns if pattern not in urls]
    files = [*_local_files(store, paths), *(file for url in urls for file in _remote_files(store.spark, url))]
    return [file for file in dict.fromkeys(files) if not file.path.startswith((store.url + "/", store.url + os.sep))]


def _local_files(store: TokenStore, patterns: list[str]) -> Iterator[Input]:
    """Yield local files, named as a corpus beside the store would name them."""
    for file in survey(patterns, Disk(Path(store.url).parent)).inputs:
        if is_stream(file.name):
            raise InputError(f"{file.label}: the executors cannot read a stream. Save it as a file.")
        yield replace(file, path=os.path.abspath(file.path))


def _on_hadoop(spark: SparkSession, url: str) -> tuple[Any, Any]:
    """Return Java's objects for the file system of a URL, and for its path."""
    context: Any = spark.sparkContext
    path = context._jvm.org.apache.hadoop.fs.Path(url)  # noqa: SLF001
    return path.getFileSystem(context._jsc.hadoopConfiguration()), path  # noqa: SLF001


def _remote_files(spark: SparkSession, url: str) -> list[Input]:
    system, path = _on_hadoop(spark, url)

    def files_in(statuses: Iterable[Any]) -> Iterator[Input]:
        for status in sorted(statuses, key=lambda status: status.getPath().getName()):
            if not HIDDEN.fullmatch(status.getPath().getName()):
                yield from files_at(status, is_incidental=True)

    def files_at(status: Any, *, is_incidental: bool) -> Iterator[Input]:
        if status.isDirectory():
            yield from files_in(system.listStatus(status.getPath()))
        else:
            name = status.getPath().toString()
            yield Input(name, name, name, status.getLen(), is_incidental)

    if system.exists(path):
        files = list(files_at(system.getFileStatus(path), is_incidental=False))
    else:
        files = list(files_in(system.globStatus(path) or []))
    if not files:
        raise InputError(f"{url}: there are no files there. Check the path.")
    return files


def read(spark: SparkSession, files: list[Input], reader: Reader, schema: pa.Schema, task_bytes: int) -> DataFrame:
    """Return the rows that a reader yields for some files. A task takes about `task_bytes` of the local ones."""
    local = [file for file in files if not cluster.is_remote(file.path)]
    remote = {file.path: file for file in files if cluster.is_remote(file.path)}
    rows = _read_local(spark, local, reader, schema, task_bytes)
    return rows.union(_read_remote(spark, remote, reader, schema)) if remote else rows


def _read_local(spark: SparkSession, files: list[Input], reader: Reader, schema: pa.Schema, size: int) -> DataFrame:
    """Read neighbouring files together, since a short text's language is told by its company."""
    bytes_before = accumulate((file.size for file in files), initial=0)
    shares = groupby(zip(bytes_before, files, strict=False), lambda pair: pair[0] // size)
    tasks = [(pickle.dumps([file for _, file in share]),) for _, share in shares]

    def on_executor(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.Table]:
        for batch in batches:
            for task in batch["files"].to_pylist():
                yield from reader(pickle.loads(task))

    frame = spark.createDataFrame(spark.sparkContext.parallelize(tasks, max(1, len(tasks))), "files BINARY")
    return cluster.map_partitions(frame, on_executor, schema)


def _content_of(spark: SparkSession, url: str) -> bytes:
    system, path = _on_hadoop(spark, url)
    stream = system.open(path)
    try:
        return bytes(stream.readAllBytes())
    finally:
        stream.close()


def _read_remote(spark: SparkSession, files: dict[str, Input], reader: Reader, schema: pa.Schema) -> DataFrame:
    """Read files by their URLs. Those that Spark's reader would skip come by way of the driver."""
    skipped = {url for url in files if url.rpartition("/")[2].startswith(_SKIPPED_BY_SPARK)}
    contents = spark.createDataFrame([(url, _content_of(spark, url)) for url in skipped], _CONTENT)
    if others := [url for url in files if url not in skipped]:
        contents = contents.union(cluster.contents_of(spark, others))
    shared_files = spark.sparkContext.broadcast(files)

    def on_executor(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.Table]:
        with tempfile.TemporaryDirectory() as folder:
            copies: list[Input] = []
            for batch in batches:
                for url, content in zip(batch["path"], batch["content"], strict=True):
                    copy = Path(folder) / str(len(copies))
                    copy.write_bytes(content.as_py())
                    copies.append(replace(shared_files.value[url.as_py()], path=str(copy)))
            yield from reader(copies)

    return cluster.map_partitions(contents, on_executor, schema)
