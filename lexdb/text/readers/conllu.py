"""The reader of CoNLL-U, the format of the Universal Dependencies treebanks.

Takes: a word to a line, with ten fields between tabs; comments before a sentence, and a blank line after it.

    # newdoc id = a1
    # meta::year = 1999
    # text = Valves leak
    1   Valves  valve   NOUN    NNS   Number=Plur   2   nsubj   _   _
    2   leak    leak    VERB    VBP   _             0   root    _   _

Yields: a document for each `# newdoc`, or for the file. Metadata: its `# meta::` comments. Every field becomes an
attribute; `pos` is XPOS, or UPOS where that is missing. A multiword line (1-2) makes a region `fused` of its
words, and an empty node (1.1) takes no position. `# newpar` begins a paragraph, and any other `# key = value` describes
its sentence. What the corpus has no place for is kept for the export, as the batch's `details`.

Refuses: a line that has not ten fields or whose first is no number, and a head that is no word of its sentence.

The work is in two stages. `read` only cuts the file into documents. `parse` is called later, on several threads, to
turn pieces of them into tokens, and it is the one that refuses.
"""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from functools import reduce
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, offsets_of, sparse_strings, string_array, to_numpy
from lexdb.text.cleaning import clean_value, clean_values
from lexdb.text.document import Batch, Document, Mark, Piece
from lexdb.text.readers.conllu_comments import Comments, comments_of, marks_of
from lexdb.text.readers.lines import Lines, Sentences, attribute, cells, head_distances, sentence_texts, word_attribute
from lexdb.text.readers.stream import PADDING, Buffer, SourceText
from lexdb.text.writing import FUSED, FUSED_FORM, NO_SPACE, apply_description, is_new_document

_FIELD_COUNT = 10
_ID, _FORM, _LEMMA, _UPOS, _XPOS, _FEATS, _HEAD, _DEPREL, _DEPS, _MISC = range(_FIELD_COUNT)

_NEW_DOCUMENT = re.compile(r"\n# *newdoc\b(?: id *= *(.*))?")
_META = re.compile(r"^# *meta::(.+?)(?<! ) *+= *(.*)$", re.M)
_DESCRIPTION = re.compile(r"^# lexdb = (.*)", re.M)  # which lexdb's own export writes
_CONTENT_LINE = re.compile(r"^[^#\s]", re.M)
_NUMBERED_LINE = re.compile(r"^\d", re.M)

# These are for Arrow's engine.
_VALID_ID = r"^\d{1,9}([-.]\d{1,9})?$"
_NO_SPACE_ITEM = r"^SpaceAfter=No\|?|\|SpaceAfter=No"  # in MISC, with the bar that parts it from another item


class _Rows(NamedTuple):
    """The lines that have fields."""

    lines: Array  # (rows,): the index of each
    cells: pa.ListArray  # (rows,): its ten fields
    ids: pa.Array  # (rows,): the first of those
    is_word: Array  # (rows,): whether it takes a position


class _Multiword(NamedTuple):
    """A line for several words that are written as one."""

    start: int  # the position of its first word
    stop: int
    cells: list[str]


def read(text: SourceText) -> Iterator[Document]:
    """Yield the documents, with their lines still unparsed."""
    line = 1
    for name, body in _sections(text):
        if name or _CONTENT_LINE.search(body):
            yield _document(body, name, line)
        line += body.count("\n")


def _sections(text: SourceText) -> Iterator[tuple[str | None, str]]:
    """Cut the file before each `# newdoc`, and yield each part's id, if it has one, and its text."""
    buffer = Buffer(text.label)
    name = None
    for block in text.blocks():
        start = 0
        # With a line break put in front, the first line can match too, and a match starts where its line does in block.
        for newdoc in _NEW_DOCUMENT.finditer("\n" + block):
            buffer.add(block[start : newdoc.start()])
            # The comments just above it are of the same sentence.
            section, comments = _cut_before_last_comments(buffer.take())
            yield name, section
            buffer.add(comments)
            name = newdoc[1]
            start = newdoc.start()
        buffer.add(block[start:])
    yield name, buffer.take()


