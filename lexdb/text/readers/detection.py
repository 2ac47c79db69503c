"""Telling a file's format: by its first bytes, by its name, and by what its text begins with.

The evidence is tried from the surest to the weakest, and the first that fits decides. The tables below are in that
order, and a format is called by its name in `READERS`.
"""

import re

from lexdb.text.files import package_format
from lexdb.text.findings import no_text
from lexdb.text.prose import is_mostly_words, sample_of
from lexdb.text.readers import unread
from lexdb.text.readers.markup import PROLOGUE
from lexdb.text.readers.records import field_key, possible_text_fields
from lexdb.text.readers.stream import SourceText
from lexdb.text.readers.tagged import tag_separator

# How much of a file is looked at.
_MAGIC_BYTES = 8
_HEAD_CHARACTERS = 100_000
_HEAD_LINES = 200

_MAGIC = {b"%PDF-": "pdf", b"PAR1": "parquet"}

# Suffixes that are believed whatever the text is.
_SURE_SUFFIXES = {
    "jsonl": [".jsonl", ".ndjson", ".json"],
    "conllu": [".conllu"],
    "vertical": [".vrt", ".vert"],
    "csv": [".csv", ".tsv", ".tab"],
    "markdown": [".md", ".markdown"],
}

# What the text of each format begins with.
_SIGNS = {
    "conllu": (
        r"(?:[ \t]*(?:#.*)?\n)*+"  # comments and blank lines,
        r"\d+(?:-\d+)?(?:\t[^\t\n]+){9}\s*\n"  # then a number and nine more fields
    ),
    "json": r'\s*(?:\[\s*)?\{\s*"[^"\n]*"\s*:',  # an object's first key, perhaps in an array
    "html": rf"(?i){PROLOGUE}<(?:!doctype html|html|head|body)[\s>]",
    "xml": rf"{PROLOGUE}(?:<!DOCTYPE[^>]*>\s*)?<(?:TEI|teiCorpus|PubmedArticleSet|article|pmc-articleset)[\s>.]",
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
_MARKUP_SUFFIXES = {"html": [".html", ".htm", ".xhtml"], "xml": [".xml", ".nxml", ".tei"]}
_TEXT_SUFFIXES = (".txt", ".text")  # any other file must show that it is made of words
_XML_DECLARATION = re.compile(r"\s*<\?xml")

_DELIMITERS = "\t,;"
_COLUMN_NAME = re.compile(r"\w{0,30}")
_TOKEN_WITH_COLUMNS = re.compile(r"\S+(\t\S+)+\s*")
_FEWEST_TOKEN_LINES = 3


def detect(text: SourceText) -> str:
    """Return the name of a file's format. Refuse one that no reader takes, or that shows no sign of being text."""
    if input_format := _by_first_bytes(text) or _by_suffix(text, _SURE_SUFFIXES):
        return input_format
    head = text.head[:_HEAD_CHARACTERS] + "\n"
    unread.refuse_by_name_or_start(text.source, head)
    if input_format := _by_signs(head) or _by_hints_of_markup(text, head) or _by_lines(text, head):
        return input_format
    unread.refuse_by_traces(text.source, head)
    if text.source.suffix not in _TEXT_SUFFIXES and not is_mostly_words(sample_of(head)):
        problem = (
            "this is in no format that lexdb knows, and is mostly not words. --input-format text reads it as it is."
        )
        raise no_text(text.label, "files that are mostly not words", problem)
    return "text"


def _by_first_bytes(text: SourceText) -> str | None:
    package = package_format(text.source)
    unread.refuse_by_bytes(text.source, package)
    first_bytes = text.source.head(_MAGIC_BYTES)
    for magic, input_format in _MAGIC.items():
        if first_bytes.startswith(magic):
            return input_format
    return package


def _by_suffix(text: SourceText, suffixes_of_format: dict[str, list[str]]) -> str | None:
    for input_format, suffixes in suffixes_of_format.items():
        if text.source.suffix in suffixes:
            return input_format
    return None


def _by_signs(head: str) -> str | None:
    for input_format, sign in _SIGNS.items():
        if re.match(sign, head):
            return input_format
    return None


def _by_hints_of_markup(text: SourceText, head: str) -> str | None:
    """Return the format of markup whose root element is none of the known ones."""
    named_format = _by_suffix(text, _MARKUP_SUFFIXES)
    if named_format and "<" in head:
        return named_format
    return "xml" if _XML_DECLARATION.match(head) else None


def _by_lines(text: SourceText, head: str) -> str | None:
    """Return the format of text without markup, by the shape of its first lines or because columns were named."""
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
