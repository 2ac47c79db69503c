"""Conditions on the metadata of documents and the attributes of regions, as SQL."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from lexdb.base import budget
from lexdb.errors import UsageError, near_miss
from lexdb.store.database import Database
from lexdb.store.queries import literal
from lexdb.text.cleaning import clean_value

_CONDITION = re.compile(r"(.+?) ?(!=|<=|>=|=|<|>|~) ?(.*)", re.S)  # in clean text, where spaces are single
_MOST_CLASSES = 3000
_LONGEST_PATTERN = 500_000
_MOST_CONDITIONS = 2000  # DuckDB cannot be interrupted while it plans a query
_DOCUMENT_COLUMNS = ("name", "language", "source", "doc_id")


class Field(NamedTuple):
    """SQL for a field of `_documents` or `_regions`."""

    text: str
    values: str  # a list: a field that holds several values meets a condition if one of them does


def _json_field(column: str, key: str) -> Field:
    pointer = literal("/" + key.replace("~", "~0").replace("/", "~1"))
    text = f"({column}->>{pointer})"
    several = f"json_type({column}, {pointer}) = 'ARRAY'"
    return Field(text, f"CASE WHEN {several} THEN json_extract_string({column}->{pointer}, '$[*]') ELSE [{text}] END")


def metadata_keys(db: Database) -> list[str]:
    query = "SELECT DISTINCT unnest(json_keys(meta)) AS key FROM _documents ORDER BY key"
    return db.derived("metadata keys", lambda: db.column(query))


def _known(key: str, keys: Sequence[str]) -> str | None:
    return key if key in keys else next((known for known in keys if known.lower() == key.lower()), None)


def document_field(db: Database, key: str) -> Field:
    """Metadata goes before the document's own columns, which `doc.name` and the like still reach."""
    if known := _known(key, metadata_keys(db)):
        return _json_field("meta", known)
    column = {"id": "name"}.get(key, key.removeprefix("doc."))
    if column in _DOCUMENT_COLUMNS:
        return Field(f"{column}::VARCHAR", f"[{column}::VARCHAR]")
    raise UsageError(f"No document has the field {key!r}. {near_miss(key, [*metadata_keys(db), *_DOCUMENT_COLUMNS])}")


def region_field(db: Database, region: str, key: str) -> Field:
    keys = db.column("SELECT DISTINCT unnest(json_keys(attributes)) FROM _regions WHERE name = ?", [region])
    if known := _known(key, keys):
        return _json_field("attributes", known)
    raise UsageError(f"No <{region}> has the attribute {key!r}. {near_miss(key, keys)}")


def is_number(text: str) -> bool:
    return bool(re.fullmatch(r"-?\d+(\.\d+)?", text))


def comparison(field: Field, operator: str, value: str) -> str:
    """A number compares as a number. `~` is a regular expression over the whole value."""
    if operator == "!=":
        return f"NOT {comparison(field, '=', value)}"
    if operator == "~":
        test = f"regexp_full_match(v, {literal(value)})"
    elif operator != "=" and is_number(value):
        test = f"try_cast(v AS DOUBLE) {operator} {value}"
    else:
        test = f"v {operator} {literal(value)}"
    return f"coalesce(len(list_filter({field.values}, lambda v: {test})) > 0, false)"


def documents_where(db: Database, conditions: Sequence[str]) -> str:
    """All of some conditions such as `year>=1990`."""
    if len(conditions) > _MOST_CONDITIONS:
        raise UsageError(
            f"There are over {_MOST_CONDITIONS} conditions, the limit. Join values in one, as in id~a|b|c."
        )
    tests = []
    for condition in conditions:
        budget.check()
        if not (parts := _CONDITION.fullmatch(clean_value(condition))):
            raise UsageError(
                f"{condition!r} is not a condition. Write it as party=Whig, year>=1990 or title~.*cancer.*"
            )
        if parts[2] == "~":
            check_pattern(parts[3])
        tests.append(comparison(document_field(db, parts[1]), parts[2], parts[3]))
    return " AND ".join(tests) or "true"


def is_too_large_for_re2(pattern: str) -> bool:
    """Tell whether RE2 would fill the memory with a pattern before it refused it."""
    return len(pattern) > _LONGEST_PATTERN or sum(map(pattern.count, ("\\p", "\\P", "["))) > _MOST_CLASSES


def check_pattern(pattern: str) -> None:
    import pyarrow as pa
    import pyarrow.compute as pc

    if is_too_large_for_re2(pattern):
        limits = f"{_LONGEST_PATTERN:,} characters or {_MOST_CLASSES:,} classes"
        raise UsageError(f"The regular expression has over {limits}, the limit. Shorten it.")
    try:
        pc.match_substring_regex(pa.array([""]), pattern)
    except pa.ArrowInvalid as error:
        raise UsageError(f"{pattern!r} is not a regular expression ({error}). Put \\ before a literal sign.") from None
