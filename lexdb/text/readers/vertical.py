"""The reader of vertical files, as CWB and Sketch Engine have them.

Takes: a token to a line, with tabs between its columns, and XML tags on lines of their own. The columns are named by
--columns, or by a `#vrt` comment at the top, or else are guessed. A column called _ is left out, and one called `head`
holds the number of the token's head in its sentence.

    <doc id="a1" year="1999">
    <s>
    Valves  NNS  valve
    leak    VBP  leak
    <g/>
    .       .    .
    </s>
    </doc>

Yields: a document for each outermost <doc> or <text>, named by its `id`, and one for each stretch of tokens outside
them. The same tag with an `id` begins the next document even where the last was not closed.
Metadata: the tag's attributes. <s> parts sentences, and where there is none, blank lines do. <g/> means that no
space stands between two tokens. Every other tag makes a region.

Refuses: columns that are too many, repeat a name or lack `word`; a line with more columns than are named; and a head
that is no token of its sentence.

The work is in two stages. `read` only cuts the file into documents. `parse` is called later, on several threads, to
turn pieces of them into tokens. Every other reader of tokens but CoNLL-U's writes this layout, and so shares `parse`.
"""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from lexdb.base.arrays import Array
from lexdb.base.progress import log
from lexdb.errors import InputError, bad_file
from lexdb.text import limits
from lexdb.text.document import Batch, Document, Piece
from lexdb.text.languages import language
from lexdb.text.readers.lines import Lines, attribute, head_distances, sentence_texts, word_attribute
from lexdb.text.readers.stream import Buffer, SourceText
from lexdb.text.readers.vertical_lines import LineKinds, TokenCells, region_marks, sort_lines, tag_attributes, unescaped
from lexdb.text.writing import apply_description

# The groups: the slash of an end tag, the name, and all that follows the name.
_DOCUMENT_TAG = re.compile(r"\n *<(/?)(doc|text)(?=[\s>])([^\n]*)>[ \t]*(?=\n)", re.I)
_TOKEN_LINE = re.compile(r"^[ \t]*(?!<[^\t\n]+>[ \t]*$)\S.*", re.M)  # neither blank nor a tag

_LEFT_OUT = "_"
_USUAL_NAMES = {"tag": "pos", "xpos": "pos", "form": "word", "token": "word"}
# The names that lexdb gives to columns of its own. A file's column of such a name gets _ after it.
_RESERVED = {
    *("cpos", "doc_id", "sent_id", "space_after", "class", "tuple", "space"),  # in the store and the index
    *("document", "description", "number", "before", "after"),  # in exports
}

_HEADER = re.compile(r"<!-- *#vrt positional-attributes:([^<\n]*?)-->")
_HEADER_CHARACTERS = 4096  # it must end within these
_SAMPLE_CHARACTERS = 200_000  # from which the columns are guessed
_PENN_OR_UD_TAG = re.compile(r"[A-Z$][A-Z0-9$+.:|-]*|\W+|-[LR][RSC]B-")
# Tags usually come before lemmas. The third column is taken for the tags if it has over this many times as many.
_TAG_MARGIN = 2


def read(text: SourceText) -> Iterator[Document]:
    """Yield the documents, with their lines still unparsed."""
    columns = text.options.columns or _declared_or_guessed_columns(text)
    _check_columns(columns, text.label)
    line = 1
    for meta, body in _sections(text):
        if meta is not None:
            document = Document(body, "vertical", name=meta.get("id") or None, meta=meta, columns=columns, line=line)
            # lexdb's own export describes a document in full in this one attribute.
            yield apply_description(document, meta["lexdb"]) if "lexdb" in meta else document
        elif _TOKEN_LINE.search(body):
            yield Document(body, "vertical", columns=columns, line=line)
        line += body.count("\n")


def _sections(text: SourceText) -> Iterator[tuple[dict[str, str] | None, str]]:
    """Cut the file at the tags of its documents, and yield each part's attributes and its text.

    A part that is outside any document has None for attributes. The line break after each tag stays in the text.
    """
    buffer = Buffer(text.label)
    attributes = None
    open_name = None  # "doc" or "text", inside a document
    depth = 0  # how many elements of that name are open; the inner ones are regions
    for block in text.blocks():
        start = 0
        # With a line break put in front, the first line can match too, and a match starts where its line does in block.
        for tag in _DOCUMENT_TAG.finditer("\n" + block):
            is_end, name, rest = tag.groups()
            name = name.lower()
            if (open_name and name != open_name) or rest.endswith("/"):
                continue
            if is_end and depth > 1:
                depth -= 1
                continue
            # A start tag with an id begins a document even where the last one was never closed.
            if not is_end and depth > 0 and "id" not in tag_attributes(rest):
                depth += 1
                continue
            buffer.add(block[start : tag.start()])
            yield attributes, buffer.take()
            start = tag.end() - 1
            attributes = None if is_end else tag_attributes(rest)
            open_name = None if is_end else name
            depth = 0 if is_end else 1
        buffer.add(block[start:])
    yield attributes, buffer.take()


