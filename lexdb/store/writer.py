"""Appending batches of tokens to the tables.

A batch has pieces of documents, and a long document goes on over several batches. So sentences and tokens are written
with their batch, and the row of a document or a region only once its end is known.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, offsets_of, to_numpy
from lexdb.base.progress import log
from lexdb.store import lexicon
from lexdb.store.database import Database
from lexdb.store.word_counts import WordCounts
from lexdb.text.document import Batch, Document, Mark, Piece

# The rows of `_counters`. Each has the next number of its kind, so that none is used again after a removal.
CounterName = Literal["cpos", "sent_id", "doc_id"]
# DuckDB writes full row groups straight to the file; smaller appends stay in memory until the commit.
_ROW_GROUP_SIZE = 122_880


def as_json(value: Mapping[str, Any]) -> str:
    """Return metadata, or a region's attributes, as the tables hold them."""
    return json.dumps(value, ensure_ascii=False) if value else "{}"


def _as_columns(names: Sequence[str], rows: Sequence[tuple[object, ...]]) -> dict[str, list[object]]:
    columns = zip(*rows, strict=True)
    return {name: list(column) for name, column in zip(names, columns, strict=True)}


class _DocumentRow(NamedTuple):
    """A new row of `_documents`. See schema.py."""

    doc_id: int
    start: int
    stop: int
    name: str | None
    language: str | None
    source: str
    encoding: str | None
    meta: str
    given_meta: str
    covered_meta: str
    digest: bytes
    text_digest: bytes
    cut_by: str


# A row of `_regions` is a plain tuple, which is quicker to make: a vertical file may have a region to every few lines.
_RegionRow = tuple[str, int, int, int, str]
_REGION_COLUMNS = ("name", "doc_id", "start", "stop", "attributes")
_REGION_DOC_ID = _REGION_COLUMNS.index("doc_id")


@dataclass
class _OpenDocument:
    """The document whose pieces are arriving."""

    document: Document
    doc_id: int
    start: int
    # By their name, the start and the attributes of the regions that have begun and not ended, the innermost last.
    open_regions: dict[str, list[tuple[int, dict[str, str]]]] = field(default_factory=dict)


