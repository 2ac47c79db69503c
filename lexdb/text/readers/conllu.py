"""CoNLL-U, the format of the Universal Dependencies treebanks."""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, offsets_of, string_array, to_numpy
from lexdb.text.cleaning import clean_value, clean_values
from lexdb.text.document import Batch, Document, Mark, Piece
from lexdb.text.readers.lines import Lines, attribute, cells, head_distances, sentence_texts, word_attribute
from lexdb.text.readers.stream import Buffer, Text
from lexdb.text.writing import described

_NEW_DOCUMENT = re.compile(r"\n# *newdoc\b(?: id *= *(.*))?")
_META = re.compile(r"^# *meta::(.+?)(?<! ) *+= *(.*)$", re.M)
_DESCRIPTION = re.compile(r"^# lexdb = (.*)", re.M)
_FIELDS = {"lemma": 2, "upos": 3, "feats": 5, "deprel": 7, "deps": 8}


def _document(body: str, name: str | None, line: int) -> Document:
    first_token = re.search(r"^\d", body, re.M)
    header = body[: first_token.start()] if first_token else body
    document, found = (
        Document(body, "conllu", name, dict(_META.findall(header)), line=line),
        _DESCRIPTION.search(header),
    )
    return described(document, found[1]) if found else document


def read(text: Text) -> Iterator[Document]:
    buffer, name, line = Buffer(text.label), None, 1

    def finish() -> Iterator[Document]:
        nonlocal line
        body = buffer.take()
        if name or re.search(r"^[^#\s]", body, re.M):
            yield _document(body, name, line)
        line += body.count("\n")

    for block in text.blocks():
        start = 0
        for found in _NEW_DOCUMENT.finditer("\n" + block):
            buffer.add(block[start : found.start()])
            yield from finish()
            name, start = found[1], found.start()
        buffer.add(block[start:])
    yield from finish()


def _comments(lines: Lines, comments: Array, tokens: Array, lengths: Array, texts: list[str]) -> list[Mark]:
    """Take each sentence's text from its comments; the others describe the sentence or begin a paragraph."""
    starts = offsets_of(lengths)
    following = np.searchsorted(tokens[starts[:-1]], comments)
    described: dict[int, dict[str, str]] = {}
    paragraphs: dict[int, dict[str, str]] = {}
    for sentence, comment in zip(following.tolist(), lines.values.take(comments).to_pylist(), strict=True):
        key, equals, value = (part.strip() for part in comment[1:].partition("="))
        if sentence == len(texts) or key.startswith(("newdoc", "meta::")) or key == "lexdb":
            continue
        if key == "text":
            texts[sentence] = value or texts[sentence]
        elif key.startswith("newpar"):
            paragraphs[sentence] = {"id": clean_value(value)} if value else {}
        elif equals and key:
            described.setdefault(sentence, {})["id" if key == "sent_id" else clean_value(key)] = clean_value(value)
    owners, bounds, marks = lines.owners(tokens[starts[:-1]]).tolist(), starts.tolist(), []
    for sentence in sorted(described.keys() | paragraphs.keys()):
        piece, start = owners[sentence], bounds[sentence]
        if sentence in paragraphs:
            marks += [Mark(piece, start, "p", None), Mark(piece, start, "p", paragraphs[sentence])]
        if sentence in described:
            marks += [Mark(piece, start, "s", described[sentence]), Mark(piece, bounds[sentence + 1], "s", None)]
    return marks


def _spaces(rows: pa.ListArray, is_word: Array, is_range: Array) -> Array:
    """The parts of "don't" are written together; those of French "du" (de, le) are not its letters, and stay apart."""
    glued = to_numpy(pc.match_substring(cells(rows, 9), "SpaceAfter=No"))
    spaces, position = ~glued[is_word], np.cumsum(is_word)
    forms = cells(rows, 1)
    words = forms.filter(is_word)
    for row in np.flatnonzero(is_range).tolist():
        first, last = map(int, rows[row][0].as_py().split("-"))
        start = position[row]
        stop = min(start + max(1, last - first + 1), len(spaces))
        if start < stop:
            spaces[start : stop - 1] = "".join(words[start:stop].to_pylist()) != forms[row].as_py()
            spaces[stop - 1] = not glued[row]
    return spaces


def parse(pieces: list[Piece]) -> Batch:
    lines = Lines(pieces)
    values = pc.ascii_trim(lines.values, " \t\0\x1a")
    blank, comment = to_numpy(pc.equal(values, "")), to_numpy(pc.starts_with(values, "#"))
    numbers = np.flatnonzero(~blank & ~comment)
    rows = pc.split_pattern(values.take(numbers), "\t")
    ids = pc.ascii_trim(cells(rows, 0), " ")
    wrong = (to_numpy(rows.value_lengths()) != 10) | ~to_numpy(
        pc.match_substring_regex(ids, r"^\d{1,9}([-.]\d{1,9})?$")
    )
    if wrong.any():
        problem = "a CoNLL-U line has ten fields between tabs, the first a number. Mend it, or give --input-format."
        raise lines.error(numbers[wrong.argmax()], problem)
    is_word = to_numpy(pc.ascii_is_decimal(ids))
    is_range = to_numpy(pc.match_substring(ids, "-"))
    spaces = _spaces(rows, is_word, is_range)
    tokens, rows = numbers[is_word], rows.filter(is_word)
    # A token numbered 1 begins a sentence even where the blank line before it was lost.
    firsts = tokens[to_numpy(pc.equal(ids.filter(is_word), "1"))]
    owners, lengths = lines.sentences(tokens, np.concatenate([np.flatnonzero(blank), firsts]))

    xpos = cells(rows, 4)
    misc = pc.replace_substring_regex(cells(rows, 9), r"^SpaceAfter=No\|?|\|SpaceAfter=No", "")
    columns = {
        "word": word_attribute(cells(rows, 1)),
        "pos": attribute(pc.if_else(pc.is_in(xpos, string_array(["_", ""])), cells(rows, 3), xpos)),
        **{name: attribute(cells(rows, field)) for name, field in _FIELDS.items()},
        "misc": attribute(misc),
    }
    texts = sentence_texts(columns["word"], spaces, lengths).to_pylist()
    marks = _comments(lines, np.flatnonzero(comment), tokens, lengths, texts)
    heads = head_distances(cells(rows, 6), lengths, lines, tokens)
    return Batch(owners, lengths, clean_values(string_array(texts)), columns, spaces, marks, heads)