def attribute_name(name: str) -> str:
    """Return the name of a file's column as SQL and CQL can write it, and as lexdb knows it."""
    name = re.sub(r"\W", "_", name.strip().lower())
    name = _USUAL_NAMES.get(name, name)
    if not name or name[0].isdigit():
        raise InputError(f"{name!r} cannot name a column. Begin it with a letter; a column named _ is left out.")
    return f"{name}_" if name in _RESERVED else name


def _declared_or_guessed_columns(text: SourceText) -> tuple[str, ...]:
    if header := _HEADER.search(text.head[:_HEADER_CHARACTERS]):
        # The header has a slash after the name of a column that holds sets of values.
        return tuple(attribute_name(name.rstrip("/")) for name in header[1].split())
    columns = _guessed_columns(text.head[:_SAMPLE_CHARACTERS])
    if len(columns) > 1:
        log.info("%s: the columns are read as %s; --columns names them otherwise.", text.label, ",".join(columns))
    return columns


def _guessed_columns(sample: str) -> tuple[str, ...]:
    """Return a name for each column of the widest line: the word, the tag and the lemma, then column4 and so on."""
    rows = [line.rstrip().split("\t") for line in _TOKEN_LINE.findall(sample)]
    width = max(map(len, rows), default=1)
    if width > 2 and _count_tags(rows, column=2) > _TAG_MARGIN * _count_tags(rows, column=1):
        names = ["word", "lemma", "pos"]
    else:
        names = ["word", "pos", "lemma"]
    names += [f"column{number}" for number in range(len(names) + 1, width + 1)]
    return tuple(names[:width])


def _count_tags(rows: list[list[str]], column: int) -> int:
    """Return how many cells of a column, counted from 0, look like part-of-speech tags."""
    return sum(1 for row in rows if len(row) > column and _PENN_OR_UD_TAG.fullmatch(row[column]))


def _check_columns(columns: tuple[str, ...], label: str) -> None:
    kept = [name for name in columns if name != _LEFT_OUT]
    has_repeats = len(set(kept)) < len(kept)
    if len(columns) > limits.MAX_COLUMNS or has_repeats or "word" not in columns:
        rule = f"there must be at most {limits.MAX_COLUMNS} columns, all different, one of them 'word'"
        raise bad_file(label, f"{rule}. Give --columns.")


def parse(pieces: list[Piece]) -> Batch:
    """Return the tokens, sentences and regions of some pieces, which share their columns and their language."""
    document = pieces[0].document
    lines = Lines(pieces)
    kinds, token_cells = sort_lines(lines)
    sentences = lines.sentences(kinds.tokens, _sentence_breaks(lines, kinds))
    spaces = _spaces(kinds, str(document.language))

    _check_widths(token_cells, document.columns, lines, kinds.tokens)
    columns = _attributes(token_cells, document.columns)
    heads = None
    if "head" in document.columns:
        head_cells = token_cells.of_tokens(token_cells.column(document.columns.index("head")))
        heads = head_distances(head_cells, sentences.lengths, lines, kinds.tokens)
    return Batch(
        piece_numbers=sentences.piece_numbers,
        lengths=sentences.lengths,
        texts=sentence_texts(columns["word"], spaces, sentences.lengths),
        columns=columns,
        spaces=spaces,
        marks=region_marks(lines, kinds),
        heads=heads,
    )


def _sentence_breaks(lines: Lines, kinds: LineKinds) -> Array:
    """Return the lines that part sentences: the tags of sentences, and the blank lines of the pieces that have none."""
    is_among_tags = np.isin(lines.pieces_of(kinds.blanks), lines.pieces_of(kinds.sentence_tags))
    return np.concatenate([kinds.sentence_tags, kinds.blanks[~is_among_tags]])


def _spaces(kinds: LineKinds, language_code: str) -> Array:
    """Return, for each token, whether a space follows it."""
    # Without a <g/> anywhere in the batch, which may span files, nothing is said of spaces, so the language decides.
    is_spaced = len(kinds.glue_tags) > 0 or language(language_code).spaced
    spaces = np.full(len(kinds.tokens), is_spaced)
    before_glue = np.searchsorted(kinds.tokens, kinds.glue_tags) - 1
    spaces[before_glue[before_glue >= 0]] = False
    return spaces


def _check_widths(token_cells: TokenCells, names: tuple[str, ...], lines: Lines, token_lines: Array) -> None:
    """Refuse the first line that has more cells than there are names. One with fewer just lacks those values."""
    token = token_cells.first_wider_than(len(names))
    if token is not None:
        problem = f"this line has more than the {len(names)} columns {','.join(names)}. Name them all with --columns."
        raise lines.error(token_lines[token], problem)


def _attributes(token_cells: TokenCells, names: tuple[str, ...]) -> dict[str, pa.DictionaryArray]:
    """Return the tokens' columns by name, all but the heads and those that are left out."""
    columns = {}
    for number, name in enumerate(names):
        if name not in ("head", _LEFT_OUT):
            values = unescaped(token_cells.column(number))
            cleaned = word_attribute(values) if name == "word" else attribute(values)
            columns[name] = token_cells.of_tokens(cleaned)
    return columns
