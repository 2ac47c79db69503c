"""Tagging and parsing on one core, beside spaCy's small English model: taskset -c 0 python parsing.py [PYTHON].

PYTHON is an interpreter that has `en_core_web_sm`, if this one has not.
"""

import shutil
import subprocess
import sys
import time

from common import WIKIPEDIA, fresh, lexdb_command, milliseconds, report, tagged_wikipedia
from threadpoolctl import threadpool_limits

import lexdb
from lexdb.methods.parsing import alternatives, sources
from lexdb.methods.parsing.field_parser import FieldParser
from lexdb.methods.shared import stored_taggers
from lexdb.methods.shared.lemmas import Lemmatizer
from lexdb.methods.shared.passages import passages
from lexdb.methods.shared.source import Source
from lexdb.methods.tagging import default_tagger
from lexdb.methods.tagging.field import field_in
from lexdb.search.index import Index

ARTICLES = 100
SPACY = """
import gzip, itertools, json, spacy, sys, time
texts = [json.loads(line)["text"] for line in itertools.islice(gzip.open(sys.argv[1]), int(sys.argv[2]))]
for unused in ["ner", "lemmatizer"], []:
    nlp = spacy.load("en_core_web_sm", exclude=unused)
    documents = [nlp.make_doc(part) for text in texts for part in text.splitlines()]
    clock = time.perf_counter()
    print(sum(map(len, nlp.pipe(documents))) / (time.perf_counter() - clock))
"""


def spacy_speeds():
    """Return the tokens a second of spaCy's tagger and parser alone, and of its whole pipeline, without tokenizing."""
    command = [[*sys.argv, sys.executable][1], "-c", SPACY, WIKIPEDIA, str(ARTICLES)]
    return map(float, subprocess.run(command, capture_output=True, check=True).stdout.split())


def lexdb_speed(db):
    """Return the tokens a second that get tags and trees, once the words have been described."""
    index = Index(db)
    documents = index.documents.take(slice(ARTICLES))
    stored = stored_taggers.load_all(db)["en"]
    source = Source.of(stored)
    field = field_in(db, "en", documents, Lemmatizer(source, {}))
    tagger = default_tagger.restore(field, source, stored)
    parser = FieldParser(index, sources.built_in("en"), field.sentences, {})
    [passage] = passages(index, "", sentences=parser.sentences)

    def tag_and_parse():
        tagger.tag(field.words_at(passage.positions), passage.bounds)
        found = parser.alternatives(passage)
        alternatives.chosen(found, found.probabilities, passage.bounds)

    return 1000 * len(passage.positions) / milliseconds(tag_and_parse, 3)


path = shutil.copy(tagged_wikipedia(), fresh("parsing.lexdb"))
with lexdb.open(path, read_only=True) as corpus, corpus._read() as db, threadpool_limits(1):
    speed = lexdb_speed(db)
    tokens = Index(db).documents.lengths.sum()
alone, whole = spacy_speeds()
print(f"Tokens a second: lexdb {speed:,.0f}")
print(
    f"spaCy's tagger and parser {alone:,.0f}: {speed / alone:.1f} times; its pipeline {whole:,.0f}: {speed / whole:.1f}"
)
clock = time.perf_counter()
for command in "tag", "attach":
    report(command, *lexdb_command(command, path))
in_all = tokens / (time.perf_counter() - clock)
print(f"Both commands, with learning and writing: {in_all:,.0f} a second, {in_all / whole:.1f} times spaCy's pipeline")
