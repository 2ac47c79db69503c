"""The page of one word, or of how two differ."""

from collections import defaultdict
from typing import Any

import pyarrow as pa

from lexdb.base import notes
from lexdb.errors import LexdbError
from lexdb.operations.internal import workbench
from lexdb.search.composing import phrase_query
from lexdb.server.workbench import charts
from lexdb.server.workbench.trend_page import chart_of
from lexdb.server.workbench.view import Make, Rows, View

_BINS = 100
_PARTNERS = 7  # in each relation, unless more are asked for
_RELATIONS = 12
_ALL = 1_000_000
_SHORT_LIST = 14
_MOST_SIMILAR = 500
_CLASS = "SELECT class_id, name FROM word_classes JOIN classes USING (class_id) WHERE word = ?"
_COMMON_WORDS = rf"""SELECT word FROM vocabulary WHERE regexp_full_match(word, '\pL+')
                     ORDER BY frequency * {workbench.TELLING_WORD} DESC, word LIMIT 24"""


def _dispersion(view: View, query: str) -> pa.Table:
    starts = view.corpus.matches(query, **view.scope)["start"].to_numpy()
    return workbench.dispersion(view.corpus, starts, _BINS)


def _sketch(view: View, text: str, other: str | None) -> dict[str, Any]:
    """Return a sketch or a difference as its fullest relations, each with its rows in the order that is asked for."""
    top = view.number("top", _PARTNERS)
    kind: Any = view.get("kind") or None
    relations: list[str] = []

    def make(_: int) -> pa.Table:
        nonlocal kind
        if other and not kind:  # the second word is taken as the same kind as the first
            kind = view.corpus.sketch(text, top=1, **view.scope).schema.metadata[b"kind"].decode() or None
        table = view.corpus.sketch(text, other, kind=kind, top=_ALL if view.downloading else top, **view.scope)
        relations.extend(dict.fromkeys(table["relation"].to_pylist()))
        return table

    table = view.table("sketch", make, _ALL)
    rows = defaultdict(list)
    for row in table.rows:
        rows[row["relation"]].append(row)
    shown = relations if view.get("top") else relations[:_RELATIONS]
    return {"sketch": table, "relations": {name: rows[name] for name in shown}, "kind": kind, "top": top}


def _chart(view: View, query: str, field: str) -> charts.Chart | None:
    if not field or view.downloading not in (None, "chart"):
        return None
    try:
        return chart_of(view, view.corpus.trends([query], by=field, **view.scope), field, names={query: view.get("w")})
    except LexdbError as error:
        notes.note(str(error))
        return None


def word(view: View) -> dict[str, Any]:
    """Show all that is known of a word, or how it differs from another, or else some words to try."""
    corpus, scope = view.corpus, view.scope
    if not (text := view.get("w")):
        return {"suggestions": view.table("words", view.by_sql(_COMMON_WORDS))}
    if other := view.get("other"):
        return {"text": text, "other": other} | _sketch(view, text, other)
    query = phrase_query(text, flags="%c")
    field = view.get("by") or next(iter(view.fields), "")
    forms = view.table("forms", lambda rows: corpus.freq(query, limit=rows, **scope), _SHORT_LIST)
    commonest = corpus.freq(query, limit=1, **scope)["word"].to_pylist() if not forms.problem else []
    spelt = next(iter(commonest), text)

    def result(method: str, name: str, make: Make, rows: int) -> Rows:
        return view.table(name, make, rows) if view.has(method) else Rows(name, [], [])

    def similar(rows: int) -> pa.Table:
        return corpus.similar(spelt, limit=min(rows, _MOST_SIMILAR) if view.downloading else _SHORT_LIST)

    view.offer("by_field", lambda rows: corpus.freq(query, by=[field], limit=rows, **scope))
    values = {"text": text, "query": query, "spellings": forms, "field": field} | _sketch(view, text, None)
    if not commonest and not view.downloading:  # but it may be a lemma, such as "take over"
        return values
    has_tags = {"pos", "lemma"}.issubset(view.listed("attributes"))
    return values | {
        "spelt": spelt,
        "chart": _chart(view, query, field),
        "dispersion": view.table("dispersion", lambda _: _dispersion(view, query), _BINS),
        "collocates": view.table("collocates", lambda rows: corpus.collocates(query, limit=rows, **scope), _SHORT_LIST),
        "similar": result("classes", "similar", similar, _SHORT_LIST),
        "word_class": result("classes", "class", view.by_sql(_CLASS, [spelt]), 1),
        "tagged": has_tags and view.table("tagged", lambda _: corpus.search(query, group_by=["pos", "lemma"], **scope)),
        "why": result("tag", "tags", lambda _: corpus.why(spelt), _ALL),
    }
