"""The cost of the three Spark jobs on 10,000 PubMed abstracts, and their counts against one machine's."""

import gzip
import itertools

from common import DATA, QUERIES, WORK, fresh, lexdb_command, report

import lexdb

SPARK = "--master", "local[2]", "--conf", "spark.driver.memory=4g", "--conf", "spark.sql.shuffle.partitions=8"


def size(path):
    return sum(file.stat().st_size for file in path.rglob("*.parquet"))


with gzip.open(DATA / "raw/pubmed.jsonl.gz") as abstracts:
    (text := WORK / "abstracts.jsonl").write_bytes(b"".join(itertools.islice(abstracts, 10_000)))
store, counted, alone = fresh("spark-store"), fresh("spark-counted.lexdb"), fresh("spark-alone.lexdb")
models = WORK / "scale1-corpus.lexdb"  # which `python scale.py 1` has tagged and parsed
report("spark ingest", lexdb_command("spark", "ingest", store, text, "--tagger", models, *SPARK)[0])
report("spark search", lexdb_command("spark", "search", store, QUERIES["take ... place"], *SPARK)[0])
report("spark count", lexdb_command("spark", "count", store, counted, "--sample", 200_000, *SPARK)[0])
with lexdb.open(counted) as first, lexdb.open(alone) as second:
    tokens = second.ingest(text)["tokens"][0].as_py()
    for view in "vocabulary", "context_counts":
        query = f"FROM {view} WHERE frequency >= 5 ORDER BY ALL"
        print(f"{view}: {len(first.sql(query)):,} rows, equal on both engines: {first.sql(query) == second.sql(query)}")
    rows = first.sql("SELECT count(*) FROM _supplied_counts")[0][0].as_py()
print(f"{tokens:,} tokens; the store has {size(store) / tokens:.1f} bytes a token; {rows:,} counts pass the floor")
