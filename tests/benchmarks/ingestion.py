"""Ingesting Wikipedia, beside spaCy's blank English tokenizer alone; and the paper's tree of 1,000 words."""

import gzip
import json
import time

import spacy
from common import WIKIPEDIA, fresh, lexdb_command, milliseconds, report

import lexdb
from lexdb.methods.classes import corpus_contexts, model
from lexdb.methods.classes.settings import ClassSettings

path = fresh("ingestion.lexdb")
seconds, gigabytes = lexdb_command("ingest", path, WIKIPEDIA)
texts = [json.loads(line)["text"] for line in gzip.decompress(WIKIPEDIA.read_bytes()).splitlines()]
tokenizer, clock = spacy.blank("en").tokenizer, time.perf_counter()
sum(map(len, tokenizer.pipe(texts)))
peer = time.perf_counter() - clock
report("spaCy's tokenizer", peer)
with lexdb.open(path, read_only=True) as corpus, corpus._read() as db:
    size = path.stat().st_size / db.value("SELECT count(*) FROM _tokens")
    report("lexdb ingest", seconds, gigabytes, f"{peer / seconds:.1f} times as fast; {size:.1f} bytes a token")
    contexts = corpus_contexts.count(db, "paper", 2).contexts
report(
    "the paper's tree, after counting",
    milliseconds(lambda: model.learn(contexts, ClassSettings(preset="paper")), 3) / 1000,
)
report("ingesting the same file again", *lexdb_command("ingest", path, WIKIPEDIA))
