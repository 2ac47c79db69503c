"""Whether today's rules would cut a stored document into other tokens or sentences than it has."""

import hashlib
from collections.abc import Mapping

import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import offsets_of
from lexdb.store.database import Database
from lexdb.store.sql_text import named
from lexdb.text.document import Document, Options
from lexdb.text.parsing import batches


def _stored_hashes(db: Database, doc_ids: list[int]) -> dict[int, str]:
    wanted = {"doc_id": doc_ids}
    [(start, stop)] = db.rows(
        "SELECT min(start), max(stop) FROM _documents SEMI JOIN wanted USING (doc_id)", wanted=wanted
    )
    return dict(db.rows(named("corpus/cuts"), {"start": start, "stop": stop}, wanted=wanted))


def _new_hashes(documents: list[Document], options: Options) -> list[str]:
    """Return for each document the hash that corpus/cuts.sql would give, if it were stored now."""
    hashes = {id(document): hashlib.sha256() for document in documents}
    for pieces, batch in batches(documents, options):
        words = batch.columns["word"].dictionary_decode()
        by_sentence = pa.LargeListArray.from_arrays(offsets_of(batch.lengths), words)
        sentences = pc.binary_join(by_sentence, "\t").to_pylist()
        for piece_number, sentence in zip(batch.piece_numbers.tolist(), sentences, strict=True):
            hashes[id(pieces[piece_number].document)].update(f"{sentence}\n".encode())
    return [hashed.hexdigest() for hashed in hashes.values()]


def cut_otherwise(db: Database, documents: Mapping[int, Document], options: Options) -> set[int]:
    """Return the doc_ids of the stored documents that would now be cut otherwise, given each as it is read today."""
    if not documents:
        return set()
    stored = _stored_hashes(db, list(documents))
    new = _new_hashes(list(documents.values()), options)
    return {doc_id for doc_id, new_hash in zip(documents, new, strict=True) if new_hash != stored.get(doc_id)}
