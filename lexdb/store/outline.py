"""What a query can name in a corpus. A part of a larger one is given that of the whole, to read queries alike.

A field that the part lacks is then one that its documents have no value for, as it is where all the text is together.
"""

import json
import operator
from collections.abc import Iterable
from typing import NamedTuple

from lexdb.base.arrays import string_array
from lexdb.store import lexicon
from lexdb.store.database import Database
from lexdb.store.metadata import fields, kinds
from lexdb.store.metadata.field import READERS, Field
from lexdb.store.metadata.kinds import TYPES, Declared, Kind, Tally
from lexdb.text.cleaning import folded_key
from lexdb.text.intervals import Convention
from lexdb.text.languages import UNKNOWN

_NO_DOCUMENT = 1 << 62  # the doc_id of the rows that only hold names. They have no tokens, so no search finds them.
_UNUSED_VALUE = " "  # that no token has


class Values(NamedTuple):
    """What a field's values show of its type."""

    tally: Tally
    conventions: dict[Kind, set[Convention]]  # that they show

    def plus(self, other: "Values") -> "Values":
        """Return what two lots of values show."""
        tally = Tally(*map(operator.add, self.tally, other.tally))
        return Values(tally, {kind: own | other.conventions[kind] for kind, own in self.conventions.items()})

    def declared(self, name: str) -> Declared:
        """Return the declaration that says as much of a field with these values."""
        kind = kinds.kind_shown(name, self.tally)
        conventions = self.conventions.get(kind, set())
        return Declared(kind, next(iter(conventions)) if len(conventions) == 1 else None)


class Outline(NamedTuple):
    """The attributes that have values, and the regions and the fields that some text names."""

    attributes: set[str]
    regions: set[str]
    fields: dict[tuple[str, str], Values]  # by region, which may be "doc", and folded key

    def types(self) -> dict[tuple[str, str], Declared]:
        """Return the type of each field."""
        return {(region, key): values.declared(key) for (region, key), values in self.fields.items()}

    def reads_like(self, other: "Outline") -> bool:
        """Tell whether a query means the same under two outlines."""
        return (self.attributes, self.regions, self.types()) == (other.attributes, other.regions, other.types())


def _values_of(field: Field) -> Values:
    return Values(field.tally, {kind: set(field.readings(kind).conventions_shown()) for kind in READERS})


def outline_of(db: Database, text: str) -> Outline:
    """Return a corpus's outline, as far as it bears on the text of a query and its options."""
    folded = folded_key(text)
    keys_by_region = {**fields.region_keys(db), "doc": fields.document_keys(db)}
    return Outline(
        attributes=set(db.column("SELECT DISTINCT attribute FROM _lexicon")),
        regions={name for name in db.column("SELECT DISTINCT name FROM _regions") if name in text},
        fields={
            (region, key): _values_of(fields.field(db, region, key))
            for region, keys in keys_by_region.items()
            for key in keys
            if key in folded
        },
    )


def joined(outlines: Iterable[Outline]) -> Outline:
    """Return the outline of a corpus, from those of its parts."""
    whole = Outline(set(), set(), {})
    for part in outlines:
        whole.attributes.update(part.attributes)
        whole.regions.update(part.regions)
        for name, values in part.fields.items():
            whole.fields[name] = whole.fields[name].plus(values) if name in whole.fields else values
    return whole


def impose(db: Database, whole: Outline) -> None:
    """Give a scratch corpus all the names and the types of an outline."""
    lacking = sorted(whole.attributes - outline_of(db, "").attributes)
    lexicon.add_extras(db, [name for name in lacking if name not in lexicon.CORE_ATTRIBUTES])
    for attribute in lacking:
        lexicon.intern(db, attribute, string_array([_UNUSED_VALUE]))

    type_names = {declared: name for name, declared in TYPES.items()}
    keys_by_region: dict[str, dict[str, None]] = {region: {} for region in whole.regions}
    for (region, key), declared in whole.types().items():
        keys_by_region.setdefault(region, {})[key] = None
        name = key if region == "doc" else folded_key(f"{region}.{key}")
        db.run("INSERT INTO _field_types VALUES (?, ?)", [name, type_names[declared]])
    db.run(
        "INSERT INTO _documents (doc_id, name, language, start, stop, meta) VALUES (?, '', ?, 0, 0, ?)",
        [_NO_DOCUMENT, UNKNOWN, json.dumps(keys_by_region.pop("doc", {}))],
    )
    for region, keys in keys_by_region.items():
        db.run("INSERT INTO _regions VALUES (?, ?, 0, 0, ?)", [region, _NO_DOCUMENT, json.dumps(keys)])
