"""What the comments of a CoNLL-U file say of its sentences, for the reader of CoNLL-U."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from lexdb.base.arrays import Array, offsets_of
from lexdb.text.cleaning import clean, clean_value
from lexdb.text.document import Mark
from lexdb.text.readers.lines import Lines, Sentences
from lexdb.text.writing import OWN_SENTENCE_ID, TEXT_COMMENT, comment_parts


class Comments(NamedTuple):
    """What the comments say of the sentences, which are known by their index."""

    texts: list[str | None]  # (sentences,): from `# text`, where there is one
    attributes: dict[int, dict[str, str]]  # of the sentences that have any
    paragraphs: dict[int, dict[str, str]]  # the attributes of each paragraph, by its first sentence
    written: dict[int, str]  # the lines of the sentences that have any, with `TEXT_COMMENT` for the text's


def comments_of(lines: Lines, comment_lines: Array, token_lines: Array, sentences: Sentences) -> Comments:
    """Return what each comment says of the sentence that follows it. Those that lexdb's export adds are left out."""
    sentence_count = len(sentences.lengths)
    sentence_starts = offsets_of(sentences.lengths)[:-1]
    next_sentences = np.searchsorted(token_lines[sentence_starts], comment_lines)
    # A comment at the end of a document is not about the next one's first sentence.
    has_sentence = np.append(sentences.piece_numbers, -1)[next_sentences] == lines.pieces_of(comment_lines)
    comments = pc.ascii_rtrim(lines.texts.take(comment_lines[has_sentence]), "\n").to_pylist()
    texts: list[str | None] = [None] * sentence_count
    attributes: dict[int, dict[str, str]] = defaultdict(dict)
    paragraphs: dict[int, dict[str, str]] = {}
    written: dict[int, list[str]] = defaultdict(list)
    for sentence, comment in zip(next_sentences[has_sentence].tolist(), comments, strict=True):
        key, value = comment_parts(comment)
        if key == "lexdb" or (key == "sent_id" and (value or "").startswith(OWN_SENTENCE_ID)):
            continue
        written[sentence].append(TEXT_COMMENT if key == "text" else clean(comment).replace("\n", " ").strip())
        if key == "text":
            texts[sentence] = value or texts[sentence]
        elif key.startswith("newpar"):
            paragraphs[sentence] = {"id": clean_value(value)} if value else {}
        elif key and value is not None and not key.startswith(("newdoc", "meta::")):
            name = "id" if key == "sent_id" else clean_value(key)
            attributes[sentence][name] = clean_value(value)
    return Comments(texts, attributes, paragraphs, {sentence: "\n".join(own) for sentence, own in written.items()})


def marks_of(comments: Comments, sentences: Sentences) -> list[Mark]:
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
