"""Why a word got its tags, and how the tags compare with those that the files brought."""

from collections.abc import Sequence

import pyarrow as pa

from lexdb.errors import LexdbError, UsageError
from lexdb.methods.shared.lemma_lookup import stored_source
from lexdb.store.database import Database
from lexdb.store.queries import named
from lexdb.text.cleaning import clean_value


def explain(db: Database, word: str) -> pa.Table:
    source, word = stored_source(db), clean_value(word)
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
    known = {"word": list(stored_source(db).lowered[0])}
    if not db.value("SELECT count(t.pos) FROM _tokens t SEMI JOIN _token_tags USING (cpos)"):
        raise LexdbError(
            "The files brought no tags to compare with. Ingest CoNLL-U or vertical files with tags, then `lexdb tag`."
        )
    same = {name: pa.array([pair[n] for pair in pairs], pa.string()) for n, name in enumerate(("tag", "becomes"))}
    return db.table(named("tagging/evaluate"), known=known, same=same)
