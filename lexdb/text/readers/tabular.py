"""Tables with a text column, and lexdb's own Parquet export, which has a row to a token."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from lexdb.errors import bad_file
from lexdb.text import tables, writing
from lexdb.text.document import Document
from lexdb.text.readers.records import TEXT_FIELDS, field_key, from_records, typed
from lexdb.text.readers.stream import Buffer, Text


def _read_tokens(text: Text) -> Iterator[Document]:
    import pyarrow.parquet as pq

    buffer, description = Buffer(text.label), ""
    try:
        file = pq.ParquetFile(text.source.stream)
        columns = tuple(name for name in file.schema_arrow.names if name not in writing.FRAME)
        for batch in file.iter_batches(100_000):
            starts = np.flatnonzero(np.asarray(batch["description"].is_valid()))
            for start, stop in zip([0, *starts], [*starts, len(batch)], strict=True):
                if start < stop and batch["description"][start].is_valid:
                    if description:
                        yield writing.described(Document(buffer.take(), "vertical", columns=columns), description)
                    description = batch["description"][start].as_py()
                buffer.add(writing.joined(writing.vertical_lines(pa.table(batch.slice(start, stop - start)))).decode())
    except (pa.ArrowException, KeyError, ValueError) as error:
        raise bad_file(text.label, f"this export has been damaged or changed ({error}). Export it again.") from None
    yield writing.described(Document(buffer.take(), "vertical", columns=columns), description)


def read(text: Text) -> Iterator[Document]:
    wanted = (field_key(text.options.text_column),) if text.options.text_column else TEXT_FIELDS
    first, rows = tables.peek(tables.rows_of(text, wanted))
    if text.source.head(4) == b"PAR1" and set(first) >= set(writing.FRAME):
        yield from _read_tokens(text)
        return
    header, rows = tables.split_header(rows, wanted)
    if header is None and first:
        names = ", ".join(str(cell)[:30] for cell in first[:12] if cell is not None)
        raise bad_file(
            text.label, f"no column is called {wanted[0]!r}; its first row is: {names}. Name one with --text-column."
        )
    records = tables.as_records(header or [], rows, text.label)
    yield from from_records(
        ((line, {k: v if field_key(k) in wanted else typed(v) for k, v in r.items()}) for line, r in records), text
    )
