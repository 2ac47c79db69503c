"""What the workbench's pages show beyond the public operations.

What is the same for every visitor is worked out once for each state of the corpus.
"""

from typing import NamedTuple, get_args

import numpy as np
import pyarrow as pa

from lexdb.base import notes
from lexdb.base.arrays import Array, offsets_of
from lexdb.methods.classes import lookup
from lexdb.operations import documents, queries
from lexdb.operations.session import Session
from lexdb.search import concordance, dialects, simple
from lexdb.search.composing import cql_string, plain_as_cql
from lexdb.search.hits import Syntax
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges
from lexdb.store.database import Database
from lexdb.store.metadata import fields
from lexdb.store.metadata.field import Field
from lexdb.store.sql_text import path_of
from lexdb.text.dates import Period

# Orders words so that the first is common but no function word: length counts for much, up to that of a long word.
TELLING_WORD = "least(length(word), 9) ^ 6"
_TOKENS_SEARCHED_FOR_EXAMPLE = 20_000
# A metadata field is worth plotting if it has at most so many values, and best if it has about so many.
_MOST_PLOTTED_VALUES = 300
_BEST_PLOTTED_VALUES = 40
_FIELDS_TRIED = 30


class Example(NamedTuple):
    """A query to try."""

    query: str
    meaning: str


class Excerpt(NamedTuple):
    """A stretch of a document with a hit in it. The gaps are a space or nothing."""

    start: int
    stop: int
    before: str
    gap_before: str
    hit: str
    gap_after: str
    after: str

    @property
    def text(self) -> str:
        """The whole stretch."""
        return self.before + self.gap_before + self.hit + self.gap_after + self.after


class WordTree(NamedTuple):
    """The tree of words. Its leaves are the nodes from 0, and its merges are the nodes after them."""

    words: list[str]  # of the leaves
    frequencies: Array  # (leaves,)
    children: Array  # (merges, 2): the nodes that each merge joins
    similarities: Array  # (merges,)
    sizes: Array  # (nodes,): the leaves under each

    @property
    def leaf_count(self) -> int:
        """How many leaves there are."""
        return len(self.words)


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
        examples.append(Example(f'[pos="JJ"]+ [pos={cql_string(pos)}] within s', "Adjectives before a part of speech"))
    examples.append(Example('a:[] "and|or" b:[] :: a.word = b.word', "The same word twice"))
    examples.append(Example(f"<s/> containing {cql_string(word)}", "Whole sentences"))
    return examples


def hit_count(corpus: Session, query: str) -> int:
    """Return the number of hits that a query has in the whole corpus."""
    with notes.gathered():  # the user did not ask this query
        counted = queries.search.run(corpus, {"query": query, "count": True})
    return int(counted["hits"][0].as_py())


def example_searches(corpus: Session) -> list[Example]:
    """Return queries that have hits in this corpus, since they are made from a word of it."""

    def make() -> list[Example]:
        return [example for example in _examples_around_a_word(db) if hit_count(corpus, example.query)]

    with corpus._read() as db:
        return db.derived("examples", make)


def example_sql() -> list[tuple[str, str]]:
    """Return the title and the text of each example of SQL."""
    files = sorted(path_of("examples").glob("*.sql"))
    return [(file.stem.replace("_", " "), file.read_text("utf-8")) for file in files]


def _misfit(field: Field) -> int:
    """Return how far a field is from the best number of values to plot."""
    return abs(len(field.values) - _BEST_PLOTTED_VALUES)


def _fields_to_plot(db: Database) -> list[str]:
    ranked = []
    for name in fields.names_of(fields.document_keys(db))[:_FIELDS_TRIED]:
        field = fields.field(db, "doc", name)
        options = [field]
        if field.kind == "date" and len(field.conventions("date")) == 1:
            options = [field.by_period(period) for period in get_args(Period)]
        best = min(options, key=lambda option: (_misfit(option), option.name))
        if 1 < len(best.values) <= _MOST_PLOTTED_VALUES and name.lower() != "id":
            ranked.append((field.kind == "text", _misfit(best), best.name))
    return [name for *_, name in sorted(ranked)]


def fields_to_plot(corpus: Session) -> list[str]:
    """Return the fields that have a useful number of values, numbers and dates first. Dates go by a fitting period."""
    with corpus._read() as db, notes.gathered():  # the user has not asked for these fields
        return db.derived("plot fields", lambda: _fields_to_plot(db))


def as_cql(corpus: Session, query: str, syntax: Syntax) -> str:
    """Return a query in CQL, so that a longer one can be written around it. A plain word is taken for one token."""
    if syntax == "simple":
        with corpus._read() as db:
            return simple.as_cql(query, Index(db))
    return plain_as_cql(query) if dialects.is_plain(query, syntax) else query


def excerpt(corpus: Session, start: int, stop: int, width: int) -> Excerpt:
    """Return the text from `start` to `stop`, which may be none, with `width` tokens of its document on each side."""
    with corpus._read() as db:
        index = Index(db)
        hit = Ranges(np.array([start]), np.array([max(stop, start + 1)]))
        wide = concordance.widened(hit, width, width, index.documents)
        edges = np.array([wide.starts[0], start, stop, wide.stops[0]])
        before, hit_text, after = concordance.texts(index, Ranges(edges[:-1], edges[1:])).to_pylist()
        space_before, space_after = index.at("space", np.array([start - 1, stop - 1]))
    return Excerpt(
        start=int(edges[0]),
        stop=int(edges[-1]),
        before=before,
        gap_before=" " if space_before else "",
        hit=hit_text,
        gap_after=" " if space_after else "",
        after=after,
    )


def dispersion(corpus: Session, positions: Array, bins: int) -> pa.Table:
    """Count some positions in equal stretches of the text. `offset` says how many come before each stretch."""
    with corpus._read() as db:
        spans = Index(db).documents
    document_of = spans.locate(positions)
    # Removed documents leave gaps among the positions, which take no room here.
    tokens_before = offsets_of(spans.lengths)[document_of] + positions - spans.starts[document_of]
    counts = np.bincount(tokens_before * bins // max(1, spans.lengths.sum()), minlength=bins)
    return pa.table({"per_cent": np.arange(1, bins + 1), "frequency": counts, "offset": offsets_of(counts)[:-1]})


def _word_tree(db: Database) -> WordTree:
    tree, words, frequencies = lookup.stored_tree(db)
    sizes = tree.sums(np.ones(tree.leaf_count, int))
    return WordTree(words, frequencies, tree.children, tree.similarities, sizes)


def word_tree(corpus: Session) -> WordTree:
    """Return the tree that `classes` made."""
    with corpus._read() as db:
        return db.derived("tree", lambda: _word_tree(db))
