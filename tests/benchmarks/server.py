"""Sixteen clients query 10M tokens for a minute, on loopback, while documents are being ingested."""

import itertools
import json
import shutil
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx
import numpy as np
from common import QUERIES, fresh, milliseconds, tagged_wikipedia

sys.path.insert(0, str(Path(__file__).parents[1]))
from helpers import Server

CLIENTS, SECONDS, BATCH = 16, 60, 200
TEXT = "The zyxmarker stands in the middle of this sentence. " * 100
# The index and the tables must agree, and batches must arrive whole.
TORN = (
    "SELECT (SELECT count(*) FROM cql('\"zyxmarker\"')), coalesce((SELECT frequency FROM vocabulary "
    "WHERE word = 'zyxmarker'), 0)"
)


def client(url, number, stop):
    times, torn = [], 0
    with httpx.Client(base_url=url, timeout=60, trust_env=False) as http:
        for query in itertools.islice(itertools.cycle([*QUERIES.values(), None]), number, None):
            if time.monotonic() > stop:
                break
            clock = time.perf_counter()
            if query:
                http.get("/served/search", params={"q": query}).raise_for_status()
                times.append(1000 * (time.perf_counter() - clock))
            else:
                [[hits, counted]] = http.post("/api/served/sql", json={"query": TORN}).raise_for_status().json()["rows"]
                torn += hits != counted or hits % (100 * BATCH) != 0
    return times, torn


def ingest(server, stop, batches):
    while time.monotonic() < stop:
        lines = "".join(json.dumps({"id": f"{len(batches)}-{n}", "text": TEXT}) + "\n" for n in range(BATCH))
        batches.append(server.post("ingest", paths=server.upload("new.jsonl", lines).json()["upload"]).status_code)


with Server(shutil.copy(tagged_wikipedia(), fresh("served.lexdb"))) as server:
    for name, query in QUERIES.items():
        taken = milliseconds(
            lambda query=query: server.http.get("/served/search", params={"q": query}).raise_for_status()
        )
        print(f"one client, the first page of {name:18}{taken:7.1f} ms", flush=True)
    stop, batches = time.monotonic() + SECONDS, []
    (writer := threading.Thread(target=ingest, args=(server, stop, batches))).start()
    with ThreadPoolExecutor(CLIENTS) as pool:
        times, torn = zip(*pool.map(lambda number: client(server.url, number, stop), range(CLIENTS)), strict=True)
    writer.join()
every = np.concatenate(times)
print(
    f"{len(every)} pages with no error: median {np.median(every):.0f} ms, 95th percentile "
    f"{np.percentile(every, 95):.0f} ms"
)
print(f"{sum(torn)} torn results; {batches.count(200)} of {len(batches)} batches of {BATCH} documents ingested")
