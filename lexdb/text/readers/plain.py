"""The reader of plain text, which gets a file that shows no sign of another format and is named or written as text.

Takes: any text.

Yields: the file as one document. Its paragraphs and sentences are found when it is parsed.

Refuses: only what `SourceText` refuses for every reader.
"""

from collections.abc import Iterator

from lexdb.text.document import Document
from lexdb.text.readers.stream import SourceText


def read(text: SourceText) -> Iterator[Document]:
    """Yield the file as one document."""
    yield Document(text.whole())
