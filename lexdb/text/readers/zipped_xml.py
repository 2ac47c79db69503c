"""What the readers of DOCX, ODT and EPUB share: the parts of a document that is a zip file."""

import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from lxml import etree

from lexdb.errors import InputError, bad_file
from lexdb.text import limits
from lexdb.text.files import opened_zip, package_format
from lexdb.text.readers.markup import Element
from lexdb.text.readers.stream import SourceText, too_large


class Package:
    """An open document. `kind` is what messages call its format."""

    def __init__(self, archive: zipfile.ZipFile, label: str, kind: str) -> None:
        self._archive = archive
        self._label = label
        self._kind = kind
        self.names = archive.NameToInfo.keys()

    def content(self, name: str) -> bytes:
        """Return the bytes of a part, which must be there."""
        if name not in self.names:
            raise self.damaged(f"it lacks its part {name!r:.80}")
        if self._archive.getinfo(name).file_size > limits.MAX_DOCUMENT_CHARACTERS:
            raise too_large(self._label)
        return self._archive.read(name)

    def root(self, name: str) -> Element:
        """Return the root element of a part. Nothing outside the file is loaded."""
        parser = etree.XMLParser(resolve_entities="internal", no_network=True, remove_comments=True, remove_pis=True)
        try:
            return etree.fromstring(self.content(name), parser)
        except etree.XMLSyntaxError as error:
            raise self.damaged(error.msg) from None

    def damaged(self, cause: str) -> InputError:
        """Return the error for a document that cannot be made sense of."""
        return bad_file(self._label, f"this {self._kind} is damaged ({cause}). Save it again, or use --skip-bad.")


@contextmanager
def opened(text: SourceText, input_format: str, kind: str) -> Iterator[Package]:
    """Give a source as a document of one format, and refuse it if it is of another."""
    if package_format(text.source) != input_format:
        raise bad_file(text.label, f"this is no {kind}. Save it as .{input_format}, or give another --input-format.")
    with opened_zip(text.source) as archive:
        yield Package(archive, text.label, kind)
