r"""The reader of RTF.

Takes: a document in Rich Text Format, whose control words the library striprtf undoes.

Yields: the file as one document with a paragraph to a line: the body with its tables, and then the footnotes and the
text boxes. Headers, footers, comments, hidden text and deleted text are left out. Metadata: title and author.

Refuses: a file that is no RTF, or has bytes that do not fit its code page.
"""

import re
from collections import defaultdict
from collections.abc import Iterator

from striprtf.striprtf import font_table_group, rtf_to_text

from lexdb.errors import bad_file
from lexdb.text import limits
from lexdb.text.document import Document
from lexdb.text.findings import Remark
from lexdb.text.readers.hyphenation import LINE_BREAK, unbroken
from lexdb.text.readers.stream import SourceText, too_large
from lexdb.text.readers.word_processors import BESIDE_THE_TEXT, EMBEDDED, in_symbol_font

_START = re.compile(r"\s*\{\\rtf")
# An escaped sign, binary data with its length, a group's end, or a group's start with the control word that names it.
_STRUCTURE = re.compile(r"\\[\\{}]|\\bin(\d{1,10}) ?|(\})|\{\s*+(?:\\\*\s*+)?(?:\\(?!bin\d)([a-z]{1,32}+) ?)?")
_UNSHOWN = re.compile(r"(?:\\(?!v\b|deleted\b)[a-z]{1,32}+-?\d{0,10}+\s?){0,40}+\\(?:v|deleted)(?![a-z\d])")
# The groups that are cut out of the body, and what each is. The library would drop them all without a word.
_KIND_OF_GROUP = {
    **dict.fromkeys(["footnote", "shptxt"], "aside"),
    **dict.fromkeys(["header", "headerl", "headerr", "headerf", "annotation"], "beside"),
    **dict.fromkeys(["footer", "footerl", "footerr", "footerf"], "beside"),
    **dict.fromkeys(["fldinst", "pict", "listtext", "shprslt", "themedata", "datastore"], "nothing"),
    "objdata": "embedded",
    "title": "title",
    "author": "author",
}
_CODE_PAGE = re.compile(r"\\ansicpg\d{1,5}")
_STRAY_STAR = re.compile(r"\\\\|\{\s*+\\\*|(\\\*)")  # inside a group, where the library would drop the rest of that
_SYMBOL_FONT = re.compile(r"\\f(\d{1,5})(?!\d)[^;]{0,120}?[ }]Symbol[;{]")
_CHARACTER_CODE = re.compile(r"\\'([0-9a-f]{2})|\\u(-?\d{1,5}) ?(?:\\'[0-9a-f]{2}|\?)?")
# The groups: a font's control word with any others for the look of the text, the font's number, and the characters.
_RUN_IN_FONT = re.compile(
    r"(\\f(\d{1,5}+)(?:\\(?!f\d|u-?\d|par|plain)[a-z]{1,32}+-?\d{0,10}+){0,40}+ ?)"
    r"((?:[^\\{}]|\\'[0-9a-f]{2}|\\u-?\d{1,5}+)++)"
)
_WITHOUT_BRACES = str.maketrans("{}", "()")
_RAW_BYTE = re.compile("[\x80-\xff]")
_CELL_OR_LINE = re.compile(r"\\\\|\\(cell|nestcell|line)(?![a-z]) ?")
_SOFT_BREAK = rf"{{\uc0\u{ord(LINE_BREAK)} }}"

_UNCLOSED = Remark("RTF files that lack their last braces, and may be cut short")


