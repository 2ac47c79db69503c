r"""The reader of BibTeX and BibLaTeX.

Takes: entries, which the library bibtexparser parses. pylatexenc undoes their LaTeX, such as \"{o} and \emph{in vivo}.

    @article{smith99, title = {Valves}, year = 1999, abstract = {They leak.}}

Yields: a document for each entry, with its title and its abstract. It is named by its key. Metadata: title, author,
year, journal, keywords, type and DOI.

Refuses: an entry that is not well-formed.
"""

import logging
import re
from collections.abc import Iterator

from bibtexparser.entrypoint import parse_string
from bibtexparser.model import DuplicateBlockKeyBlock, DuplicateFieldKeyBlock, Entry, ParsingFailedBlock
from pylatexenc.latex2text import LatexNodes2Text

from lexdb.errors import bad_file
from lexdb.text.document import Document
from lexdb.text.readers import citations
from lexdb.text.readers.markup import one_or_all, year_of
from lexdb.text.readers.stream import SourceText

# Both tell of what they then mend, or of what is reported here.
for _library in "bibtexparser", "pylatexenc":
    logging.getLogger(_library).setLevel(logging.CRITICAL)

_LATEX = LatexNodes2Text(strict_latex_spaces=False)
_SIGN_OF_LATEX = re.compile(r"[\\{}$~]|--|``|''")
# Exports seldom escape these, and LaTeX would take them for a comment, a column or a parameter.
_BARE_SIGN = re.compile(r"(?<!\\)[%&#]")
_BARE_DOLLAR = re.compile(r"(?<!\\)\$")
_FORMULA = re.compile(r"(?<!\\)\$(?=\S)[^$]{1,200}(?<=[^\s\\])\$(?!\d)")
_APPROXIMATELY = re.compile(r"(?<![^\s(])~")  # with no word before it, a tilde is no space
_COMMAND = re.compile(r"\\([a-zA-Z]+)")
_MISSING_COMMANDS = {"textless": "<", "textgreater": ">", "textquotesingle": "'", "par": " "}
_AND = re.compile(r" and ", re.IGNORECASE)
_KEYWORD_GAP = re.compile(r"[;,]")


def read(text: SourceText) -> Iterator[Document]:
    """Yield a document for each entry."""
    library = parse_string(text.whole())
    for block in library.blocks:
        if isinstance(block, DuplicateBlockKeyBlock | DuplicateFieldKeyBlock):
            block = block.ignore_error_block  # type: ignore[assignment]
        elif isinstance(block, ParsingFailedBlock):
            problem = "this entry is not well-formed BibTeX. Check its braces and commas, or use --skip-bad."
            raise bad_file(text.label, problem, (block.start_line or 0) + 1)
        if isinstance(block, Entry):
            yield _document(block, text)


def _document(entry: Entry, text: SourceText) -> Document:
    written = {field.key.lower(): " ".join(str(field.value).split()) for field in entry.fields}

    def plain(*keys: str) -> str:
        return _plain(next(filter(None, map(written.get, keys)), ""))

    keywords = [keyword.strip() for keyword in _KEYWORD_GAP.split(plain("keywords", "author_keywords"))]
    fields = {
        "author": one_or_all(map(_plain, _AND.split(_unenclosed(written.get("author", ""))))),
        "year": year_of(plain("year", "date")),
        "journal": plain("journal", "journaltitle", "booktitle"),
        "keywords": list(filter(None, keywords)) or None,
        "type": entry.entry_type.lower(),
        "doi": _unenclosed(written.get("doi", "")).replace("\\_", "_"),
    }
    return citations.document_of(plain("title"), [plain("abstract")], fields, entry.key, text)


def _unenclosed(value: str) -> str:
    """Return a value without the braces or quotes around it, which the library leaves on a repeated entry."""
    is_enclosed = value[:1] + value[-1:] in ("{}", '""') and "}" not in value[1:-1].partition("{")[0]
    return value[1:-1] if is_enclosed else value


def _plain(value: str) -> str:
    """Return a field's LaTeX as text."""
    latex = _unenclosed(value)
    if not _SIGN_OF_LATEX.search(latex):
        return latex
    if _BARE_DOLLAR.search(_FORMULA.sub("", latex)):  # so they are prices, and no formulas
        latex = _BARE_DOLLAR.sub(r"\\$", latex)
    latex = _BARE_SIGN.sub(r"\\\g<0>", _APPROXIMATELY.sub("∼", latex))
    latex = _COMMAND.sub(lambda command: _MISSING_COMMANDS.get(command[1], command[0]), latex)
    try:
        return " ".join(_LATEX.latex_to_text(latex).split())
    except Exception:  # the library lets through whatever a command with wrong arguments causes
        return _unenclosed(value)
