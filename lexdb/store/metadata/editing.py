"""Changing metadata in place. What is given here lasts through later ingestion, as if `ingest` had been given it."""

import json
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from lexdb.base import budget
from lexdb.base.notes import counted, note
from lexdb.base.progress import log
from lexdb.errors import UsageError, excerpt, near_miss
from lexdb.store.database import Database
from lexdb.store.ingestion import stored
from lexdb.store.ingestion.stored import Stored
from lexdb.store.metadata import fields
from lexdb.store.metadata.kinds import TYPES, Kind
from lexdb.store.writer import as_json
from lexdb.text.cleaning import folded_key
from lexdb.text.disk import is_stream
from lexdb.text.metadata import Describer, Given, covered, merged, overlaid, pairs_of, rows_by_key
from lexdb.text.readers.records import field_key

_UNDECLARED = "auto"


def _edited(document: Stored, given: Mapping[str, Any]) -> Stored:
    """Return a document with some more fields given, or taken back."""
    from_file = document.own
    all_given = merged(document.given, given)
    return replace(
        document,
        meta=as_json(overlaid(from_file, all_given)),
        given_meta=as_json(all_given),
        covered_meta=as_json(covered(from_file, all_given)),
    )


def give_by_name(db: Database, doc_ids: list[int], describer: Describer, *, to_files: bool) -> None:
    """Give some documents what a describer has for them. With `to_files`, their files get what holds for all."""

    def given_to(document: Stored) -> Given:
        given = describer.given(document)
        return given if to_files else given._replace(to_file={})

    describer.reserve(db.column("SELECT name FROM _documents WHERE name != source"))
    _give(db, doc_ids, given_to)
    describer.check_fit()
    describer.report()


def give_by_field(db: Database, doc_ids: list[int], key: str, table: Any, pairs: Any) -> None:
    """Give each of some documents the row of a table that has its value of a field, and then some pairs."""
    field = fields.field(db, "doc", key)
    rows = rows_by_key(table, [field_key(key)])
    value_of = dict(zip(fields.doc_ids(db), field.written.to_pylist(), strict=True))
    without_row = [value_of[doc_id] for doc_id in doc_ids if value_of[doc_id] not in rows]
    if len(without_row) == len(doc_ids):
        raise UsageError(f"No row of the table has the {key} of any document, so nothing was changed. Check --on.")
    to_all = pairs_of(pairs)
    _give(db, doc_ids, lambda document: Given({**rows.get(value_of[document.doc_id], {}), **to_all}, to_file={}))
    if without_row:
        example = next(filter(None, without_row), None)
        such_as = "" if example is None else f", such as those with the {key} {excerpt(example)}"
        note(f"The table has no row for {counted(len(without_row), 'document')}{such_as}.")


def _give(db: Database, doc_ids: list[int], given_to: Callable[[Stored], Given]) -> None:
    """Give fields to some documents, and to their files for the records that those will gain."""
    files = stored.files(db)
    changed_files = {}
    revised = []
    staying: set[str] = set()  # the keys that were taken back, and that a file has too
    for document in stored.numbered(db, doc_ids):
        budget.check()
        given = given_to(document)
        edited = _edited(document, given.to_document)
        if edited.given != document.given:
            revised.append(edited)
        taken_back = {key: None for key, value in given.to_document.items() if value is None}
        staying |= covered(json.loads(edited.meta), taken_back).keys()
        if given.to_file and not is_stream(document.source):
            file = files[document.source]
            changed_files[document.source] = file._replace(given=merged(file.given, given.to_file))
    stored.revise(db, revised)
    stored.record_files(db, changed_files)
    log.info("The metadata of %s changed.", counted(len(revised), "document"))
    if staying:
        note(f"The files' own {', '.join(sorted(staying))} stays. To make a value missing, set it to n/a.")


def _has_key(db: Database, key: str) -> bool:
    """Tell whether any document has a key, after the changes of the write in hand."""
    return folded_key(key) in fields.stored_keys(db)


def check_key(db: Database, key: str) -> None:
    """Refuse a key that names no field after the changes of the write in hand, so that the write is undone."""
    if not _has_key(db, key) and not _has_key(db, key.rpartition(".")[0]):
        fields.field(db, *fields.owner_of(db, key))


def declare(db: Database, types: Mapping[str, Any]) -> None:
    """Store how some fields are to be read, in place of what their values show."""
    for key, written_type in types.items():
        name = key if _has_key(db, key) else _attribute_name(db, key)
        type_name = str(written_type or _UNDECLARED).lower()
        if type_name not in (*TYPES, _UNDECLARED):
            raise UsageError(f"{written_type!r} is not a type. There are: {', '.join([*TYPES, _UNDECLARED])}.")
        db.run("DELETE FROM _field_types WHERE name = ?", [folded_key(name)])
        if type_name in TYPES:
            _check_readable(db, name, TYPES[type_name].kind)
            db.run("INSERT INTO _field_types VALUES (?, ?)", [folded_key(name), type_name])


def _check_readable(db: Database, name: str, kind: Kind) -> None:
    """Refuse to declare a field of the documents as numbers or dates if it has none."""
    spellings = fields.stored_keys(db).get(folded_key(name))
    if kind == "text" or spellings is None:
        return
    field = fields.load(db, "doc", spellings)
    if len(field.values) and not field.readings(kind).is_read.any():
        raise UsageError(f"No value of {name} can be read as a {kind}. One is {excerpt(field.values[0].as_py())}.")


def _attribute_name(db: Database, key: str) -> str:
    """Return the full name of the region's attribute that a key means."""
    region, own_key = fields.owner_of(db, key)
    if folded_key(own_key) not in fields.region_keys(db).get(region, {}):
        known_names = fields.names_of(fields.stored_keys(db))
        raise UsageError(f"No document has the field {key!r}. {near_miss(key, known_names)}")
    return f"{region}.{own_key}"
