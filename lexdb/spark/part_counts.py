"""The counts of one part, as rows that can be added to those of any other."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from lexdb.methods.attachment import proposals
from lexdb.methods.attachment.step import names_of
from lexdb.methods.bracketing.noun_counts import Reader
from lexdb.methods.classes.thesaurus import WINDOW_WEIGHTS
from lexdb.methods.extraction import candidate_search
from lexdb.methods.shared import count_queries
from lexdb.methods.suitability import objection
from lexdb.search.index import Index
from lexdb.spark import parts
from lexdb.stats.items import items_of
from lexdb.stats.ngrams import ngrams
from lexdb.stats.relations import english_grammar
from lexdb.store import supplied
from lexdb.store.database import Database


@dataclass(frozen=True)
class Plan:
    """What to count. It is decided once, from the sample, so that all parts agree."""

    attributes: list[str]
    longest_ngram: int
    has_grammar: bool
    unit: str | None  # of the strings for extraction

    @staticmethod
    def of(sample: Database, longest_ngram: int, has_source: bool) -> "Plan":
        attributes = [name for name in ("word", "lemma", "pos", "upos") if len(Index(sample).values(name)) > 1]
        is_tagged, unit = "pos" in attributes, candidate_search.unit_of(sample)
        has_strings = is_tagged or (has_source and unit == "character")
        has_grammar = is_tagged and objection(sample, "attach") is None
        return Plan(attributes, longest_ngram, has_grammar, unit if has_strings else None)


def _tables(db: Database, source: Database, plan: Plan) -> Iterator[pa.Table]:
    index = Index(db)
    for attribute in plan.attributes:
        used = np.flatnonzero(frequencies := index.frequencies(attribute))
        yield supplied.rows(f"values of {attribute}", index.values(attribute).strings.take(used), frequencies[used])
    words, documents = db.table("SELECT word, documents FROM _vocabulary").columns
    yield supplied.rows("values of word", words, documents, "documents")
    for n in range(1, plan.longest_ngram + 1):
        found = ngrams(index, items_of(index, "word", False), n, None, 1, None, False)
        yield supplied.rows(f"{n}-grams of word", found["ngram"], found["frequency"])
    for distance in range(1, len(WINDOW_WEIGHTS) + 1):
        yield from count_queries.contexts(distance).to_supply(index)
    # A part of untagged documents, in a store that is tagged elsewhere, has no nouns and no relations.
    is_tagged = "pos" in plan.attributes and len(index.values("pos")) > 1
    if is_tagged:
        reader = Reader(index, None)
        yield from reader.runs_query.to_supply(index)
        yield from reader.signs_query.to_supply(index)
    if is_tagged and plan.has_grammar:
        names = names_of(index, "default")
        yield from proposals.to_supply(proposals.propose(index, english_grammar(), names), names)
    if plan.unit == "character" or (plan.unit and is_tagged):
        yield from candidate_search.to_supply(db, source, plan.unit)


def count(part: pa.Table, plan: Plan, source: bytes) -> Iterator[pa.Table]:
    """`source` is the corpus file whose contexts the strings are described by."""
    with parts.opened(part) as corpus, corpus._read() as db:
        (path := corpus.path.with_name("source.lexdb")).write_bytes(source)
        made: dict[str, int] = {}
        with corpus._other(path, db) as source_db:
            for table in _tables(db, source_db, plan):
                made[table.schema.metadata[b"name"].decode()] = 1
                yield table
        totals = made | {"tokens": len(part), "documents": Index(db).documents.size}
        yield supplied.rows(supplied.TOTALS, list(totals), list(totals.values()))
