"""Pieces of documents to batches of tokens, on all cores."""

from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np
import pyarrow.compute as pc

from lexdb.base.arrays import offsets_of, string_array, to_numpy
from lexdb.base.threads import CORES
from lexdb.errors import bad_file
from lexdb.text import japanese, limits
from lexdb.text.document import Batch, Document, Mark, Options, Piece
from lexdb.text.languages import UNKNOWN, language
from lexdb.text.readers import conllu, vertical
from lexdb.text.sentences import paragraphs, sentences
from lexdb.text.tokenizer import tokenize


def _parse_text(pieces: list[Piece], options: Options) -> Batch:
    rules = language(pieces[0].document.language or UNKNOWN)
    found: list[str] = []
    counts, bounds = [], []
    for index, piece in enumerate(pieces):
        before = len(found)
        if options.sentences == "lines":
            found += paragraphs(piece.text, rules, unwrap=False)
        else:
            for paragraph in paragraphs(piece.text, rules, unwrap=piece.document.layout == "text"):
                first = len(found)
                found += sentences(paragraph, rules)
                bounds.append((index, first, len(found)))
        counts.append(len(found) - before)
    texts = string_array(found)
    if found and japanese.applies(rules.code, options.tokenizer):
        columns, spaces, lengths = japanese.analyze(found)
    else:
        words, spaces, lengths = tokenize(texts, rules, options.tokenizer)
        columns = {"word": words}
    starts = offsets_of(lengths).tolist()
    marks = [mark for i, a, b in bounds for mark in (Mark(i, starts[a], "p", {}), Mark(i, starts[b], "p", None))]
    return Batch(np.repeat(np.arange(len(pieces)), counts), lengths, texts, columns, spaces, marks)


def parse(pieces: list[Piece], options: Options) -> Batch:
    """Pieces that share their layout, columns and language."""
    layout = pieces[0].document.layout
    if layout == "vertical":
        batch = vertical.parse(pieces)
    elif layout == "conllu":
        batch = conllu.parse(pieces)
    else:
        batch = _parse_text(pieces, options)
    words = batch.columns["word"]
    too_long = to_numpy(pc.utf8_length(words.dictionary)) > limits.MAX_TOKEN_CHARACTERS
    if too_long.any():
        position = too_long[to_numpy(words.indices)].argmax()
        piece = pieces[batch.owners[np.searchsorted(np.cumsum(batch.lengths), position, "right")]]
        line = piece.line + piece.text.count("\n", 0, max(0, piece.text.find(words[position].as_py()[:1000])))
        problem = f"a token is over {limits.MAX_TOKEN_CHARACTERS:,} characters, the limit. Remove it or break it up."
        raise bad_file(piece.document.label, problem, line)
    return batch


def _kind(document: Document) -> tuple[object, ...]:
    # Text of an unknown language is read by the English rules, so the two can share a batch.
    return document.layout, document.columns, "en" if document.language == UNKNOWN else document.language


def _groups(documents: Iterable[Document]) -> Iterator[list[Piece]]:
    group: list[Piece] = []
    size = 0
    for document in documents:
        for piece in document.pieces():
            if group and (
                size + len(piece.text) > limits.PIECE_CHARACTERS or _kind(group[0].document) != _kind(document)
            ):
                yield group
                group, size = [], 0
            group.append(piece)
            size += len(piece.text) + 200
    if group:
        yield group


def batches(documents: Iterable[Document], options: Options) -> Iterator[tuple[list[Piece], Batch]]:
    """In order. A few batches are parsed ahead while the caller stores the last."""
    workers = min(CORES, 4)
    waiting: deque[tuple[list[Piece], Future[Batch]]] = deque()
    with ThreadPoolExecutor(workers) as pool:
        for group in _groups(documents):
            waiting.append((group, pool.submit(parse, group, options)))
            if len(waiting) > workers:
                pieces, future = waiting.popleft()
                yield pieces, future.result()
        for pieces, future in waiting:
            yield pieces, future.result()
