"""The page on which a corpus is made and kept, and the console for SQL."""

from typing import Any, NamedTuple

from lexdb.base import notes
from lexdb.operations.internal import workbench
from lexdb.server.access import Role, require
from lexdb.server.jobs import Job
from lexdb.server.workbench.view import View

_DOCUMENT_ROWS = 20
_FILE_ROWS = 12
_SQL_ROWS = 500
_DOCUMENTS = "SELECT name, language, stop - start AS tokens, meta, start FROM documents ORDER BY doc_id"
_RUNS = """SELECT method, started, seconds, stale FROM runs
           QUALIFY run_id = max(run_id) OVER (PARTITION BY method) ORDER BY run_id"""
_SCHEMA = """
    SELECT table_name AS name,
           list({'name': column_name, 'type': data_type, 'comment': comment} ORDER BY column_index) AS columns
    FROM duckdb_columns()
    WHERE NOT internal AND database_name = current_database() AND NOT starts_with(table_name, '_')
    GROUP BY table_name ORDER BY table_name
"""


class Result(NamedTuple):
    """What one method of the analysis gives."""

    method: str
    title: str
    page: str


_RESULTS = (
    Result("tag", "Parts of speech and lemmas", "legend"),
    Result("attach", "Sentence structure and word sketches", "word"),
    Result("classes", "Similar words and word classes", "classes"),
    Result("bracket", "The structure of compounds", "compounds"),
    Result("extract", "Terms", "terms"),
)


def _latest_outcomes(jobs: list[Job]) -> dict[str, dict[str, Any]]:
    """Return the latest analysis's row for each method: how it ran, or why it did not."""
    analyses = [job.result for job in jobs if job.operation == "analyze" and job.result is not None]
    return {row["method"]: row for row in analyses[-1].to_pylist()} if analyses else {}


def corpus(view: View) -> dict[str, Any]:
    """Show the documents and their fields, what has been learned of them, and how the latest change went."""
    view.offer("documents", view.by_sql(_DOCUMENTS))
    jobs = view.jobs
    ingestions = [job for job in jobs if job.operation == "ingest"] if view.may_change else []
    files = ingestions[-1].result if ingestions else None
    runs = view.table("runs", view.by_sql(_RUNS))
    with notes.gathered():  # that there are none is said in the page's own words
        fields = view.table("fields", lambda rows: view.corpus.metadata(limit=rows))
    is_by_file = files is not None and "outcome" in files.column_names
    return {
        "documents": view.table(
            "texts", lambda rows: view.corpus.documents(limit=rows, **view.scope), _DOCUMENT_ROWS, paged=True
        ),
        "fields": fields,
        "results": _RESULTS,
        "is_stale": {run["method"]: run["stale"] for run in runs.rows},
        "outcomes": _latest_outcomes(jobs),
        "latest": jobs[-1] if jobs and jobs[-1].is_over else None,
        "files": view.table("files", lambda _: files, view.number("files", _FILE_ROWS)) if is_by_file else None,
    }


def sql(view: View) -> dict[str, Any]:
    """Show the rows of the user's SQL, with the views and some examples."""
    require(view.role, Role.READER)
    query = view.get("q")
    rows = view.table("query", lambda _: view.served.corpus.sql(query), _SQL_ROWS) if query else None
    return {"rows": rows, "schema": view.corpus.sql(_SCHEMA).to_pylist(), "examples": workbench.example_sql()}
