"""Which field a user means by a key, and loading it. Keys that differ only in case are one field."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import cast, get_args

from lexdb.base.arrays import unchunked
from lexdb.errors import UsageError, near_miss
from lexdb.store.database import Database
from lexdb.store.metadata.field import Field
from lexdb.store.metadata.kinds import TYPES, Declared
from lexdb.store.sql_text import literal
from lexdb.text.cleaning import folded_key
from lexdb.text.dates import Period

DOCUMENT = ("doc", "text")  # the names of the region that is a document
_DOCUMENT_ROWS = "_documents WHERE stop > start ORDER BY start"
_DOCUMENT_COLUMNS = {"name": "text", "language": "text", "source": "text", "doc_id": "number"}

Spellings = dict[str, list[str]]  # by folded key: the stored keys, with the one that names the field first


def _spellings(keys: Iterable[str]) -> Spellings:
    by_folded = defaultdict(list)
    for key in sorted(keys, reverse=True):  # so lower case comes first
        by_folded[folded_key(key)].append(key)
    return dict(sorted(by_folded.items()))


def stored_keys(db: Database, first_doc_id: int = 0) -> Spellings:
    """Return the keys of the documents from a number on, as they are now."""
    query = f"SELECT DISTINCT unnest(json_keys(meta)) FROM _documents WHERE doc_id >= {first_doc_id}"
    return _spellings(db.column(query))


def document_keys(db: Database) -> Spellings:
    """Return the keys that any document's metadata has."""
    return db.derived("metadata keys", lambda: stored_keys(db))


def region_keys(db: Database) -> dict[str, Spellings]:
    """Return the keys of the regions' attributes, by the regions' name."""

    def load() -> dict[str, Spellings]:
        query = """SELECT name, list(DISTINCT key)
                   FROM (SELECT name, unnest(json_keys(attributes)) AS key FROM _regions WHERE attributes::TEXT != '{}')
                   GROUP BY name ORDER BY name"""
        return {name: _spellings(keys) for name, keys in db.rows(query)}

    return db.derived("region keys", load)


def names_of(keys: Spellings) -> list[str]:
    """Return the name of each field."""
    return [spellings[0] for spellings in keys.values()]


def declared_types(db: Database) -> dict[str, Declared]:
    """Return what users have declared, by folded key. A region's attribute goes by `region.key`."""
    rows = db.rows("SELECT name, type FROM _field_types")
    return {name: TYPES[type_name] for name, type_name in rows if type_name in TYPES}


def _pointer(key: str) -> str:
    escaped_key = key.replace("~", "~0").replace("/", "~1")  # as a JSON Pointer spells them
    return literal(f"/{escaped_key}")


def load(db: Database, region: str, spellings: list[str], first_doc_id: int = 0) -> Field:
    """Read a field of the documents or of some regions, in corpus order. The first spelling that a row has counts."""
    if region in DOCUMENT:
        name = spellings[0]
        row_noun = "document"
        rows = "SELECT meta AS fields, start, stop, doc_id FROM _documents"
    else:
        name = f"{region}.{spellings[0]}"
        row_noun = f"<{region}> region"
        rows = f"SELECT attributes AS fields, start, stop, doc_id FROM _regions WHERE name = {literal(region)}"
    lookups = ", ".join(f"nullif(fields->{_pointer(key)}, 'null')" for key in spellings)
    query = f"""
        SELECT value->>'$', CASE WHEN starts_with(value, '[') THEN json_extract_string(value, '$[*]') END
        FROM (SELECT coalesce({lookups}) AS value, start, stop, doc_id FROM ({rows}))
        WHERE stop > start AND doc_id >= {first_doc_id}
        ORDER BY start, stop"""
    written, lists = map(unchunked, db.table(query).columns)
    has_lists = lists.null_count < len(lists)
    return Field(name, row_noun, written, lists if has_lists else None, declared_types(db).get(folded_key(name)))


def doc_ids(db: Database) -> list[int]:
    """Return the doc_id of each row that the documents' fields have."""
    return db.column(f"SELECT doc_id FROM {_DOCUMENT_ROWS}")


