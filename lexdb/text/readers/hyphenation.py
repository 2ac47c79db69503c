"""Joining the words that a layout broke at the end of a line."""

import re
from collections import Counter

from lexdb.text import languages
from lexdb.text.identification import guess_language

# Stands for the end of a line inside a paragraph. It is no character, and no white space either.
LINE_BREAK = "\ufdd0"
BREAK_IN_WORD = "\ufdd1"  # the same, where the file says that the word goes on

_WORD = re.compile(r"[\w-]+")
_SIGN = "[-\u00ad\u2010¬⸗]"
_BROKEN_WORD = re.compile(
    r"(?<![^\W\d_])([^\W\d_]{1,40})"  # letters, from the first of them;
    rf"({_SIGN}){LINE_BREAK}"  # a hyphen of any kind at the end of the line;
    r"(?=([^\W\d_]+))"  # letters
)
_HYPHENS = "-\u2010"  # the other signs only ever break a word
_BREAKS = re.compile(rf"({_SIGN})? ?([{LINE_BREAK}{BREAK_IN_WORD}][ {LINE_BREAK}{BREAK_IN_WORD}]*+)")
_BETWEEN_UNSPACED = re.compile(rf"(?<=[{languages.UNSPACED}]){LINE_BREAK}(?=[{languages.UNSPACED}])")
_AFTER_DASH = re.compile(rf"(?<=\w[-–]){LINE_BREAK}")  # as in a range of numbers, or IL-2
# Each half of a compound is a word of its own: so long, and so common on wordfreq's Zipf scale.
_SHORTEST_HALF = 3
_ZIPF_OF_HALF = 3.2
_ZIPF_OF_SOLID_WORD = 1.9  # rarer ones are often slips, such as "wellknown"


def unbroken(text: str) -> str:
    """Return a text with a space for each `LINE_BREAK`, or with the word joined that was hyphenated there."""
    if LINE_BREAK not in text and BREAK_IN_WORD not in text:
        return text
    text = _BREAKS.sub(_as_one_break, text)
    if _BROKEN_WORD.search(text):
        text = _BROKEN_WORD.sub(_Mender(text), text)
    return without_line_breaks(_AFTER_DASH.sub("", text))


def without_line_breaks(text: str) -> str:
    """Return a text with a space for each `LINE_BREAK`, or with nothing in a script that has no spaces."""
    return _BETWEEN_UNSPACED.sub("", text).replace(LINE_BREAK, " ")


def _as_one_break(breaks: re.Match[str]) -> str:
    """Return a run of breaks as one, with any hyphen before it. Inside a word that has no hyphen, it is nothing."""
    sign, run = breaks.groups("")
    return "" if BREAK_IN_WORD in run and not sign else sign + LINE_BREAK


class _Mender:
    """Decides for each broken word of one text whether its hyphen stays."""

    def __init__(self, text: str) -> None:
        self._frequencies = Counter(_WORD.findall(text.lower()))
        self._language = guess_language(text.replace(LINE_BREAK, " "))
        self._rules = languages.data(self._language, "language")

    def __call__(self, broken_word: re.Match[str]) -> str:
        """Return the first half of a word, with what is to stand between it and the second."""
        before, sign, after = broken_word.groups()
        if sign not in _HYPHENS:
            return before
        hyphenated = self._frequencies[f"{before}-{after}".lower()]
        solid = self._frequencies[(before + after).lower()]
        if solid or hyphenated:
            return f"{before}-" if hyphenated > solid else before
        if before[-1].isupper() != after[0].isupper():  # as in non-European
            return f"{before}-"
        text = broken_word.string
        is_in_chain = text.endswith("-", 0, broken_word.start()) or text.startswith("-", broken_word.end(3))
        # As in out-of-the-way, and not in long-stand-ing.
        if is_in_chain and self._are_words(before, after) and not self._are_words(before + after):
            return f"{before}-"
        if self._is_listed(before + after, _ZIPF_OF_SOLID_WORD):
            return before
        if after in self._rules.get("conjunctions", "").split():  # as in "pre- and post-war"
            return f"{before}- "
        is_compound = min(len(before), len(after)) >= _SHORTEST_HALF and self._are_words(before, after)
        return f"{before}-" if is_compound else before

    def _is_listed(self, word: str, least_zipf: float) -> bool:
        """Tell whether general language has a word, in a language that hyphenates its compounds."""
        if not self._rules.get("hyphenates_compounds"):
            return False
        from wordfreq import zipf_frequency

        return bool(zipf_frequency(word, self._language) > least_zipf)

    def _are_words(self, *halves: str) -> bool:
        return all(self._is_listed(half, _ZIPF_OF_HALF) for half in halves)
