"""What `scale.py` does not time: tagging beside NLTK's perceptron, a large tree, a common word, and Japanese."""

import gzip
import shutil
import time

from common import DATA, fresh, lexdb_command, milliseconds, report, tagged_wikipedia
from nltk.tag.perceptron import PerceptronTagger
from threadpoolctl import threadpool_limits

import lexdb
from lexdb.methods.shared import stored_taggers
from lexdb.methods.shared.lemmas import Lemmatizer
from lexdb.methods.shared.passages import passages
from lexdb.methods.shared.source import Source
from lexdb.methods.tagging import default_tagger
from lexdb.methods.tagging.field import field_in
from lexdb.search.index import Index


def treebank_sentences():
    """Yield the sentences that the built-in source was learned from, as lists of (word, Penn tag)."""
    text = gzip.decompress((DATA / "source/ewt-train.conllu.gz").read_bytes()).decode()
    for block in text.split("\n\n"):
        lines = [line.split("\t") for line in block.split("\n")]
        sentence = [(fields[1], fields[4]) for fields in lines if fields[0].isdigit()]
        if sentence:
            yield sentence


def perceptron_speed(db, perceptron):
    """Return the tokens that NLTK's perceptron tags in a second."""
    sentences = db.column("SELECT list(word ORDER BY cpos) FROM tokens WHERE cpos < 100000 GROUP BY sent_id")
    clock = time.perf_counter()
    tokens = sum(len(perceptron.tag(sentence)) for sentence in sentences)
    return tokens / (time.perf_counter() - clock)


def stored_tagger_speed(db):
    """Return the tokens that the corpus's stored default tagger tags in a second."""
    stored = stored_taggers.load_all(db)["en"]
    source = Source.of(stored)
    field = field_in(db, "en", Index(db).documents, Lemmatizer(source, {}))
    tagger = default_tagger.restore(field, source, stored)
    positions, bounds = next(passages(field.index, ""))
    return 1000 * len(positions) / milliseconds(lambda: tagger.tag(field.words_at(positions), bounds), 3)


def compare_taggers(path):
    """Print the speeds of the two taggers, each with a trained model."""
    perceptron = PerceptronTagger(load=False)
    perceptron.train(list(treebank_sentences()), nr_iter=3)
    with lexdb.open(path, read_only=True) as corpus, corpus._read() as db, threadpool_limits(1):
        nltk_speed = perceptron_speed(db, perceptron)
        lexdb_speed = stored_tagger_speed(db)
    speeds = f"lexdb {lexdb_speed:,.0f}, NLTK {nltk_speed:,.0f}"
    print(f"Tokens a second with a trained model: {speeds}: {lexdb_speed / nltk_speed:.1f} times", flush=True)


def time_command(name, *arguments):
    """Run a lexdb command, and print its time and memory under a name."""
    report(name, *lexdb_command(*arguments))


def time_english(path):
    """Time the paper's tagger, word classes and the clustering of a word's occurrences."""
    time_command("tag --preset paper", "tag", path, "--preset", "paper")
    time_command("classes --preset paper --words 10000", "classes", path, "--preset", "paper", "--words", 10_000)
    time_command("classes --words 10000", "classes", path, "--words", 10_000)
    time_command("disambiguate 'to', 197,000 occurrences", "disambiguate", path, "to")
    time_command("  with the paper's preset", "disambiguate", path, "to", "--preset", "paper")


def time_japanese():
    """Time extraction and segmentation, and then extraction from half of the text."""
    source = fresh("ja-source.lexdb")
    kyoto = fresh("kyoto.lexdb")
    lexdb_command("ingest", source, DATA / "source/ja-wikipedia.conllu.gz")
    lexdb_command("ingest", kyoto, DATA / "raw/wikipedia-ja-kyoto.jsonl.gz", "--tokenizer", "character")
    time_command("extract, 5.4M characters", "extract", kyoto, "--source", source)
    time_command("segment, 5.4M characters", "segment", kyoto, "--source", source)
    with lexdb.open(kyoto) as corpus:
        corpus.remove(corpus.sql("SELECT name FROM documents WHERE doc_id % 2 = 1")["name"].to_pylist())
    time_command("extract, half of them", "extract", kyoto, "--source", source, "--min-frequency", 10)


wikipedia = shutil.copy(tagged_wikipedia(), fresh("methods.lexdb"))
compare_taggers(wikipedia)
time_english(wikipedia)
time_japanese()
