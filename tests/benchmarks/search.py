"""Queries and statistics on 10M tagged tokens, beside polars-corpus and, where it is on the PATH, CQP.

No engine answers from a cache of results. lexdb keeps a query's parsed form, as `re` does, and nothing that it found.
"""

import os
import re
import shutil
import subprocess
import sys
import time
from statistics import geometric_mean, median

import polars as pl
import polars_corpus as plc
from common import (
    QUERIES,
    WORK,
    fresh,
    lexdb_command,
    measure,
    milliseconds,
    report,
    tagged_wikipedia,
    warm_milliseconds,
)

import lexdb


def write_vertical(corpus):
    lines = """SELECT CASE WHEN cpos = d.start THEN '<text id="d' || doc_id || '">' || chr(10) ELSE '' END
                      || CASE WHEN cpos = s.start THEN '<s>' || chr(10) ELSE '' END
                      || replace(replace(concat_ws(chr(9), word, pos, lemma), '&', '&amp;'), '<', '&lt;')
                      || CASE WHEN cpos = s.stop - 1 THEN chr(10) || '</s>' ELSE '' END
                      || CASE WHEN cpos = d.stop - 1 THEN chr(10) || '</text>' ELSE '' END
               FROM tokens JOIN documents d USING (doc_id) JOIN sentences s USING (sent_id, doc_id) ORDER BY cpos"""
    if not (WORK / "tagged.vrt").exists():
        text = "".join("\n".join(chunk.to_pylist()) + "\n" for chunk in corpus.sql(lines)[0].chunks)
        (WORK / "tagged.vrt").write_text(text, "utf-8")
    return WORK / "tagged.vrt"


class Cqp:
    @staticmethod
    def encode(vertical):
        (data := fresh("cwb-data")).mkdir()
        (registry := fresh("cwb-registry")).mkdir()
        options = "-xsB", "-c", "utf8", "-P", "pos", "-P", "lemma", "-S", "s", "-S", "text:0+id"
        seconds = measure("cwb-encode", "-d", data, "-R", registry / "wiki", "-f", vertical, *options)[0]
        return seconds + measure("cwb-makeall", "-r", registry, "WIKI")[0]

    def __init__(self):
        self.registry = WORK / "cwb-registry"
        self.process = subprocess.Popen(["cqp", "-c", "-r", self.registry], stdin=-1, stdout=-1, text=True)
        self.ask("WIKI")

    def ask(self, commands):
        self.process.stdin.write(f"{commands};\n.EOL.;\n")
        self.process.stdin.flush()
        return list(iter(self.process.stdout.readline, "-::-EOL-::-\n"))

    def hits(self, query):
        return int(self.ask(f"A = {query}; size A")[0])

    def collocates(self):
        """CQP leaves the counting of windows to its client, so only its half is timed."""
        return self.ask('A = "time"; tabulate A match[-5]..match[-1] word, matchend[1]..matchend[5] word > "/dev/null"')


with lexdb.open(tagged_wikipedia(), read_only=True) as source:
    vertical = write_vertical(source)
    frame = pl.from_arrow(source.sql("SELECT word AS token, pos, lemma, sent_id AS file_id FROM tokens ORDER BY cpos"))
path = fresh("vertical.lexdb")
every_attribute = '[word="a" & pos="DT" & lemma="a"] [pos="JJ"]? "cat"'
own_seconds, peer_seconds, cqp = [], [], None
for _ in range(5):
    own_seconds.append(lexdb_command("ingest", fresh(path.name), vertical)[0])
    own_seconds[-1] += lexdb_command("search", path, every_attribute)[0]
    if shutil.which("cqp"):
        peer_seconds.append(Cqp.encode(vertical))
report("vertical file: lexdb, stored and indexed", median(own_seconds))
if peer_seconds:
    ratio = median(peer_seconds) / median(own_seconds)
    report("vertical file: cwb-encode and cwb-makeall", median(peer_seconds), note=f"{ratio:.2f} times as long")
    cqp = Cqp()


def start_up(name, query, *, has_index=True):
    """Time a command in turns with the bare imports. With no stored kernels, it is as the first after installing."""
    own, bare = [], []
    for _ in range(9):
        if not has_index:
            fresh(f"{path.name}.index")
        os.environ["NUMBA_CACHE_DIR"] = str(fresh("kernels"))
        own.append(lexdb_command("search", path, query)[0])
        del os.environ["NUMBA_CACHE_DIR"]
        bare.append(measure(sys.executable, "-c", "import duckdb, numpy, pyarrow")[0])
    report(name, median(own), note=f"{median(own) / median(bare):.1f} times the import of duckdb, numpy and pyarrow")


start_up("the first search, which builds the index", QUERIES["take ... place"], has_index=False)
start_up("a later one-off search", QUERIES["take ... place"])
start_up("the same for a plain word", "aardvark")

ratios = {"CQP": [], "polars-corpus": []}
with lexdb.open(path, read_only=True) as corpus:
    print(f"\n{'ms':18}{'hits':>9}{'lexdb':>9}{'CQP':>9}{'polars':>9}")
    for name, query in QUERIES.items():
        hits, own = corpus.matches(query).num_rows, warm_milliseconds(lambda query=query: corpus.matches(query))
        # polars-corpus has no bare strings and no `within`; its matches never cross a file_id, here the sentence.
        spelt = re.sub(r'(?<!=)("[^" ]+"(%c)?)(?= |$)', r"[token=\1]", query).removesuffix(" within s")
        peers = {"polars-corpus": milliseconds(lambda spelt=spelt: plc.search_cqp(frame, spelt), 3)}
        if cqp:
            assert abs(cqp.hits(query) - hits) <= hits / 1000, (query, cqp.hits(query), hits)
            peers["CQP"] = warm_milliseconds(lambda query=query: cqp.hits(query))
        for peer, time_taken in peers.items():
            ratios[peer].append(time_taken / own)
        print(f"{name:18}{hits:9}{own:9.3f}{peers.get('CQP', 0):9.3f}{peers['polars-corpus']:9.1f}", flush=True)
    for peer, own in ratios.items():
        print(f"{geometric_mean(own):.1f} times as fast as {peer}, by geometric mean" if own else f"{peer} is absent")

    trigrams = pl.concat_str(pl.col("token"), pl.col("token").shift(-1), pl.col("token").shift(-2), separator=" ")
    statistics = {
        "collocates: lexdb": lambda: corpus.collocates('"time"', limit=100),
        "collocates: polars-corpus": lambda: plc.search_cqp(frame, '[token="time"]').collocates("token", window=5),
        "collocates: CQP, windows alone": cqp and cqp.collocates,
        "top trigrams: lexdb": lambda: corpus.ngrams(3, limit=100),
        "top trigrams: polars": lambda: frame.group_by(trigrams).len().top_k(100, by="len"),
    }
    for name, function in statistics.items():
        if function:
            print(f"{name:34}{warm_milliseconds(function, 3):9.1f} ms", flush=True)
if cqp:
    clock = time.perf_counter()
    measure("cwb-scan-corpus", "-q", "-r", cqp.registry, "-f", 100, "WIKI", "word+0", "word+1", "word+2")
    print(f"{'top trigrams: cwb-scan-corpus':34}{1000 * (time.perf_counter() - clock):9.1f} ms")