class Writer:
    """Appends documents to the corpus: call `append` for each batch, in order, and then `finish`."""

    def __init__(self, db: Database) -> None:
        self._db = db
        self._next: dict[CounterName, int] = {"cpos": 0, "sent_id": 0, "doc_id": 0}
        self._next.update(db.rows("SELECT name, value FROM _counters"))
        self.first = dict(self._next)  # the first number of each kind that this writer gives out
        self.without_tokens: set[str] = set()  # the names of the documents that were left out for that
        self._interners: dict[str, lexicon.Interner] = {}  # by attribute
        self._word_counts = WordCounts()
        self._current: _OpenDocument | None = None
        self._document_rows: list[_DocumentRow] = []  # these two wait to be written
        self._region_rows: list[_RegionRow] = []

    def added(self, counter: CounterName) -> int:
        """Return how many tokens, sentences or documents have been added."""
        return self._next[counter] - self.first[counter]

    def append(self, pieces: list[Piece], batch: Batch) -> None:
        """Store a batch, which has the tokens of `pieces`."""
        bounds = self._next["cpos"] + offsets_of(batch.lengths)
        piece_doc_ids = self._follow_pieces(pieces, batch, bounds)
        doc_ids = np.array(piece_doc_ids)[batch.piece_numbers]
        sent_ids = self._next["sent_id"] + np.arange(len(batch.lengths))
        self._insert_sentences(batch, bounds, sent_ids, doc_ids)
        if len(batch.lengths):
            self._insert_tokens(batch, bounds, sent_ids, doc_ids)
        if batch.details is not None:
            self._insert_details(batch.details, bounds, doc_ids)
        self._next["cpos"] = int(bounds[-1])
        self._next["sent_id"] += len(batch.lengths)
        self._insert_waiting_rows(at_least=_ROW_GROUP_SIZE)

    def finish(self) -> None:
        """End the last document, and write all that still waits."""
        self._close_document(self._next["cpos"])
        self._insert_waiting_rows(at_least=1)
        for attribute in sorted(self._interners):
            self._interners[attribute].flush()
        if self.added("cpos"):
            self._db.insert("_word_counts", self._word_counts.rows())
            self._db.replace("_counters", {"name": list(self._next), "value": list(self._next.values())})

    # Sentences and tokens. In these methods `sent_ids` and `doc_ids` have an item for each sentence of the batch.
    # `bounds` has the corpus position at which each sentence starts, and then the one at which the last stops.

    def _insert_sentences(self, batch: Batch, bounds: Array, sent_ids: Array, doc_ids: Array) -> None:
        columns = {
            "sent_id": sent_ids,
            "doc_id": doc_ids,
            "start": bounds[:-1],
            "stop": bounds[1:],
            "text": batch.texts,
        }
        self._db.insert("_sentences", columns)

    def _insert_tokens(self, batch: Batch, bounds: Array, sent_ids: Array, doc_ids: Array) -> None:
        columns = {
            "sent_id": np.repeat(sent_ids, batch.lengths),
            "doc_id": np.repeat(doc_ids, batch.lengths),
            "cpos": np.arange(bounds[0], bounds[-1]),
            "space": batch.spaces,
        }
        columns |= self._attribute_columns(batch)
        if batch.heads is not None:
            columns["head"] = batch.heads
        self._word_counts.add(to_numpy(columns["word"]), columns["doc_id"])
        # In parts of a row group each, which DuckDB compresses on all cores.
        self._db.insert("_tokens", pa.Table.from_batches(pa.table(columns).to_batches(_ROW_GROUP_SIZE)))

    def _insert_details(self, details: pa.Table, bounds: Array, doc_ids: Array) -> None:
        columns = {name: details[name] for name in details.column_names}
        positions = bounds[0] + to_numpy(columns.pop("position"))
        sentences = bounds.searchsorted(positions, "right") - 1
        self._db.insert("_conllu_details", {"cpos": positions, "doc_id": doc_ids[sentences], **columns})

    def _attribute_columns(self, batch: Batch) -> dict[str, pa.Array]:
        """Return the columns of `_tokens` that hold ids, for the attributes that have any value in the batch."""
        ids = {
            attribute: self._interner(attribute).encode(column)
            for attribute, column in batch.columns.items()
            if column.null_count < len(column)
        }
        extra_ids = {}
        for attribute in list(ids):
            if attribute not in lexicon.CORE_ATTRIBUTES:
                extra_ids[attribute] = ids.pop(attribute)
        if extra_ids:
            ids["extras"] = self._extras_column(extra_ids, len(batch.spaces))
        return ids

    def _interner(self, attribute: str) -> lexicon.Interner:
        if attribute not in self._interners:
            self._interners[attribute] = lexicon.Interner(self._db, attribute)
        return self._interners[attribute]

    def _extras_column(self, extra_ids: dict[str, pa.Array], token_count: int) -> pa.Array:
        """Return a list for each token, with its id of each extra attribute in that attribute's slot, or else 0."""
        slots = lexicon.add_extras(self._db, list(extra_ids))
        width = max(slots[attribute] for attribute in extra_ids)
        matrix = np.zeros((token_count, width), np.int32)
        for attribute, ids in extra_ids.items():
            matrix[:, slots[attribute] - 1] = to_numpy(pc.fill_null(ids, 0))
        return pa.FixedSizeListArray.from_arrays(matrix.ravel(), width)

    # Documents and regions

    def _follow_pieces(self, pieces: list[Piece], batch: Batch, bounds: Array) -> list[int]:
        """Open and close documents and regions as a batch's pieces do. Return the doc_id of each piece."""
        batch_start = self._next["cpos"]
        first_sentences = np.searchsorted(batch.piece_numbers, np.arange(len(pieces)))
        piece_starts = bounds[first_sentences].tolist()
        marks_by_piece: list[list[Mark]] = [[] for _ in pieces]
        for mark in batch.marks:
            marks_by_piece[mark.piece].append(mark)

        doc_ids = []
        for piece, start, marks in zip(pieces, piece_starts, marks_by_piece, strict=True):
            if self._current is None or self._current.document is not piece.document:
                self._close_document(start)
                self._current = _OpenDocument(piece.document, self._next["doc_id"], start)
            doc_ids.append(self._current.doc_id)
            for mark in marks:
                cpos = batch_start + mark.position
                open_regions = self._current.open_regions.setdefault(mark.name, [])
                if mark.attributes is not None:
                    open_regions.append((cpos, mark.attributes))
                elif open_regions:  # an end without a start is passed over
                    self._close_region(self._current, mark.name, cpos)
        return doc_ids

    def _close_region(self, current: _OpenDocument, name: str, stop: int) -> None:
        """End the innermost open region of a name."""
        start, attributes = current.open_regions[name].pop()
        if name != "s" or attributes:  # `_sentences` has all that there is to say of a bare <s>
            self._region_rows.append((name, current.doc_id, start, stop, as_json(attributes)))

    def _close_document(self, stop: int) -> None:
        """End the current document, if there is one, and the regions that it has left open."""
        current = self._current
        if current is None:
            return
        for name, open_regions in current.open_regions.items():
            while open_regions:
                self._close_region(current, name, stop)
        if stop == current.start:
            self._leave_out(current)
            return
        document = current.document
        row = _DocumentRow(
            doc_id=current.doc_id,
            start=current.start,
            stop=stop,
            name=document.name,
            language=document.language,
            source=document.source,
            encoding=document.encoding,
            meta=as_json(document.meta),
            given_meta=as_json(document.given_meta),
            covered_meta=as_json(document.covered_meta),
            digest=document.digest,
            text_digest=document.text_digest,
            cut_by=document.cut_by,
        )
        self._document_rows.append(row)
        self._next["doc_id"] += 1

    def _leave_out(self, empty: _OpenDocument) -> None:
        """Drop a document that has no tokens, with its regions. The next one gets its doc_id."""
        log.warning("%s: the document %s has no tokens.", empty.document.label, empty.document.name)
        self.without_tokens.add(str(empty.document.name))
        while self._region_rows and self._region_rows[-1][_REGION_DOC_ID] == empty.doc_id:
            self._region_rows.pop()

    def _insert_waiting_rows(self, at_least: int) -> None:
        """Write the rows of each table for which at least so many wait."""
        if len(self._document_rows) >= at_least:
            self._db.insert("_documents", _as_columns(_DocumentRow._fields, self._document_rows))
            self._document_rows.clear()
        if len(self._region_rows) >= at_least:
            self._db.insert("_regions", _as_columns(_REGION_COLUMNS, self._region_rows))
            self._region_rows.clear()