def read(text: SourceText) -> Iterator[Document]:
    """Yield the file as one document."""
    text.source.stream.seek(0)
    written = text.source.stream.read(limits.MAX_DOCUMENT_CHARACTERS + 1).decode("latin-1").removeprefix("ï»¿")
    if len(written) > limits.MAX_DOCUMENT_CHARACTERS:
        raise too_large(text.label)
    if not _START.match(written):
        raise bad_file(text.label, "this is not RTF. Give another --input-format.")
    body, groups = _cut_up(written, text)
    code_page = _CODE_PAGE.search(body)
    opening = rf"{{\rtf1{code_page[0] if code_page else ''} {font_table_group(body)}"

    def texts_of(kind: str) -> list[str]:
        return [_plain(f"{opening}{group}}}", text) for group in groups[kind]]

    if any(part.strip() for part in texts_of("beside")):
        text.remark(BESIDE_THE_TEXT)
    if groups["embedded"]:
        text.remark(EMBEDDED)
    paragraphs = "\n".join([_plain(body, text), *texts_of("aside")])
    meta = {kind: next(iter(texts_of(kind)), None) for kind in ("title", "author")}
    yield Document(unbroken(paragraphs), "paragraphs", meta=meta)


def _cut_up(written: str, text: SourceText) -> tuple[str, dict[str, list[str]]]:
    """Return a document without binary data and without the groups of `_KIND_OF_GROUP`, and those by their kinds."""
    groups: dict[str, list[str]] = defaultdict(list)
    parts: list[str] = []
    open_groups: list[tuple[str | None, int]] = []  # the kind of each, and its first part
    position = 0
    while sign := _STRUCTURE.search(written, position):
        byte_count, is_end, name = sign.groups()
        parts.append(written[position : sign.start()])
        position = sign.end() + int(byte_count or 0)
        if sign[0].startswith("{"):
            kind = "nothing" if _UNSHOWN.match(written, sign.start() + 1) else _KIND_OF_GROUP.get(name)
            open_groups.append((kind, len(parts)))
            parts.append("{" if kind else sign[0])
        elif not byte_count:
            parts.append(sign[0])
        if is_end:
            kind, first_part = open_groups.pop()
            if kind:
                groups[kind].append("".join(parts[first_part:]))
                parts[first_part:] = ["{}"]
            if not open_groups:
                return "".join(parts), groups
    text.remark(_UNCLOSED)
    return "".join(parts) + written[position:], groups


def _plain(rtf: str, text: SourceText) -> str:
    """Return the text of a document, with a cell to a line and with `LINE_BREAK` for a break inside a paragraph."""
    escaped = _with_symbols(_RAW_BYTE.sub(lambda byte: rf"\'{ord(byte[0]):02x}", rtf))
    escaped = _STRAY_STAR.sub(lambda sign: "" if sign[1] else sign[0], escaped)
    try:
        plain: str = rtf_to_text(_CELL_OR_LINE.sub(_as_break, escaped), text.options.encoding or "cp1252")
    except (ValueError, LookupError, TypeError, OverflowError) as error:
        problem = f"this RTF file is damaged, or does not fit its code page ({error}). Save it as .docx."
        raise bad_file(text.label, problem) from None
    # A character beyond 16 bits is written as two halves.
    return plain.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _with_symbols(rtf: str) -> str:
    """Return a document with the characters that it sets in the font Symbol as what they show."""
    font_table: str = font_table_group(rtf)
    symbol_fonts = set(_SYMBOL_FONT.findall(font_table))
    if not symbol_fonts:
        return rtf

    def shown(run: re.Match[str]) -> str:
        setting, font, characters = run.groups()
        if font not in symbol_fonts:
            return run[0]
        unescaped = _CHARACTER_CODE.sub(_character_in_font, characters)
        return setting + in_symbol_font(unescaped.replace("\\", "")).translate(_WITHOUT_BRACES)

    before, _, after = rtf.partition(font_table)
    return before + font_table + _RUN_IN_FONT.sub(shown, after)


def _character_in_font(code: re.Match[str]) -> str:
    """Return the character at the place in a font that a code names: a byte, or the low byte of a code point."""
    byte, code_point = code.groups()
    return chr(int(byte, 16) if byte else int(code_point) & 0xFF)


def _as_break(control: re.Match[str]) -> str:
    if control[1] is None:  # an escaped backslash
        return control[0]
    return _SOFT_BREAK if control[1] == "line" else r"\par "
