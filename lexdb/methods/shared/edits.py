"""Edits, which turn a word into its lemma by changing its end, and how likely each is for a tag and an ending."""

from collections import Counter, defaultdict
from os.path import commonprefix
from typing import NamedTuple

_LONGEST_ENDING = 6  # that has edits of its own
_SHORTER_ENDING_WEIGHT = 2  # what the estimate from a shorter ending weighs, in words that have the longer one
_SHORTEST_STEM = 2
_SHORTEST_ENDING_AFTER_DOUBLING = 2  # as -ed in "stopped"


class Edit(NamedTuple):
    """A way from a word to its lemma."""

    cut: int  # the number of characters to take off the end
    added: str  # what to put on, or _UNDOUBLE

    def apply(self, word: str) -> str:
        """Return a word with the edit made. The edit must be one that `EditModel.probabilities` gave for that word."""
        return word[: len(word) - self.cut] + self.added


NO_EDIT = Edit(0, "")
# Put on nothing, and apply only where the first character taken off doubles the last one kept, as in "stopped".
_UNDOUBLE = "\t"


def differing_ends(word: str, other: str) -> tuple[str, str]:
    """Return what follows the beginning that two words share: "ies" and "y" for "flies" and "fly"."""
    shared = len(commonprefix([word, other]))
    return word[shared:], other[shared:]


def _edit_between(word: str, lemma: str) -> Edit:
    """Return the edit that turns a word in lower case into its lemma, whatever the lemma's case."""
    removed, added = differing_ends(word, lemma.lower())
    undoubles = not added and len(removed) > _SHORTEST_ENDING_AFTER_DOUBLING and lemma.endswith(removed[0])
    return Edit(len(removed), _UNDOUBLE if undoubles else added)


def _with_undoubling_settled(probabilities: dict[Edit, float], word: str) -> dict[Edit, float]:
    """Turn each edit that undoubles into a plain cut if the word has a doubled letter there, and else drop it."""
    settled: defaultdict[Edit, float] = defaultdict(float)
    for edit, probability in probabilities.items():
        if edit.added != _UNDOUBLE:
            settled[edit] += probability
        elif len(word) > edit.cut and word[-edit.cut] == word[-edit.cut - 1]:
            settled[Edit(edit.cut, "")] += probability
    return settled


class EditModel:
    """The edits that a source makes to the words of each tag and ending. All words are in lower case."""

    def __init__(self) -> None:
        self._counts: defaultdict[tuple[str, str], Counter[Edit]] = defaultdict(Counter)  # by tag and ending

    def learn(self, word: str, tag: str, lemma: str) -> None:
        """Count a word's edit under each of its endings that holds all that the edit takes off.

        A doubled letter need not be in the ending, so "stopped" teaches about all words in -ed.
        """
        edit = _edit_between(word, lemma)
        if len(word) - edit.cut < _SHORTEST_STEM and edit != NO_EDIT:
            return  # an irregular form, such as "went"
        shortest = edit.cut - 1 if edit.added == _UNDOUBLE else edit.cut
        for length in range(shortest, min(len(word), _LONGEST_ENDING) + 1):
            ending = word[len(word) - length :]
            self._counts[tag, ending][edit] += 1

    def probabilities(self, word: str, tag: str) -> dict[Edit, float]:
        """Return P(edit | tag, ending), where the estimate from each ending is the prior of the next longer one."""
        probabilities: dict[Edit, float] = {}
        for length in range(min(len(word) - 1, _LONGEST_ENDING) + 1):
            ending = word[len(word) - length :]
            if counts := self._counts.get((tag, ending)):
                total = counts.total() + _SHORTER_ENDING_WEIGHT
                probabilities = {
                    edit: (counts.get(edit, 0) + _SHORTER_ENDING_WEIGHT * probabilities.get(edit, 0)) / total
                    for edit in {*probabilities, *counts}
                }
        settled = _with_undoubling_settled(probabilities, word)
        return {edit: probability for edit, probability in settled.items() if len(word) - edit.cut >= _SHORTEST_STEM}