def _document_column(db: Database, column: str) -> Field:
    written = unchunked(db.table(f"SELECT {column}::VARCHAR FROM {_DOCUMENT_ROWS}")[0])
    # Names may be numbers, as PubMed's are. They are not declared, so that they can be compared as such.
    declared = None if column == "name" else TYPES[_DOCUMENT_COLUMNS[column]]
    return Field(column, "document", written, None, declared)


def _keys_of(db: Database, region: str) -> Spellings:
    return document_keys(db) if region in DOCUMENT else region_keys(db).get(region, {})


def _column_named(region: str, key: str) -> str | None:
    column = "name" if key.lower() == "id" else key.lower().removeprefix("doc.")
    return column if region in DOCUMENT and column in _DOCUMENT_COLUMNS else None


def _is_stored(db: Database, region: str, key: str) -> bool:
    return folded_key(key) in _keys_of(db, region) or _column_named(region, key) is not None


def exists(db: Database, region: str, key: str) -> bool:
    """Tell whether `field` knows a key."""
    base, _, period = key.rpartition(".")
    return _is_stored(db, region, key) or (period.lower() in get_args(Period) and _is_stored(db, region, base))


def field(db: Database, region: str, key: str) -> Field:
    """Return the field that a user means by a key, of the documents or of the regions of one name.

    Metadata goes before a document's own columns, which `doc.name` and the like still reach. `date.year` is the year
    of the field `date`.
    """
    keys = _keys_of(db, region)
    if spellings := keys.get(folded_key(key)):
        as_typed_first = sorted(spellings, key=lambda spelling: spelling != key)
        return db.derived(("field", region, *as_typed_first), lambda: load(db, region, as_typed_first))
    if column := _column_named(region, key):
        return db.derived(("column", column), lambda: _document_column(db, column))
    base, _, period = key.rpartition(".")
    if exists(db, region, key):
        return field(db, region, base).by_period(cast(Period, period.lower()))
    if _is_stored(db, region, base):
        raise UsageError(f"{period!r} is no period of {base}. There are: {', '.join(get_args(Period))}.")
    if region in DOCUMENT:
        raise UsageError(f"No document has the field {key!r}. {near_miss(key, [*names_of(keys), *_DOCUMENT_COLUMNS])}")
    raise UsageError(f"No <{region}> has the attribute {key!r}. {near_miss(key, names_of(keys))}")


def _possible_owners(db: Database, key: str) -> list[tuple[str, str]]:
    """Return each region, with its own key, that a key may be meant for."""
    if exists(db, "doc", key):
        return [("doc", key)]
    regions = [*DOCUMENT, *region_keys(db)]
    for region in regions:
        for prefix in f"{region}.", f"{region}_":
            if key.startswith(prefix) and exists(db, region, key.removeprefix(prefix)):
                return [(region, key.removeprefix(prefix))]
    return [(region, key) for region in region_keys(db) if exists(db, region, key)]


def is_anyones(db: Database, key: str) -> bool:
    """Tell whether a key is that of the documents or of some region."""
    return bool(_possible_owners(db, key))


def owner_of(db: Database, key: str) -> tuple[str, str]:
    """Return the region that a key belongs to, which may be "doc", and the key as that region has it.

    `party` is the documents' if they have it, or else that of the only region that does. `speech.party` and
    `speech_party` say which.
    """
    owners = _possible_owners(db, key)
    if len(owners) > 1:
        options = " or ".join(f"{region}.{own_key}" for region, own_key in owners)
        raise UsageError(f"Several regions have the attribute {key!r}. Write {options}.")
    if owners:
        return owners[0]
    region, _, own_key = key.partition(".")
    return (region, own_key) if own_key and region in region_keys(db) else ("doc", key)


def rejoined(db: Database, keys: Sequence[str]) -> Sequence[str]:
    """Return some keys that were parted at commas, with those that are together a field's name as one again."""
    if len(keys) < 2:
        return keys
    joined = list(keys)
    for name in names_of(document_keys(db)):
        parts = [part.strip() for part in name.split(",") if part.strip()]
        for first in reversed(range(len(joined)) if len(parts) > 1 else ()):
            if joined[first : first + len(parts)] == parts:
                joined[first : first + len(parts)] = [name]
    return joined
