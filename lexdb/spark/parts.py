"""The token store's files. Each is a part: some whole documents, which an executor opens as a corpus of its own.

So a cluster reads, tags, counts and searches with the code and the SQL of one machine, and Spark only moves and adds.
"""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from lexdb.corpus import Corpus
from lexdb.text import writing
from lexdb.text.inputs import NamedPath

_ATTRIBUTES = {
    "word": pa.string(),
    "pos": pa.string(),
    "lemma": pa.string(),
    "upos": pa.string(),
    "deprel": pa.string(),
    "head": pa.int64(),
}
# The columns of `lexdb export`, and two more.
TOKENS = pa.schema(
    {
        "document": pa.string(),
        "number": pa.int64(),
        **_ATTRIBUTES,
        "extras": pa.map_(pa.string(), pa.string()),  # a file's further columns
        "space_after": pa.bool_(),
        "description": pa.string(),
        "before": pa.string(),
        "after": pa.string(),
        "digest": pa.string(),  # of the document, on its first token alone
    }
)
_MEMORY = "2GB"  # for each part


@contextmanager
def scratch() -> Iterator[Corpus]:
    """Give a corpus that does not exist yet, in a folder that is deleted afterwards."""
    # Windows cannot delete an index file while some array still maps it.
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        Corpus(Path(folder) / "part.lexdb", memory=_MEMORY) as corpus,
    ):
        yield corpus


def rows_of(content: bytes) -> pa.Table:
    """Return the rows of one of the store's files."""
    return pq.read_table(pa.BufferReader(content), schema=TOKENS)


def _as_export(rows: pa.Table) -> pa.Table:
    """Return rows of the store as `lexdb export` would have written them."""
    columns = {name: rows[name] for name in _ATTRIBUTES if rows[name].null_count < len(rows)}
    extras = rows["extras"]
    further_names = {name for chunk in extras.chunks for name in chunk.keys.unique().to_pylist()}
    for name in sorted(further_names):
        columns[name] = pc.map_lookup(extras, name, "first")
    return pa.table(columns | {name: rows[name] for name in writing.FRAME})


def load(corpus: Corpus, rows: pa.Table, label: str) -> None:
    """Ingest rows of the store. `label` stands as the file that their documents came from."""
    with tempfile.TemporaryDirectory() as folder:
        path = NamedPath(Path(folder) / "part.parquet")
        path.document_name = label
        pq.write_table(_as_export(rows), path, compression="none")
        corpus.ingest(path)


@contextmanager
def opened(part: pa.Table) -> Iterator[Corpus]:
    """Give a part as a corpus, for a while."""
    with scratch() as corpus:
        load(corpus, part, "part")
        yield corpus
