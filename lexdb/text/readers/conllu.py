"""The reader of CoNLL-U, the format of the Universal Dependencies treebanks.

Takes: a word to a line, with ten fields between tabs; comments before a sentence, and a blank line after it.

    # newdoc id = a1
    # meta::year = 1999
    # text = Valves leak
    1   Valves  valve   NOUN    NNS   Number=Plur   2   nsubj   _   _
    2   leak    leak    VERB    VBP   _             0   root    _   _

Yields: a document for each `# newdoc`, or for the file. Metadata: its `# meta::` comments. Every field becomes an
attribute; `pos` is XPOS, or UPOS where that is missing. Multiword lines (1-2) and empty nodes (1.1) take no position.
`# newpar` begins a paragraph, and any other `# key = value` describes its sentence.

Refuses: a line that has not ten fields or whose first is no number, and a head that is no word of its sentence.

The work is in two stages. `read` only cuts the file into documents. `parse` is called later, on several threads, to
turn pieces of them into tokens, and it is the one that refuses.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, offsets_of, string_array, to_numpy
from lexdb.text.cleaning import clean_value, clean_values
from lexdb.text.document import Batch, Document, Mark, Piece
from lexdb.text.readers.lines import Lines, Sentences, attribute, cells, head_distances, sentence_texts, word_attribute
from lexdb.text.readers.stream import PADDING, Buffer, SourceText
from lexdb.text.writing import apply_description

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


class _Words(NamedTuple):
    """The lines that take a position."""

    token_lines: Array  # (tokens,): the index of each one's line
    rows: pa.ListArray  # (tokens,): its ten fields
    is_first: Array  # (tokens,): whether its ID is 1
    spaces: Array  # (tokens,): whether a space follows it


class _Comments(NamedTuple):
    """What the comments say of the sentences, which are known by their index."""

    texts: list[str | None]  # (sentences,): from `# text`, where there is one
    attributes: dict[int, dict[str, str]]  # of the sentences that have any
    paragraphs: dict[int, dict[str, str]]  # the attributes of each paragraph, by its first sentence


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
            yield name, buffer.take()
            name = newdoc[1]
            start = newdoc.start()
        buffer.add(block[start:])
    yield name, buffer.take()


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
    trimmed = pc.ascii_trim(lines.texts, f" \t{PADDING}")
    is_blank = to_numpy(pc.equal(trimmed, ""))
    is_comment = to_numpy(pc.starts_with(trimmed, "#"))
    words = _words(lines, trimmed, row_lines=np.flatnonzero(~is_blank & ~is_comment))

    # A word numbered 1 begins a sentence even where the blank line before it was lost.
    break_lines = np.concatenate([np.flatnonzero(is_blank), words.token_lines[words.is_first]])
    sentences = lines.sentences(words.token_lines, break_lines)
    comments = _comments(lines, np.flatnonzero(is_comment), words.token_lines, sentences)

    columns = _columns(words.rows)
    joined_words = sentence_texts(columns["word"], words.spaces, sentences.lengths)
    texts = pc.coalesce(string_array(comments.texts), joined_words)
    return Batch(
        piece_numbers=sentences.piece_numbers,
        lengths=sentences.lengths,
        texts=clean_values(texts),
        columns=columns,
        spaces=words.spaces,
        marks=_marks(comments, sentences),
        heads=head_distances(cells(words.rows, _HEAD), sentences.lengths, lines, words.token_lines),
    )


def _words(lines: Lines, trimmed: pa.Array, row_lines: Array) -> _Words:
    """Split the lines that have fields, check them, and return those that are words.

    `trimmed` has the text of every line, and `row_lines` the indices of those that are neither blank nor comments.
    """
    rows = pc.split_pattern(trimmed.take(row_lines), "\t")
    ids = pc.ascii_trim(cells(rows, _ID), " ")
    has_all_fields = to_numpy(rows.value_lengths()) == _FIELD_COUNT
    is_valid = has_all_fields & to_numpy(pc.match_substring_regex(ids, _VALID_ID))
    if not is_valid.all():
        problem = "a CoNLL-U line has ten fields between tabs, the first a number. Mend it, or give --input-format."
        raise lines.error(row_lines[is_valid.argmin()], problem)
    is_word = to_numpy(pc.ascii_is_decimal(ids))
    is_multiword = to_numpy(pc.match_substring(ids, "-"))
    spaces = _spaces(rows, is_word, is_multiword)
    is_first = to_numpy(pc.equal(ids.filter(is_word), "1"))
    return _Words(token_lines=row_lines[is_word], rows=rows.filter(is_word), is_first=is_first, spaces=spaces)


def _spaces(rows: pa.ListArray, is_word: Array, is_multiword: Array) -> Array:
    """Return, for each word, whether a space follows it. The arguments have an item for each line with fields.

    A multiword line decides for its parts. Those of "don't" are written together; those of French "du" (de, le) are
    not its letters, and stay apart.
    """
    is_glued = to_numpy(pc.match_substring(cells(rows, _MISC), "SpaceAfter=No"))
    spaces = ~is_glued[is_word]
    words_so_far = np.cumsum(is_word)
    forms = cells(rows, _FORM)
    words = forms.filter(is_word)
    for row in np.flatnonzero(is_multiword).tolist():
        first_id, last_id = map(int, rows[row][_ID].as_py().split("-"))
        part_count = max(1, last_id - first_id + 1)
        start = words_so_far[row]
        stop = min(start + part_count, len(spaces))
        if start < stop:
            joined_parts = "".join(words[start:stop].to_pylist())
            spaces[start : stop - 1] = joined_parts != forms[row].as_py()
            spaces[stop - 1] = not is_glued[row]
    return spaces


def _columns(rows: pa.ListArray) -> dict[str, pa.DictionaryArray]:
    """Return the attributes of the words, by name."""
    xpos = cells(rows, _XPOS)
    lacks_xpos = pc.is_in(xpos, string_array(["_", ""]))
    return {
        "word": word_attribute(cells(rows, _FORM)),
        "pos": attribute(pc.if_else(lacks_xpos, cells(rows, _UPOS), xpos)),
        "lemma": attribute(cells(rows, _LEMMA)),
        "upos": attribute(cells(rows, _UPOS)),
        "feats": attribute(cells(rows, _FEATS)),
        "deprel": attribute(cells(rows, _DEPREL)),
        "deps": attribute(cells(rows, _DEPS)),
        "misc": attribute(pc.replace_substring_regex(cells(rows, _MISC), _NO_SPACE_ITEM, "")),
    }


def _comments(lines: Lines, comment_lines: Array, token_lines: Array, sentences: Sentences) -> _Comments:
    """Return what each comment says of the sentence that follows it. Those about a document are `read`'s concern."""
    sentence_count = len(sentences.lengths)
    sentence_starts = offsets_of(sentences.lengths)[:-1]
    next_sentences = np.searchsorted(token_lines[sentence_starts], comment_lines).tolist()
    texts: list[str | None] = [None] * sentence_count
    attributes: dict[int, dict[str, str]] = defaultdict(dict)
    paragraphs: dict[int, dict[str, str]] = {}
    for sentence, comment in zip(next_sentences, lines.texts.take(comment_lines).to_pylist(), strict=True):
        key, equals, value = comment[1:].partition("=")
        key = key.strip()
        value = value.strip()
        is_about_document = key.startswith(("newdoc", "meta::")) or key == "lexdb"
        if is_about_document or sentence == sentence_count:
            continue
        if key == "text":
            texts[sentence] = value or texts[sentence]
        elif key.startswith("newpar"):
            paragraphs[sentence] = {"id": clean_value(value)} if value else {}
        elif key and equals:
            name = "id" if key == "sent_id" else clean_value(key)
            attributes[sentence][name] = clean_value(value)
    return _Comments(texts, attributes, paragraphs)


def _marks(comments: _Comments, sentences: Sentences) -> list[Mark]:
    """Return the starts and ends of the paragraphs, and of the sentences that have attributes."""
    piece_numbers = sentences.piece_numbers.tolist()
    offsets = offsets_of(sentences.lengths).tolist()
    marks = []
    for sentence in sorted(comments.attributes.keys() | comments.paragraphs.keys()):
        piece = piece_numbers[sentence]
        start = offsets[sentence]
        if sentence in comments.paragraphs:
            # No comment ends a paragraph, so the last one ends where the next begins.
            marks.append(Mark(piece, start, "p", None))
            marks.append(Mark(piece, start, "p", comments.paragraphs[sentence]))
        if sentence in comments.attributes:
            marks.append(Mark(piece, start, "s", comments.attributes[sentence]))
            marks.append(Mark(piece, offsets[sentence + 1], "s", None))
    return marks
