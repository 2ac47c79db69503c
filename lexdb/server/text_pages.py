"""The pages about the text itself. Each gives its template what it shows."""

from collections.abc import Callable
from typing import Any, cast

import pyarrow as pa

from lexdb.base.totals import with_total
from lexdb.operations.internal import workbench
from lexdb.search.composing import phrase_query
from lexdb.server.access import Role, require
from lexdb.server.view import Rows, View

_BINS = 100


def overview(view: View) -> dict[str, Any]:
    """Show the corpus's documents, its latest runs and its recent jobs."""
    documents = "SELECT name, language, stop - start AS tokens, meta, start FROM documents ORDER BY doc_id"
    return {
        "documents": view.sql("documents", documents, rows=20, paged=True),
        "runs": view.sql(
            "runs",
            "SELECT method, started, seconds, stale FROM runs "
            "QUALIFY run_id = max(run_id) OVER (PARTITION BY method) ORDER BY run_id",
        ),
        "jobs": [job.shown() for job in view.served.jobs.all()[-4:]][::-1] if view.role >= Role.READER else [],
    }


def _related_lines(view: View, relation: str) -> pa.Table:
    kind = cast(Any, view.get("kind") or None)
    table = view.corpus.sketch(
        view.get("w"), kind=kind, relation=relation, partner=view.get("partner") or None, **view.scope
    )
    offset = 0 if view.downloading else min(view.number("offset", 0), len(table))
    return with_total(table.slice(offset), len(table))


def search(view: View) -> dict[str, Any]:
    """Show a concordance, of a query or of a sketch's relation, or else some queries to try."""
    if relation := view.get("relation"):
        return {"lines": view.table("concordance", lambda _: _related_lines(view, relation))}
    if not (query := view.get("q")):
        return {"examples": workbench.example_searches(view.corpus)}
    options: dict[str, Any] = view.scope | {
        name: view.several(name) for name in ("sort", "near", "not_near", "group_by", "show", "annotate")
    }
    options |= {"strategy": view.get("strategy", "standard"), "sample": view.number("sample", 0) or None}
    options |= {
        "syntax": view.get("syntax", "auto"),
        "sentences": view.get("context") == "s",
        "context": 12,
        "offset": 0 if view.downloading else view.number("offset", 0),
    }
    lines = view.table("concordance", lambda rows: view.corpus.search(query, limit=rows, **options))
    if not lines:
        return {"lines": lines, "examples": workbench.example_searches(view.corpus)}
    if not options["group_by"]:
        return {"lines": lines}
    return {"lines": lines, "cql": workbench.as_cql(view.corpus, query, options["syntax"])}


def context(view: View) -> dict[str, Any]:
    """Show a stretch of a document around a hit, or from its start."""
    start, width = view.number("start", 0), min(view.number("width", 400), 5000)
    stop = min(max(start, view.number("stop", start)), start + 5000)
    about = view.corpus.sql(
        "SELECT name, meta, start, stop FROM documents WHERE ? >= start AND ? < stop", [start, start]
    ).to_pylist()
    if not about:
        return {}
    document = about[0]
    excerpt = workbench.excerpt(view.corpus, start, min(stop, document["stop"]), width)
    view.table("text", lambda _: pa.table({"text": [excerpt.text]}))
    return {"document": document, "excerpt": excerpt}


def _dispersion(view: View, query: str) -> pa.Table:
    starts = view.corpus.matches(query, **view.scope)["start"].to_numpy()
    return workbench.dispersion(view.corpus, starts, _BINS)


