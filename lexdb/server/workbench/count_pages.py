"""The pages of word lists, collocates and keywords. Each gives its template the link from a row to its lines."""

from typing import Any

import pyarrow as pa

from lexdb.operations import statistics
from lexdb.search.composing import ngram_query, values_query
from lexdb.server.workbench.view import FILTERS, View

LEAST = ("min_frequency", "min_documents")
_NGRAM_LENGTH = 3
_LEAST_NGRAMS = 2


def item_lines(
    view: View, item: str, corpus: str | None = None, /, *, ignore_case: bool = False, **parameters: Any
) -> str:
    """Return the address of the tokens that a list with this page's filters counts as one item."""
    flags = "%c" if ignore_case or view.get("ignore_case") else ""
    query = values_query([item], view.get("attribute", "word"), flags)
    return view.link("search", corpus, q=query, **_sieves(view) | parameters)


def _sieves(view: View) -> dict[str, Any]:
    """Return the filters that can leave out some tokens of an item that is listed."""
    is_spelt = view.get("attribute", "word") in ("word", "lemma")
    return view.kept("pos") if is_spelt else view.kept(*FILTERS, but=["ignore_case"])


def lists(view: View) -> dict[str, Any]:
    """Show a list of words or of n-grams."""
    is_of_ngrams = view.get("kind") == "ngrams"
    query = view.get("q")
    n = view.number("n", _NGRAM_LENGTH)
    options = view.scope | view.options(statistics.freq, *FILTERS, *LEAST)

    def make(rows: int) -> pa.Table:
        if is_of_ngrams:
            usual: dict[str, Any] = {"min_frequency": _LEAST_NGRAMS, "words_only": True}
            return view.corpus.ngrams(n, limit=rows, **usual | options)
        return view.corpus.freq(query or None, limit=rows, **options)

    def lines(item: str, **parameters: Any) -> str:
        attribute = view.get("attribute", "word")
        if is_of_ngrams:
            ngram = ngram_query(item, n, attribute, "%c" if view.get("ignore_case") else "")
            words_only = attribute not in ("word", "lemma")
            return view.link("search", q=ngram, **_sieves(view) | {"words_only": words_only} | parameters)
        if query:
            return view.link("search", q=query, group=f"{attribute}={item}", **view.kept(*FILTERS) | parameters)
        return item_lines(view, item, **parameters)

    table = view.table("ngrams" if is_of_ngrams else "words", make, paged=True)
    return {"is_of_ngrams": is_of_ngrams, "n": n, "rows": table, "lines": lines}


def collocates(view: View) -> dict[str, Any]:
    """Show the words that stand near the hits of a query."""
    if not (query := view.get("q")):
        return {"rows": None}
    shared = ("syntax", "strategy", "left", "right", "within", *FILTERS)
    options = view.scope | view.options(statistics.collocates, *shared, "measure", *LEAST)
    return {
        "rows": view.table("collocates", lambda rows: view.corpus.collocates(query, limit=rows, **options), paged=True),
        "lines": lambda item: view.link("search", q=query, collocate=item, **view.kept(*shared)),
        "own_lines": lambda item: item_lines(view, item),
    }


def keywords(view: View) -> dict[str, Any]:
    """Show the words that are typical of some texts, or of what is around a query."""
    query = view.get("q")
    reference: dict[str, Any] = {
        "subcorpus": view.get("reference_subcorpus") or None,
        "where": view.several("reference_where"),
    }
    other_corpus = view.get("reference") or None
    has_reference = bool(other_corpus or any(reference.values()))
    is_general = not has_reference and (bool(view.get("general")) or not (query or any(view.scope.values())))
    options = view.scope | view.options(statistics.keywords, "syntax", "within", "measure", *FILTERS, *LEAST)
    options |= {"reference_subcorpus": reference["subcorpus"], "reference_where": reference["where"]}
    options["reference"] = other_corpus and view.service.path_of(view.request, other_corpus)

    def lines(item: str, *, rest: bool = False) -> str:
        if not query:
            return item_lines(view, item, ignore_case=is_general, rest=rest)
        shared: dict[str, Any] = view.kept("syntax", "within", *FILTERS)
        ignore_case = is_general or bool(view.get("ignore_case"))
        return view.link("search", q=query, keyword=item, rest=rest, **shared | {"ignore_case": ignore_case})

    def reference_lines(item: str) -> str:
        if has_reference:
            return item_lines(view, item, other_corpus, **reference)
        return "" if is_general else lines(item, rest=True)

    def make(rows: int) -> pa.Table:
        return view.corpus.keywords(query or None, general=is_general, limit=rows, **options)

    return {
        "rows": view.table("keywords", make, paged=True),
        "lines": lines,
        "reference_lines": reference_lines,
        "reference": reference,
        "has_reference": has_reference,
        "is_general": is_general,
        "corpora": [name for name in view.service.visible(view.request) if name != view.served.name],
    }
