"""Joining the words that a layout broke at the end of a line."""

import re
from collections import Counter

_WORD = re.compile(r"[\w-]+")
_BROKEN_WORD = re.compile(
    r"(?<![^\W\d_])([^\W\d_]{1,40})"  # letters, from the first of them;
    r"[-\u00ad\u2010] *\n\s*"  # a hyphen of any kind at the end of the line;
    r"([^\W\d_]+)"  # letters
)


def rejoin(text: str) -> str:
    """Return a text with the words joined that were hyphenated at a line's end.

    The hyphen stays where the text mostly writes the word with one, and where the case changes, as in non-European.
    """
    frequencies = Counter(_WORD.findall(text.lower()))

    def mend(broken_word: re.Match[str]) -> str:
        before, after = broken_word.groups()
        hyphenated = f"{before}-{after}"
        solid = before + after
        is_mostly_hyphenated = frequencies[hyphenated.lower()] > frequencies[solid.lower()]
        changes_case = before[-1].isupper() != after[0].isupper()
        return hyphenated if is_mostly_hyphenated or changes_case else solid

    return _BROKEN_WORD.sub(mend, text)