def _cut_before_last_comments(section: str) -> tuple[str, str]:
    """Return a section without the comments at its end, and those. If one of them begins a document, they stay."""
    cut = len(section)
    while cut:
        line_start = section.rfind("\n", 0, cut - 1) + 1
        if not section.startswith("#", line_start):
            break
        if is_new_document(section[line_start:cut]):
            return section, ""
        cut = line_start
    return section[:cut], section[cut:]


def _document(body: str, name: str | None, line: int) -> Document:
    """Return a document with the metadata that the comments before its first word give."""
    first_word = _NUMBERED_LINE.search(body)
    header = body[: first_word.start()] if first_word else body
    document = Document(body, "conllu", name=name, meta=dict(_META.findall(header)), line=line)
    description = _DESCRIPTION.search(header)
    return apply_description(document, description[1]) if description else document


def parse(pieces: list[Piece]) -> Batch:
    """Return the tokens, sentences and regions of some pieces of CoNLL-U."""
    lines = Lines(pieces)
    trimmed = pc.ascii_trim(lines.texts, f" \t\n{PADDING}")
    is_blank = to_numpy(pc.equal(trimmed, ""))
    is_comment = to_numpy(pc.starts_with(trimmed, "#"))
    rows = _rows(lines, trimmed, row_lines=np.flatnonzero(~is_blank & ~is_comment))
    words = rows.cells.filter(rows.is_word)
    token_lines = rows.lines[rows.is_word]

    # A word numbered 1 begins a sentence even where the blank line before it was lost.
    first_word_lines = rows.lines[to_numpy(pc.equal(rows.ids, "1"))]
    sentences = lines.sentences(token_lines, np.concatenate([np.flatnonzero(is_blank), first_word_lines]))
    comments = comments_of(lines, np.flatnonzero(is_comment), token_lines, sentences)
    multiwords = _multiwords(rows, sentences)
    spaces = _spaces(words, multiwords)

    columns = _columns(words)
    fused_marks = _fused_marks(multiwords, lines.pieces_of(token_lines))
    joined_words = sentence_texts(columns["word"], spaces, sentences.lengths, fused_marks)
    texts = pc.coalesce(string_array(comments.texts), joined_words)
    return Batch(
        piece_numbers=sentences.piece_numbers,
        lengths=sentences.lengths,
        texts=clean_values(texts),
        columns=columns,
        spaces=spaces,
        marks=marks_of(comments, sentences) + fused_marks,
        heads=head_distances(cells(words, _HEAD), sentences.lengths, lines, token_lines),
        details=_details(rows, words, comments, multiwords, sentences),
    )


def _rows(lines: Lines, trimmed: pa.Array, row_lines: Array) -> _Rows:
    """Split the lines that have fields, and check them.

    `trimmed` has the text of every line, and `row_lines` the indices of those that are neither blank nor comments.
    """
    rows = pc.split_pattern(trimmed.take(row_lines), "\t")
    ids = pc.ascii_trim(cells(rows, _ID), " ")
    has_all_fields = to_numpy(rows.value_lengths()) == _FIELD_COUNT
    is_valid = has_all_fields & to_numpy(pc.match_substring_regex(ids, _VALID_ID))
    if not is_valid.all():
        problem = "a CoNLL-U line has ten fields between tabs, the first a number. Mend it, or give --input-format."
        raise lines.error(row_lines[is_valid.argmin()], problem)
    return _Rows(row_lines, rows, ids, is_word=to_numpy(pc.ascii_is_decimal(ids)))


