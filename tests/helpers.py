"""Small corpora and short ways to look at them."""

import itertools
import json
import random
import re
import subprocess
import sys
import threading
import time
from pathlib import Path

import httpx

from lexdb.base import notes
from lexdb.text import languages

LEXDB = str(Path(sys.executable).with_name("lexdb"))
ENGLISH_GRAMMAR = languages.data_file("en", "grammar.toml")


def rows(table):
    return [tuple(row.values()) for row in table.to_pylist()]


def column(corpus, query, parameters=None):
    return corpus.sql(query, parameters)[0].to_pylist()


def words(corpus):
    return column(corpus, "SELECT word FROM tokens ORDER BY cpos")


def texts(corpus):
    return column(corpus, "SELECT text FROM sentences ORDER BY sent_id")


def jsonl(*records):
    return "".join(json.dumps(record) + "\n" for record in records)


def vertical(*documents):
    """Each document is sentences between "|", of tokens such as word/pos/lemma."""
    parts = []
    for number, document in enumerate(documents):
        sentences = ("".join(token.replace("/", "\t") + "\n" for token in s.split()) for s in document.split("|"))
        parts.append(
            f'<doc id="d{number}" n="{number}">\n' + "".join(f"<s>\n{s}</s>\n" for s in sentences) + "</doc>\n"
        )
    return {"corpus.vrt": "".join(parts)}


def run(*arguments, **options):
    return subprocess.run([LEXDB, *map(str, arguments)], capture_output=True, encoding="utf-8", timeout=600, **options)


NOUNS = ["cell", "gene", "protein", "mouse", "tissue", "enzyme", "receptor", "sample"]
VERBS = ["binds", "activates", "contains", "blocks", "affects", "reaches"]
ADJECTIVES = ["large", "small", "normal", "active", "human"]


def toy_text(sentences=400, seed=0):
    """English with four word classes that anyone can tell apart."""
    pick = random.Random(seed).choice

    def phrase():
        return [pick(["the", "a"]), *pick([[], [pick(ADJECTIVES)]]), pick(NOUNS)]

    lines = (" ".join(itertools.chain(phrase(), [pick(VERBS)], phrase())) for _ in range(sentences))
    return " ".join(f"{line.capitalize()}." for line in lines)


def state(corpus):
    """All that ingestion stores, without the numbers that depend on its history."""
    return {
        "documents": rows(corpus.sql("SELECT name, language, stop - start, meta FROM documents ORDER BY name")),
        "sentences": rows(corpus.sql(
            "SELECT name, s.start - d.start, text FROM sentences s JOIN documents d USING (doc_id) ORDER BY ALL")),
        "tokens": rows(corpus.sql(
            "SELECT name, cpos - start, word, space_after FROM tokens JOIN documents USING (doc_id) ORDER BY ALL")),
        "regions": rows(corpus.sql(
            """SELECT d.name, r.name, r.start - d.start, r.stop - d.start, attributes
               FROM regions r JOIN documents d USING (doc_id) ORDER BY ALL""")),
        "vocabulary": rows(corpus.sql("FROM vocabulary ORDER BY word")),
        "contexts": rows(corpus.sql("FROM context_counts ORDER BY ALL")),
    }  # fmt: skip


class Server:
    """`lexdb serve` in a process of its own, on a free loopback port."""

    def __init__(self, path, *options, **process_options):
        self.path = path
        command = [LEXDB, "serve", *([path] if path else []), "--port", "0", *map(str, options)]
        self.process = subprocess.Popen(command, stderr=subprocess.PIPE, text=True, **process_options)
        first = self.process.stderr.readline()
        if "Serving" not in first:
            self.process.kill()
            raise AssertionError(first + self.process.stderr.read())
        self.url = re.search(r"(http://\S+)\. ", first)[1]
        self.http = httpx.Client(base_url=self.url, timeout=300, trust_env=False)
        self.log = []
        threading.Thread(target=lambda: self.log.extend(self.process.stderr), daemon=True).start()

    def post(self, operation, headers=None, **parameters):
        return self.http.post(f"/api/{self.path.stem}/{operation}", json=parameters, headers=headers)

    def upload(self, name, content, headers=None):
        return self.http.post(f"/api/{self.path.stem}/uploads", params={"name": name}, content=content, headers=headers)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.http.close()
        self.process.terminate()
        self.process.wait(60)


def crash_of_plain_duckdb(path, statements):
    """Commit some SQL and die with no close, which leaves it in the file's log alone."""
    code = "import duckdb, os, sys; held = duckdb.connect(sys.argv[1]); held.execute(sys.argv[2]); os._exit(9)"
    assert subprocess.run([sys.executable, "-c", code, path, statements], timeout=600).returncode == 9


def eventually(condition, seconds=120):
    """Wait until `condition()` holds. The bound is against a hang, and is no measure of speed."""
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never came to pass"
        time.sleep(0.02)


def in_background(function):
    thread = threading.Thread(target=function, daemon=True)
    thread.start()
    return thread


def told(function, *arguments, **options):
    """What a call returns, and its notes as one text."""
    with notes.gathered() as messages:
        return function(*arguments, **options), "\n".join(messages)


def metadata(corpus):
    return [json.loads(meta) for meta in column(corpus, "SELECT meta FROM documents ORDER BY doc_id")]


def names(corpus):
    return column(corpus, "SELECT name FROM documents ORDER BY doc_id")


def complaints(path, level, language="ud"):
    """What UD's validator says against a file, or nothing."""
    command = [sys.executable, "-m", "udtools.cli", "--lang", language, "--level", str(level), "--no-warnings", path]
    done = subprocess.run(command, capture_output=True, text=True, timeout=600)
    return "" if "*** PASSED ***" in done.stderr else done.stderr or "no verdict"
