"""The lemmas of words that are given out of context, as in a list of items."""

from collections.abc import Callable

import numpy as np

from lexdb.base.arrays import string_array
from lexdb.errors import LexdbError
from lexdb.methods.shared.lemmas import Lemmatizer
from lexdb.methods.shared.source import Source
from lexdb.search.index import Index
from lexdb.stats.relations import kinds_of_tags
from lexdb.store import runs
from lexdb.store.database import Database
from lexdb.text.grammar import Grammar


def stored_source(db: Database) -> Source:
    stored = db.derived("tag source", lambda: runs.load_model(db, "tag"))
    if stored is None:
        raise LexdbError("The corpus has not been tagged. Run `lexdb tag`.")
    return db.derived(
        "tag source counts", lambda: Source.of({k: v for k, v in stored.items() if not k.startswith("weights.")})
    )


def lemma_finder(index: Index, grammar: Grammar, attribute: str) -> Callable[[str, str], str]:
    """A function from a word out of context, and its kind, to the lemma that the corpus or else the tagger gives it."""
    if attribute == "word":
        return lambda word, kind: word
    kinds = {
        "pos": np.arange(len(index.values("pos"))),
        "kind": string_array(["", *grammar.kinds]).take(kinds_of_tags(index, grammar)),
    }
    query = """WITH counted AS (SELECT word, pos, lemma, count(*) AS n FROM _annotated GROUP BY ALL)
               SELECT lower(w.value), kind, arg_max(l.value, (n, l.value)) FROM counted JOIN kinds USING (pos)
               JOIN _values('word') w ON w.id = word JOIN _values('lemma') l ON l.id = lemma GROUP BY ALL"""
    known = {(word, kind): lemma for word, kind, lemma in index.db.rows(query, kinds=kinds)}
    source = stored_source(index.db) if runs.latest(index.db, "tag") else None
    lemmatizer = source and Lemmatizer(source, {word: 5 for word, _ in known})

    def lemma(word: str, kind: str) -> str:
        if (word.lower(), kind) in known or not (source and lemmatizer):
            return str(known.get((word.lower(), kind), word))
        fitting = [grammar.fits(grammar.kinds.get(kind, ".*"), tag) for tag in source.tags]
        return lemmatizer(word, source.tags[(source.guesses([word])[0] * fitting).argmax()])[0] or word

    return lemma