def word(view: View) -> dict[str, Any]:
    """Show all that is known of a word, or else some words to try."""
    corpus, scope = view.corpus, view.scope
    if not (text := view.get("w")):
        common = (
            "SELECT word FROM vocabulary WHERE regexp_full_match(word, '\\pL+') "
            f"ORDER BY frequency * {workbench.TELLING_WORD} DESC, word"
        )
        return {"suggestions": view.sql("words", common, rows=24)}
    query = phrase_query(text, flags="%c")
    fields = workbench.fields_to_plot(corpus)
    forms = view.table("forms", lambda rows: corpus.freq(query, limit=rows, **scope), 8)
    if not forms and not view.downloading:
        return {"forms": forms, "text": text}
    field = view.get("by") or next(iter(fields), "")
    spelt = forms.rows[0]["word"] if forms else text

    def result(method: str, name: str, make: Callable[[int], pa.Table], rows: int) -> Rows:
        advice = f"This comes from the method “{method}”. Run it from the overview."
        return (
            view.table(name, make, rows) if view.has(method) or name == "sketch" else Rows(name, [], [], problem=advice)
        )

    of_class = "SELECT class_id, name FROM word_classes JOIN classes USING (class_id) WHERE word = ?"
    return {
        "text": text,
        "query": query,
        "forms": forms,
        "field": field,
        "fields": fields,
        "by_field": view.table("by_field", lambda rows: corpus.freq(query, by=[field], limit=rows, **scope), 300)
        if field
        else None,
        "dispersion": view.table("dispersion", lambda _: _dispersion(view, query), _BINS),
        "collocates": view.table("collocates", lambda rows: corpus.collocates(query, limit=rows, **scope), 15),
        "sketch": result(
            "attach",
            "sketch",
            lambda rows: corpus.sketch(text, kind=cast(Any, view.get("kind") or None), top=max(7, rows // 20), **scope),
            140,
        ),
        "similar": result("classes", "similar", lambda rows: corpus.similar(spelt, limit=min(rows, 500)), 14),
        "word_class": result("classes", "class", lambda _: corpus.sql(of_class, [spelt]), 1),
        "tags": result("tag", "tags", lambda _: corpus.why(spelt), 60),
    }


def lists(view: View) -> dict[str, Any]:
    """Show a list of words, n-grams or keywords."""
    corpus, kind, offset = view.corpus, view.get("kind", "words"), 0 if view.downloading else view.number("offset", 0)
    options: dict[str, Any] = view.scope | {
        "attribute": view.get("attribute", "word"),
        "ignore_case": bool(view.get("ignore_case")),
        "pos": view.several("pos"),
        "words_only": kind == "ngrams" or bool(view.get("words_only")),
        "stop_words": bool(view.get("stop_words")),
        "min_documents": view.number("min_documents", 1),
    }

    def make(rows: int) -> pa.Table:
        if kind == "ngrams":
            table = corpus.ngrams(view.number("n", 3), min_frequency=2, limit=offset + rows, **options)
        elif kind == "keywords":
            table = corpus.keywords(reference_where=view.several("reference_where"), limit=offset + rows, **options)
        else:
            table = corpus.freq(view.get("q") or None, limit=offset + rows, **options)
        return table.slice(min(offset, len(table)))

    is_general = kind == "keywords" and not any([*view.scope.values(), view.several("reference_where")])
    return {
        "kind": kind,
        "rows": view.table(kind if kind in ("ngrams", "keywords") else "words", make),
        "attribute": options["attribute"],
        "ignore_case": options["ignore_case"] or is_general,
    }


def sql(view: View) -> dict[str, Any]:
    """Show the rows of the user's SQL, with the views and some examples."""
    require(view.role, Role.READER)
    query = view.get("q")
    schema = """SELECT table_name AS name, list({'name': column_name, 'type': data_type, 'comment': comment}
                ORDER BY column_index) AS columns
                FROM duckdb_columns() WHERE NOT internal AND database_name = current_database()
                AND NOT starts_with(table_name, '_')
                GROUP BY table_name ORDER BY table_name"""
    rows = view.table("query", lambda _: view.served.corpus.sql(query), 500) if query else None
    return {"rows": rows, "schema": view.corpus.sql(schema).to_pylist(), "examples": workbench.example_sql()}
