"""The pages of what people decide: the counts of their coded lines, and the glossary."""

from collections import defaultdict
from typing import Any

import pyarrow as pa

from lexdb.server.workbench import charts
from lexdb.server.workbench.view import View

_TERMS_AT_ONCE = 25
_STATUSES = ("proposed", "accepted", "rejected", "merged")
_TERMS = "FROM terms WHERE contains(lower(word), lower(?)) AND (is_new OR NOT ?)"
_VARIANTS = "FROM term_variants WHERE list_contains(?, word) ORDER BY frequency DESC, variant"
_DECIDED = "SELECT status, count(*) AS entries FROM glossary GROUP BY status"


def _crossed(counts: pa.Table, categories: list[str]) -> pa.Table:
    """Return the counts of a coding by one field with a row for each value, and a column for each category."""
    lines = counts.column(2).to_numpy().reshape(-1, len(categories))
    values = counts.column(0)[:: len(categories)]
    return pa.Table.from_arrays([values, *lines.T, lines.sum(1)], [counts.column_names[0], *categories, "all"])


def codes(view: View) -> dict[str, Any]:
    """Show one coding's lines by category, and by the values of a field."""
    codings = {coding["name"]: coding for coding in view.corpus.code().to_pylist()}
    name = view.get("coding") or next(iter(codings), "")
    if name not in codings:
        return {"codings": codings, "coding": None}
    categories = codings[name]["categories"]
    field = view.get("by") or next(iter(view.fields), "")

    def by_field(_: int) -> pa.Table:
        return _crossed(view.corpus.code(name, by=[field], **view.scope), categories)

    return {
        "codings": codings,
        "coding": codings[name],
        "field": field,
        "colours": charts.COLOURS,
        "counts": view.table("categories", lambda _: view.corpus.code(name, **view.scope), len(categories)),
        "by_field": view.table("counts", by_field, paged=True) if field and categories else None,
    }


def terms(view: View) -> dict[str, Any]:
    """Show some entries of the glossary, each with all that is known of it."""
    sought = view.get("filter")
    view.offer("terms", view.by_sql(_TERMS, [sought, bool(view.get("new"))]))
    status: Any = view.get("status", _STATUSES[0])
    kind: Any = view.get("kind") or None

    def make(rows: int) -> pa.Table:
        chosen = None if status == "all" else status
        return view.corpus.glossary(status=chosen, kind=kind, containing=sought, full=not view.downloading, limit=rows)

    entries = view.table("entries", make, _TERMS_AT_ONCE, paged=True)
    variants = defaultdict(list)
    for variant in view.corpus.sql(_VARIANTS, [[entry["word"] for entry in entries.rows] or [""]]).to_pylist():
        variants[variant["word"]].append(variant)
    counts = dict(zip(*view.corpus.sql(_DECIDED).to_pydict().values(), strict=True))
    return {"entries": entries, "variants": variants, "status": status, "statuses": _STATUSES, "counts": counts}
