"""The corpus, with lexdb's annotation, in formats that other tools read: "vertical", "conllu" and "parquet".

Each is made from tables with a row to a token. Parquet holds them as they are, and `lexdb.text.writing` turns them into
the lines of the other two.
"""

from collections.abc import Iterator
from typing import IO

import numpy as np
import pyarrow as pa

from lexdb.base.arrays import Array
from lexdb.base.notes import counted, note
from lexdb.export.conllu import ConlluWriter
from lexdb.export.frame import frame_of
from lexdb.methods.shared.passages import Passage, passages
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges
from lexdb.text import writing

_TOKENS_AT_ONCE = 1 << 19


def write_tokens(index: Index, scope: Ranges | None, form: str, stream: IO[bytes]) -> int:
    """Write the sentences that a scope touches, whole, and return the number of tokens written."""
    if form == "parquet":
        return _write_parquet(tables(index, scope, form), stream)
    if form == "conllu":
        return _write_conllu(index, scope, stream)
    stream.write(f"<!-- #vrt positional-attributes: {' '.join(_attributes(index))} -->\n".encode())
    count = 0
    for table in tables(index, scope, form):
        stream.write(writing.as_bytes(writing.vertical_lines(table)))
        count += len(table)
    return count


def _write_conllu(index: Index, scope: Ranges | None, stream: IO[bytes]) -> int:
    writer = ConlluWriter(index.db)
    count = 0
    for passage, columns in _passages(index, scope):
        stream.write(writing.as_bytes(writer.lines(passage, pa.table(columns))))
        count += len(passage.positions)
    if writer.renamed_count:
        note(
            f"{counted(writer.renamed_count, 'sentence')} had the id of an earlier one, and got ~2 and so on after it."
        )
    return count


def _write_parquet(token_tables: Iterator[pa.Table], stream: IO[bytes]) -> int:
    """Write the tables as one file, or nothing if there are none, and return the number of their rows."""
    import pyarrow.parquet as pq

    writer = None
    count = 0
    for table in token_tables:
        if writer is None:
            writer = pq.ParquetWriter(stream, table.schema, compression="zstd")
        writer.write_table(table)
        count += len(table)
    if writer is not None:
        writer.close()
    return count


def tables(index: Index, scope: Ranges | None, form: str) -> Iterator[pa.Table]:
    """Yield the tokens of the sentences that a scope touches, some documents at a time.

    A table has a row to a token, with its attributes and the columns of `writing.FRAME`.
    """
    for passage, columns in _passages(index, scope):
        frame = frame_of(index.db, passage, form)
        around = {"description": frame.description, "before": frame.before, "after": frame.after}
        yield pa.table({"document": frame.document, **columns, **around})


def _passages(index: Index, scope: Ranges | None) -> Iterator[tuple[Passage, dict[str, pa.Array]]]:
    """Yield each passage with the columns that its tokens have of their own: their numbers, attributes and spaces."""
    sentences = _touched_sentences(index, scope)
    attributes = _attributes(index)
    for passage in passages(index, "Exporting", _TOKENS_AT_ONCE, sentences, whole_documents=True):
        positions = passage.positions
        numbers = _numbers_in_sentences(passage)
        columns = {
            name: _head_numbers(index, positions, numbers) if name == "head" else _values(index, name, positions)
            for name in attributes
        }
        yield passage, {"number": numbers, **columns, "space_after": index.at("space", positions) > 0}


def _touched_sentences(index: Index, scope: Ranges | None) -> Ranges:
    sentences = index.sentences
    if scope is None:
        return sentences
    overlaps = sentences.intersection(scope)
    return sentences.take(np.unique(sentences.locate(overlaps.starts)))


def _attributes(index: Index) -> list[str]:
    """Return the attributes to write: those that have values, but for the classes.

    Tags come before lemmas, as CWB and Sketch Engine have them.
    """
    attributes = ["word"]
    for name in ("pos", "lemma", *index.attributes()):
        # Every attribute has the value 0, which is none.
        if name not in attributes and name != "class" and len(index.values(name)) > 1:
            attributes.append(name)
    if index.db.value("SELECT EXISTS (FROM _tokens WHERE head NOT NULL) OR EXISTS (FROM _token_heads)"):
        attributes.append("head")
    return attributes


def _numbers_in_sentences(passage: Passage) -> Array:
    """Return each token's number in its sentence, from 1."""
    sentence_starts = np.repeat(passage.bounds[:-1], np.diff(passage.bounds))
    numbers: Array = np.arange(len(passage.positions)) - sentence_starts + 1
    return numbers


def _values(index: Index, attribute: str, positions: Array) -> pa.Array:
    """Return an attribute's value at each position, or null where it has none."""
    ids = index.at(attribute, positions)
    return index.values(attribute).or_null(ids)


def _head_numbers(index: Index, positions: Array, numbers: Array) -> pa.Array:
    """Return the number of each token's head in its sentence: 0 for a root, and null for a token that is not parsed.

    `numbers` has the number of the token at each of `positions`.
    """
    # The index has the distance 0 both for a root and for no head, so only the tables tell them apart.
    query = """SELECT cpos FROM _tokens WHERE cpos BETWEEN $1 AND $2 AND head NOT NULL
               UNION ALL
               SELECT cpos FROM _token_heads WHERE cpos BETWEEN $1 AND $2 AND NOT is_covered"""
    [parsed_positions] = index.db.arrays(query, [int(positions[0]), int(positions[-1])])
    distances = index.at("head", positions)
    head_numbers = np.where(distances == 0, 0, numbers + distances)
    return pa.array(head_numbers, mask=~np.isin(positions, parsed_positions))
