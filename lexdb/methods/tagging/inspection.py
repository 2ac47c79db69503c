"""Why a word got its tags, and how the tags compare with those that the files brought."""

from collections.abc import Callable, Sequence

import numpy as np
import pyarrow as pa

from lexdb.base.arrays import string_array
from lexdb.errors import LexdbError, UsageError
from lexdb.methods.tagging.lemmas import Lemmatizer
from lexdb.methods.tagging.source import Source
from lexdb.search.index import Index
from lexdb.stats.relations import kinds_of_tags
from lexdb.store import runs
from lexdb.store.database import Database
from lexdb.store.queries import named
from lexdb.text.cleaning import clean_value
from lexdb.text.grammar import Grammar


def _source(db: Database) -> Source:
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
    source = _source(index.db) if runs.latest(index.db, "tag") else None
    lemmatizer = source and Lemmatizer(source, {word: 5 for word, _ in known})

    def lemma(word: str, kind: str) -> str:
        if (word.lower(), kind) in known or not (source and lemmatizer):
            return str(known.get((word.lower(), kind), word))
        fitting = [grammar.fits(grammar.kinds.get(kind, ".*"), tag) for tag in source.tags]
        return lemmatizer(word, source.tags[(source.guesses([word])[0] * fitting).argmax()])[0] or word

    return lemma


def explain(db: Database, word: str) -> pa.Table:
    source, word = _source(db), clean_value(word)
    (rows, counts), code = source.lowered, source.code(word)
    own = counts[rows[word.lower()]].tolist() if word.lower() in rows else []
    given = [("in the source", tag, float(n), "tokens") for tag, n in zip(source.tags, own, strict=False) if n]
    given += (
        [("spelling code", tag, float(p), code[0]) for tag, p in zip(source.tags, code[1], strict=True) if p]
        if code
        else []
    )
    names = ("evidence", "item", "value", "note")
    kinds = (pa.string(), pa.string(), pa.float64(), pa.string())
    known = pa.table([pa.array([row[n] for row in given], kind) for n, kind in enumerate(kinds)], names)
    found = db.table(named("tagging/explain"), {"word": word}, known=known)
    if not len(found):
        raise LexdbError(f"The word {word!r} is not in the corpus. Check its spelling and its case with `lexdb freq`.")
    return found


def evaluate(db: Database, equate: Sequence[str]) -> pa.Table:
    pairs = [pair.split("=") for pair in equate]
    if any(len(pair) != 2 for pair in pairs):
        raise UsageError("Write the tags to equate as NNP=NN,NNPS=NNS.")
    known = {"word": list(_source(db).lowered[0])}
    if not db.value("SELECT count(t.pos) FROM _tokens t SEMI JOIN _token_tags USING (cpos)"):
        raise LexdbError(
            "The files brought no tags to compare with. Ingest CoNLL-U or vertical files with tags, then `lexdb tag`."
        )
    same = {name: pa.array([pair[n] for pair in pairs], pa.string()) for n, name in enumerate(("tag", "becomes"))}
    return db.table(named("tagging/evaluate"), known=known, same=same)
