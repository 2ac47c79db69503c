"""`spark count`: ingest a sample of the store, count every part, and supply the sample with the sums."""

import math
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
from pyspark import Broadcast
from pyspark.sql import DataFrame
from pyspark.sql import functions as sql

from lexdb.base import progress
from lexdb.base.arrays import string_array
from lexdb.operations.internal import supplying
from lexdb.spark import parts
from lexdb.spark.settings import CountSettings
from lexdb.spark.token_store import TokenStore


def _of_documents(names: list[str], part: pa.Table) -> list[pa.Table]:
    return [part.filter(pc.is_in(part["document"], string_array(names)))]


def _sample(store: TokenStore, size: int) -> pa.Table:
    """Return the rows of whole documents, about `size` in all. Their digests choose them, which is as good as a lot."""
    tokens = store.tokens()
    documents = tokens.where("digest IS NOT NULL")
    wanted = math.ceil(documents.count() * min(1, size / tokens.count()))
    chosen = documents.orderBy("digest").select("document").limit(wanted)
    names = [row.document for row in chosen.collect()]
    rows = store.map_parts(partial(_of_documents, names), parts.TOKENS).drop("part").toArrow()
    # A part's rows come back together and in order, and a stable sort keeps each document's so.
    return rows.take(pc.sort_indices(rows["document"]))


def _count_part(plan: Broadcast, part: pa.Table) -> Iterator[pa.Table]:
    with parts.opened(part) as corpus:
        yield from supplying.counts_of(corpus, plan.value)


def _sums(counts: DataFrame, floor: int) -> pa.Table:
    """Add up the parts' counts, and keep all the rows of each key whose own frequency reaches the floor."""
    # Grouping by key first lets one shuffle serve both the sums and the floor.
    groups = counts.repartition("name", "key").groupBy("name", "key", "detail")
    sums = groups.agg(sql.sum("frequency").alias("frequency"))
    of_key = sql.expr("max(if(detail = '', frequency, 0)) OVER (PARTITION BY name, key)")
    is_kept = (sql.col("of_key") >= floor) | sql.col("name").isin(*supplying.WITHOUT_FLOOR)
    kept = sums.withColumn("of_key", of_key).where(is_kept)
    return kept.drop("of_key").toArrow()


def run(store: TokenStore, path: Path, settings: CountSettings) -> pa.Table:
    """Make a corpus file with a store's counts and a sample of its text, and return a summary of the counts."""
    with parts.scratch() as sample:
        progress.report("Sampling")
        parts.load(sample, _sample(store, settings.sample_tokens), store.location)
        plan = store.spark.sparkContext.broadcast(supplying.plan_for(sample, settings.longest_ngram, settings.source))

        progress.report("Counting")
        counts = store.map_parts(partial(_count_part, plan), supplying.SCHEMA)
        summary = supplying.supply(sample, _sums(counts, settings.floor), settings.floor)
        sample.backup(path)
    return summary
