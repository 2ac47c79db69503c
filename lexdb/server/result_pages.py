"""The pages about what the methods have learned."""

import re
from itertools import combinations
from typing import Any

import pyarrow as pa

from lexdb.operations.internal import workbench
from lexdb.search.composing import phrase_query
from lexdb.server import drawings
from lexdb.server.view import View

_LONGEST_DRAWN = 120


def classes(view: View) -> dict[str, Any]:
    """Show a part of the tree of words, the classes, and the members of one."""
    if not view.has("classes"):
        return {}
    view.sql("tree", "FROM word_merges ORDER BY node", rows=0)
    tree = workbench.word_tree(view.corpus)
    members = """SELECT word, frequency, typicality FROM word_classes JOIN vocabulary USING (word)
                 WHERE class_id = ? ORDER BY frequency DESC, word"""
    return {
        "drawing": drawings.dendrogram(tree, view.number("node", 0) if view.get("node") else None, view.get("w")),
        "classes": view.sql("classes", "FROM classes ORDER BY class_id", rows=2000),
        "members": view.sql("members", members, [view.number("class", 0)], rows=120) if view.get("class") else None,
    }


def terms(view: View) -> dict[str, Any]:
    """Show the extracted terms."""
    query = "FROM terms WHERE contains(lower(word), lower(?)) AND (is_new OR NOT ?)"
    return {"terms": view.sql("terms", query, [view.get("filter"), bool(view.get("new"))], paged=True)}


def _pairs(view: View, compound: str) -> pa.Table:
    """Count how often each two of a compound's nouns stand together anywhere."""
    pairs = [" ".join(pair) for pair in combinations(compound.split()[:6], 2)]
    counts = [workbench.hit_count(view.corpus, phrase_query(pair, flags="%c")) for pair in pairs]
    return pa.table({"pair": pairs, "frequency": counts})


def compounds(view: View) -> dict[str, Any]:
    """Show the bracketed compounds, and the evidence for one."""
    query = "FROM bracketings WHERE contains(compound, lower(?)) ORDER BY frequency DESC, compound"
    found, chosen = view.sql("compounds", query, [view.get("filter")], rows=30, paged=True), view.get("c")
    chosen = chosen or (found.rows[0]["compound"] if found else "")
    return {
        "compounds": found,
        "chosen": view.sql("compound", "FROM bracketings WHERE compound = ?", [chosen]),
        "pairs": view.table("pairs", lambda _: _pairs(view, chosen)),
        "split": re.compile(r"(\[|\]| )").split,
    }


def attachments(view: View) -> dict[str, Any]:
    """Show attachments that were contested, and the sentence and the evidence of one."""
    contested = """WITH chosen AS (
                       SELECT head, relation, argument, credit, cpos FROM instance_tuples
                       WHERE credit BETWEEN 0.5 AND 0.9999 AND head NOT NULL
                         AND (lower($word) IN (head, relation, argument) OR ($word = '' AND cpos != argument_cpos))
                       LIMIT 5000)
                   FROM chosen ORDER BY hash(cpos)"""
    choices = view.sql("choices", contested, {"word": view.get("filter")}, rows=15, paged=True)
    if not choices and not view.get("cpos"):
        return {"choices": choices}
    cpos = view.number("cpos", choices.rows[0]["cpos"] if choices else 0)
    sentence = view.corpus.sql(
        "SELECT start, stop FROM sentences WHERE ? >= start AND ? < stop", [cpos, cpos]
    ).to_pylist()
    span = (
        [max(sentence[0]["start"], cpos - _LONGEST_DRAWN // 2), min(sentence[0]["stop"], cpos + _LONGEST_DRAWN // 2)]
        if sentence
        else [0, 0]
    )
    tokens = view.corpus.sql(
        "SELECT cpos, word, pos FROM tokens WHERE cpos >= ? AND cpos < ? ORDER BY cpos", span
    ).to_pylist()
    links = """SELECT i.cpos, i.head_cpos, i.relation, i.credit, i.cpos != i.argument_cpos AS is_phrase, $3 IN
               (i.cpos, i.argument_cpos) AS is_focus,
                      i.credit = max(i.credit) OVER (PARTITION BY group_id) AS is_best
               FROM instance_tuples i WHERE cpos >= $1 AND cpos < $2
               QUALIFY head_cpos NOT NULL AND (is_best OR is_focus)"""
    drawing = drawings.arcs(tokens, view.corpus.sql(links, [*span, cpos]).to_pylist())
    return {
        "choices": choices,
        "cpos": cpos,
        "drawing": drawing,
        "evidence": view.table("evidence", lambda _: view.corpus.evidence(cpos)),
    }
