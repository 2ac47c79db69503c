"""Keeping people's marks on the text, which are coded lines and corrections, when their documents are replaced.

A mark has its `start` and `stop`, and its words as `hit`. When its document is removed it loses the first two, and gets
`whereabouts` instead. A new document of the same text or name takes it back, if that has its sentence as it was.
"""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from lexdb.base import budget
from lexdb.base.arrays import Array, offsets_of, string_array
from lexdb.base.notes import note
from lexdb.store.database import Database
from lexdb.store.sql_text import named

_CONTEXT_CHARACTERS = 200  # on each side of a mark, where its sentence is longer


class _Kind(NamedTuple):
    table: str
    key: str  # the columns that no two of its marks may share
    is_of_one_token: bool


_KINDS = (_Kind("_coded_lines", "name, start, stop", False), _Kind("_corrections", "start", True))


class _Whereabouts(NamedTuple):
    """Where a mark was, in terms that hold however the text is cut. Its strings have no white space."""

    document: str
    digest: str  # of the document's text
    before: str
    inside: str
    after: str
    occurrence: int  # which of the document's places with those three it is, from 0
    occurrences: int


class _Text(NamedTuple):
    """A document with no white space."""

    name: str
    digest: str
    start: int
    letters: str
    offsets: Array  # (tokens + 1,): where each token begins in `letters`
    sentence_edges: Array  # (sentences + 1,): the same for its sentences

    def places_of(self, passage: str) -> list[int]:
        """Return where each occurrence of some letters begins."""
        places = []
        place = self.letters.find(passage)
        while place >= 0:
            places.append(place)
            place = self.letters.find(passage, place + 1)
        return places

    def whereabouts(self, start: int, stop: int) -> _Whereabouts:
        """Return the whereabouts of some of its tokens."""
        first, last = self.offsets[[start - self.start, stop - self.start]].tolist()
        sentence_first = self.sentence_edges[self.sentence_edges.searchsorted(first, "right") - 1]
        sentence_last = self.sentence_edges[self.sentence_edges.searchsorted(last)]
        before = self.letters[max(sentence_first, first - _CONTEXT_CHARACTERS) : first]
        inside = self.letters[first:last]
        after = self.letters[last : min(sentence_last, last + _CONTEXT_CHARACTERS)]
        places = self.places_of(before + inside + after)
        occurrence = places.index(first - len(before))
        return _Whereabouts(self.name, self.digest, before, inside, after, occurrence, len(places))

    def span_of(self, old: _Whereabouts) -> tuple[int, int] | None:
        """Return the tokens that now hold a mark's letters. If a repeated sentence came or went, none can be told."""
        places = self.places_of(old.before + old.inside + old.after)
        if len(places) != old.occurrences:
            return None
        first = places[old.occurrence] + len(old.before)
        start = self.offsets.searchsorted(first, "right") - 1
        stop = self.offsets.searchsorted(first + len(old.inside))
        return self.start + int(start), self.start + int(stop)

    def is_token(self, span: tuple[int, int], letters: str) -> bool:
        """Tell whether a span is one token, which is as long as some letters."""
        start, stop = (position - self.start for position in span)
        return stop - start == 1 and bool(self.offsets[stop] - self.offsets[start] == len(letters))


def _texts(db: Database, doc_ids: Iterable[int]) -> list[_Text]:
    """Return some documents, in corpus order."""
    texts = []
    chosen = {"doc_id": pa.array(list(doc_ids), pa.int64())}
    for name, digest, start, letters, lengths, sentence_starts in db.rows(named("corpus/letters"), chosen=chosen):
        offsets = offsets_of(np.array(lengths))
        sentence_edges = offsets[[*(np.array(sentence_starts) - start), -1]]
        texts.append(_Text(name, digest, start, letters, offsets, sentence_edges))
    return texts


