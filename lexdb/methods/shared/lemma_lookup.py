"""The lemmas of words that are given out of context, as in a list of items."""

from collections.abc import Callable

import numpy as np

from lexdb.base.arrays import string_array
from lexdb.methods.shared import stored_taggers
from lexdb.methods.shared.language import main_language
from lexdb.methods.shared.lemmas import Lemmatizer
from lexdb.methods.shared.source import Source
from lexdb.search.index import Index
from lexdb.stats.word_kinds import kinds_of_tags
from lexdb.store import runs
from lexdb.store.sql_text import named
from lexdb.text.grammar import Grammar

# The lemmatizer is told that each word of the corpus has this frequency, so it only prefers lemmas that occur at all.
_NOMINAL_FREQUENCY = 5


def _corpus_lemmas(index: Index, grammar: Grammar) -> dict[tuple[str, str], str]:
    """Return the lemma that the corpus gives each word in lower case, as each of the grammar's kinds of word."""
    kinds = {
        "pos": np.arange(len(index.values("pos"))),
        "kind": string_array(["", *grammar.kinds]).take(kinds_of_tags(index, grammar)),
    }
    rows = index.db.rows(named("tagging/corpus_lemmas"), kinds=kinds)
    return {(word, kind): lemma for word, kind, lemma in rows}


def _likeliest_tag(source: Source, grammar: Grammar, word: str, kind: str) -> str:
    """Return the likeliest of a word's tags among those of a kind. A kind that the grammar lacks has all tags."""
    pattern = grammar.kinds.get(kind, ".*")
    fits_kind = [grammar.fits(pattern, tag) for tag in source.tags]
    probabilities = source.guesses([word])[0] * fits_kind
    return source.tags[int(probabilities.argmax())]


def lemma_finder(index: Index, grammar: Grammar, attribute: str) -> Callable[[str, str], str]:
    """Return a function from a word and its kind in the grammar, such as a verb, to its lemma.

    The lemma is the corpus's, or else the stored tagger's, or else the word itself. It is always the word itself where
    `attribute`, by which the caller counts, is "word".
    """
    if attribute == "word":
        return lambda word, _kind: word
    corpus_lemmas = _corpus_lemmas(index, grammar)
    if not runs.latest(index.db, "tag"):
        return lambda word, kind: corpus_lemmas.get((word.lower(), kind), word)
    source = stored_taggers.source_for(index.db, main_language(index.db))
    lemmatizer = Lemmatizer(source, {word: _NOMINAL_FREQUENCY for word, _ in corpus_lemmas})

    def lemma(word: str, kind: str) -> str:
        if (word.lower(), kind) in corpus_lemmas:
            return corpus_lemmas[word.lower(), kind]
        tag = _likeliest_tag(source, grammar, word, kind)
        return lemmatizer.lemma(word, tag).text if lemmatizer.has_lemmas else word

    return lemma
