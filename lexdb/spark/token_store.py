"""A token store as the driver sees it: a folder for each batch, with a Parquet file for each part."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass

import pyarrow as pa
from pyspark.errors import AnalysisException
from pyspark.sql import DataFrame, SparkSession

from lexdb.errors import LexdbError
from lexdb.spark import cluster, parts


@dataclass(frozen=True)
class TokenStore:
    """A token store, which need not exist yet, and the session that reaches it."""

    spark: SparkSession
    location: str  # as the user gave it

    @property
    def url(self) -> str:
        """Where it is, for every executor."""
        return cluster.url_of(self.location)

    def tokens_if_any(self) -> DataFrame | None:
        """Return all its rows, or None where there is no store yet."""
        try:
            tokens = cluster.literal_reader(self.spark).parquet(self.url)
        except AnalysisException:
            return None
        if not set(parts.TOKENS.names) <= set(tokens.columns):
            raise LexdbError(f"{self.location} holds other Parquet files. Give a token store, or a new folder.")
        return tokens

    def tokens(self) -> DataFrame:
        """Return all its rows. It must exist."""
        tokens = self.tokens_if_any()
        if tokens is None:
            cure = "Check the path; `lexdb spark ingest` makes one."
            raise LexdbError(f"{self.location}: there is no such token store. {cure}")
        return tokens

    def map_parts(
        self, function: Callable[[pa.Table], Iterable[pa.Table]], schema: pa.Schema, only: Collection[str] = ()
    ) -> DataFrame:
        """Return the rows that a function yields for each part that is not empty, or for those at the URLs `only`.

        Each row has its part's URL in a further column, `part`.
        """

        def on_executor(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.Table]:
            for batch in batches:
                for url, content in zip(batch["path"], batch["content"], strict=True):
                    part = parts.rows_of(content.as_py())
                    for table in function(part) if len(part) else []:
                        yield table.append_column("part", pa.repeat(url, len(table)))

        files = cluster.contents_of(self.spark, list(only) or [self.url], pathGlobFilter="*.parquet")
        return cluster.map_partitions(files, on_executor, schema.append(pa.field("part", pa.string())))
