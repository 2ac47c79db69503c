"""What `scale.py` does not time: tagging beside NLTK's perceptron, a large tree, a common word, and Japanese."""

import gzip
import shutil
import time

from common import DATA, fresh, lexdb_command, milliseconds, report, tagged_wikipedia
from nltk.tag.perceptron import PerceptronTagger
from threadpoolctl import threadpool_limits

import lexdb
from lexdb.methods.shared.passages import passages
from lexdb.methods.shared.source import Source
from lexdb.methods.shared.vocabulary import read_vocabulary
from lexdb.methods.tagging import taggers
from lexdb.search.index import Index
from lexdb.store import runs

path = shutil.copy(tagged_wikipedia(), fresh("methods.lexdb"))
blocks = gzip.decompress((DATA / "source/ewt-train.conllu.gz").read_bytes()).decode().split("\n\n")
training = [[(f[1], f[4]) for line in block.split("\n") if (f := line.split("\t"))[0].isdigit()] for block in blocks]
perceptron = PerceptronTagger(load=False)
perceptron.train(list(filter(None, training)), nr_iter=3)
with lexdb.open(path, read_only=True) as corpus, corpus._read() as db, threadpool_limits(1):
    sample = db.column("SELECT list(word ORDER BY cpos) FROM tokens WHERE cpos < 100000 GROUP BY sent_id")
    clock = time.perf_counter()
    peer = sum(len(perceptron.tag(sentence)) for sentence in sample) / (time.perf_counter() - clock)
    field, stored = taggers.Field(Index(db), 0, read_vocabulary(db), {}, {}), runs.load_model(db, "tag")
    tagger = taggers.network_tagger(field, Source.of(stored), 0, stored)
    positions, bounds = next(passages(field.index, ""))
    own = 1000 * len(positions) / milliseconds(lambda: tagger.tag(field.words_at(positions), bounds), 3)
print(f"Tokens a second with a trained model: lexdb {own:,.0f}, NLTK {peer:,.0f}: {own / peer:.1f} times", flush=True)

report("tag --preset paper", *lexdb_command("tag", path, "--preset", "paper"))
report("classes --preset paper --words 10000", *lexdb_command("classes", path, "--preset", "paper", "--words", 10_000))
report("classes --words 10000", *lexdb_command("classes", path, "--words", 10_000))
report("disambiguate 'to', 197,000 occurrences", *lexdb_command("disambiguate", path, "to"))
report("  with the paper's preset", *lexdb_command("disambiguate", path, "to", "--preset", "paper"))

source, kyoto = fresh("ja-source.lexdb"), fresh("kyoto.lexdb")
lexdb_command("ingest", source, DATA / "source/ja-wikipedia.conllu.gz")
lexdb_command("ingest", kyoto, DATA / "raw/wikipedia-ja-kyoto.jsonl.gz", "--tokenizer", "character")
report("extract, 5.4M characters", *lexdb_command("extract", kyoto, "--source", source))
report("segment, 5.4M characters", *lexdb_command("segment", kyoto, "--source", source))
with lexdb.open(kyoto) as corpus:
    corpus.remove(corpus.sql("SELECT name FROM documents WHERE doc_id % 2 = 1")[0].to_pylist())
report("extract, half of them", *lexdb_command("extract", kyoto, "--source", source, "--min-frequency", 10))
