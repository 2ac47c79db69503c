r"""The reader of text with a tag on each word.

Takes: a sentence to a line, as word_TAG or as word/TAG. A token's last separator is the one that counts. The Penn
Treebank's escapes, such as -LRB- and \/, are undone in the word.

    The_DT valve_NN leaks_VBZ ._.

Yields: the file as one document, in the vertical layout with the columns `word` and `pos`.

Refuses: a token with no word before a separator.
"""

import html
import re
from collections.abc import Iterator

from lexdb.errors import bad_file
from lexdb.text.document import Document
from lexdb.text.readers.stream import END_OF_FILE, Buffer, SourceText

_SEPARATORS = "_/"
_TAG = (
    r"[A-Z][A-Z0-9$+|*:-]{0,15}"  # NN, PRP$, NN-TL
    r"|-[A-Z]{3}-"  # -LRB-
    r"|[^\w\s]{1,3}"  # a mark as its own tag
    r"|\$[,.(]"  # the German tags for marks
)
_BRACKETS = {"-LRB-": "(", "-RRB-": ")", "-LSB-": "[", "-RSB-": "]", "-LCB-": "{", "-RCB-": "}"}

# A file counts as tagged if this share of its first tokens are. The rest leaves room for tags that `_TAG` lacks.
_TAGGED_SHARE = 0.9
_SAMPLE_TOKENS = 300
_SAMPLE_CHARACTERS = 20_000
_END_OF_TOKEN = 200  # only so many characters of a long token are matched


def read(text: SourceText) -> Iterator[Document]:
    """Yield the file as one document, with a line to a token and a blank line after each sentence."""
    head = text.head[:_SAMPLE_CHARACTERS]
    # Where the user named the format, the tags may look like none that is known. Then the commoner sign is taken.
    separator = tag_separator(head) or max(_SEPARATORS, key=head.count)
    buffer = Buffer(text.label)
    for number, line in enumerate(text.lines(), 1):
        tokens = [token.rpartition(separator) for token in line.replace(END_OF_FILE, "").split()]
        # Where a token has no separator, `rpartition` gives all of it as the tag.
        untagged = [tag for word, _, tag in tokens if not word]
        if untagged and untagged[0]:
            problem = f"{untagged[0][:40]!r} has no {separator}TAG. Mend it, or give --input-format text."
            raise bad_file(text.label, problem, number)
        token_lines = []
        for word, _, tag in tokens:
            plain_word = _BRACKETS.get(word) or word.replace("\\/", "/")
            token_lines.append(f"{plain_word}\t{tag}\n")
        buffer.add(html.escape("".join(token_lines), quote=False) + "\n")
    yield Document(buffer.take(), "vertical", columns=("word", "pos"))


def tag_separator(head: str) -> str | None:
    """Return the sign between words and their tags, or None if the start of a text is not tagged."""
    sample = head[:_SAMPLE_CHARACTERS]
    tokens = sample.split(maxsplit=_SAMPLE_TOKENS)[:_SAMPLE_TOKENS]
    if len(tokens) < 2:
        return None
    for separator in _SEPARATORS:
        if sample.count(separator) < _TAGGED_SHARE * len(tokens):
            continue
        tagged_token = re.compile(rf"\S+{separator}(?:{_TAG})")
        tagged = [token for token in tokens if tagged_token.fullmatch(token[-_END_OF_TOKEN:])]
        if len(tagged) >= _TAGGED_SHARE * len(tokens):
            return separator
    return None
