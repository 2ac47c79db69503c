import io

import pytest

from lexdb.text.document import Options
from lexdb.text.files import Source
from lexdb.text.findings import Findings
from lexdb.text.readers import read_source


@pytest.fixture
def read():
    """read(name, content, **options) gives a file's documents and logs its findings. It is quicker than a corpus."""

    def documents(name, content, **options):
        stream = io.BytesIO(content if isinstance(content, bytes) else content.encode())
        findings = Findings()
        found = list(read_source(Source(name, name, stream), Options(**options), findings))
        findings.report()
        return found

    return documents


@pytest.fixture
def lines(read):
    """The same, but it gives the lines of all the documents that have text, with single spaces."""

    def of_file(name, content, **options):
        bodies = (document.body for document in read(name, content, **options))
        return [" ".join(line.split()) for body in bodies for line in body.split("\n") if line.strip()]

    return of_file
