"""Ingesting Wikipedia, beside spaCy's blank English tokenizer alone; and the paper's tree of 1,000 words."""

import gzip
import json
import time

import spacy
from common import WIKIPEDIA, fresh, lexdb_command, milliseconds, report

import lexdb
from lexdb.methods.classes import corpus_contexts, model
from lexdb.methods.classes.settings import ClassSettings


def time_spacy():
    """Return the seconds that spaCy takes to tokenize the articles, once they are in memory."""
    lines = gzip.decompress(WIKIPEDIA.read_bytes()).splitlines()
    texts = [json.loads(line)["text"] for line in lines]
    tokenizer = spacy.blank("en").tokenizer
    clock = time.perf_counter()
    sum(map(len, tokenizer.pipe(texts)))
    return time.perf_counter() - clock


path = fresh("ingestion.lexdb")
seconds, gigabytes = lexdb_command("ingest", path, WIKIPEDIA)
spacy_seconds = time_spacy()
report("spaCy's tokenizer", spacy_seconds)

settings = ClassSettings(preset="paper")
with lexdb.open(path, read_only=True) as corpus, corpus._read() as db:
    bytes_per_token = path.stat().st_size / db.value("SELECT count(*) FROM _tokens")
    note = f"{spacy_seconds / seconds:.1f} times as fast; {bytes_per_token:.1f} bytes a token"
    report("lexdb ingest", seconds, gigabytes, note)
    contexts = corpus_contexts.count(db, settings.preset, settings.window).contexts
tree_seconds = milliseconds(lambda: model.learn(contexts, settings), repeats=3) / 1000
report("the paper's tree, after counting", tree_seconds)

report("ingesting the same file again", *lexdb_command("ingest", path, WIKIPEDIA))
