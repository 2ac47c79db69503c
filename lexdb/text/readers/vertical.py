"""Vertical files, as CWB and Sketch Engine read them: a token to a line, and XML tags on lines of their own."""

import html
import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import string_array, to_numpy
from lexdb.base.progress import log
from lexdb.errors import InputError, bad_file
from lexdb.text import limits
from lexdb.text.cleaning import clean_value
from lexdb.text.document import Batch, Document, Mark, Piece
from lexdb.text.languages import language
from lexdb.text.readers.lines import Lines, attribute, cells, head_distances, sentence_texts, word_attribute
from lexdb.text.readers.stream import Buffer, Text
from lexdb.text.writing import described

_DOCUMENT_TAG = re.compile(r"\n *<(/?)(doc|text)(?=[\s>])([^\n]*)>[ \t]*(?=\n)", re.I)
_MARKUP = r"^<(/?[\pL_][\pL\d_:.-]*(\s[^\t]*)?/?|[?!][^\t]+)>$"
_TAG = re.compile(r"<(/?)([\w:.-]++)(.*?)(/?)>$", re.S)
_ATTRIBUTE = re.compile(r"""(?<![\w:.-])([\w:.-]+)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s"'>]+))""")
_ENTITY = re.compile(r"&#?\w{1,10};")
_TOKEN_LINE = re.compile(r"^[ \t]*(?!<[^\t\n]+>[ \t]*$)\S.*", re.M)
_HEADER = re.compile(r"<!-- *#vrt positional-attributes:([^<\n]*?)-->")
_RESERVED = (
    "cpos",
    "doc_id",
    "sent_id",
    "space_after",
    "head",
    "class",
    "tuple",
    "space",
    "document",
    "description",
    "number",
    "before",
    "after",
)
_PENN_OR_UD = re.compile(r"[A-Z$][A-Z0-9$+.:|-]*|\W+|-[LR][RSC]B-")


def attribute_name(name: str) -> str:
    """A file's column as SQL and CQL can name it."""
    if name == "_":
        return name
    name = re.sub(r"\W", "_", name.strip().lower())
    name = {"tag": "pos", "xpos": "pos", "form": "word", "token": "word"}.get(name, name)
    if not name or name[0].isdigit():
        raise InputError(f"{name!r} cannot name a column. Begin it with a letter; a column named _ is left out.")
    return f"{name}_" if name in _RESERVED and name != "head" else name


def unescape(text: str) -> str:
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), text) if "&" in text else text


def tag_attributes(text: str) -> dict[str, str]:
    return {key: clean_value(unescape(a or b or c)) for key, a, b, c in _ATTRIBUTE.findall(text)}


def _guess_columns(text: Text) -> tuple[str, ...]:
    if header := _HEADER.search(text.head[:4096]):
        return tuple(attribute_name(name.rstrip("/")) for name in header[1].split())
    rows = [line.rstrip().split("\t") for line in _TOKEN_LINE.findall(text.head[:200_000])]
    width = max(map(len, rows), default=1)
    names = ["word", "pos", "lemma"]

    def tag_like(column: int) -> int:
        return sum(bool(_PENN_OR_UD.fullmatch(row[column])) for row in rows if len(row) > column)

    if width > 2 and tag_like(2) > 2 * tag_like(1):
        names = ["word", "lemma", "pos"]
    names = [*names, *(f"column{n}" for n in range(4, width + 1))][:width]
    if width > 1:
        log.info("%s: the columns are read as %s; --columns names them otherwise.", text.label, ",".join(names))
    return tuple(names)


def read(text: Text) -> Iterator[Document]:
    """The outermost <doc> or <text> is the document; inner ones are regions."""
    columns = text.options.columns or _guess_columns(text)
    if (
        len(columns) > limits.MAX_COLUMNS
        or "word" not in columns
        or len(set(columns) - {"_"}) + columns.count("_") < len(columns)
    ):
        problem = (
            f"there must be at most {limits.MAX_COLUMNS} columns, all different, one of them 'word'. Give --columns."
        )
        raise bad_file(text.label, problem)
    buffer, line = Buffer(text.label), 1
    outer: str | None = None
    depth, meta = 0, dict[str, str]()

    def finish() -> Iterator[Document]:
        nonlocal line
        body = buffer.take()
        if outer or _TOKEN_LINE.search(body):
            document = Document(body, "vertical", meta.get("id") or None, dict(meta), columns, line)
            yield described(document, meta["lexdb"]) if "lexdb" in meta else document
        line += body.count("\n")

    for block in text.blocks():
        start = 0
        for tag in _DOCUMENT_TAG.finditer("\n" + block):
            name = tag[2].lower()
            if (outer and name != outer) or tag[3].endswith("/"):
                continue
            # A start tag with an id begins a document even where the last one was never closed.
            nested = depth > 0 and not tag[1] and "id" not in tag_attributes(tag[3])
            if nested or (tag[1] and depth > 1):
                depth += 1 if nested else -1
                continue
            buffer.add(block[start : tag.start()])
            yield from finish()
            start = tag.end() - 1
            outer, depth, meta = (None, 0, {}) if tag[1] else (name, 1, tag_attributes(tag[3]))
        buffer.add(block[start:])
    yield from finish()


