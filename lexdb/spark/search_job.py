"""`spark search`: search each part as a corpus of its own, and join the concordances."""

from functools import partial

import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base import notes, progress
from lexdb.base.progress import log
from lexdb.base.totals import total_of, with_total
from lexdb.corpus import Corpus
from lexdb.errors import LexdbError, QueryError
from lexdb.operations.declaration import Arguments
from lexdb.operations.internal import piecemeal
from lexdb.spark import parts
from lexdb.spark.token_store import TokenStore

# A part answers with one row: its table as an Arrow stream, since the columns depend on the options, or else a message.
_ANSWER = pa.schema({"rows": pa.binary(), "problem": pa.string(), "notes": pa.list_(pa.string())})


def _from_document_starts(corpus: Corpus, lines: pa.Table) -> pa.Table:
    """Count positions from the start of each hit's document, since the store has none of its own."""
    document_starts = piecemeal.document_starts(corpus, lines["start"].to_numpy())
    for place, name in enumerate(("start", "stop")):
        lines = lines.set_column(place, name, pc.subtract(lines[name], document_starts))
    return lines


def _as_bytes(table: pa.Table) -> bytes:
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema) as writer:
        writer.write_table(table)
    return bytes(sink.getvalue())


def _search_part(arguments: Arguments, part: pa.Table) -> list[pa.Table]:
    with parts.opened(part) as corpus:
        try:
            with notes.gathered() as messages:
                table = corpus.search(**arguments)
        except LexdbError as error:
            return [pa.Table.from_pylist([{"problem": str(error)}], _ANSWER)]
        if not arguments.get("count"):
            table = _from_document_starts(corpus, table)
    return [pa.Table.from_pylist([{"rows": _as_bytes(table), "notes": messages}], _ANSWER)]


def _pass_on_notes(notes_by_part: list[list[str]]) -> None:
    """Say the first part's notes if every part has some. A word or a value that only some parts lack is no news."""
    if notes_by_part and all(notes_by_part):
        prefix = "In the store's first part: " if len(notes_by_part) > 1 else ""
        notes.pass_on(prefix + message for message in notes_by_part[0])


def run(store: TokenStore, arguments: Arguments) -> pa.Table:
    """Return the concordance of a whole store. `arguments` are those of the operation `search`.

    One part may lack a field or an attribute that others have, so an error counts only where all parts agree.
    """
    store.tokens()  # which says so if there is no store
    progress.report("Searching")
    answers = store.map_parts(partial(_search_part, arguments), _ANSWER).collect()
    tables = [pa.ipc.open_stream(bytes(answer.rows)).read_all() for answer in answers if answer.rows]
    problems = [answer.problem for answer in answers if answer.problem]
    if problems and not tables:
        raise QueryError(problems[0])
    if problems:
        log.warning("%d of %d parts could not answer: %s", len(problems), len(answers), problems[0])
    _pass_on_notes([answer.notes for answer in answers if answer.rows])
    joined = pa.concat_tables(tables, promote_options="permissive")
    if arguments.get("count"):
        return pa.table({"hits": [pc.sum(joined["hits"]).as_py()]})
    lines = joined.sort_by([("document", "ascending"), ("start", "ascending")])
    return with_total(lines.slice(0, arguments.get("limit")), sum(map(total_of, tables)))
