"""Everything on some copies of Wikipedia, 10M tokens each: python scale.py 1, then python scale.py 10.

In each further copy a share of the rarer words is respelt, so the vocabulary grows about as Heaps' law has it.
"""

import gzip
import json
import re
import sys
import zlib
from collections import Counter

from common import DATA, QUERIES, WIKIPEDIA, WORK, fresh, lexdb_command, milliseconds, report

import lexdb

WORD = re.compile(r"([A-Za-z]{4,})")
MEMORY = "--memory", "2GB"


def write_copies(count):
    records = [json.loads(line) for line in gzip.decompress(WIKIPEDIA.read_bytes()).splitlines()]
    frequencies = Counter(word for record in records for word in WORD.findall(record["text"]))
    rare = [word for word, frequency in frequencies.items() if frequency <= 20]
    for copy in range(count):
        if not (path := WORK / f"copy{copy}.jsonl").exists():
            chosen = (word for word in rare if copy and zlib.crc32(f"{copy}{word}".encode()) % 5 < 2)
            respelt = {word: word[:2] + chr(ord("a") + copy) + "q" + word[2:] for word in chosen}
            with path.open("w", encoding="utf-8") as out:
                for record in records:
                    text = "".join(respelt.get(part, part) for part in WORD.split(record["text"]))
                    out.write(json.dumps({"id": f"{copy}-{record['id']}", "copy": copy, "text": text}) + "\n")
        yield path


copies = int(sys.argv[1])
path = fresh(f"scale{copies}-corpus.lexdb")
report("ingest", *lexdb_command("ingest", path, *write_copies(copies), *MEMORY))
with lexdb.open(path, read_only=True) as corpus:
    print({name: value for name, value in zip(*corpus.info().to_pydict().values(), strict=True) if value.isdigit()})
for method in "tag", "classes", "attach", "bracket", "extract":
    report(method, *lexdb_command(method, path, *MEMORY))
report("a one-off search", *min(lexdb_command("search", path, QUERIES["take ... place"]) for _ in range(3)))
with lexdb.open(path, read_only=True) as corpus:
    timed = {name: lambda query=query: corpus.matches(query) for name, query in QUERIES.items()}
    timed["collocates"] = lambda: corpus.collocates('"time"', limit=100)
    timed["top trigrams"] = lambda: corpus.ngrams(3, limit=100)
    timed["frequency list"] = lambda: corpus.freq(limit=100)
    timed["keywords"] = lambda: corpus.keywords(where="id~.*1", limit=100)
    timed["sketch"] = lambda: corpus.sketch("protein")
    for name, function in timed.items():
        print(f"{name:42} {milliseconds(function, 3):8.2f} ms", flush=True)
with gzip.open(DATA / "raw/pubmed.jsonl.gz") as abstracts:
    (WORK / "thousand.jsonl").write_bytes(b"".join(next(abstracts) for _ in range(1000)))
report("adding 1,000 documents", *lexdb_command("ingest", path, WORK / "thousand.jsonl"))
empty = fresh("empty.lexdb")
lexdb_command("ingest", empty, DATA / "formats/pubmed.xml")
report("  to an all but empty corpus", *lexdb_command("ingest", empty, WORK / "thousand.jsonl"))
