"""Appending batches of tokens to the tables."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import offsets_of, to_numpy
from lexdb.base.progress import log
from lexdb.store import lexicon
from lexdb.store.database import Database
from lexdb.text.document import Batch, Document, Mark, Piece

_DOCUMENTS = (
    *("doc_id", "start", "stop", "name", "language", "source", "encoding"),
    *("meta", "given_meta", "digest", "text_digest"),
)
_REGIONS = ("name", "doc_id", "start", "stop", "attributes")
# DuckDB writes full row groups straight to the file; smaller appends stay in memory until the commit.
_ROWS_AT_ONCE = 122_880


def as_json(value: Mapping[str, Any]) -> str:
    return json.dumps(value, ensure_ascii=False) if value else "{}"


@dataclass
class _Open:
    """The document whose pieces are arriving, and its regions that have begun."""

    document: Document
    doc_id: int
    start: int
    regions: dict[str, list[tuple[int, dict[str, str]]]] = field(default_factory=dict)


class Writer:
    def __init__(self, db: Database) -> None:
        self._db = db
        self._next = {"cpos": 0, "sent_id": 0, "doc_id": 0} | dict(db.rows("SELECT name, value FROM _counters"))
        self.first = dict(self._next)
        self.without_tokens: set[str] = set()  # the names of the documents that were left out for that
        self._interners: dict[str, lexicon.Interner] = {}
        self._open: _Open | None = None
        self._documents: list[tuple[Any, ...]] = []
        self._regions: list[tuple[Any, ...]] = []

    def added(self, counter: str) -> int:
        return int(self._next[counter] - self.first[counter])

    def append(self, pieces: list[Piece], batch: Batch) -> None:
        base, bounds = self._next["cpos"], offsets_of(batch.lengths)
        piece_starts = (base + bounds[np.searchsorted(batch.owners, np.arange(len(pieces)))]).tolist()
        marks: list[list[Mark]] = [[] for _ in pieces]
        for mark in batch.marks:
            marks[mark.piece].append(mark)
        doc_ids = []
        for piece, start, own in zip(pieces, piece_starts, marks, strict=True):
            if self._open is None or self._open.document is not piece.document:
                self._close_document(start)
                self._open = _Open(piece.document, self._next["doc_id"], start)
            doc_ids.append(self._open.doc_id)
            for mark in own:
                self._mark(self._open, mark, base + mark.position)
        sentences = {
            "sent_id": self._next["sent_id"] + np.arange(len(batch.lengths)),
            "doc_id": np.array(doc_ids)[batch.owners],
        }
        self._db.insert(
            "_sentences", sentences | {"start": base + bounds[:-1], "stop": base + bounds[1:], "text": batch.texts}
        )
        tokens = {name: np.repeat(ids, batch.lengths) for name, ids in sentences.items()}
        tokens |= {"cpos": base + np.arange(bounds[-1]), "space": batch.spaces, **self._attributes(batch)}
        self._db.insert("_tokens", tokens)
        self._next["cpos"] += int(bounds[-1])
        self._next["sent_id"] += len(batch.lengths)
        self._flush(_ROWS_AT_ONCE)

    def _attributes(self, batch: Batch) -> dict[str, Any]:
        used = {name: column for name, column in batch.columns.items() if column.null_count < len(column)}
        for name in used.keys() - self._interners.keys():
            self._interners[name] = lexicon.Interner(self._db, name)
        ids = {name: self._interners[name].encode(column) for name, column in used.items()}
        if extras := [name for name in ids if name not in lexicon.CORE_ATTRIBUTES]:
            slots = lexicon.add_extras(self._db, extras)
            matrix = np.zeros((len(batch.spaces), max(slots[name] for name in extras)), np.int32)
            for name in extras:
                matrix[:, slots[name] - 1] = to_numpy(pc.fill_null(ids.pop(name), 0))
            ids["extras"] = pa.FixedSizeListArray.from_arrays(matrix.ravel(), matrix.shape[1])
        return ids if batch.heads is None else ids | {"head": batch.heads}

    def _mark(self, current: _Open, mark: Mark, position: int) -> None:
        begun = current.regions.setdefault(mark.name, [])
        if mark.attributes is not None:
            begun.append((position, mark.attributes))
        elif begun:
            start, attributes = begun.pop()
            if mark.name != "s" or attributes:
                self._regions.append((mark.name, current.doc_id, start, position, as_json(attributes)))

    def _close_document(self, stop: int) -> None:
        if (current := self._open) is None:
            return
        for name, begun in current.regions.items():
            while begun:
                self._mark(current, Mark(0, 0, name, None), stop)
        d = current.document
        if stop == current.start:
            log.warning("%s: the document %s has no tokens.", d.label, d.name)
            self.without_tokens.add(str(d.name))
            while self._regions and self._regions[-1][1] == current.doc_id:
                self._regions.pop()
            return
        place = (current.doc_id, current.start, stop)
        origin = (d.name, d.language, d.source, d.encoding)
        self._documents.append((*place, *origin, as_json(d.meta), as_json(d.given_meta), d.digest, d.text_digest))
        self._next["doc_id"] += 1

    def _flush(self, least: int) -> None:
        for table, columns, rows in ("_documents", _DOCUMENTS, self._documents), ("_regions", _REGIONS, self._regions):
            if len(rows) >= least:
                self._db.insert(table, dict(zip(columns, map(list, zip(*rows, strict=True)), strict=True)))
                rows.clear()

    def finish(self) -> None:
        self._close_document(self._next["cpos"])
        self._flush(1)
        for name in sorted(self._interners):
            self._interners[name].flush()
        if self.added("cpos"):
            self._db.replace("_counters", {"name": list(self._next), "value": list(self._next.values())})
