"""Signs that a document's text is not what its owner takes it for. It is stored all the same, and reported."""

import re
from collections.abc import Iterator

from lexdb.text.findings import Remark
from lexdb.text.prose import is_mostly_words, sample_of

_NOT_WORDS = Remark("Documents that are mostly not words", "Look at them, and `lexdb remove` those that are no text.")
_MARKUP = Remark(
    "Documents with tags of HTML or XML among their words",
    "For a file that is markup, give --input-format html or xml.",
)
_MISDECODED = Remark(
    "Documents with garbled letters, such as Ã© or \ufffd", "A wrong encoding has been used on them, now or earlier."
)

_TAG = re.compile(r"</[A-Za-z][\w:-]{0,20}>|<br ?/?>")
# UTF-8 that was read as Windows's Latin, or the sign that stands for bytes that could not be read.
_GARBLED_LETTER = re.compile("Ã[¡-¿]|â€[™œ“”˜¦]|[ÐÑ][°-¿]|\ufffd")
_FEWEST_SIGNS = 2  # in a sample: a text may well quote one


def oddities(text: str) -> Iterator[Remark]:
    """Yield what is odd about a document's running text, judged by a sample."""
    sample = sample_of(text)
    if "<" in sample and len(_TAG.findall(sample)) >= _FEWEST_SIGNS:
        yield _MARKUP
    elif not is_mostly_words(sample):
        yield _NOT_WORDS
    if not sample.isascii() and len(_GARBLED_LETTER.findall(sample)) >= _FEWEST_SIGNS:
        yield _MISDECODED
