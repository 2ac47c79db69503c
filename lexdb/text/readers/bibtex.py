r"""The reader of BibTeX and BibLaTeX.

Takes: entries, which the library bibtexparser parses. `latex` undoes their LaTeX, such as \"{o} and \emph{in vivo}.

    @article{smith99, title = {Valves}, year = 1999, abstract = {They leak.}}

Yields: a document for each entry, with its title and its abstract. It is named by its key. Metadata: title, author,
year, journal, keywords, type and DOI.

Refuses: an entry that is not well-formed.
"""

import logging
import re
from collections.abc import Iterator

from bibtexparser.entrypoint import parse_string
from bibtexparser.model import DuplicateBlockKeyBlock, DuplicateFieldKeyBlock, Entry, ParsingFailedBlock, String

from lexdb.errors import bad_file
from lexdb.text.document import Document
from lexdb.text.readers import citations
from lexdb.text.readers.latex import plain_text
from lexdb.text.readers.markup import one_or_all, year_of
from lexdb.text.readers.stream import SourceText

logging.getLogger("bibtexparser").setLevel(logging.CRITICAL)  # it tells of what is reported here

_BETWEEN_PARTS = re.compile(r'\\.|[{}"]|(#)')
_BETWEEN_AUTHORS = re.compile(r"(?i)\\.|[{}]|( and )")
_SPACES = re.compile(r"\s+")
_KEYWORD_GAP = re.compile(r"[;,]")
_LONGEST_JOINED = 10_000  # characters, so that definitions cannot double a value again and again


def read(text: SourceText) -> Iterator[Document]:
    """Yield a document for each entry."""
    strings: dict[str, str] = {}  # what @string has defined
    # The library's own resolving of values knows no #, and passes over repeated keys.
    for block in parse_string(text.whole(), parse_stack=[]).blocks:
        if isinstance(block, DuplicateBlockKeyBlock | DuplicateFieldKeyBlock):
            block = block.ignore_error_block  # type: ignore[assignment]
        elif isinstance(block, ParsingFailedBlock):
            problem = "this entry is not well-formed BibTeX. Check its braces and commas, or use --skip-bad."
            raise bad_file(text.label, problem, (block.start_line or 0) + 1)
        if isinstance(block, String):
            strings[block.key.lower()] = _resolved(block.value, strings, text.label)
        elif isinstance(block, Entry):
            values = {field.key.lower(): _resolved(field.value, strings, text.label) for field in block.fields}
            yield _document(block, values, text)


def _document(entry: Entry, values: dict[str, str], text: SourceText) -> Document:
    def plain(*keys: str) -> str:
        return plain_text(next(filter(None, map(values.get, keys)), ""))

    keywords = [keyword.strip() for keyword in _KEYWORD_GAP.split(plain("keywords", "author_keywords"))]
    authors = [author for author in _parts(values.get("author", ""), _BETWEEN_AUTHORS) if author != "others"]
    fields = {
        "author": one_or_all(map(plain_text, authors)),
        "year": year_of(plain("year", "date")),
        "journal": plain("journal", "journaltitle", "booktitle"),
        "keywords": list(filter(None, keywords)) or None,
        "type": entry.entry_type.lower(),
        "doi": values.get("doi", "").strip("{}").replace("\\_", "_"),
    }
    return citations.document_of(plain("title"), [plain("abstract")], fields, entry.key, text)


def _parts(value: str, signs: re.Pattern[str]) -> list[str]:
    """Return a value cut at a separator, but not inside braces or quotes. `signs` finds all three."""
    parts = []
    start = 0
    depth = 0
    is_quoted = False
    for sign in signs.finditer(value):
        if sign[0] in "{}":
            depth += 1 if sign[0] == "{" else -1
        elif depth == 0 and sign[0] == '"':
            is_quoted = not is_quoted
        elif depth == 0 and not is_quoted and sign[1]:
            parts.append(value[start : sign.start()].strip())
            start = sign.end()
    return [*parts, value[start:].strip()]


def _resolved(written: str, strings: dict[str, str], label: str) -> str:
    """Return the LaTeX of a value: its parts joined, each without its braces or quotes, or else as it was defined."""
    parts = _parts(written, _BETWEEN_PARTS)
    pieces = [part[1:-1] if part.startswith(("{", '"')) else strings.get(part.lower(), part) for part in parts]
    if sum(map(len, pieces)) > max(len(written), _LONGEST_JOINED):
        raise bad_file(
            label, f"its @string definitions make a value of over {_LONGEST_JOINED:,} characters. Mend them."
        )
    return _SPACES.sub(" ", "".join(pieces))
