"""The reader of lexdb's own Parquet export. `tabular` hands such a file on to it.

Takes: a row to a token, with its attributes and the columns of `writing.FRAME`. The column `description` is set at each
document's first token.

Yields: the documents that were exported, in the vertical layout, with their names, languages and metadata.

Refuses: an export that has been damaged, or changed so that its columns cannot be read.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow as pa

from lexdb.errors import bad_file
from lexdb.text import writing
from lexdb.text.document import Document
from lexdb.text.readers.stream import Buffer, SourceText

_PARQUET_MAGIC = b"PAR1"
_ROWS_AT_ONCE = 100_000


def is_export(text: SourceText, column_names: list[Any]) -> bool:
    """Tell whether a table is lexdb's export of tokens."""
    return text.source.head(len(_PARQUET_MAGIC)) == _PARQUET_MAGIC and set(column_names) >= set(writing.FRAME)


def read(text: SourceText) -> Iterator[Document]:
    """Yield the exported documents."""
    import pyarrow.parquet as pq

    buffer = Buffer(text.label)
    description = ""  # of the document in the buffer
    try:
        file = pq.ParquetFile(text.source.stream)
        columns = tuple(name for name in file.schema_arrow.names if name not in writing.FRAME)
        for tokens in _cut_at_documents(file.iter_batches(_ROWS_AT_ONCE)):
            next_description = tokens["description"][0]
            if next_description.is_valid:
                if description:
                    yield _document(buffer.take(), columns, description)
                description = next_description.as_py()
            lines = writing.vertical_lines(pa.table(tokens))
            buffer.add(writing.as_bytes(lines).decode())
    except (pa.ArrowException, KeyError, ValueError) as error:
        raise bad_file(text.label, f"this export has been damaged or changed ({error}). Export it again.") from None
    yield _document(buffer.take(), columns, description)


def _cut_at_documents(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """Yield the rows in runs that lie in one document each. A document may go on through several runs."""
    for batch in batches:
        document_starts = np.flatnonzero(np.asarray(batch["description"].is_valid()))
        for start, stop in pairwise([0, *document_starts, len(batch)]):
            if start < stop:
                yield batch.slice(start, stop - start)


def _document(body: str, columns: tuple[str, ...], description: str) -> Document:
    return writing.apply_description(Document(body, "vertical", columns=columns), description)
