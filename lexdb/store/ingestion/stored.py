"""What the corpus holds of its documents and their files, as ingestion needs it."""

import hashlib
import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pyarrow as pa

from lexdb.base.arrays import string_array
from lexdb.store.database import Database
from lexdb.store.writer import as_json

# What is put after a name that was taken: a.txt~2.
COPY_NUMBER = "~[0-9]{1,9}$"
_PATH_DIGEST_BYTES = 16  # of SHA-256's 32. Files hold such digests, so it cannot change.
# In the order of the fields of `Stored`.
_COLUMNS = """doc_id, name, source, digest, text_digest, meta, coalesce(given_meta, '{}'), coalesce(covered_meta, '{}'),
              coalesce(is_kept, false), coalesce(is_from_first_release, false), language, cut_by"""


@dataclass(slots=True)
class Stored:
    """A document in the corpus. See `_documents` in schema.py."""

    doc_id: int
    name: str
    source: str
    digest: bytes
    text_digest: bytes
    meta: str
    given_meta: str
    covered_meta: str
    is_kept: bool
    is_from_first_release: bool
    language: str
    cut_by: str | None
    # What its name adds to its file's: an id, a record's number or nothing. None if it is not named after its file.
    label: str | None = field(init=False)

    def __post_init__(self) -> None:
        bare_name = re.sub(COPY_NUMBER, "", self.name) if "~" in self.name else self.name
        if self.source in (self.name, bare_name):
            self.label = ""
        else:
            prefix = f"{self.source}#"
            self.label = bare_name.removeprefix(prefix) if bare_name.startswith(prefix) else None

    @property
    def given(self) -> dict[str, Any]:
        """The metadata that people gave it, as opposed to what its file has."""
        return {} if self.given_meta == "{}" else dict(json.loads(self.given_meta))

    @property
    def own(self) -> dict[str, Any]:
        """The metadata that it has apart from that."""
        given = self.given
        uncovered = {key: value for key, value in json.loads(self.meta).items() if key not in given}
        return uncovered | dict(json.loads(self.covered_meta))


class StoredFile(NamedTuple):
    """A file that documents came from. See `_sources` in schema.py."""

    is_upload: bool
    path_digest: bytes | None
    given: Mapping[str, Any]  # the metadata that people gave to the whole file
    missed_as: str | None = None
    language: str | None = None  # the one that people gave it


def path_digest(full_name: str) -> bytes:
    """Return what tells a file again after the corpus has moved, without showing its path to the corpus's readers."""
    return hashlib.sha256(full_name.encode()).digest()[:_PATH_DIGEST_BYTES]


def binaries(values: Iterable[bytes | None]) -> pa.Array:
    """Return an Arrow array of bytes, which has that type even where it is empty or all null."""
    return pa.array(list(values), pa.binary())


def files(db: Database) -> dict[str, StoredFile]:
    """Return every source of the corpus. lexdb 0.1 recorded nothing of them but their names."""
    query = """SELECT source, coalesce(is_upload, false), path_digest, nullif(given_meta::TEXT, '{}'), missed_as,
                      language
               FROM (SELECT DISTINCT source FROM _documents) LEFT JOIN _sources USING (source) ORDER BY source"""
    by_source = {}
    for source, is_upload, digest, given_meta, missed_as, language in db.rows(query):
        given = json.loads(given_meta) if given_meta else {}
        by_source[source] = StoredFile(is_upload, digest, given, missed_as, language)
    return by_source


def of_sources(db: Database, sources: Iterable[str]) -> list[Stored]:
    """Return the documents of some files."""
    query = f"SELECT {_COLUMNS} FROM _documents SEMI JOIN wanted USING (source) ORDER BY doc_id"
    return [Stored(*row) for row in db.rows(query, wanted={"source": string_array(sources)})]


def numbered(db: Database, doc_ids: Iterable[int]) -> list[Stored]:
    """Return the documents that have some numbers."""
    query = f"SELECT {_COLUMNS} FROM _documents SEMI JOIN wanted USING (doc_id) ORDER BY doc_id"
    return [Stored(*row) for row in db.rows(query, wanted={"doc_id": pa.array(list(doc_ids), pa.int64())})]


def namesakes(db: Database, names: Iterable[str], but_not_from: Iterable[str]) -> list[Stored]:
    """Return the documents that have one of the names, with or without a copy's number, apart from some files'."""
    query = f"""SELECT {_COLUMNS} FROM _documents ANTI JOIN unwanted USING (source)
                WHERE name IN (FROM wanted) OR regexp_replace(name, ?, '') IN (FROM wanted) ORDER BY doc_id"""
    wanted = {"name": string_array(names)}
    unwanted = {"source": string_array(but_not_from)}
    return [Stored(*row) for row in db.rows(query, [COPY_NUMBER], wanted=wanted, unwanted=unwanted)]


def languages(db: Database) -> dict[str, int]:
    """Return the number of documents in each language."""
    return dict(db.rows("SELECT language, count(*) FROM _documents GROUP BY language ORDER BY language"))


def given_languages(db: Database) -> dict[str, str]:
    """Return the language that people gave to each file that has one."""
    return dict(db.rows("SELECT source, language FROM _sources WHERE language NOT NULL"))


def text_of(db: Database, document: Stored) -> str:
    """Return a document's sentences, joined."""
    return " ".join(db.column("SELECT text FROM _sentences WHERE doc_id = ? ORDER BY sent_id", [document.doc_id]))


def revise(db: Database, documents: list[Stored]) -> None:
    """Write back documents whose text stays."""
    if not documents:
        return
    columns = {
        "name": string_array(document.name for document in documents),
        "source": string_array(document.source for document in documents),
        "meta": string_array(document.meta for document in documents),
        "given_meta": string_array(document.given_meta for document in documents),
        "covered_meta": string_array(document.covered_meta for document in documents),
        "is_from_first_release": pa.array([document.is_from_first_release for document in documents]),
        "digest": binaries(document.digest for document in documents),
        "text_digest": binaries(document.text_digest for document in documents),
        "cut_by": string_array(document.cut_by for document in documents),
        "is_kept": pa.array([document.is_kept for document in documents]),
    }
    changes = ", ".join(f"{name} = revised.{name}" for name in columns)
    columns["doc_id"] = pa.array([document.doc_id for document in documents])
    db.run(f"UPDATE _documents SET {changes} FROM revised WHERE _documents.doc_id = revised.doc_id", revised=columns)


def record_files(db: Database, changed: Mapping[str, StoredFile]) -> None:
    """Store what is new of some files, and forget those that no document is from."""
    if changed:
        rows = {
            "source": string_array(changed),
            "is_upload": [file.is_upload for file in changed.values()],
            "missed_as": string_array(file.missed_as for file in changed.values()),
            "language": string_array(file.language for file in changed.values()),
            "path_digest": binaries(file.path_digest for file in changed.values()),
            "given_meta": string_array(as_json(file.given) for file in changed.values()),
        }
        db.run("DELETE FROM _sources WHERE source IN (SELECT source FROM changed)", changed=rows)
        db.insert("_sources", rows)
    db.run("DELETE FROM _sources WHERE source NOT IN (SELECT source FROM _documents)")
