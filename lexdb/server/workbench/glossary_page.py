"""The page on which people go through the terms.

Each decision re-ranks the proposed terms, so a count of rows cannot say where their next page begins. The address has
instead, as `passed`, a short digest of each term that earlier pages showed and that is still undecided.
"""

from collections import defaultdict
from hashlib import sha256
from typing import Any

import pyarrow as pa

from lexdb.base.totals import total_of, with_total
from lexdb.server.workbench.view import Rows, View

_TERMS_AT_ONCE = 25
_DIGEST_LENGTH = 8
_STATUSES = ("proposed", "accepted", "rejected", "merged")
_TERMS = "FROM terms WHERE contains(lower(word), lower(?)) AND (is_new OR NOT ?)"
_VARIANTS = "FROM term_variants WHERE list_contains(?, word) ORDER BY frequency DESC, variant"
_BY_STATUS = "SELECT status, count(*) AS entries FROM glossary GROUP BY status"
_STILL_PROPOSED = f"""
    SELECT digest FROM unnest(?::VARCHAR[]) WITH ORDINALITY AS passed(digest, place)
    WHERE digest NOT IN (SELECT left(sha256(word), {_DIGEST_LENGTH}) FROM glossary WHERE status != 'proposed')
    ORDER BY place
"""


def _digest(word: str) -> str:
    return sha256(word.encode()).hexdigest()[:_DIGEST_LENGTH]


def _passed(view: View) -> list[str]:
    """Return the digests of the terms that were passed over."""
    if view.downloading or not view.get("passed"):
        return []
    return list(view.corpus.sql(_STILL_PROPOSED, [view.get("passed").split(".")])["digest"].to_pylist())


def _paging(view: View, passed: list[str], entries: Rows) -> dict[str, Any]:
    """Return how many proposed terms come before a page of them, and the links to the pages on each side."""
    shown = [_digest(entry["word"]) for entry in entries.rows]
    return {
        "before": len(passed) + view.offset,
        "previous": view.again(passed=".".join(passed[:-_TERMS_AT_ONCE])),
        "following": view.again(passed=".".join([*passed, *shown])),
    }


def terms(view: View) -> dict[str, Any]:
    """Show some entries of the glossary, each with all that is known of it."""
    sought = view.get("filter")
    view.offer("terms", view.by_sql(_TERMS, [sought, bool(view.get("new"))]))
    status: Any = view.get("status", _STATUSES[0])
    kind: Any = view.get("kind") or None
    passed = _passed(view)

    def make(rows: int) -> pa.Table:
        options = {"status": None if status == "all" else status, "kind": kind, "containing": sought}
        table = view.corpus.glossary(full=not view.downloading, limit=rows + len(passed), **options)
        if not passed:
            return table
        left_out = set(passed)
        is_new = pa.array([_digest(word) not in left_out for word in table["word"].to_pylist()], pa.bool_())
        return with_total(table.filter(is_new), total_of(table))

    entries = view.table("entries", make, _TERMS_AT_ONCE, paged=True)
    variants = defaultdict(list)
    for variant in view.corpus.sql(_VARIANTS, [[entry["word"] for entry in entries.rows] or [""]]).to_pylist():
        variants[variant["word"]].append(variant)
    return {
        "entries": entries,
        "variants": variants,
        "status": status,
        "statuses": _STATUSES,
        "counts": dict(zip(*view.corpus.sql(_BY_STATUS).to_pydict().values(), strict=True)),
        "paging": _paging(view, passed, entries) if status == "proposed" and not view.get("order") else None,
    }
