"""The corpus, with lexdb's annotation, in formats that other tools read."""

import json
from collections import defaultdict
from collections.abc import Iterator
from typing import IO, Any

import numpy as np
import pyarrow as pa

from lexdb.base.arrays import Array, string_array
from lexdb.methods.shared.passages import passages
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges
from lexdb.store.database import Database
from lexdb.text import writing


def _attributes(index: Index) -> list[str]:
    """Tags before lemmas, as CWB and Sketch Engine have them."""
    names = dict.fromkeys(["word", "pos", "lemma", *index.attributes()])
    present = [name for name in names if name == "word" or (name != "class" and len(index.values(name)) > 1)]
    return present + ["head"] * bool(index.db.value("SELECT count(head) FROM _tokens"))


def _sparse(size: int, texts: dict[int, list[str]]) -> pa.Array:
    places = np.full(size, -1)
    places[list(texts)] = np.arange(len(texts))
    return string_array(map("".join, texts.values())).take(pa.array(places, mask=places < 0))


def _regions(db: Database, positions: Array) -> Iterator[tuple[str, int, int, dict[str, Any]]]:
    """Outer ones first, with the places of their first and last tokens among the positions."""
    query = (
        "SELECT name, start, stop, attributes FROM _regions WHERE stop >= ? AND start <= ? "
        "ORDER BY start, stop DESC, rowid DESC"
    )
    for name, start, stop, attributes in db.rows(query, [int(positions[0]), int(positions[-1])]):
        first, last = positions.searchsorted((start, stop)).tolist()
        if first < last or (start == stop and positions[min(first, len(positions) - 1)] == start):
            yield name, first, last - 1, json.loads(attributes)


def _frame(index: Index, positions: Array, bounds: Array, form: str) -> dict[str, Any]:
    """What stands before and after tokens: tags, or in CoNLL-U comments."""
    db, size = index.db, len(positions)
    before, after, descriptions = (
        defaultdict[int, list[str]](list),
        defaultdict[int, list[str]](list),
        dict[int, list[str]](),
    )
    span, owners = [int(positions[0]), int(positions[-1])], np.zeros(size, np.int32)
    documents = db.rows(
        "SELECT start, stop, name, language, meta FROM _documents WHERE stop > ? AND start <= ? ORDER BY start", span
    )
    for number, (start, stop, name, language, meta) in enumerate(documents):
        first, last = positions.searchsorted((start, stop)).tolist()
        if first < last:
            owners[first:last], descriptions[first] = number, [writing.description(name, language, json.loads(meta))]
            if form == "conllu":
                before[first].append(f"# newdoc id = {name}\n# lexdb = {descriptions[first][0]}\n")
            elif form == "vertical":
                before[first].append(
                    writing.start_tag("doc", json.loads(meta) | {"id": name, "lexdb": descriptions[first][0]})
                )
                after[last - 1].append("</doc>\n")
    regions = list(_regions(db, positions))
    own = {first: attributes for name, first, _, attributes in regions if name == "s"}
    sentences = [("s", a, b - 1, own.get(a, {})) for a, b in zip(bounds.tolist(), bounds[1:].tolist(), strict=False)]
    texts = (
        dict(db.rows("SELECT start, text FROM _sentences WHERE start BETWEEN ? AND ?", span))
        if form == "conllu"
        else {}
    )
    ordered = sorted([r for r in regions if r[0] != "s"] + sentences, key=lambda r: (r[1], -r[2]))
    for name, first, last, attributes in ordered:
        if form != "conllu":
            before[first].append(writing.start_tag(name, attributes).replace(">\n", "/>\n" if last < first else ">\n"))
            after[last].insert(0, f"</{name}>\n" * (last >= first))
        elif name == "p" and positions[first] in texts:
            before[first].append(f"# newpar id = {attributes['id']}\n" if "id" in attributes else "# newpar\n")
        elif name == "s":
            comments = {"sent_id" if key == "id" else key: value for key, value in attributes.items()} | {
                "text": texts[positions[first]]
            }
            before[first] += [f"# {key} = {value}\n" for key, value in comments.items()]
            after[last].append("\n")
    after.pop(-1, None)
    names = string_array(row[2] for row in documents).take(owners)
    return {
        "document": names,
        "description": _sparse(size, descriptions),
        "before": _sparse(size, before),
        "after": _sparse(size, after),
    }


def tables(index: Index, scope: Ranges | None, form: str) -> Iterator[pa.Table]:
    sentences, attributes = index.sentences, _attributes(index)
    if scope is not None:
        sentences = sentences.take(np.unique(sentences.locate(sentences.intersection(scope).starts)))
    for positions, bounds in passages(index, "Exporting", 1 << 19, sentences, whole_documents=True):
        numbers = np.arange(len(positions)) - np.repeat(bounds[:-1], np.diff(bounds)) + 1
        columns = {}
        for name in attributes:
            if name == "head":
                query = "SELECT cpos FROM _tokens WHERE cpos BETWEEN ? AND ? AND head NOT NULL"
                [places] = index.db.arrays(query, [int(positions[0]), int(positions[-1])])
                distances = index.at("head", positions)
                columns[name] = pa.array((numbers + distances) * (distances != 0), mask=~np.isin(positions, places))
            else:
                ids = index.at(name, positions)
                columns[name] = index.values(name).strings.take(pa.array(ids, mask=ids == 0))
        frame = _frame(index, positions, bounds, form)
        yield pa.table(
            {
                "document": frame.pop("document"),
                "number": numbers,
                **columns,
                "space_after": index.at("space", positions) > 0,
                **frame,
            }
        )


def write_tokens(index: Index, scope: Ranges | None, form: str, stream: IO[bytes]) -> int:
    """Whole sentences. Returns the tokens written."""
    import pyarrow.parquet as pq

    count, parquet = 0, None
    if form == "vertical":
        stream.write(f"<!-- #vrt positional-attributes: {' '.join(_attributes(index))} -->\n".encode())
    for table in tables(index, scope, form):
        count += len(table)
        if form == "parquet":
            parquet = parquet or pq.ParquetWriter(stream, table.schema, compression="zstd")
            parquet.write_table(table)
        else:
            stream.write(
                writing.joined(writing.conllu_lines(table) if form == "conllu" else writing.vertical_lines(table))
            )
    if parquet:
        parquet.close()
    return count
