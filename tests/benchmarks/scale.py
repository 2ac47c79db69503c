"""Everything on some copies of Wikipedia, 10M tokens each: python scale.py 1, then python scale.py 10 [STEP...].

In each further copy a share of the rarer words is respelt, so the vocabulary grows about as Heaps' law has it.
"""

import gzip
import json
import re
import sys
import zlib
from collections import Counter

from common import DATA, QUERIES, WIKIPEDIA, WORK, fresh, lexdb_command, report, warm_milliseconds

import lexdb

WORD = re.compile(r"([A-Za-z]{4,})")
MEMORY = "--memory", "2GB"


def write_copies(count):
    if (WORK / f"copy{count - 1}.jsonl").exists():
        yield from (WORK / f"copy{copy}.jsonl" for copy in range(count))
        return
    records = [json.loads(line) for line in gzip.decompress(WIKIPEDIA.read_bytes()).splitlines()]
    split = [WORD.split(record["text"]) for record in records]
    frequencies = Counter(word for parts in split for word in parts[1::2])
    rare = [word for word, frequency in frequencies.items() if frequency <= 20]
    for copy in range(count):
        if not (path := WORK / f"copy{copy}.jsonl").exists():
            chosen = (word for word in rare if copy and zlib.crc32(f"{copy}{word}".encode()) % 5 < 2)
            respelt = {word: word[:2] + chr(ord("a") + copy) + "q" + word[2:] for word in chosen}
            with path.open("w", encoding="utf-8") as out:
                for record, parts in zip(records, split, strict=True):
                    text = "".join(map(respelt.get, parts, parts))
                    out.write(json.dumps({"id": f"{copy}-{record['id']}", "copy": copy, "text": text}) + "\n")
        yield path


def queries():
    for query in QUERIES.values():
        lexdb_command("search", path, query)  # builds the index
    report("a one-off sketch", min(lexdb_command("sketch", path, "protein")[0] for _ in range(3)))
    report("a one-off search", min(lexdb_command("search", path, QUERIES["take ... place"])[0] for _ in range(3)))
    with lexdb.open(path, read_only=True) as corpus:
        print(dict(zip(*corpus.info().to_pydict().values(), strict=True)))
        timed = {name: lambda query=query: corpus.matches(query) for name, query in QUERIES.items()}
        timed["collocates"] = lambda: corpus.collocates('"time"', limit=100)
        timed["top trigrams"] = lambda: corpus.ngrams(3, limit=100)
        timed["frequency list"] = lambda: corpus.freq(limit=100)
        timed["keywords"] = lambda: corpus.keywords(where="id~.*1", limit=100)
        timed["sketch"] = lambda: corpus.sketch("protein")
        timed["sketch of a common word"] = lambda: corpus.sketch("time")
        for name, function in timed.items():
            print(f"{name:42} {warm_milliseconds(function, 3):8.2f} ms", flush=True)


def adding():
    with gzip.open(DATA / "raw/pubmed.jsonl.gz") as abstracts:
        (WORK / "thousand.jsonl").write_bytes(b"".join(next(abstracts) for _ in range(1000)))
    report("adding 1,000 documents", *lexdb_command("ingest", path, WORK / "thousand.jsonl"))
    report("  and analyze", *lexdb_command("analyze", path, *MEMORY))
    empty = fresh("empty.lexdb")
    lexdb_command("ingest", empty, DATA / "formats/pubmed.xml")
    report("  to an all but empty corpus", *lexdb_command("ingest", empty, WORK / "thousand.jsonl"))


copies = int(sys.argv[1])
path = WORK / f"scale{copies}-corpus.lexdb"
for step in sys.argv[2:] or ["ingest", "tag", "attach", "classes", "bracket", "extract", "queries", "adding"]:
    if step == "ingest":
        report(step, *lexdb_command(step, fresh(path.name), *write_copies(copies), *MEMORY))
    elif step in ("queries", "adding"):
        {"queries": queries, "adding": adding}[step]()
    else:
        report(step, *lexdb_command(step, path, *MEMORY))
