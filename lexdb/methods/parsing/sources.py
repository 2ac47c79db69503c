"""Where a parser comes from: a language's built-in one, or a treebank on which one is trained."""

from zipfile import BadZipFile

import numpy as np
from threadpoolctl import threadpool_limits

from lexdb.base.arrays import index_in
from lexdb.base.notes import note
from lexdb.errors import LexdbError, bad_file
from lexdb.methods.parsing import network, training, treebank
from lexdb.methods.parsing.parser import Parser
from lexdb.methods.shared.language import parser_path, read_built_in
from lexdb.methods.shared.source import Source
from lexdb.methods.shared.vocabulary import lowered_frequencies
from lexdb.methods.tagging import features
from lexdb.methods.tagging import sources as tagger_sources
from lexdb.methods.tagging.field import adjacent_pairs
from lexdb.methods.tagging.network import rounded
from lexdb.methods.tagging.training import BATCH_TOKENS
from lexdb.store.database import Database

# Training makes this many passes through the treebank, within these limits on its steps.
_EPOCHS = 80
_LEAST_STEPS = 300
_MOST_STEPS = 12_000
_FEW_TOKENS = 10_000


def built_in(language: str) -> Parser | None:
    """Return a language's own parser, or None if it has none."""
    path = parser_path(language)
    if path is None:
        return None
    source = read_built_in(language)
    try:
        with np.load(path, allow_pickle=False) as arrays:
            return Parser.of(source, dict(arrays))
    except (OSError, ValueError, KeyError, EOFError, BadZipFile):
        problem = "this is no parser for the source beside it. Build both anew, as docs/languages.md says."
        raise bad_file(str(path), problem) from None


def learned(db: Database, source_db: Database) -> Parser:
    """Return the parser that the treebank `source_db` gives. The queries of training run in `db`."""
    if not treebank.has_trees(source_db):
        raise LexdbError(
            f"{source_db.path.name} has no trees of its files' own, so it cannot be a source. "
            "Ingest CoNLL-U files with heads and relations."
        )
    return trained_on(db, source_db, tagger_sources.learned(db, source_db, with_network=True, seed=0))


def trained_on(db: Database, source_db: Database, source: Source) -> Parser:
    """Return a parser that has learned the trees of `source_db`, on the encoder that `source` learned from its tags."""
    words, labels, text = treebank.read(source_db)
    if len(text.words) < _FEW_TOKENS:
        note(f"The trees have under {_FEW_TOKENS:,} tokens, so the parser will be poor. Give more if you can.")
    frequencies = np.bincount(text.words)
    form_frequencies = lowered_frequencies(words, frequencies)
    pairs = adjacent_pairs(text.words, text.bounds, len(words))
    described = features.describe(db, source, words, frequencies, pairs, form_frequencies)
    # A word that the tagger never met, such as one with hyphens, is hidden like its rarest.
    word_hiding = tagger_sources.word_hiding(source, source.frequencies)[index_in(words, source.words)]

    random = np.random.default_rng(0)
    weights = network.initial(len(source.features), len(labels), random)
    steps = np.clip(_EPOCHS * len(text.words) / BATCH_TOKENS, _LEAST_STEPS, _MOST_STEPS)
    with threadpool_limits(1):
        training.train(weights, source.weights, described, text, word_hiding, int(steps), random)
    return Parser(source=source, labels=labels, weights=rounded(weights))
