"""Pieces of documents to batches of tokens, on several cores."""

from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from lexdb.base.arrays import Array, offsets_of, string_array, to_numpy
from lexdb.base.threads import CORES
from lexdb.errors import bad_file
from lexdb.text import japanese, limits, segmenters
from lexdb.text.document import Batch, Document, Mark, Options, Piece
from lexdb.text.languages import UNKNOWN, Language
from lexdb.text.languages import language as language_of
from lexdb.text.paragraphs import paragraphs
from lexdb.text.readers import conllu, vertical
from lexdb.text.sentences import sentences
from lexdb.text.tokenizer import tokenize

# Raise this with a change to the tokens or sentences that a text gives. A file that is ingested again is then cut anew.
_RULES_VERSION = 2
_MOST_WORKERS = 4  # each one holds a further batch in memory
# What a piece counts for in its batch besides its text, so that a batch of tiny documents is bounded too.
_PIECE_OVERHEAD_CHARACTERS = 200
_ANNOTATED_PIECES_IN_BATCH = 3
_SOUGHT_CHARACTERS = 1000  # how much of a token that is too long is sought in its piece, to name its line


class _Sentences(NamedTuple):
    """The sentences of some pieces of raw text. Where each line is a sentence, there are no paragraphs."""

    texts: list[str]
    counts: list[int]  # (pieces,): the number of sentences
    paragraph_pieces: list[int]  # (paragraphs,): the piece that the paragraph is in
    paragraph_offsets: list[int]  # (paragraphs + 1,): paragraph n has the sentences from [n] to [n + 1]


def rules_for(document: Document) -> str:
    """Return a name for the rules that cut a document: their version, any installed segmenter, and the user's own."""
    language = language_of(document.language or UNKNOWN)
    segmenter = language.segmenter if segmenters.installed_for(language) else None
    return " ".join(filter(None, [str(_RULES_VERSION), segmenter, language.mark_of_own_rules]))


def batches(documents: Iterable[Document], options: Options) -> Iterator[tuple[list[Piece], Batch]]:
    """Yield groups of the documents' pieces in order, each with its tokens.

    A few batches are parsed ahead while the caller stores the last.
    """
    workers = min(CORES, _MOST_WORKERS)
    waiting: deque[tuple[list[Piece], Future[Batch]]] = deque()
    with ThreadPoolExecutor(workers) as pool:
        for group in _groups(documents):
            waiting.append((group, pool.submit(_parse, group, options)))
            while waiting and (len(waiting) > workers or waiting[0][1].done()):
                pieces, future = waiting.popleft()
                yield pieces, future.result()
        for pieces, future in waiting:
            yield pieces, future.result()


def _groups(documents: Iterable[Document]) -> Iterator[list[Piece]]:
    """Yield the documents' pieces in groups that can be parsed together."""
    group: list[Piece] = []
    size = 0
    for document in documents:
        for piece in document.pieces():
            would_overflow = size + len(piece.text) > _batch_characters(document)
            if group and (would_overflow or not _are_parsed_alike(group[0].document, document)):
                yield group
                group = []
                size = 0
            group.append(piece)
            size += len(piece.text) + _PIECE_OVERHEAD_CHARACTERS
    if group:
        yield group


def _batch_characters(document: Document) -> int:
    """Return how large a batch of such documents may be. Annotation takes room, and makes no more tokens."""
    has_annotation = document.layout == "conllu" or len(document.columns) > 1
    return limits.PIECE_CHARACTERS * (_ANNOTATED_PIECES_IN_BATCH if has_annotation else 1)


def _are_parsed_alike(first: Document, second: Document) -> bool:
    if first.layout != second.layout or first.columns != second.columns:
        return False
    # Text of an unknown language is read by the English rules, so the two can share a batch.
    return first.language == second.language or {first.language, second.language} == {"en", UNKNOWN}


def _parse(pieces: list[Piece], options: Options) -> Batch:
    """Return the tokens of pieces that share their layout, columns and language."""
    layout = pieces[0].document.layout
    if layout == "vertical":
        batch = vertical.parse(pieces)
    elif layout == "conllu":
        batch = conllu.parse(pieces)
    else:
        batch = _parse_raw_text(pieces, options)
    _check_token_lengths(batch, pieces)
    return batch


def _parse_raw_text(pieces: list[Piece], options: Options) -> Batch:
    language = language_of(pieces[0].document.language or UNKNOWN)
    split = _split_sentences(pieces, language, options)
    texts = string_array(split.texts)
    if split.texts and japanese.applies(language.code, options.tokenizer):
        tokens = japanese.analyze(split.texts)
    else:
        tokens = tokenize(texts, language, options.tokenizer)
    return Batch(
        piece_numbers=np.repeat(np.arange(len(pieces)), split.counts),
        lengths=tokens.lengths,
        texts=texts,
        columns=tokens.columns,
        spaces=tokens.spaces,
        marks=_paragraph_marks(split, tokens.lengths),
    )


def _split_sentences(pieces: list[Piece], language: Language, options: Options) -> _Sentences:
    texts: list[str] = []
    counts = []
    paragraph_pieces = []
    paragraph_offsets = [0]
    for number, piece in enumerate(pieces):
        first_sentence = len(texts)
        if options.sentences == "lines":
            texts += paragraphs(piece.text, language, unwrap=False)
        else:
            for paragraph in paragraphs(piece.text, language, unwrap=piece.document.layout == "text"):
                texts += sentences(paragraph, language)
                paragraph_pieces.append(number)
                paragraph_offsets.append(len(texts))
        counts.append(len(texts) - first_sentence)
    return _Sentences(texts, counts, paragraph_pieces, paragraph_offsets)


def _paragraph_marks(split: _Sentences, sentence_lengths: Array) -> list[Mark]:
    """Return the start and the end of each paragraph. `sentence_lengths` has the number of tokens of each sentence."""
    token_offsets = offsets_of(sentence_lengths)[split.paragraph_offsets].tolist()
    marks = []
    for piece, (start, stop) in zip(split.paragraph_pieces, pairwise(token_offsets), strict=True):
        marks.append(Mark(piece, start, "p", {}))
        marks.append(Mark(piece, stop, "p", None))
    return marks


def _check_token_lengths(batch: Batch, pieces: list[Piece]) -> None:
    """Raise an error that names the file and the line of the first token that is over the limit, if one is."""
    words = batch.columns["word"]
    is_too_long = to_numpy(pc.utf8_length(words.dictionary)) > limits.MAX_TOKEN_CHARACTERS
    if not is_too_long.any():
        return
    position = is_too_long[to_numpy(words.indices)].argmax()
    sentence = np.searchsorted(np.cumsum(batch.lengths), position, "right")
    piece = pieces[batch.piece_numbers[sentence]]
    token = words[position].as_py()
    token_start = max(0, piece.text.find(token[:_SOUGHT_CHARACTERS]))
    line = piece.line + piece.text.count("\n", 0, token_start)
    problem = f"a token is over {limits.MAX_TOKEN_CHARACTERS:,} characters, the limit. Remove it or break it up."
    raise bad_file(piece.document.label, problem, line)
