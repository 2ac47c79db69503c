"""The page of the counts of coded lines."""

from typing import Any

import pyarrow as pa

from lexdb.server.workbench import charts
from lexdb.server.workbench.view import View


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
