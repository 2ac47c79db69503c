"""Why a word got its tags, and how the tags compare with those that the files brought."""

from collections.abc import Sequence

import pyarrow as pa

from lexdb.base.arrays import string_array
from lexdb.errors import LexdbError, UsageError
from lexdb.methods.shared.lemma_lookup import stored_source
from lexdb.methods.shared.source import Source
from lexdb.store.database import Database
from lexdb.store.sql_text import named
from lexdb.text.cleaning import clean_value

_EVIDENCE = pa.schema({"evidence": pa.string(), "item": pa.string(), "value": pa.float64(), "note": pa.string()})


def _source_evidence(source: Source, word: str) -> pa.Table:
    """Return a row for each tag that the source has for a word, and for each that its spelling code gives it."""
    evidence = []
    row = source.lowered.rows.get(word.lower())
    if row is not None:
        for tag, count in zip(source.tags, source.lowered.counts[row].tolist(), strict=True):
            if count:
                evidence.append({"evidence": "in the source", "item": tag, "value": float(count), "note": "tokens"})
    if code := source.spelling_code(word):
        for tag, probability in zip(source.tags, code.probabilities.tolist(), strict=True):
            if probability:
                evidence.append({"evidence": "spelling code", "item": tag, "value": probability, "note": code.name})
    return pa.Table.from_pylist(evidence, _EVIDENCE)


def explain(db: Database, word: str) -> pa.Table:
    """Return the tags that a word got, and all the evidence for them. It is an error for it to have got none."""
    source = stored_source(db)
    word = clean_value(word)
    evidence = db.table(named("tagging/explain"), {"word": word}, from_source=_source_evidence(source, word))
    if not len(evidence):
        raise LexdbError(f"The word {word!r} is not in the corpus. Check its spelling and its case with `lexdb freq`.")
    return evidence


def _equated_tags(equate: Sequence[str]) -> dict[str, pa.Array]:
    """Return equations such as "NNP=NN" as the columns tag and becomes."""
    pairs = [equation.split("=") for equation in equate]
    if any(len(pair) != 2 for pair in pairs):
        raise UsageError("Write the tags to equate as NNP=NN,NNPS=NNS.")
    return {"tag": string_array(tag for tag, _ in pairs), "becomes": string_array(becomes for _, becomes in pairs)}


def evaluate(db: Database, equate: Sequence[str]) -> pa.Table:
    """Return the accuracy of the tags, the lemmas and the lexicon, and the commonest confusions.

    An equation "NNP=NN" in `equate` makes NNP count as NN, both in the files' tags and in the tagger's.
    """
    equated = _equated_tags(equate)
    source_words = {"word": list(stored_source(db).lowered.rows)}
    if not db.value("SELECT count(t.pos) FROM _tokens t SEMI JOIN _token_tags USING (cpos)"):
        raise LexdbError(
            "The files brought no tags to compare with. Ingest CoNLL-U or vertical files with tags, then `lexdb tag`."
        )
    return db.table(named("tagging/evaluate"), source_words=source_words, equated=equated)
