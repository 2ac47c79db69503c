"""The pages that show the text itself and its tags: a document, a sentence, the legend and the corrections."""

from itertools import groupby
from typing import Any, NamedTuple

import pyarrow as pa

from lexdb.base import notes
from lexdb.errors import LexdbError
from lexdb.operations.internal import passages, workbench
from lexdb.operations.internal.passages import Span, Token
from lexdb.search.composing import cql_string
from lexdb.server.workbench import drawings, searches
from lexdb.server.workbench.view import View

_TOKENS_IN_PART = 12_000  # of a long document, which is shown a part at a time
_WIDEST_EXCERPT = 5000
_EXCERPT_TO_DOWNLOAD = 400
_DOCUMENT_AT = "SELECT doc_id, name, meta, start, stop FROM documents WHERE $at >= start AND $at < stop"
_TAGS = ("pos", "upos", "deprel")
_OF_BOTH_SETS = "SYM"  # a tag of the Penn Treebank, and a universal one


class Run(NamedTuple):
    """Some neighbouring tokens, which are all of one hit or all of none."""

    hit: Span | None
    tokens: list[Token]


def _runs(tokens: list[Token], hit_at: dict[int, Span]) -> list[Run]:
    return [Run(hit, list(own)) for hit, own in groupby(tokens, lambda token: hit_at.get(token.cpos))]


def _hits_in(view: View, doc_id: int) -> list[dict[str, Any]]:
    """Return the lines in one document of the search that the address has, if any."""
    if not (query := searches.query_of(view)):
        return []
    options = searches.choice_of(view) | searches.in_document(view, doc_id)
    lines = view.corpus.search(query, context=0, marks=True, **options)
    return list(lines.select(["start", "stop", "target_at"]).to_pylist())


def _text(view: View, span: Span) -> pa.Table:
    [tokens] = passages.tokens_of(view.corpus, [span], [])
    return pa.table({"text": ["".join(token.word + " " * token.space_after for token in tokens).rstrip()]})


def _part_at(view: View, about: dict[str, Any], position: int) -> list[Span]:
    """Return the paragraphs of that part of a document which has a position."""
    paragraphs = view.corpus.read(about["name"])
    spans = list(zip(paragraphs["start"].to_pylist(), paragraphs["stop"].to_pylist(), strict=True))

    def part_of(span: Span) -> int:
        return int(span[0] - about["start"]) // _TOKENS_IN_PART

    wanted = part_of(next(span for span in spans if position < span[1]))
    return [span for span in spans if part_of(span) == wanted]


def document(view: View) -> dict[str, Any]:
    """Show a document with the hits of a search, or with `width` only what is around one hit."""
    start = view.number("start", 0)
    if view.get("document"):
        found = view.corpus.sql("SELECT start FROM documents WHERE doc_id = ?", [view.number("document", 0)])
        start = found["start"][0].as_py() if len(found) else -1
    found = view.corpus.sql(_DOCUMENT_AT, {"at": start})
    if not len(found):
        return {"about": None}
    [about] = found.to_pylist()
    stop = min(max(start, view.number("stop", start)), start + _WIDEST_EXCERPT, about["stop"])
    width = min(view.number("width", _EXCERPT_TO_DOWNLOAD), _WIDEST_EXCERPT)
    [excerpt] = passages.with_context(view.corpus, [(start, max(stop, start + 1))], width)
    view.offer("text", lambda _: _text(view, excerpt))
    view.offer("paragraphs", lambda _: view.corpus.read(about["name"]))

    spans = [excerpt] if view.get("width") else _part_at(view, about, start)
    lines = [] if view.get("width") else _hits_in(view, about["doc_id"])
    hits = [(line["start"], line["stop"]) for line in lines]
    first, last = spans[0][0], spans[-1][1]
    shown_hits = [hit for hit in [*hits, (start, stop)] if hit[0] < last and hit[1] > first]
    hit_at = {position: hit for hit in shown_hits for position in range(*hit)}
    return {
        "about": about,
        "paragraphs": [_runs(tokens, hit_at) for tokens in passages.tokens_of(view.corpus, spans, [])],
        "marks": {line["target_at"]: "partner" for line in lines},
        "hits": hits,
        "opened": (start, stop),
        "first": first,
        "last": last,
        "search": searches.address_of(view),
        "in_document": searches.in_document(view, about["doc_id"]),
    }


def _meanings(view: View, attribute: Any) -> dict[str, str | None]:
    """Return the meaning of each tag of one kind."""
    if attribute not in view.listed("attributes"):
        return {}
    with notes.gathered():
        return {row[attribute]: row["meaning"] for row in view.corpus.legend(attribute, unused=True).to_pylist()}


def _offered(tags: dict[str, dict[str, str | None]], own: str | None) -> list[str]:
    """Return the tags that a token may be given. Languages in one corpus may have the universal tags, or others."""
    if own is None:
        return list(tags["pos"])
    return [tag for tag in tags["pos"] if (tag in tags["upos"]) == (own in tags["upos"]) or _OF_BOTH_SETS in (tag, own)]


def _like(token: dict[str, Any]) -> str:
    """Return the query for the tokens that have a token's word, tag and lemma."""
    tests = [f"{name}={cql_string(token[name])}" for name in ("word", "pos", "lemma") if token[name]]
    return f"[{' & '.join(tests)}]"


def sentence(view: View) -> dict[str, Any]:
    """Show the sentence at a position with its tree, and what is known of the token there."""
    at = view.number("at", 0)
    view.offer("tokens", lambda _: view.corpus.read(sentence=at))
    try:
        tokens = view.corpus.read(sentence=at).to_pylist()
    except LexdbError:
        return {"token": None}
    token = next(token for token in tokens if token["cpos"] == at)
    links = [
        drawings.Link(own["head"], own["cpos"], own["deprel"] or "", is_focus=own is token)
        for own in tokens
        if own["head"] is not None
    ]
    like = _like(token)
    tags = {name: _meanings(view, name) for name in _TAGS}
    return {
        "token": token,
        "head": next((own for own in tokens if own["cpos"] == token["head"]), None),
        "drawing": drawings.arcs(tokens, links, at),
        "tags": tags,
        "offered": _offered(tags, token["pos"]),
        "like": like,
        "like_count": workbench.hit_count(view.corpus, like),
        "is_corrected": at in view.corpus.correct()["cpos"].to_pylist(),
    }


def legend(view: View) -> dict[str, Any]:
    """Show the tags of one kind, with their meanings."""
    attributes = [name for name in _TAGS if name in view.listed("attributes")]
    if not attributes:
        return {"tags": None}
    attribute: Any = view.get("attribute", attributes[0])
    tags = view.table("legend", lambda _: view.corpus.legend(attribute), rows=1000)
    return {"attributes": attributes, "attribute": attribute, "tags": tags}


def corrections(view: View) -> dict[str, Any]:
    """Show the corrected tokens."""
    return {"rows": view.table("corrections", lambda rows: view.corpus.correct(limit=rows), paged=True)}