def _rows_with(rows: _Rows, sign: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the clean cells of the lines that have a sign in their ID, each after the position of the next word."""
    chosen = np.flatnonzero(to_numpy(pc.match_substring(rows.ids, sign)))
    positions = np.cumsum(rows.is_word)[chosen].tolist()
    for position, row in zip(positions, rows.cells.take(chosen).to_pylist(), strict=True):
        yield position, [clean_value(cell) or "_" for cell in row]


def _multiwords(rows: _Rows, sentences: Sentences) -> list[_Multiword]:
    """Return the multiword lines. None reaches beyond its sentence, or into the next such line."""
    sentence_stops = np.cumsum(sentences.lengths).tolist()
    multiwords: list[_Multiword] = []
    for start, row in _rows_with(rows, "-"):
        sentence = bisect_right(sentence_stops, start)
        is_free = not multiwords or multiwords[-1].stop <= start
        if is_free and sentence < len(sentence_stops):
            first_id, last_id = map(int, row[_ID].split("-"))
            stop = min(start + max(1, last_id - first_id + 1), sentence_stops[sentence])
            multiwords.append(_Multiword(start, stop, row))
    return multiwords


def _spaces(words: pa.ListArray, multiwords: list[_Multiword]) -> Array:
    """Return, for each word, whether a space follows it.

    A multiword line decides for its parts. Those of "don't" are written together; those of French "du" (de, le) are
    not its letters, and stay apart.
    """
    spaces = ~to_numpy(pc.match_substring(cells(words, _MISC), NO_SPACE))
    forms = cells(words, _FORM)
    for start, stop, row in multiwords:
        spaces[start : stop - 1] = "".join(forms[start:stop].to_pylist()) != row[_FORM]
        spaces[stop - 1] = NO_SPACE not in row[_MISC]
    return spaces


def _fused_marks(multiwords: list[_Multiword], piece_of_token: Array) -> list[Mark]:
    marks = []
    for start, stop, row in multiwords:
        attributes = {FUSED_FORM: row[_FORM]}
        if row[_FEATS] != "_":
            attributes["feats"] = row[_FEATS]
        if row[_MISC] not in ("_", NO_SPACE):
            attributes["misc"] = row[_MISC]
        piece = int(piece_of_token[start])
        marks += [Mark(piece, start, FUSED, attributes), Mark(piece, stop, FUSED, None)]
    return marks


def _details(
    rows: _Rows, words: pa.ListArray, comments: Comments, multiwords: list[_Multiword], sentences: Sentences
) -> pa.Table:
    """Return what `Batch.details` has."""
    size = len(words)
    sentence_starts = offsets_of(sentences.lengths).tolist()
    before: dict[int, str] = defaultdict(str)
    after: dict[int, str] = defaultdict(str)
    for position, row in _rows_with(rows, "."):
        if row[_ID].startswith("0."):
            before[position] += "\t".join(row) + "\n"
        else:
            after[position - 1] += "\t".join(row) + "\n"
    misc = cells(words, _MISC)
    is_part = np.zeros(size, bool)
    for start, stop, _ in multiwords:
        is_part[start:stop] = True
    is_usual_place = to_numpy(pc.ends_with(misc, NO_SPACE)) & ~is_part
    is_misc_unusual = to_numpy(pc.match_substring(misc, NO_SPACE)) & ~is_usual_place
    lacks_xpos = pc.and_not(_is_empty(cells(words, _XPOS)), _is_empty(cells(words, _UPOS)))
    columns = {
        "comments": sparse_strings(
            {sentence_starts[sentence]: text for sentence, text in comments.written.items()}, size
        ),
        "nodes_before": sparse_strings(before, size),
        "nodes_after": sparse_strings(after, size),
        "misc": clean_values(pc.if_else(is_misc_unusual, misc, None)),
        "lacks_xpos": pc.if_else(lacks_xpos, True, None),
    }
    has_details = reduce(pc.or_, map(pc.is_valid, columns.values()))
    return pa.table({"position": np.arange(size), **columns}).filter(has_details)


def _is_empty(column: pa.Array) -> pa.Array:
    return pc.is_in(column, string_array(["_", ""]))


def _columns(rows: pa.ListArray) -> dict[str, pa.DictionaryArray]:
    """Return the attributes of the words, by name."""
    xpos = cells(rows, _XPOS)
    return {
        "word": word_attribute(cells(rows, _FORM)),
        "pos": attribute(pc.if_else(_is_empty(xpos), cells(rows, _UPOS), xpos)),
        "lemma": attribute(cells(rows, _LEMMA)),
        "upos": attribute(cells(rows, _UPOS)),
        "feats": attribute(cells(rows, _FEATS)),
        "deprel": attribute(cells(rows, _DEPREL)),
        "deps": attribute(cells(rows, _DEPS)),
        "misc": attribute(pc.replace_substring_regex(cells(rows, _MISC), _NO_SPACE_ITEM, "")),
    }
