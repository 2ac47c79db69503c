"""The pages about what the methods have learned."""

import re
from itertools import combinations
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from lexdb.errors import LexdbError
from lexdb.operations.internal import learned, workbench
from lexdb.search.composing import phrase_query
from lexdb.server.workbench import drawings
from lexdb.server.workbench.view import View

_MOST_CLASSES = 2000
_MEMBERS_SHOWN = 120
_COMPOUNDS_SHOWN = 30
_NOUNS_PAIRED = 6
_CHOICES_SHOWN = 15
_MEMBERS = """SELECT word, frequency, typicality FROM word_classes JOIN vocabulary USING (word)
              WHERE class_id = ? ORDER BY frequency DESC, word"""
_COMPOUNDS = "FROM bracketings WHERE contains(compound, lower(?)) ORDER BY frequency DESC, compound"
_CONTESTED = """
    WITH chosen AS (
        SELECT head, relation, argument, credit, cpos FROM instance_tuples
        WHERE credit BETWEEN 0.5 AND 0.9999 AND head NOT NULL
          AND (lower($word) IN (head, relation, argument) OR ($word = '' AND cpos != argument_cpos))
        LIMIT 5000
    )
    FROM chosen ORDER BY hash(cpos)
"""
_LINKS = """
    SELECT head_cpos, cpos, relation, credit, cpos != argument_cpos AS is_phrase,
           $at IN (cpos, argument_cpos) AS is_focus, credit = max(credit) OVER (PARTITION BY group_id) AS is_best
    FROM instance_tuples WHERE cpos >= $first AND cpos <= $last
    QUALIFY head_cpos NOT NULL AND (is_best OR is_focus)
"""


def more(_: View) -> dict[str, Any]:
    """Show the ways further in."""
    return {}


def classes(view: View) -> dict[str, Any]:
    """Show a part of the tree of words, the classes, and the members of one."""
    if not view.has("classes"):
        return {}
    view.offer("tree", view.by_sql("FROM word_merges ORDER BY node"))
    root = view.number("node", 0) if view.get("node") else None
    members = view.by_sql(_MEMBERS, [view.number("class", 0)])
    return {
        "drawing": drawings.dendrogram(learned.word_tree(view.corpus), root, view.get("w")),
        "classes": view.table("classes", view.by_sql("FROM classes ORDER BY class_id"), _MOST_CLASSES),
        "members": view.table("members", members, _MEMBERS_SHOWN) if view.get("class") else None,
    }


def compound_query(nouns: str) -> str:
    """Return the query for some words in a row."""
    return f"{phrase_query(nouns, flags='%c')} within s"


def _pairs(view: View, compound: str) -> pa.Table:
    """Count how often each two of a compound's nouns stand together anywhere."""
    pairs = [" ".join(pair) for pair in combinations(compound.split()[:_NOUNS_PAIRED], 2)]
    counts = [workbench.hit_count(view.corpus, compound_query(pair)) for pair in pairs]
    return pa.table({"pair": pairs, "frequency": counts})


def _with_hits(view: View, sought: str) -> pa.Table:
    """Return the compounds that contain some text, by the hits that a search for each has."""
    table = learned.compounds(view.corpus)
    return table.filter(pc.match_substring(table["compound"], sought.lower()))


def compounds(view: View) -> dict[str, Any]:
    """Show the bracketed compounds, and the evidence for one."""
    if not view.has("bracket"):
        return {}
    view.offer("compounds", view.by_sql(_COMPOUNDS, [view.get("filter")]))
    found = view.table("structures", lambda _: _with_hits(view, view.get("filter")), _COMPOUNDS_SHOWN, paged=True)
    chosen = view.get("c") or (found.rows[0]["compound"] if found else "")
    view.assume(c=chosen)
    return {
        "compounds": found,
        "chosen": view.table("compound", view.by_sql("FROM bracketings WHERE compound = ?", [chosen])),
        "pairs": view.table("pairs", lambda _: _pairs(view, chosen)),
        "split": re.compile(r"(\[|\]| )").split,
        "query_of": compound_query,
    }


def _link(row: dict[str, Any]) -> drawings.Link:
    relation = "" if row["is_phrase"] else row["relation"]
    label = f"{relation} {row['credit']:.0%}".strip() if row["is_focus"] else relation
    return drawings.Link(row["head_cpos"], row["cpos"], label, row["is_focus"], is_rival=not row["is_best"])


def attachments(view: View) -> dict[str, Any]:
    """Show attachments that were contested, and the sentence and the evidence of one."""
    choices = view.table("choices", view.by_sql(_CONTESTED, {"word": view.get("filter")}), _CHOICES_SHOWN, paged=True)
    if not choices and not view.get("cpos"):
        return {"choices": choices}
    cpos = view.number("cpos", choices.rows[0]["cpos"] if choices else 0)
    view.assume(cpos=cpos)
    evidence = view.table("evidence", lambda _: view.corpus.evidence(cpos))
    try:
        tokens = view.corpus.read(sentence=cpos).to_pylist()
    except LexdbError:  # its document has gone
        return {"choices": choices}
    links = view.corpus.sql(_LINKS, {"at": cpos, "first": tokens[0]["cpos"], "last": tokens[-1]["cpos"]})
    drawing = drawings.arcs(tokens, list(map(_link, links.to_pylist())), cpos)
    return {"choices": choices, "cpos": cpos, "drawing": drawing, "evidence": evidence}
