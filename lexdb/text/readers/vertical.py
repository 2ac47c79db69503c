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

Yields: a document for each outermost <doc> or <text>, or in a file with neither, for each record such as <article>; and
one for each stretch of tokens outside them (see `vertical_documents`). It is named by its `id`. The same tag with an
`id` begins the next document even where the last was not closed. Metadata: the tag's attributes, and those of the
elements around it. <s> parts sentences; where there is none, blank lines do; and without those, full stops. <g/> means
that no space stands between two tokens. Every other tag makes a region.

Refuses: columns that are too many, repeat a name or lack `word`; a line with more columns than are named; and a head
that is no token of its sentence.

The work is in two stages. `read` only cuts the file into documents. `parse` is called later, on several threads, to
turn pieces of them into tokens. Every other reader of tokens but CoNLL-U's writes this layout, and so shares `parse`.
"""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, string_array, to_numpy
from lexdb.text.document import Batch, Document, Piece
from lexdb.text.encodings import line_feeds
from lexdb.text.languages import language
from lexdb.text.punctuation import FULL_STOPS
from lexdb.text.readers.lines import Lines, attribute, head_distances, sentence_texts, word_attribute
from lexdb.text.readers.stream import SourceText
from lexdb.text.readers.vertical_columns import LEFT_OUT, TOKEN_LINE, columns_of
from lexdb.text.readers.vertical_documents import sections
from lexdb.text.readers.vertical_lines import LineKinds, TokenCells, region_marks, sort_lines, unescaped
from lexdb.text.writing import apply_description

_CLOSERS = (*FULL_STOPS, ")", "]", "”", "’", "»", "」")  # these stay with the sentence that they follow
_PARAGRAPH_TAG = r"^\s*</?[pP][\s>]"  # for Arrow's engine


def read(text: SourceText) -> Iterator[Document]:
    """Yield the documents, with their lines still unparsed."""
    columns = columns_of(text)
    line = 1
    for meta, body in sections(text):
        if meta is not None:
            document = Document(body, "vertical", name=meta.get("id") or None, meta=meta, columns=columns, line=line)
            # lexdb's own export describes a document in full in this one attribute.
            yield apply_description(document, meta["lexdb"]) if "lexdb" in meta else document
        elif TOKEN_LINE.search(body):
            yield Document(body, "vertical", columns=columns, line=line)
        line += line_feeds(body.encode(errors="replace"))


def parse(pieces: list[Piece]) -> Batch:
    """Return the tokens, sentences and regions of some pieces, which share their columns and their language."""
    document = pieces[0].document
    lines = Lines(pieces)
    kinds, token_cells = sort_lines(lines)
    _check_widths(token_cells, document.columns, lines, kinds.tokens)
    columns = _attributes(token_cells, document.columns)
    break_lines = _sentence_breaks(lines, kinds)
    may_lack_sentences = len(np.unique(lines.pieces_of(kinds.sentence_tags))) < len(pieces)
    if may_lack_sentences and "head" not in document.columns:
        break_lines = np.concatenate([break_lines, _unmarked_breaks(lines, kinds, break_lines, columns["word"])])
    sentences = lines.sentences(kinds.tokens, break_lines)
    spaces = _spaces(lines, kinds, str(document.language))
    marks = region_marks(lines, kinds)
    heads = None
    if "head" in document.columns:
        head_cells = token_cells.of_tokens(token_cells.column(document.columns.index("head")))
        heads = head_distances(head_cells, sentences.lengths, lines, kinds.tokens)
    return Batch(
        piece_numbers=sentences.piece_numbers,
        lengths=sentences.lengths,
        texts=sentence_texts(columns["word"], spaces, sentences.lengths, marks),
        columns=columns,
        spaces=spaces,
        marks=marks,
        heads=heads,
    )


def _sentence_breaks(lines: Lines, kinds: LineKinds) -> Array:
    """Return the lines that part sentences: the tags of sentences, and the blank lines of the pieces that have none."""
    is_among_tags = np.isin(lines.pieces_of(kinds.blanks), lines.pieces_of(kinds.sentence_tags))
    return np.concatenate([kinds.sentence_tags, kinds.blanks[~is_among_tags]])


def _unmarked_breaks(lines: Lines, kinds: LineKinds, break_lines: Array, words: pa.DictionaryArray) -> Array:
    """Return the lines that part sentences in pieces that mark none: paragraphs' tags, and those after full stops."""
    token_pieces = lines.pieces_of(kinds.tokens)
    next_tokens = np.searchsorted(kinds.tokens, break_lines)
    inner = next_tokens[(next_tokens > 0) & (next_tokens < len(token_pieces))]
    parted_pieces = token_pieces[inner][token_pieces[inner] == token_pieces[inner - 1]]
    is_unmarked = ~np.isin(token_pieces, np.concatenate([parted_pieces, lines.pieces_of(kinds.sentence_tags)]))
    if not is_unmarked.any():
        return break_lines[:0]

    def is_among(marks: tuple[str, ...]) -> Array:
        is_mark: Array = to_numpy(pc.is_in(words.dictionary, string_array(marks)))[to_numpy(words.indices)]
        return is_mark

    # A sentence begins at a token that is no closer, if a final mark has come since the last such token.
    openers = np.flatnonzero(~is_among(_CLOSERS))
    final_marks_so_far = np.cumsum(is_among(FULL_STOPS))[openers]
    starts = openers[1:][np.diff(final_marks_so_far) > 0]
    is_paragraph_tag = to_numpy(pc.match_substring_regex(lines.texts.take(kinds.region_tags), _PARAGRAPH_TAG))
    candidates = np.concatenate([kinds.tokens[starts], kinds.region_tags[is_paragraph_tag]])
    return candidates[np.isin(lines.pieces_of(candidates), token_pieces[is_unmarked])]


def _spaces(lines: Lines, kinds: LineKinds, language_code: str) -> Array:
    """Return, for each token, whether a space follows it."""
    if language(language_code).spaced:
        spaces = np.ones(len(kinds.tokens), bool)
    else:  # only a piece that has a <g/> says anything of spaces
        spaces = np.isin(lines.pieces_of(kinds.tokens), lines.pieces_of(kinds.glue_tags))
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
        if name not in ("head", LEFT_OUT):
            values = unescaped(token_cells.column(number))
            cleaned = word_attribute(values) if name == "word" else attribute(values)
            columns[name] = token_cells.of_tokens(cleaned)
    return columns
