"""The reader of the tagged formats in which databases export references: RIS, MEDLINE, Web of Science and EndNote.

Takes: records whose lines each begin with a tag, or carry on the line before. Also Web of Science's table, which has
the same tags as its header.

    TY  - JOUR            PMID- 1               PT J                  %0 Journal Article
    TI  - Valves          TI  - Valves          TI Valves             %T Valves
    AB  - They leak.      AB  - They leak.      AB They leak.         %X They leak.
    ER  -                                       ER

Yields: a document for each record, with its title and its abstract. It is named by its PMID, its accession number in
Web of Science, or its DOI. Metadata: title, author, year, journal, keywords, type and those ids, and MEDLINE's MeSH.

Refuses: a file with no record.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain
from typing import Any, NamedTuple

from lexdb.errors import bad_file
from lexdb.text.document import Document
from lexdb.text.readers import citations
from lexdb.text.readers.markup import one_or_all, year_of
from lexdb.text.readers.stream import SourceText

_Record = dict[str, list[str]]  # the values of each tag


class _Dialect(NamedTuple):
    """One of the formats."""

    line: re.Pattern[str]  # its groups are the tag and the value
    first_tag: str  # of a record
    tags: dict[str, str]  # for each field, those that may hold it, in order of preference and with spaces between
    lists: tuple[str, ...] = ()  # the tags that have a value to a line, and not one value over several lines


_RIS = _Dialect(
    re.compile(r"\s*+([A-Z][A-Z0-9])\s{1,2}-(?:\s|$)(.*)"),
    "TY",
    {
        "title": "TI T1 CT BT",
        "abstract": "AB N2",
        "author": "AU A1",
        "year": "PY Y1 DA",
        "journal": "JF T2 JO JA J2",
        "keywords": "KW",
        "type": "TY",
        "doi": "DO",
    },
    lists=("KW", "AU", "A1"),
)
_MEDLINE = _Dialect(
    re.compile(r"(?=.{4}-)([A-Z]{2,4})\s*-\s?(.*)"),
    "PMID",
    {
        "title": "TI BTI TT",
        "abstract": "AB OAB",
        "author": "FAU AU CN",
        "year": "DP",
        "journal": "JT TA",
        "keywords": "OT",
        "mesh": "MH",
        "type": "PT",
        "doi": "AID LID",
        "pmid": "PMID",
    },
)
_WEB_OF_SCIENCE = _Dialect(
    re.compile(r"([A-Z][A-Z0-9])(?:\s|$)(.*)"),
    "PT",
    {
        "title": "TI",
        "abstract": "AB",
        "author": "AF AU",
        "year": "PY EA",
        "journal": "SO",
        "keywords": "DE ID",
        "type": "DT",
        "doi": "DI",
        "pmid": "PM",
        "accession": "UT",
    },
    lists=("AF", "AU", "CR"),
)
_ENDNOTE = _Dialect(
    re.compile(r"(%\S)(?:\s|$)(.*)"),
    "%0",
    {
        "title": "%T",
        "abstract": "%X",
        "author": "%A",
        "year": "%D",
        "journal": "%J %B",
        "keywords": "%K",
        "type": "%0",
        "doi": "%R",
    },
    lists=("%K",),
)
_DIALECTS = {"ris": _RIS, "medline": _MEDLINE, "wos": _WEB_OF_SCIENCE, "endnote": _ENDNOTE}
_END_TAG = "ER"
_DOI = re.compile(r"\b10\.\d{4,9}/\S+")


def read(text: SourceText) -> Iterator[Document]:
    """Yield a document for each record."""
    dialect = _DIALECTS[text.input_format]
    is_table = dialect is _WEB_OF_SCIENCE and text.head.lstrip().startswith("PT\t")
    records = _rows(text) if is_table else _records(text, dialect)
    first = next(records, None)
    if first is None and text.head.strip():
        problem = f"no record begins with the tag {dialect.first_tag}. Export it again, or give another --input-format."
        raise bad_file(text.label, problem)
    for record in chain([first] if first else [], records):
        yield _document(record, dialect, text)


def _records(text: SourceText, dialect: _Dialect) -> Iterator[_Record]:
    """Yield each record. One ends at its end tag, at the next one's start, or with the file."""
    record: dict[str, list[list[str]]] = {}  # the lines of each value of each tag
    tag = None  # that the last line belongs to, inside a record
    for line in text.lines():
        tagged = dialect.line.match(line)
        if tagged and tagged[1] in (dialect.first_tag, _END_TAG):
            if record:
                yield _joined(record)
            record = defaultdict(list)
            tag = None if tagged[1] == _END_TAG else tagged[1]
            if tag:
                record[tag].append([tagged[2]])
        elif tag and tagged:
            tag = tagged[1]
            record[tag].append([tagged[2]])
        elif tag in dialect.lists:
            record[str(tag)].append([line])
        elif tag:
            record[tag][-1].append(line)
    if record:
        yield _joined(record)


def _joined(record: dict[str, list[list[str]]]) -> _Record:
    return {tag: [" ".join(" ".join(lines).split()) for lines in values] for tag, values in record.items()}


def _rows(text: SourceText) -> Iterator[_Record]:
    """Yield each row of Web of Science's table as a record."""
    lines = filter(str.strip, text.lines())
    tags = next(lines).split()
    for line in lines:
        cells = dict(zip(tags, line.split("\t"), strict=False))
        yield {tag: cell.split("; ") if tag in _WEB_OF_SCIENCE.lists else [cell] for tag, cell in cells.items()}


def _document(record: _Record, dialect: _Dialect, text: SourceText) -> Document:
    values = {}
    for field, tags in dialect.tags.items():
        values[field] = next((record[tag] for tag in tags.split() if any(record.get(tag, ()))), [])
    title = " ".join(values.pop("title"))
    abstracts = values.pop("abstract")
    keywords = [keyword.strip() for value in values.pop("keywords") for keyword in value.split(";")]
    doi = _DOI.search(" ".join(values.pop("doi")))
    fields: dict[str, Any] = {field: one_or_all(found) for field, found in values.items()}
    fields["year"] = year_of(" ".join(values["year"]))
    fields["keywords"] = list(filter(None, keywords)) or None
    fields["doi"] = doi and doi[0]
    if "mesh" in values:  # as PubMed's XML has them: without their qualifiers, and without the star of a main topic
        fields["mesh"] = [heading.partition("/")[0].lstrip("*") for heading in values["mesh"]] or None
    name = next(iter(values.get("accession") or values.get("pmid") or [fields["doi"]]))
    return citations.document_of(title, abstracts, fields, name, text)
