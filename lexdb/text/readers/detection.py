"""Telling a file's format: by its first bytes, by what its text begins with, and by its name."""

import re

from lexdb.errors import bad_file
from lexdb.text.files import office_format
from lexdb.text.readers.inline import tag_separator
from lexdb.text.readers.records import TEXT_FIELDS, field_key
from lexdb.text.readers.stream import Text

_MAGIC = {b"%PDF-": "pdf", b"PAR1": "parquet"}
_UNREADABLE = {
    b"\xd0\xcf\x11\xe0": "an old Office file, or one with a password. Save it as .docx or .xlsx",
    b"{\\rtf": "RTF. Save it as .docx or as text",
    b"7z\xbc\xaf": "a 7z archive. Unpack it",
    b"Rar!\x1a": "a RAR archive. Unpack it",
    b"\x28\xb5\x2f\xfd": "packed with zstd. Unpack it",
}
_SUFFIXES = {
    "jsonl": ".jsonl .ndjson .json",
    "conllu": ".conllu",
    "vertical": ".vrt .vert",
    "csv": ".csv .tsv .tab",
    "markdown": ".md .markdown",
}
_MARKUP_SUFFIXES = {"html": ".html .htm .xhtml", "xml": ".xml .nxml .tei"}
_PROLOGUE = r"\s*+(?:<\?[^>]*>\s*+|<!--[\s\S]*?-->\s*+)*+"
_TOKEN_LINE = r"[^\s<][^\t\n ]*+(?:\t[^\n]*+)? *+\n"
_SIGNS = {
    "conllu": r"(?:[ \t]*(?:#.*)?\n)*+\d+(?:-\d+)?(?:\t[^\t\n]+){9}\s*\n",
    "json": r'\s*(?:\[\s*)?\{\s*"[^"\n]*"\s*:',
    "html": rf"(?i){_PROLOGUE}<(?:!doctype html|html|head|body)[\s>]",
    "xml": rf"{_PROLOGUE}(?:<!DOCTYPE[^>]*>\s*)?<(?:TEI|teiCorpus|PubmedArticleSet|article|pmc-articleset)[\s>.]",
    "vertical": rf"(?:[ \t]*+(?:<[^<\n]*>)?[ \t]*+\n)*+(?<=\n)(?:{_TOKEN_LINE}(?:<[^<\n]*> *\n)*+){{2}}",
    "aozora": r"[\s\S]{0,3000}?(?:【テキスト中に現れる記号について】|［＃|[一-鿿]《[ぁ-ゟ]+》)",
}


def _by_suffix(text: Text, table: dict[str, str]) -> str | None:
    return next((name for name, suffixes in table.items() if text.source.suffix in suffixes.split()), None)


def _by_lines(text: Text, head: str) -> str | None:
    lines = [line for line in head.split("\n")[:-1][:200] if line.strip()]
    wanted = {*TEXT_FIELDS, field_key(text.options.text_column)}
    for delimiter in "\t,;" if len(lines) > 1 else "":
        cells = [field_key(cell.strip('" ')) for cell in lines[0].split(delimiter)]
        if (
            len(cells) > 1
            and wanted & set(cells)
            and all(re.fullmatch(r"\w{0,30}", cell) for cell in cells)
            and delimiter in lines[1]
        ):
            return "csv"
    if len(lines) > 2 and all(re.fullmatch(r"\S+(\t\S+)+\s*", line) for line in lines):
        return "vertical"
    return "tagged" if tag_separator(head) else None


def detect(text: Text) -> str:
    start = text.source.head(8)
    for magic, what in _UNREADABLE.items():
        if start.startswith(magic):
            raise bad_file(text.label, f"this is {what}, or use --skip-bad.")
    found = next((name for magic, name in _MAGIC.items() if start.startswith(magic)), None) or office_format(
        text.source
    )
    if found := found or _by_suffix(text, _SUFFIXES):
        return found
    head = text.head[:100_000] + "\n"
    is_markup = bool(re.match(r"\s*<[?!\w][^<]*>", head))
    signs = (name for name, sign in _SIGNS.items() if (name != "vertical" or is_markup) and re.match(sign, head))
    if found := next(signs, None) or (_by_suffix(text, _MARKUP_SUFFIXES) if "<" in head else None):
        return found
    if re.match(r"\s*<\?xml", head):
        return "xml"
    return "vertical" if text.options.columns else _by_lines(text, head) or "text"
