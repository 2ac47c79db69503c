"""Supplied counts: making those of one part of a corpus, and giving a sample of it the sums over all the parts."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import numpy as np
import pyarrow as pa

from lexdb.methods.attachment import proposals
from lexdb.methods.attachment.by_grammar import tuple_names
from lexdb.methods.bracketing.noun_counts import NounCounter
from lexdb.methods.classes.thesaurus import WINDOW_WEIGHTS
from lexdb.methods.extraction import candidate_search
from lexdb.methods.shared import count_queries
from lexdb.methods.shared.link_counts import Lexemes
from lexdb.methods.suitability import objection_to_english_rules
from lexdb.methods.terms import form_counts
from lexdb.methods.terms import step as terms
from lexdb.operations.session import Session
from lexdb.search.index import Index
from lexdb.stats.items import Thresholds, items_of
from lexdb.stats.ngrams import ngrams
from lexdb.stats.word_kinds import english_grammar
from lexdb.store import supplied

# What an engine needs to know of the rows to add them up. `store/supplied.py` describes them.
SCHEMA = supplied.SCHEMA
WITHOUT_FLOOR = (supplied.TOTALS, form_counts.SUPPLIED_NAME)  # the sample bounds the forms


@dataclass(frozen=True)
class Plan:
    """What to count. It is decided once, from the sample, so that all parts agree."""

    attributes: list[str]
    longest_ngram: int
    has_grammar: bool
    count_strings: candidate_search.StringCounter | None  # None where `extract` could not run
    term_forms: list[str] | None  # those of the sample, where `extract` would make entries


def plan_for(sample: Session, longest_ngram: int, source: Path | None) -> Plan:
    """Decide what to count in a corpus, of which this is a sample. `source` is the one that `extract` will be given."""
    with sample._write() as db, sample._other(source, db) as source_db:  # a write, for its temporary tables
        index = Index(db)
        attributes = [name for name in ("word", "lemma", "pos", "upos", "deprel") if len(index.values(name)) > 1]
        is_tagged = "pos" in attributes
        unit = candidate_search.unit_of(db)
        can_extract = is_tagged or (source is not None and unit == "character")
        return Plan(
            attributes=attributes,
            longest_ngram=longest_ngram,
            has_grammar=is_tagged and objection_to_english_rules(db, "attach") is None,
            count_strings=candidate_search.string_counter(db, source_db, unit) if can_extract else None,
            term_forms=terms.forms_to_count(db) if is_tagged and unit == "token" else None,
        )


def _word_counts(index: Index, plan: Plan) -> Iterator[pa.Table]:
    """Yield what the frequency lists and the word classes need."""
    for attribute in plan.attributes:
        frequencies = index.frequencies(attribute)
        ids = np.flatnonzero(frequencies)
        yield supplied.rows(f"values of {attribute}", index.values(attribute).of(ids), frequencies[ids])
    words, documents = index.db.table("SELECT word, documents FROM _vocabulary").columns
    yield supplied.rows("values of word", words, documents, "documents")
    items = items_of(index, "word", ignore_case=False)
    for length in range(1, plan.longest_ngram + 1):
        listed = ngrams(index, items, length, scope=None, least=Thresholds(), limit=None)
        yield supplied.rows(f"{length}-grams of word", listed["ngram"], listed["frequency"])
    for distance in range(1, len(WINDOW_WEIGHTS) + 1):
        yield from count_queries.contexts(distance).to_supply(index)


def _structure_counts(index: Index, plan: Plan) -> Iterator[pa.Table]:
    """Yield what bracketing, attachment and extraction need."""
    # A part of untagged documents, in a store that is tagged elsewhere, has no nouns and no relations.
    is_tagged = "pos" in plan.attributes and len(index.values("pos")) > 1
    if is_tagged:
        counter = NounCounter(index, None)
        yield from counter.runs_query.to_supply(index)
        yield from counter.signs_query.to_supply(index)
        yield from counter.phrases_query.to_supply(index)
    if is_tagged and plan.has_grammar:
        names = tuple_names(index, "default")
        yield from proposals.to_supply(proposals.propose(index, english_grammar(), names), names)
    if is_tagged and "deprel" in plan.attributes:
        yield from Lexemes(index).to_supply()
    if plan.count_strings:
        yield from plan.count_strings(index.db)
    if plan.term_forms is not None:
        yield form_counts.to_supply(index, plan.term_forms)


def counts_of(part: Session, plan: Plan) -> Iterator[pa.Table]:
    """Yield a part's counts, as rows that can be added to those of any other."""
    with part._read() as db:
        index = Index(db)
        totals = {}
        for table in chain(_word_counts(index, plan), _structure_counts(index, plan)):
            count_name = table.schema.metadata[b"name"].decode()
            totals[count_name] = 1  # which says that this count was made
            yield table
        totals["tokens"] = int(index.documents.lengths.sum())
        totals["documents"] = index.documents.size
        yield supplied.rows(supplied.TOTALS, list(totals), list(totals.values()))


def supply(sample: Session, sums: pa.Table, floor: int) -> pa.Table:
    """Give a sample the counts of its whole corpus, of which none is under `floor`. Return a summary of them."""
    with sample._write() as db:
        db.run("INSERT INTO _supplied_counts FROM sums ORDER BY name, key, detail", sums=sums)
        db.insert("_supplied_counts", supplied.rows(supplied.TOTALS, ["floor"], [floor]))
        supplied.finish(db)
        query = """SELECT name AS counted, count(*) AS kinds, sum(frequency)::BIGINT AS frequency FROM _supplied_counts
                   WHERE detail = '' AND name != ? GROUP BY name ORDER BY name"""
        return db.table(query, [supplied.TOTALS])
