"""Telling a file's format: by its first bytes, by its name, and by what its text begins with.

The evidence is tried from the surest to the weakest, and the first that fits decides. The tables below are in that
order, and a format is called by its name in `READERS`.
"""

import re

from lexdb.text.files import package_format
from lexdb.text.findings import no_text
from lexdb.text.prose import is_mostly_words, sample_of
from lexdb.text.readers import conll, gutenberg, unread
from lexdb.text.readers.markup import PROLOGUE, root_name
from lexdb.text.readers.records import field_key, possible_text_fields
from lexdb.text.readers.stream import SourceText
from lexdb.text.readers.tagged import tag_separator

# How much of a file is looked at.
_HEAD_BYTES = 16_000
_HEAD_CHARACTERS = 100_000
_HEAD_LINES = 200

# What the bytes of each format begin with.
_MAGIC = {
    "pdf": rb"\s{0,20}%PDF-",
    "parquet": rb"PAR1\x15",
    "rtf": rb"(?:\xef\xbb\xbf)?\s*+\{\\rtf",
    "warc": rb"\s*+WARC/\d\.\d+\r?\n",
}
_MAGICS = {input_format: re.compile(magic) for input_format, magic in _MAGIC.items()}
# A message begins with headers. Since a memo does too, they must have what only software writes.
_HEADERS = re.compile(rb"(?:\xef\xbb\xbf)?\s*+(?:From .*\n|\d++ *+\n)?((?:[A-Za-z][\w-]*+:.*\n(?:[ \t].*\n)*+){2,}+)")
_SIGN_OF_MAIL = re.compile(rb"(?im)^(?:From:.*@|Message-ID:|MIME-Version:|Received: from|Return-Path:|Newsgroups:)")

# Suffixes that are believed whatever the text is.
_SURE_SUFFIXES = {
    "jsonl": [".jsonl", ".ndjson", ".json"],
    "conllu": [".conllu"],
    "vertical": [".vrt", ".vert"],
    "csv": [".csv", ".tsv", ".tab"],
    "parquet": [".parquet"],
    "markdown": [".md", ".markdown", ".rmd", ".qmd"],
    "subtitles": [".srt", ".vtt"],
    "mail": [".eml", ".mbox", ".mht", ".mhtml"],
    "ris": [".ris"],
    "medline": [".nbib"],
    "endnote": [".enw"],
    "bibtex": [".bib", ".bibtex"],
}

# What the text of each format begins with. These signs are surer than any suffix.
_SURE_SIGNS = {
    "medline": r"\s*+PMID-\s*+\d++ *+\n",
    "wos": r"\s*+(?:FN .*+\s++VR \d|PT [A-Z] *\n[A-Z]{2} |PT\t[A-Z]{2}\t)",
    "endnote": r"\s*+%0 .*+\s++%\S ",
}
_PREAMBLE = r"(?:.{0,200}\n){0,12}?\s*+"  # the lines that a database puts before its first record
_SIGNS = {
    "ris": rf"{_PREAMBLE}TY {{1,2}}- \w.*+\s++[A-Z][A-Z0-9] {{1,2}}-",
    "bibtex": rf"(?:\s*+%.*\n)*+{_PREAMBLE}@[A-Za-z]++ ?\{{ ?[^\s,=]*+ ?(?:,\s*+[\w-]++\s*+)?=",
    "subtitles": r"\s*+(?:WEBVTT(?=[\s\S]*?-->)|(?:\d++\s++)?\d++:\d\d:\d\d[,.]\d++ *-->)",
    "coca": (
        r"\s*+(?:textID\t"  # a header,
        r"|(?:\d++\t){0,2}(?:@@|##)\d++\s"  # the mark of a text,
        r"|(\d{4,})\t(?:\d++\t)?(?:[^\t\n]*+\t){2}[a-z]\S*+\n\1\t)"  # or two tokens after the number of one text
    ),
    "conllu": (
        r"(?:[ \t]*(?:#.*)?\n)*+"  # comments and blank lines,
        r"\d+(?:-\d+)?(?:\t[^\t\n]+){9}\s*\n"  # then a number and nine more fields
    ),
    # An object's first key, perhaps in an array, or the assignment in a Twitter archive.
    "json": r'\s*+(?:(?:\[\s*+)?\{\s*+"[^"\n]*+"\s*+:|window\.YTD\.)',
    "html": rf"(?i){PROLOGUE}<(?:!doctype html|html|head|body)(?:\s[^<>]*+)?>(?! [a-z]++ )",
    "vertical": (
        r"(?=\s*<[?!\w][^<]*>)"  # a tag comes first;
        r"(?:[ \t]*+(?:<[^<\n]*>)?[ \t]*+\n)*+(?<=\n)"  # lines with a tag or nothing,
        r"(?:[^\s<][^\t\n ]*+(?:\t[^\n]*+)? *+\n"  # then a token's line
        r"(?:<[^<\n]*> *\n)*+){2}"  # and any tags after it, twice
    ),
    # The heading of the key to its signs, a typist's note, or a reading after a kanji.
    "aozora": r"[\s\S]{0,3000}?(?:【テキスト中に現れる記号について】|［＃|[一-鿿]《[ぁ-ゟ]+》)",
}

