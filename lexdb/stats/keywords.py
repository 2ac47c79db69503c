"""Keywords: what is commoner in a focus than in a reference, which is other text or general language."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, to_numpy
from lexdb.base.notes import note
from lexdb.errors import LexdbError, UsageError
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges
from lexdb.search.subcorpora import with_units
from lexdb.stats import filters, general_language
from lexdb.stats.general_language import Frequencies
from lexdb.stats.items import Items, Thresholds, document_counts, languages_by_size, listed_frequencies
from lexdb.store import supplied
from lexdb.store.sql_text import named, quoted
from lexdb.text import languages

_LEAST_SHARE_OF_LANGUAGE = 0.9  # of the tokens; the words of any other language would all be keywords


class WordList(NamedTuple):
    """One side of a comparison."""

    table: pa.Table  # `item`, its frequency `f` and its `documents`, for the items that occur
    size: int  # the tokens in all


def word_list(index: Index, items: Items, scope: Ranges | None, least: Thresholds) -> WordList:
    """Return the word list of a scope. It names its items, so that it can be compared with another corpus's."""
    counts, size = listed_frequencies(index, items, scope)
    documents = document_counts(index, items, scope) if least.documents > 1 else np.minimum(counts, 1)
    occurring = np.flatnonzero(counts)
    columns = {"item": items.names.take(occurring), "f": counts[occurring], "documents": documents[occurring]}
    return WordList(pa.table(columns), size)


def focus_and_rest(index: Index, scope: Ranges | None, hits: Ranges | None, unit: str) -> tuple[Ranges | None, Ranges]:
    """Return the text whose keywords are sought, and what that is compared with unless a reference is given.

    With hits, the focus is the units around them and the rest is that of the scope. Else it is that of the corpus.
    """
    chosen = index.documents if scope is None else scope
    if hits is None:
        return scope, index.documents.without(chosen)
    focus = with_units(index, hits, unit).intersection(chosen)
    return focus, chosen.without(focus)


def _language_of(index: Index, scope: Ranges | None) -> str:
    """Return the one language of a scope, or refuse one that cannot be compared with general language."""
    sizes = languages_by_size(index, scope)
    if not sizes:
        raise LexdbError("The focus has no tokens, so there is nothing to compare. Choose another.")
    language = next(iter(sizes))
    if sizes[language] < _LEAST_SHARE_OF_LANGUAGE * sum(sizes.values()):
        cure = f"Choose one, as with `--general --where doc.language={language}`."
        raise UsageError(f"The documents are in several languages: {', '.join(sizes)}. {cure}")
    if not general_language.is_known(language):
        cure = "Give --where, --subcorpus or --reference. If the language is wrong, ingest again with --language."
        raise UsageError(f"There is no list of general language for {language!r}. {cure}")
    return language


def _general_lemma_counts(index: Index, items: Items, wanted: Array, language: str) -> Frequencies:
    """Return the general frequency of some lemmas. Each word's is shared among the lemmas that it has in the corpus."""
    supplied.refuse(index.db, "compare lemmas with general language")
    query = "SELECT word, lemma, count(*) FROM _annotated WHERE lemma IS NOT NULL GROUP BY ALL"
    word_ids, lemma_ids, pair_counts = index.db.arrays(query)
    of_id, lowered = index.values("word").lowered
    forms = of_id[word_ids]
    shares = pair_counts / np.bincount(forms, pair_counts)[forms]
    lemmas = items.from_ids(lemma_ids)
    is_needed = np.isin(lemmas, wanted)
    of_forms = general_language.frequencies(lowered.take(forms[is_needed]).to_pylist(), language)
    counts = np.bincount(lemmas[is_needed], of_forms.counts * shares[is_needed], len(items.names))
    exact_forms = np.bincount(lemmas[is_needed], ~of_forms.is_bound & (of_forms.counts > 0), len(items.names))
    return Frequencies(counts[wanted], (exact_forms[wanted] == 0) & (counts[wanted] > 0), of_forms.size)


def with_general_language(
    index: Index, items: Items, scope: Ranges | None, least: Thresholds
) -> tuple[WordList, WordList]:
    """Return a scope's word list, and that of the same words in general language. `items` must ignore case.

    The general lists have no punctuation and no particular numbers, so the focus has none either.
    """
    if items.attribute not in ("word", "lemma"):
        raise UsageError(
            f"General language has words and lemmas, but no {items.attribute}. Give --reference or --where."
        )
    language = _language_of(index, scope)
    words = filters.having(index, items.attribute, filters.LETTER)
    words_and_numbers = filters.having(index, items.attribute, filters.LETTER_OR_DIGIT)
    counts, _ = listed_frequencies(index, items._replace(sieves=(words_and_numbers,)), scope)
    table = word_list(index, items._replace(sieves=(*items.sieves, words)), scope, least).table
    table = table.filter(pc.greater_equal(table["f"], least.frequency))
    if items.attribute == "word":
        general = general_language.frequencies(table["item"].to_pylist(), language)
    else:
        general = _general_lemma_counts(index, items, to_numpy(pc.index_in(table["item"], items.names)), language)
    note(f"The reference is general language ({language}) from wordfreq, as if of {general.size:,} tokens.")
    if not languages.language(language).spaced and pc.all(pc.equal(pc.utf8_length(table["item"]), 1)).as_py():
        note("The corpus is cut into characters, and general language into words, so the two compare badly.")
    size = int(counts.sum())
    # A bound can show that a word is commoner in the focus, but never that it is rarer.
    is_shown = ~general.is_bound | (to_numpy(table["f"]) * general.size > general.counts * size)
    # With the focus's documents, since general language has none.
    reference = table.set_column(1, "f", pa.array(np.round(general.counts).astype(np.int64)))
    return WordList(table.filter(is_shown), size), WordList(reference.filter(is_shown), general.size)


def keywords(
    index: Index, attribute: str, sides: tuple[WordList, WordList], measure: str, least: Thresholds, smoothing: float
) -> pa.Table:
    """Return the items of a focus and a reference, with every measure, ranked by one.

    An item must have the least frequency on either side, and the least documents on the side where it is commoner.
    `smoothing` is the constant of simple maths.
    """
    focus, reference = sides
    if not focus.size or not reference.size:
        side = "reference" if focus.size else "focus"
        raise LexdbError(f"The {side} has no tokens, so there is nothing to compare. Choose another.")
    parameters = {
        "focus_size": focus.size,
        "reference_size": reference.size,
        "least": least.frequency,
        "least_documents": least.documents,
        "smoothing": smoothing,
    }
    # Log ratio takes 0 for a half, by which a word that a small focus lacks would seem typical of it.
    rank = "CASE WHEN frequency = 0 THEN least(log_ratio, 0) ELSE log_ratio END" if measure == "log_ratio" else measure
    query = f"""SELECT * RENAME (item AS {quoted(attribute)}) FROM ({named("stats/keywords")})
                ORDER BY {rank} DESC NULLS LAST, 1"""
    return index.db.table(query, parameters, focus=focus.table, reference=reference.table)
