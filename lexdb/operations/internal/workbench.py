"""What the workbench needs to lay out the results of the public operations, and to offer examples and choices.

What is the same for every visitor is worked out once for each state of the corpus.
"""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple, get_args

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base import notes
from lexdb.base.arrays import Array, index_in, offsets_of, to_numpy, unchunked
from lexdb.errors import LexdbError
from lexdb.operations import documents, queries
from lexdb.operations.scoping import scoped
from lexdb.operations.session import Session
from lexdb.search import collation
from lexdb.search.composing import cql_string
from lexdb.search.index import Index
from lexdb.stats.items import size_of
from lexdb.store.database import Database
from lexdb.store.metadata import fields
from lexdb.store.metadata.field import Field
from lexdb.store.sql_text import path_of
from lexdb.text.dates import Period

# Orders words so that the first is common but no function word: length counts for much, up to that of a long word.
TELLING_WORD = "least(length(word), 9) ^ 6"
_TOKENS_SEARCHED_FOR_EXAMPLE = 20_000
# A field is worth dividing the corpus by if it has at most so many values, and best if it has about so many.
_MOST_VALUES = 1000
_BEST_VALUES = (12, 40)
_DOCUMENTS_FOR_VALUE = 8  # so in a small corpus, fewer values are best
_FIELDS_TRIED = 30
_YEAR = r"^(1\d|20)\d\d$"


class Example(NamedTuple):
    """A query to try."""

    query: str
    meaning: str


class Size(NamedTuple):
    """How much text is chosen."""

    documents: int
    tokens: int


def facts(corpus: Session) -> dict[str, str]:
    """Return the rows of `info` as a dict."""

    def make() -> dict[str, str]:
        names, values = documents.info.run(corpus, {}).to_pydict().values()
        return dict(zip(names, values, strict=True))

    with corpus._read() as db:
        return db.derived_from_decisions("facts", make)


def _examples_around_a_word(db: Database) -> list[Example]:
    query = rf"""SELECT word, lemma, pos FROM tokens
                 WHERE cpos < (SELECT min(start) + {_TOKENS_SEARCHED_FOR_EXAMPLE} FROM documents)
                   AND regexp_full_match(word, '\pL+')
                 ORDER BY count(*) OVER (PARTITION BY word) * {TELLING_WORD} DESC, cpos LIMIT 1"""
    rows = db.rows(query)
    if not rows:
        return []
    [(word, lemma, pos)] = rows
    examples = [
        Example(word, "A word, in any case"),
        Example(f"{word[:4]}*", "Words that begin so"),
        Example(f"{cql_string(word)} []{{0,3}} </s>", "Near the end of a sentence"),
    ]
    if lemma:
        examples.append(Example(f"[lemma={cql_string(lemma)}]", "Every form of a lemma"))
    if pos:
        examples.append(Example('[upos="ADJ"] [upos="NOUN"]', "An adjective before a noun"))
        examples.append(Example('[upos="VERB"] -obj-> @[upos="NOUN"]', "A verb and its object"))
    examples.append(Example('a:[] "and|or" b:[] :: a.word = b.word', "The same word twice"))
    examples.append(Example(f"<s/> containing {cql_string(word)}", "Whole sentences"))
    return examples


def hit_count(corpus: Session, query: str) -> int:
    """Return the number of hits that a query has in the whole corpus."""
    with notes.gathered():  # the user did not ask this query
        counted = queries.search.run(corpus, {"query": query, "count": True})
    return int(counted["hits"][0].as_py())


def _has_hits(corpus: Session, query: str) -> bool:
    try:
        return hit_count(corpus, query) > 0
    except LexdbError:  # it needs tags or trees that the corpus lacks
        return False


def example_searches(corpus: Session) -> list[Example]:
    """Return queries that have hits in this corpus, since they are made from a word of it."""

    def make() -> list[Example]:
        return [example for example in _examples_around_a_word(db) if _has_hits(corpus, example.query)]

    with corpus._read() as db:
        return db.derived("examples", make)


def example_sql() -> list[tuple[str, str]]:
    """Return the title and the text of each example of SQL."""
    files = sorted(path_of("examples").glob("*.sql"))
    return [(file.stem.replace("_", " "), file.read_text("utf-8")) for file in files]