# Suffixes that yield to the signs, since a vertical file or XHTML may be called .xml.
_MARKUP_SUFFIXES = {"html": [".html", ".htm", ".xhtml"], "xml": [".xml", ".nxml", ".tei", ".tmx", ".fodt", ".rss"]}
_TEXT_SUFFIXES = (".txt", ".text")  # any other file must show that it is made of words
_KNOWN_ROOTS = frozenset(["TEI", "TEI.2", "teiCorpus", "PubmedArticleSet", "pmc-articleset", "FoLiA", "bncDoc", "tmx"])
_TAGS_OF_HTML = frozenset(["p", "div", "h1", "h2", "h3", "ul", "ol", "table", "section", "main", "meta", "center"])
# A text may well begin by quoting one of these.
_INLINE_TAGS = frozenset(["a", "b", "i", "em", "strong", "span", "img", "script", "style"])
_XML_DECLARATION = re.compile(r"\s*<\?xml")

_DELIMITERS = "\t,;"
_COLUMN_NAME = re.compile(r"\w{0,30}")
_TOKEN_WITH_COLUMNS = re.compile(r"\S+(\t\S+)+\s*")
_FEWEST_TOKEN_LINES = 3


def detect(text: SourceText) -> str:
    """Return the name of a file's format. Refuse one that no reader takes, or that shows no sign of being text."""
    if input_format := _by_first_bytes(text):
        return input_format
    head = text.head[:_HEAD_CHARACTERS] + "\n"
    if input_format := _by_signs(head, _SURE_SIGNS) or _by_suffix(text, _SURE_SUFFIXES):
        return input_format
    unread.refuse_by_name_or_start(text.source, head)
    if input_format := _by_signs(head, _SIGNS) or _by_hints_of_markup(text, head) or _by_lines(text, head):
        return input_format
    if gutenberg.is_book(head):
        return "gutenberg"
    unread.refuse_by_traces(text.source, head)
    if text.source.suffix not in _TEXT_SUFFIXES and not is_mostly_words(sample_of(head)):
        problem = (
            "this is in no format that lexdb knows, and is mostly not words. --input-format text reads it as it is."
        )
        raise no_text(text.label, "files that are mostly not words", problem)
    return "text"


def _by_first_bytes(text: SourceText) -> str | None:
    """Return the format of a file that is binary, or whose parts may each have an encoding of their own."""
    package = package_format(text.source)
    unread.refuse_by_bytes(text.source, package)
    first_bytes = text.source.head(_HEAD_BYTES)
    for input_format, magic in _MAGICS.items():
        if magic.match(first_bytes):
            return input_format
    if text.source.suffix == ".pdf" and b"%PDF-" in first_bytes:
        return "pdf"
    headers = _HEADERS.match(first_bytes)
    return "mail" if headers and _SIGN_OF_MAIL.search(headers[1]) else package


def _by_suffix(text: SourceText, suffixes_of_format: dict[str, list[str]]) -> str | None:
    for input_format, suffixes in suffixes_of_format.items():
        if text.source.suffix in suffixes:
            return input_format
    return None


def _by_signs(head: str, signs: dict[str, str]) -> str | None:
    for input_format, sign in signs.items():
        if re.match(sign, head):
            return input_format
    return None


def _by_hints_of_markup(text: SourceText, head: str) -> str | None:
    """Return the format of markup that is no whole web page and no vertical file."""
    root = root_name(head)
    if root in _KNOWN_ROOTS:
        return "xml"
    named_format = _by_suffix(text, _MARKUP_SUFFIXES)
    if named_format and ("<" in head or named_format == "html"):
        return named_format
    if _XML_DECLARATION.match(head):
        return "xml"
    # Without a declaration, the first element must hold all the text, or be followed by its like.
    if root is None or root.lower() in _INLINE_TAGS:
        return None
    if root.lower() in _TAGS_OF_HTML and "</" in head:
        return "html"
    is_cut_off = len(head) > _HEAD_CHARACTERS
    is_closed = re.search(rf"</(?:\w+:)?{re.escape(root)}>\s*+(?:<|\Z)", head) and head.rstrip().endswith(">")
    return "xml" if is_closed or (is_cut_off and "</" in head) else None


def _by_lines(text: SourceText, head: str) -> str | None:
    """Return the format of text without markup, by the shape of its first lines or because columns were named."""
    if conll.has_columns(head):
        return "conll"
    if text.options.columns:
        return "vertical"
    first_lines = head.split("\n")[:_HEAD_LINES]
    lines = [line for line in first_lines if line.strip()]
    if _begins_with_header(lines, possible_text_fields(text.options)):
        return "csv"
    if len(lines) >= _FEWEST_TOKEN_LINES and all(map(_TOKEN_WITH_COLUMNS.fullmatch, lines)):
        return "vertical"
    return "tagged" if tag_separator(head) else None


def _begins_with_header(lines: list[str], text_fields: set[str]) -> bool:
    """Tell whether the first line names some columns, one of them for text, and the second has the same delimiter."""
    if len(lines) < 2:
        return False
    header, first_row = lines[:2]
    for delimiter in _DELIMITERS:
        if delimiter in header and delimiter in first_row:
            names = {field_key(cell.strip('" ')) for cell in header.split(delimiter)}
            if names & text_fields and all(map(_COLUMN_NAME.fullmatch, names)):
                return True
    return False
