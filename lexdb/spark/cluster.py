"""A Spark session, and running functions of Arrow tables on its executors."""

import os
import re
import shutil
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

import pyarrow as pa
from pyspark.errors import PySparkException
from pyspark.sql import DataFrame, DataFrameReader, SparkSession
from pyspark.sql.pandas.types import from_arrow_schema

from lexdb.errors import LexdbError

_DEFAULT_CONF = {"spark.log.level": "OFF", "spark.ui.showConsoleProgress": "false", "spark.driver.maxResultSize": "0"}
_FILE_SCHEME = "file://"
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


def is_remote(path: str) -> bool:
    """Tell whether a path is a URL of another file system than this machine's."""
    return "://" in path and not path.startswith(_FILE_SCHEME)


def without_file_scheme(path: str) -> str:
    """Return a local path as the system takes it."""
    return path.removeprefix(_FILE_SCHEME)


def url_of(path: str) -> str:
    """Return a path or a URL in a form that means the same on every executor."""
    return path.rstrip("/") if is_remote(path) else os.path.abspath(os.path.expanduser(without_file_scheme(path)))


def literal_reader(spark: SparkSession) -> DataFrameReader:
    """Return a reader that takes no path for a glob."""
    return spark.read.option("__globPaths__", value=False)


def contents_of(spark: SparkSession, urls: list[str], **options: str) -> DataFrame:
    """Return a row with a path and a content for each file under some URLs. `options` are those of Spark's reader."""
    reader = literal_reader(spark).format("binaryFile").options(recursiveFileLookup=True, **options)
    return reader.load(urls).select("path", "content")


def map_partitions(
    frame: DataFrame, function: Callable[[Iterator[pa.RecordBatch]], Iterable[pa.Table]], schema: pa.Schema
) -> DataFrame:
    """Return the rows that a function yields for each partition of a frame."""

    def on_executor(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for table in function(batches):
            yield from table.replace_schema_metadata(None).to_batches(_ROWS_IN_BATCH)

    return frame.mapInArrow(on_executor, from_arrow_schema(schema))
