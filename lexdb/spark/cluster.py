"""A Spark session, and running functions of Arrow tables on its executors."""

import os
import re
import shutil
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

import pyarrow as pa
from pyspark.errors import AnalysisException, PySparkException
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql.pandas.types import from_arrow_schema

from lexdb.errors import InputError, LexdbError

_DEFAULT_CONF = {"spark.log.level": "OFF", "spark.ui.showConsoleProgress": "false", "spark.driver.maxResultSize": "0"}
_ROWS_IN_BATCH = 100_000
# An executor's error comes back as the text of its traceback.
_LEXDB_ERROR = re.compile(r"^lexdb\.errors\.\w+: (.*)", re.M)
_LINE_OF_CAUSE = re.compile(r"(Exception|Error): |^\[")
_LONGEST_CAUSE = 500


def _is_from_spark(error: Exception) -> bool:
    return isinstance(error, PySparkException) or type(error).__module__.startswith("py4j")


def _cause_of(error: Exception) -> str:
    """Return the deepest cause in the long text of one of Spark's errors."""
    causes = [line.strip(": \t") for line in str(error).splitlines() if _LINE_OF_CAUSE.search(line)]
    deepest = causes[-1] if causes else str(error)
    return deepest[:_LONGEST_CAUSE]


@contextmanager
def session(master: str | None, conf: dict[str, str]) -> Iterator[SparkSession]:
    """Give a Spark session. An error of ours on an executor is raised here with its own message."""
    if not (shutil.which("java") or os.environ.get("JAVA_HOME")):
        raise LexdbError("Spark needs Java 17 or later, and there is none on the PATH. Install it, or set JAVA_HOME.")
    if (master or "local").startswith("local"):
        os.environ.setdefault("PYSPARK_PYTHON", sys.executable)
    warnings.filterwarnings("ignore", ".*pandas", FutureWarning)  # only Arrow is used here
    builder = SparkSession.builder.appName("lexdb")
    master_conf = {"spark.master": master} if master else {}
    for key, value in (_DEFAULT_CONF | master_conf | conf).items():
        builder = builder.config(key, value)
    try:
        with builder.getOrCreate() as spark:
            yield spark
    except Exception as error:
        if ours := _LEXDB_ERROR.search(str(error)):
            raise LexdbError(ours[1]) from None
        if not _is_from_spark(error):
            raise
        raise LexdbError(f"Spark failed: {_cause_of(error)} See its log with --conf spark.log.level=WARN.") from None


def url_of(path: str) -> str:
    """Return a path or a URL in a form that means the same on every executor."""
    return path.rstrip("/") if "://" in path else os.path.abspath(os.path.expanduser(path))


def files_at(spark: SparkSession, paths: Sequence[str], **options: str) -> DataFrame:
    """Return a row with a path and a content for each file under some paths. `options` are those of Spark's reader."""
    reader = spark.read.format("binaryFile").options(recursiveFileLookup=True, **options)
    try:
        return reader.load([url_of(path) for path in paths])
    except AnalysisException:
        raise InputError(f"{', '.join(paths)}: no such file or folder. Check the path.") from None


def map_partitions(
    frame: DataFrame, function: Callable[[Iterator[pa.RecordBatch]], Iterable[pa.Table]], schema: pa.Schema
) -> DataFrame:
    """Return the rows that a function yields for each partition of a frame."""

    def on_executor(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for table in function(batches):
            yield from table.replace_schema_metadata(None).to_batches(_ROWS_IN_BATCH)

    return frame.mapInArrow(on_executor, from_arrow_schema(schema))


def map_files(files: DataFrame, function: Callable[[str, bytes], Iterable[pa.Table]], schema: pa.Schema) -> DataFrame:
    """Return the rows that a function yields for the URL and the content of each file."""

    def on_executor(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.Table]:
        for batch in batches:
            for url, content in zip(batch["path"], batch["content"], strict=True):
                yield from function(url.as_py(), content.as_py())

    return map_partitions(files.select("path", "content"), on_executor, schema)
