"""Conditions on the metadata of documents and the attributes of regions, as SQL."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from lexdb.base import budget
from lexdb.errors import UsageError, near_miss
from lexdb.store.database import Database
from lexdb.store.sql_text import literal
from lexdb.text.cleaning import clean_value

# It is matched in clean text, where spaces are single.
_CONDITION = re.compile(r"(?P<key>.+?) ?(?P<operator>!=|<=|>=|=|<|>|~) ?(?P<value>.*)", re.S)
_MOST_CONDITIONS = 2000  # DuckDB cannot be interrupted while it plans a query
# Limits on a regular expression, since compiling one cannot be interrupted either.
_MOST_CLASSES = 3000
_LONGEST_PATTERN = 500_000
_CLASS_OPENERS = ("\\p", "\\P", "[")
_DOCUMENT_COLUMNS = ("name", "language", "source", "doc_id")


class Field(NamedTuple):
    """A field of `_documents` or `_regions`, as two expressions of SQL."""

    text: str  # its value as one string
    values: str  # a list: a field that holds several values meets a condition if one of them does


def _json_field(column: str, key: str) -> Field:
    """Return the field that is under a key in a column of JSON."""
    escaped_key = key.replace("~", "~0").replace("/", "~1")  # as a JSON Pointer spells them
    pointer = literal(f"/{escaped_key}")
    text = f"({column}->>{pointer})"
    is_list = f"json_type({column}, {pointer}) = 'ARRAY'"
    items = f"json_extract_string({column}->{pointer}, '$[*]')"
    return Field(text, f"CASE WHEN {is_list} THEN {items} ELSE [{text}] END")


def metadata_keys(db: Database) -> list[str]:
    """Return the keys that any document's metadata has, in order."""
    query = "SELECT DISTINCT unnest(json_keys(meta)) AS key FROM _documents ORDER BY key"
    return db.derived("metadata keys", lambda: db.column(query))


def _stored_spelling(key: str, stored_keys: Sequence[str]) -> str | None:
    """Return the key if it is stored, else the first that differs from it in case alone, else None."""
    if key in stored_keys:
        return key
    return next((stored for stored in stored_keys if stored.lower() == key.lower()), None)


def document_field(db: Database, key: str) -> Field:
    """Return the field of `_documents` that a user means by a key.

    Metadata goes before the document's own columns, which `doc.name` and the like still reach.
    """
    if stored_key := _stored_spelling(key, metadata_keys(db)):
        return _json_field("meta", stored_key)
    column = "name" if key == "id" else key.removeprefix("doc.")
    if column in _DOCUMENT_COLUMNS:
        return Field(f"{column}::VARCHAR", f"[{column}::VARCHAR]")
    raise UsageError(f"No document has the field {key!r}. {near_miss(key, [*metadata_keys(db), *_DOCUMENT_COLUMNS])}")


def region_field(db: Database, region: str, key: str) -> Field:
    """Return the field of `_regions` that a user means by an attribute of the regions of one name."""
    keys = db.column("SELECT DISTINCT unnest(json_keys(attributes)) FROM _regions WHERE name = ?", [region])
    if stored_key := _stored_spelling(key, keys):
        return _json_field("attributes", stored_key)
    raise UsageError(f"No <{region}> has the attribute {key!r}. {near_miss(key, keys)}")


def _is_number(text: str) -> bool:
    return bool(re.fullmatch(r"-?\d+(\.\d+)?", text))


def comparison(field: Field, operator: str, value: str) -> str:
    """Return the SQL that tests a field against a value. It is never NULL, and a missing field meets `!=` alone.

    `=` and `!=` compare text. `<`, `>`, `<=` and `>=` compare numbers if `value` is one. `~` takes a regular
    expression, which must match the whole of a value.
    """
    if operator == "!=":
        return f"NOT {comparison(field, '=', value)}"
    if operator == "~":
        test = f"regexp_full_match(v, {literal(value)})"
    elif operator != "=" and _is_number(value):
        test = f"try_cast(v AS DOUBLE) {operator} {value}"
    else:
        test = f"v {operator} {literal(value)}"
    return f"coalesce(len(list_filter({field.values}, lambda v: {test})) > 0, false)"


def _document_test(db: Database, condition: str) -> str:
    """Return the SQL for one condition as a user wrote it."""
    parts = _CONDITION.fullmatch(clean_value(condition))
    if not parts:
        raise UsageError(f"{condition!r} is not a condition. Write it as party=Whig, year>=1990 or title~.*cancer.*")
    if parts["operator"] == "~":
        check_pattern(parts["value"])
    field = document_field(db, parts["key"])
    return comparison(field, parts["operator"], parts["value"])


def documents_where(db: Database, conditions: Sequence[str]) -> str:
    """Return the SQL that tests a row of `_documents` for all of some conditions, such as `year>=1990`."""
    if len(conditions) > _MOST_CONDITIONS:
        raise UsageError(
            f"There are over {_MOST_CONDITIONS} conditions, the limit. Join values in one, as in id~a|b|c."
        )
    tests = []
    for condition in conditions:
        budget.check()
        tests.append(_document_test(db, condition))
    return " AND ".join(tests) or "true"


def is_too_large_for_re2(pattern: str) -> bool:
    """Tell whether RE2 would fill the memory with a pattern before it refused it."""
    if len(pattern) > _LONGEST_PATTERN:
        return True
    return sum(map(pattern.count, _CLASS_OPENERS)) > _MOST_CLASSES


def check_pattern(pattern: str) -> None:
    """Refuse a regular expression that RE2 cannot take.

    DuckDB and Arrow both use RE2. Arrow is asked, so this is safe inside a write, where no SQL error may be caught.
    """
    import pyarrow as pa
    import pyarrow.compute as pc

    if is_too_large_for_re2(pattern):
        limits = f"{_LONGEST_PATTERN:,} characters or {_MOST_CLASSES:,} classes"
        raise UsageError(f"The regular expression has over {limits}, the limit. Shorten it.")
    try:
        pc.match_substring_regex(pa.array([""]), pattern)
    except pa.ArrowInvalid as error:
        raise UsageError(f"{pattern!r} is not a regular expression ({error}). Put \\ before a literal sign.") from None
