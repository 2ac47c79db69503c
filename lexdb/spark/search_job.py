"""`spark search`: search each part as a corpus of its own, and join the concordances.

A part may lack a field, a region or an attribute that others have, or its values may show another type. Such a part is
searched once more, with the outline of the whole store.
"""

import pickle
from collections.abc import Collection
from functools import partial
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base import notes, progress
from lexdb.base.totals import total_of, with_total
from lexdb.corpus import Corpus
from lexdb.errors import LexdbError, QueryError
from lexdb.operations.declaration import Arguments
from lexdb.operations.internal import piecemeal
from lexdb.operations.internal.piecemeal import Outline
from lexdb.spark import part_notes, parts
from lexdb.spark.token_store import TokenStore

_PICKLED = pa.schema({"answer": pa.binary()})  # since the columns of a concordance depend on the options


class _Answer(NamedTuple):
    """What one part gives."""

    outline: Outline  # its own
    rows: pa.Table | str  # or the message of an error
    notes: list[str]


def _from_document_starts(corpus: Corpus, lines: pa.Table) -> pa.Table:
    """Count positions from the start of each hit's document, since the store has none of its own."""
    document_starts = piecemeal.document_starts(corpus, lines["start"].to_numpy())
    for place, name in enumerate(("start", "stop")):
        lines = lines.set_column(place, name, pc.subtract(lines[name], document_starts))
    return lines


def _rows(corpus: Corpus, arguments: Arguments) -> pa.Table | str:
    try:
        table = corpus.search(**arguments)
    except LexdbError as error:
        return str(error)
    return table if arguments.get("count") else _from_document_starts(corpus, table)


def _search_part(arguments: Arguments, whole: Outline | None, part: pa.Table) -> list[pa.Table]:
    with parts.opened(part) as corpus:
        own = piecemeal.outline_of(corpus, arguments)
        if whole:
            piecemeal.impose_outline(corpus, whole)
        with notes.gathered() as messages:
            rows = _rows(corpus, arguments)
    return [pa.table([[pickle.dumps(_Answer(own, rows, messages))]], _PICKLED)]


def _answers(
    store: TokenStore, arguments: Arguments, whole: Outline | None = None, only: Collection[str] = ()
) -> dict[str, _Answer]:
    """Return the answers of all the parts or of some, by their URLs."""
    rows = store.map_parts(partial(_search_part, arguments, whole), _PICKLED, only).collect()
    return {row.part: pickle.loads(row.answer) for row in rows}


def run(store: TokenStore, arguments: Arguments) -> pa.Table:
    """Return the concordance of a whole store. `arguments` are those of the operation `search`."""
    store.tokens()  # which says so if there is no store
    progress.report("Searching")
    answers = _answers(store, arguments)
    whole = piecemeal.joined_outline(answer.outline for answer in answers.values())
    if unlike := [url for url, answer in answers.items() if not answer.outline.reads_like(whole)]:
        answers |= _answers(store, arguments, whole, unlike)

    tables = []
    for answer in answers.values():
        if isinstance(answer.rows, str):
            raise QueryError(answer.rows)
        tables.append(answer.rows)
    notes.pass_on(part_notes.joined([answer.notes for answer in answers.values()]))
    joined = pa.concat_tables(tables, promote_options="permissive")
    if arguments.get("count"):
        return pa.table({"hits": [pc.sum(joined["hits"]).as_py()]})
    lines = joined.sort_by([("document", "ascending"), ("start", "ascending")])
    return with_total(lines.slice(0, arguments.get("limit")), sum(map(total_of, tables)))