def size(corpus: Session, subcorpus: str | None, where: Sequence[str]) -> Size:
    """Return how much text a subcorpus and some conditions leave."""
    with scoped(corpus, subcorpus, where) as (index, scope):
        starts = index.documents.starts if scope is None else scope.starts
        return Size(len(np.unique(index.documents.locate(starts))), size_of(index, scope))


def field_names(corpus: Session) -> list[str]:
    """Return the names of the documents' fields."""
    with corpus._read() as db:
        return fields.names_of(fields.document_keys(db))


def _with_periods(field: Field) -> list[Field]:
    """Return a field, and those of its periods that gather its values."""
    if field.kind == "date" and len(field.conventions("date")) == 1:
        periods = [field.by_period(period) for period in reversed(get_args(Period))]
    elif field.kind == "number" and pc.all(pc.match_substring_regex(field.values, _YEAR)).as_py():
        periods = [field.by_period("decade")]
    else:
        periods = []
    return [field, *(period for period in periods if len(period.values) < len(field.values))]


def _dividing_fields(db: Database) -> list[str]:
    best_values = np.clip(Index(db).documents.size // _DOCUMENTS_FOR_VALUE, *_BEST_VALUES)
    ranked = []
    for region, keys in {"doc": fields.document_keys(db), **fields.region_keys(db)}.items():
        for name in fields.names_of(keys)[:_FIELDS_TRIED]:
            field = fields.field(db, region, name)
            for option in _with_periods(field) if name.lower() != "id" else []:
                if 1 < len(option.values) <= _MOST_VALUES:
                    misfit = abs(len(option.values) - best_values)
                    ranked.append((region != "doc", field.kind == "text", misfit, option.name))
    languages = ["doc.language"] if len(Index(db).languages()) > 1 else []
    return [name for *_, name in sorted(ranked)] + languages


def dividing_fields(corpus: Session) -> list[str]:
    """Return the fields and periods that have a useful number of values, the best for a plot first."""
    with corpus._read() as db, notes.gathered():  # the user has not asked for these fields
        return db.derived("dividing fields", lambda: _dividing_fields(db))


def places_on_axis(corpus: Session, key: str, values: list[str]) -> list[float] | None:
    """Return the number or the moment that each of a field's values stands for, or None unless all stand for one."""
    with corpus._read() as db, notes.gathered():
        field = fields.field(db, *fields.owner_of(db, key))
        places = np.append(field.meanings().first, np.nan)[index_in(values, field.values)]
    return None if np.isnan(places).any() else list(places.tolist())


def _ranks(index: Index, name: str, column: pa.Array) -> pa.Array:
    """Return what a column is sorted by: text as the dictionary has it, and a field by what its values mean."""
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if pa.types.is_nested(column.type):
        return pa.array([None if value is None else str(value) for value in column.to_pylist()], pa.string())
    if not pa.types.is_string(column.type):
        return column
    language = index.language_at(index.documents.starts)
    is_null = to_numpy(column.is_null())
    with notes.gathered(), suppress(LexdbError):  # the column may be no field, or only be named like one
        field = fields.field(index.db, *fields.owner_of(index.db, name))
        rows = index_in(column, field.written)
        if (rows >= 0)[~is_null].all():
            return pa.array(collation.field_ranks(index, field, language)[rows], mask=is_null)
    return pa.array(collation.text_ranks(index, column.fill_null(""), language), mask=is_null)


def sorted_by(corpus: Session, table: pa.Table, place: int, *, descending: bool) -> pa.Table:
    """Return a table sorted by the column at a place. Ties keep their order, and empty cells come last."""
    with corpus._read() as db:
        ranks = _ranks(Index(db), table.column_names[place], unchunked(table.column(place)))
    return table.take(pc.array_sort_indices(ranks, order="descending" if descending else "ascending"))


def dispersion(corpus: Session, positions: Array, bins: int) -> pa.Table:
    """Count some positions in equal stretches of the text. `offset` says how many come before each stretch."""
    with corpus._read() as db:
        spans = Index(db).documents
    document_of = spans.locate(positions)
    # Removed documents leave gaps among the positions, which take no room here.
    tokens_before = offsets_of(spans.lengths)[document_of] + positions - spans.starts[document_of]
    counts = np.bincount(tokens_before * bins // max(1, spans.lengths.sum()), minlength=bins)
    return pa.table({"per_cent": np.arange(1, bins + 1), "frequency": counts, "offset": offsets_of(counts)[:-1]})
