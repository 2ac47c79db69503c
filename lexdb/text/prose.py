"""Telling running text from labels, values, code and other things that are made of characters."""

import re
import string

from lexdb.text.languages import UNSPACED_CHARACTER

# Whether a short text is prose.
_FEWEST_WORDS = 4  # unless it ends as a sentence does
_UNCAPITALISED_SHARE = 0.4  # of the words; names and titles have fewer
_FEWEST_UNSPACED_CHARACTERS = 10
_SENTENCE_END = re.compile(r"""(?:[^\W\d_]{2}[.!?…।؟]|[。！？])["'”’)»」]?$""")
_OPENING_CHARACTERS = 500  # no more of it is looked at

# Whether a document is mostly words. Shares are of its bytes, and all bytes beyond ASCII count as letters.
_SHORTEST_JUDGED = 100
_SAMPLE_CHARACTERS = 1000  # from each of three places
_LEAST_LETTERS = 0.5  # of what is not space
_MOST_CODE_SIGNS = 0.08
_LEAST_SPACES = 0.03
_SPACES = string.whitespace.encode()
_NOT_LETTERS = (string.digits + string.punctuation).encode()
_CODE_SIGNS = rb"{}[]<>=\|$#^~"


def is_prose(text: str) -> bool:
    """Tell whether a cell or a field holds a sentence or more, and not a name, a label or a value."""
    opening = text[:_OPENING_CHARACTERS].strip()
    if len(UNSPACED_CHARACTER.findall(opening)) >= _FEWEST_UNSPACED_CHARACTERS:
        return True
    words = [word for word in opening.split() if word[0].isalpha()]
    if _SENTENCE_END.search(opening) and (len(words) > 1 or UNSPACED_CHARACTER.search(opening)):
        return True
    uncapitalised = sum(1 for word in words if not word.istitle())
    return len(words) >= _FEWEST_WORDS and uncapitalised >= _UNCAPITALISED_SHARE * len(words)


def sample_of(text: str) -> str:
    """Return some of a text from its start, its middle and its end, or all of a short one."""
    if len(text) <= 3 * _SAMPLE_CHARACTERS:
        return text
    middle = len(text) // 2
    return text[:_SAMPLE_CHARACTERS] + text[middle : middle + _SAMPLE_CHARACTERS] + text[-_SAMPLE_CHARACTERS:]


def is_mostly_words(sample: str) -> bool:
    """Tell whether a text could be language, and is not figures, code or encoded data. A short one always could."""
    written = sample.encode(errors="replace")
    visible = written.translate(None, _SPACES)
    if len(visible) < _SHORTEST_JUDGED:
        return True
    letters = len(visible.translate(None, _NOT_LETTERS))
    code_signs = len(visible) - len(visible.translate(None, _CODE_SIGNS))
    is_unbroken = sample.isascii() and len(written) - len(visible) < _LEAST_SPACES * len(written)
    return (
        letters >= _LEAST_LETTERS * len(visible) and code_signs <= _MOST_CODE_SIGNS * len(visible) and not is_unbroken
    )
