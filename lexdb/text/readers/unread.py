"""The formats that hold text and that no reader takes. Each is refused by its name, with the way out."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from lexdb.errors import bad_file
from lexdb.text.files import Source
from lexdb.text.readers.markup import root_name

_SIGN_CHARACTERS = 5000  # how much of a text is searched for signs
_FEWEST_TRACES = 3

_PANDOC = "Convert it to Markdown or text, as pandoc does"
_AS_TEXT = "Export its text with the program that made it"
_AS_TABLE = "Export it as CSV, with a column called text"
_AS_SRT = "Save it as SRT or VTT"
_UNPACK = "Unpack it"


class _Format(NamedTuple):
    """A format, and the evidence for it. Any one piece of that is enough."""

    name: str
    way_out: str
    suffixes: str = ""  # with spaces between, as are the two that follow
    packages: str = ""  # as `packages.format_of` calls them
    roots: str = ""  # the names of XML's root element
    magic: bytes | None = None  # a pattern for the first bytes
    start: str | None = None  # a pattern for the first characters that are not space
    trace: str | None = None  # a pattern that is found several times near the start


# Those that cannot be read as text at all. Where two have the same first bytes, their suffixes tell them apart.
_BINARY = [
    _Format("PowerPoint (PPTX)", "Save it as PDF, or its outline as RTF", packages="pptx"),
    _Format("an OpenDocument spreadsheet (ODS)", "Save it as .xlsx or CSV", packages="ods"),
    _Format("an OpenDocument presentation or drawing", "Save it as PDF", packages="odp"),
    _Format("a file of Apple's Pages, Numbers or Keynote", "Export it as .docx, .xlsx or PDF", packages="iwork"),
    _Format("an Office file of a rarer kind", "Save it as .docx, .xlsx or PDF", packages="office"),
    _Format("a 7z archive", _UNPACK, magic=rb"7z\xbc\xaf"),
    _Format("a RAR archive", _UNPACK, magic=rb"Rar!\x1a"),
    _Format("packed with LZ4 or compress", _UNPACK, magic=rb"\x04\x22\x4d\x18|\x1f\x9d"),
    _Format("a Kindle or Mobipocket book", "Convert it to EPUB", magic=rb".{60}(?:BOOKMOBI|TEXtREAd)"),
    _Format("compiled help (CHM)", "Unpack its pages", magic=rb"ITSF\x03\0"),
    _Format("DjVu", "Convert it to PDF or text", magic=rb"AT&TFORM"),
    _Format("PostScript", "Convert it to PDF", magic=rb"%!PS"),
    _Format("WordPerfect", "Save it as .docx", magic=rb"\xffWPC"),
    _Format("an Outlook store (PST)", "Export its mail as mbox or .eml", magic=rb"!BDN"),
    _Format("a web archive of Safari", "Save the page as HTML", magic=rb"bplist00.{0,40}Web"),
    _Format("a web archive in the ARC format", "Convert it to WARC", magic=rb"filedesc://"),
    _Format("a database of SQLite or DuckDB", _AS_TABLE, magic=rb"SQLite format 3\0|.{8}DUCK.\0"),
    _Format("Arrow or Feather", "Save it as Parquet", magic=rb"ARROW1\0|FEA1"),
    _Format("data of R, SPSS or Stata", _AS_TABLE, magic=rb"RD[AX]\d\n|X\n\0\0\0|\$FL[23]@|<stata_dta>"),
]
_OLD_OFFICE_MAGIC = b"\xd0\xcf\x11\xe0"
_OLD_OFFICE = [
    _Format("an old Word file (.doc)", "Save it as .docx", "doc dot"),
    _Format("an old Excel file (.xls)", "Save it as .xlsx", "xls xlt"),
    _Format("an old PowerPoint file (.ppt)", "Save it as PDF", "ppt pps"),
    _Format("a message of Outlook (.msg)", "Save it as .eml", "msg"),
    _Format("an Office file with a password", "Save it without one", "docx xlsx pptx"),
]
_ANY_OLD_OFFICE = _Format("an old Office file (.doc, .xls or .ppt)", "Save it as .docx, .xlsx or PDF")

_LEGIBLE = [
    _Format(
        "LaTeX",
        _PANDOC,
        "tex ltx latex rnw",
        start=r"(?:%.*\s*+)*+\\(?:documentclass|documentstyle|usepackage|begin\{|(?:chapter|section)\*?\{)",
        trace=r"\\(?:(?:sub)*section|cite[pt]?|ref|label|emph|textbf|textit|begin|end|usepackage|footnote)\*?\{",
    ),
    _Format(
        "MediaWiki markup",
        "Extract its text first, as WikiExtractor does for a dump and pandoc for a page",
        "wiki wikitext mediawiki",
        roots="mediawiki",
        trace=r"\[\[[^\]\[\n|]{1,80}\|[^\]\[\n]{1,80}\]\]|\{\{(?:[Cc]ite|Infobox|[Mm]ain\|)|'''\w|\n==+ ?\w.{0,80}==\n",
    ),
    _Format("reStructuredText or AsciiDoc", _PANDOC, "rst adoc asciidoc"),
    _Format(
        "a CHAT transcript", "Export its text, as CLAN's flo does", "cha", roots="CHAT", start=r"@(?:UTF8|Begin)\s"
    ),
    _Format("an ELAN annotation", "Export its tiers as text or CSV", "eaf", roots="ANNOTATION_DOCUMENT"),
    _Format("a TextGrid of Praat", _AS_TABLE, "textgrid", start=r'File type = "ooTextFile'),
    _Format("a transcript of EXMARaLDA or Transcriber", _AS_TEXT, "exb trs", roots="basic-transcription Trans"),
    _Format("interlinear text of Toolbox or FLEx", _AS_TEXT, "flextext", start=r"\\_sh v"),
    _Format(
        "a treebank in brackets",
        "Convert it to CoNLL-U, or to word_TAG",
        "mrg psd",
        start=r"\(\s*(?:\(\s*)?(?:S|ROOT|TOP|IP-MAT)\s+\(",
    ),
    _Format("subtitles in SubStation Alpha", _AS_SRT, "ass ssa", start=r"\[Script Info\]"),
    _Format("subtitles in TTML", _AS_SRT, "ttml dfxp", roots="tt"),
    _Format(
        "subtitles in SubViewer, MicroDVD or LRC",
        _AS_SRT,
        "sbv lrc",
        start=r"\d{1,2}:\d\d:\d\d\.\d+,\d{1,2}:\d\d|\{\d+\}\{\d+\}",
    ),
    _Format("a translation file in XLIFF or PO", "Convert it to TMX", "xlf xliff sdlxliff po pot", roots="xliff"),
    _Format(
        "a list of references as Ovid or Scopus prints it",
        "Export it as RIS",
        start=r"<1>\s++(?:Accession Number|Unique Identifier|[A-Z]{2} +- )|Scopus\s++EXPORT DATE:.*+\s++(?!@|TY )",
    ),
    _Format("a termbase in TBX", _AS_TABLE, "tbx", roots="martif tbx"),
    _Format("the output of OCR, in ALTO or PAGE", _AS_TEXT, roots="alto PcGts"),
    _Format("a book in FictionBook", "Convert it to EPUB", "fb2", roots="FictionBook"),
    _Format("an Office file in XML", "Save it as .docx or .xlsx", "fods fodp", roots="wordDocument Workbook"),
    _Format(
        "stand-off annotation, in XMI, TCF, NAF or GATE's format",
        "Convert it to CoNLL-U",
        "xmi tcf naf",
        roots="XMI D-Spin NAF KAF GateDocument",
    ),
    _Format("a calendar or an address card", _AS_TABLE, start=r"BEGIN:V(?:CALENDAR|CARD)"),
    _Format("SQL", _AS_TABLE, "sql"),
]

_BINARY_MAGICS = [(re.compile(known.magic, re.DOTALL), known) for known in _BINARY if known.magic]
_STARTS = [(re.compile(known.start), known) for known in _LEGIBLE if known.start]
_TRACES = [(re.compile(known.trace), known) for known in _LEGIBLE if known.trace]
_SIGNS_OF_TRACES = ("\\", "[[", "{{", "'''", "==")  # text without any of these has no trace, which is quick to see
_BY_PACKAGE = {package: known for known in _BINARY for package in known.packages.split()}
_BY_ROOT = {root: known for known in _LEGIBLE for root in known.roots.split()}


def _by_suffix(formats: Iterable[_Format]) -> dict[str, _Format]:
    return {f".{suffix}": known for known in formats for suffix in known.suffixes.split()}


_OLD_OFFICE_BY_SUFFIX = _by_suffix(_OLD_OFFICE)
_LEGIBLE_BY_SUFFIX = _by_suffix(_LEGIBLE)


def refuse_by_bytes(source: Source, package: str | None) -> None:
    """Refuse a file in a binary format that is not read. `package` is the format of a zip file that is no archive."""
    head = source.head()
    if head.startswith(_OLD_OFFICE_MAGIC):
        _refuse(source, _OLD_OFFICE_BY_SUFFIX.get(source.suffix, _ANY_OLD_OFFICE))
    _refuse(source, _BY_PACKAGE.get(package or ""))
    _refuse(source, next((known for magic, known in _BINARY_MAGICS if magic.match(head)), None))


def refuse_by_name_or_start(source: Source, head: str) -> None:
    """Refuse a text whose suffix, root element or first characters are those of a format that is not read."""
    opening = head[:_SIGN_CHARACTERS].lstrip()
    _refuse(source, _LEGIBLE_BY_SUFFIX.get(source.suffix))
    _refuse(source, _BY_ROOT.get(root_name(opening) or ""))
    _refuse(source, next((known for start, known in _STARTS if start.match(opening)), None))


def refuse_by_traces(source: Source, head: str) -> None:
    """Refuse a text that is strewn with the markup of a format that is not read. This is the weakest evidence."""
    opening = head[:_SIGN_CHARACTERS]
    if any(sign in opening for sign in _SIGNS_OF_TRACES):
        _refuse(
            source, next((known for trace, known in _TRACES if len(trace.findall(opening)) >= _FEWEST_TRACES), None)
        )


def _refuse(source: Source, known: _Format | None) -> None:
    if known is None:
        return
    problem = f"this is {known.name}, which lexdb does not read. {known.way_out}, or use --skip-bad."
    if known in _LEGIBLE:
        problem += " --input-format text reads it as it is, with its markup."
    raise bad_file(source.label, problem)