def detach(db: Database, doc_ids: list[int]) -> None:
    """Give their whereabouts to the marks in some documents that are about to be removed."""
    for kind in _KINDS:
        query = f"""SELECT mark.*, doc_id FROM {kind.table} mark
                    JOIN (FROM _documents SEMI JOIN chosen USING (doc_id)) d
                    ON mark.start >= d.start AND mark.start < d.stop"""
        marks = db.table(query, chosen={"doc_id": doc_ids})
        if not len(marks):
            continue
        texts = _texts(db, set(marks["doc_id"].to_pylist()))
        holders = np.searchsorted([text.start for text in texts], marks["start"].to_numpy(), "right") - 1
        whereabouts = []
        for holder, start, stop in zip(holders, marks["start"].to_pylist(), marks["stop"].to_pylist(), strict=True):
            budget.check()
            whereabouts.append(json.dumps(texts[holder].whereabouts(start, stop)._asdict()))
        db.run(f"DELETE FROM {kind.table} WHERE start IN (SELECT start FROM marks)", marks=marks)
        detached = marks.drop_columns(["start", "stop", "doc_id", "whereabouts"])
        db.insert(kind.table, detached.append_column("whereabouts", string_array(whereabouts)))


def _heirs(db: Database, first_doc_id: int, lost: list[_Whereabouts]) -> dict[str, list[_Text]]:
    """Return the new documents that may have some marks, under their names and under their digests."""
    query = """SELECT doc_id FROM _documents WHERE doc_id >= ?
               AND (name IN (SELECT name FROM lost) OR hex(text_digest) IN (SELECT digest FROM lost))"""
    wanted = {"name": string_array(old.document for old in lost), "digest": string_array(old.digest for old in lost)}
    heirs = defaultdict(list)
    for text in _texts(db, db.column(query, [first_doc_id], lost=wanted)):
        heirs[text.name].append(text)
        heirs[text.digest].append(text)
    return heirs


def _new_span(heirs: dict[str, list[_Text]], old: _Whereabouts, kind: _Kind) -> tuple[int, int] | None:
    """Return where a mark now is. The same text goes before the same name, which a renumbered record may have."""
    same_text = sorted(heirs[old.digest], key=lambda text: text.name != old.document)
    for text in [*same_text, *heirs[old.document]]:
        span = text.span_of(old)
        if span and (not kind.is_of_one_token or text.is_token(span, old.inside)):
            return span
    return None


def reattach(db: Database, first_doc_id: int) -> None:
    """Put the marks that have no place back into the documents from a number on, wherever those have their text."""
    for kind in _KINDS:
        table = db.table(f"FROM {kind.table} WHERE start IS NULL ORDER BY rowid")
        if not len(table):
            continue
        marks: list[dict[str, Any]] = table.to_pylist()
        lost = [_Whereabouts(**json.loads(mark["whereabouts"])) for mark in marks]
        heirs = _heirs(db, first_doc_id, lost)
        for number, (mark, old) in enumerate(zip(marks, lost, strict=True)):
            budget.check()
            mark["number"] = number
            if span := _new_span(heirs, old, kind):
                mark["start"], mark["stop"] = span
                mark["whereabouts"] = None
        numbered = pa.Table.from_pylist(marks, table.schema.append(pa.field("number", pa.int64())))
        db.run(f"DELETE FROM {kind.table} WHERE start IS NULL")
        # Two versions of a document may have had a mark at one place. The later holds.
        db.run(
            f"""INSERT INTO {kind.table} SELECT * EXCLUDE (number) FROM marks
                QUALIFY start IS NULL OR number = max(number) OVER (PARTITION BY {kind.key}) ORDER BY number""",
            marks=numbered,
        )


def _count_detached(db: Database) -> int:
    return sum(db.value(f"SELECT count(*) FROM {kind.table} WHERE start IS NULL") for kind in _KINDS)


@contextmanager
def noting_losses(db: Database) -> Iterator[None]:
    """Say how many more marks have no place after the block than before it."""
    before = _count_detached(db)
    yield
    if (lost := _count_detached(db) - before) > 0:
        note(
            f"Coded lines and corrections whose sentences have changed or gone: {lost:,}. "
            "They count nowhere, but are kept, and come back if their text does."
        )