def _unescaped(values: pa.Array) -> pa.DictionaryArray:
    coded = values.dictionary_encode()
    escaped = pc.match_substring(coded.dictionary, "&")
    plain = string_array(map(unescape, coded.dictionary.filter(escaped).to_pylist()))
    return pa.DictionaryArray.from_arrays(coded.indices, pc.replace_with_mask(coded.dictionary, escaped, plain))


def _regions(lines: Lines, numbers: np.ndarray, tokens: np.ndarray) -> list[Mark]:
    marks = []
    places = zip(lines.owners(numbers).tolist(), np.searchsorted(tokens, numbers).tolist(), strict=True)
    for (piece, position), markup in zip(places, lines.values.take(numbers).to_pylist(), strict=True):
        if tag := _TAG.match(markup.strip()):
            name = tag[2].lower() if tag[2] in "SP" else tag[2]
            if not tag[1]:
                marks.append(Mark(piece, position, name, tag_attributes(tag[3])))
            if tag[1] or tag[4]:
                marks.append(Mark(piece, position, name, None))
    return marks


def parse(pieces: list[Piece]) -> Batch:
    lines, names = Lines(pieces), pieces[0].document.columns
    # Lines repeat, so each distinct one is looked at once.
    coded = lines.values.dictionary_encode()
    codes, distinct = to_numpy(coded.indices), pc.ascii_ltrim(pc.ascii_rtrim(coded.dictionary, " \t\0\x1a"), " ")
    trimmed = pc.ascii_ltrim(distinct, "\t")
    markup, blank = to_numpy(pc.match_substring_regex(trimmed, _MARKUP)), to_numpy(pc.equal(distinct, ""))
    boundary, glue = np.zeros_like(markup), np.zeros_like(markup)
    tags = trimmed.filter(markup)
    boundary[markup] = to_numpy(pc.match_substring_regex(tags, r"(?i)^</?(s|sentence)[\s>]"))
    glue[markup] = to_numpy(pc.match_substring_regex(tags, r"^<g\s*/?>"))
    region = markup & ~glue
    if not to_numpy(pc.match_substring_regex(tags, r"(?i)^<(s|sentence)\s")).any():
        region &= ~boundary
    tokens = np.flatnonzero((~markup & ~blank)[codes])
    breaks = np.flatnonzero(boundary[codes])
    # Blank lines part sentences only in documents without <s>.
    blanks = np.flatnonzero(blank[codes])
    blanks = blanks[~np.isin(lines.owners(blanks), lines.owners(breaks))]
    owners, lengths = lines.sentences(tokens, np.concatenate([breaks, blanks]))
    # Without <g/> the file says nothing of spaces, so the language decides.
    spaces = np.full(len(tokens), glue.any() or language(str(pieces[0].document.language)).spaced)
    after_glue = np.searchsorted(tokens, np.flatnonzero(glue[codes]))
    spaces[after_glue[after_glue > 0] - 1] = False

    rows = pc.split_pattern(distinct.filter(~markup & ~blank), "\t")
    row_of = pa.array((np.cumsum(~markup & ~blank) - 1)[codes[tokens]])
    wide = to_numpy(rows.value_lengths()) > len(names)
    if wide.any():
        problem = f"this line has more than the {len(names)} columns {','.join(names)}. Name them all with --columns."
        raise lines.error(tokens[wide[to_numpy(row_of)].argmax()], problem)
    columns, heads = {}, None
    for index, name in enumerate(names):
        if name == "head":
            heads = head_distances(cells(rows, index).take(row_of), lengths, lines, tokens)
        elif name != "_":
            columns[name] = (word_attribute if name == "word" else attribute)(_unescaped(cells(rows, index))).take(
                row_of
            )
    marks = _regions(lines, np.flatnonzero(region[codes]), tokens)
    return Batch(owners, lengths, sentence_texts(columns["word"], spaces, lengths), columns, spaces, marks, heads)
