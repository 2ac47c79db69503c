"""Lemmas and universal tags, from the source's own and from the endings that it changes.

Throughout, `field_frequencies` has the frequency of each word of the field, in lower case.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from os.path import commonprefix
from typing import NamedTuple

from lexdb.methods.shared.source import Source
from lexdb.methods.shared.spelling import PLAIN
from lexdb.text import languages

# A tag is uninflected if more than this share of its words are their own lemmas. Its other words are then not edited.
_UNINFLECTED_SHARE = 0.8
# Sources mend their authors' slips in the lemma, and those do not carry over. So under an uninflected tag, a lemma that
# is not the word itself needs this many tokens.
_LEAST_IRREGULAR_TOKENS = 5

_LONGEST_ENDING = 6  # that has edits of its own
_SHORTER_ENDING_WEIGHT = 2  # what the estimate from a shorter ending weighs, in words that have the longer one
_SHORTEST_EDITED_STEM = 2
# An edit that gives a word of the field gains up to this many times its own probability.
_ATTESTED_BONUS = 60
# A supposed lemma that is this many times rarer than its word may well be a slip or another word.
_STRAY_RATIO = 50
_SHORTEST_CLASSICAL_STEM = 3
_SHORTEST_ENDING_AFTER_DOUBLING = 2  # as -ed in "stopped"


class Annotation(NamedTuple):
    """What a word has beside its tag. Each part is None where the source has none."""

    lemma: str | None
    upos: str | None


class _Edit(NamedTuple):
    """A way from a word to its lemma."""

    cut: int  # the number of characters to take off the end
    added: str  # what to put on, or _UNDOUBLE


_NO_EDIT = _Edit(0, "")
# Put on nothing, and apply only where the first character taken off doubles the last one kept, as in "stopped".
_UNDOUBLE = "\t"


def classical_singular(word: str, source: Source, field_frequencies: Mapping[str, int]) -> str | None:
    """Return the singular of a Latin or Greek plural, such as "nucleus" for "nuclei", or None for another word.

    The field must have that singular more often than the forms which would show the word to be a regular one.
    """
    lower = word.lower()
    endings = languages.data(source.language, "tagging").get("plurals", {}).get("endings", [])
    for plural_ending, singular_ending in endings:
        if not lower.endswith(plural_ending):
            continue
        stem = lower.removesuffix(plural_ending)
        if len(stem) < _SHORTEST_CLASSICAL_STEM or not word[1:].islower():
            continue
        singular: str = stem + singular_ending
        regular_forms = [lower + "s"]
        if plural_ending.endswith("s"):
            regular_forms += [lower[:-1], lower[:-2]]  # without -s or -es
        regular_frequency = sum(field_frequencies.get(form, 0) for form in regular_forms)
        stray_frequency = field_frequencies.get(lower, 0) / _STRAY_RATIO
        if field_frequencies.get(singular, 0) > max(regular_frequency, stray_frequency):
            return singular
    return None


def _edit_between(word: str, lemma: str) -> _Edit:
    """Return the edit that turns a word in lower case into its lemma, whatever the lemma's case."""
    lower_lemma = lemma.lower()
    kept = len(commonprefix([word, lower_lemma]))
    cut = len(word) - kept
    only_cuts = kept == len(lemma)
    if only_cuts and cut > _SHORTEST_ENDING_AFTER_DOUBLING and word[kept] == word[kept - 1]:
        return _Edit(cut, _UNDOUBLE)
    return _Edit(cut, lower_lemma[kept:])


def _with_undoubling_settled(probabilities: dict[_Edit, float], word: str) -> dict[_Edit, float]:
    """Turn each edit that undoubles into a plain cut if the word has a doubled letter there, and else drop it."""
    settled: defaultdict[_Edit, float] = defaultdict(float)
    for edit, probability in probabilities.items():
        if edit.added != _UNDOUBLE:
            settled[edit] += probability
        elif len(word) > edit.cut and word[-edit.cut] == word[-edit.cut - 1]:
            settled[_Edit(edit.cut, "")] += probability
    return settled


def _edited(word: str, edit: _Edit) -> str:
    return word[: len(word) - edit.cut] + edit.added


class _EndingModel:
    """The edits that the source makes to words of each tag and ending, for the lemmas of the words that it lacks."""

    def __init__(self, field_frequencies: Mapping[str, int]) -> None:
        self._field_frequencies = field_frequencies
        self._counts: defaultdict[tuple[str, str], Counter[_Edit]] = defaultdict(Counter)  # by tag and ending

    def learn(self, word: str, tag: str, lemma: str) -> None:
        """Count a word's edit under each of its endings that holds all that the edit takes off.

        A doubled letter need not be in the ending, so "stopped" teaches about all words in -ed.
        """
        edit = _edit_between(word, lemma)
        shortest = edit.cut - 1 if edit.added == _UNDOUBLE else edit.cut
        for length in range(shortest, min(len(word), _LONGEST_ENDING) + 1):
            ending = word[len(word) - length :]
            self._counts[tag, ending][edit] += 1

    def lemma(self, word: str, tag: str) -> str:
        """Return the word with its best edit made, in the case that it had."""
        lower = word.lower()
        longest_ending = min(len(word) - 1, _LONGEST_ENDING)
        probabilities = _with_undoubling_settled(self._edit_probabilities(lower, tag, longest_ending), lower)
        candidates = [
            (probability * self._attestation(lower, edit), edit)
            for edit, probability in probabilities.items()
            if len(word) - edit.cut >= _SHORTEST_EDITED_STEM
        ]
        _, best = max(candidates, default=(0, _NO_EDIT))
        return _edited(word, best)

    def _edit_probabilities(self, word: str, tag: str, longest_ending: int) -> dict[_Edit, float]:
        """Return P(edit | tag, ending), where the estimate from each ending is the prior of the next longer one."""
        probabilities: dict[_Edit, float] = {}
        for length in range(longest_ending + 1):
            ending = word[len(word) - length :]
            if counts := self._counts.get((tag, ending)):
                total = counts.total() + _SHORTER_ENDING_WEIGHT
                probabilities = {
                    edit: (counts.get(edit, 0) + _SHORTER_ENDING_WEIGHT * probabilities.get(edit, 0)) / total
                    for edit in {*probabilities, *counts}
                }
        return probabilities

    def _attestation(self, word: str, edit: _Edit) -> float:
        """Return the factor, from 1 up, by which an edit gains because the field has the word that it gives."""
        if edit == _NO_EDIT:
            return 1
        lemma_frequency = self._field_frequencies.get(_edited(word, edit), 0)
        stray_frequency = self._field_frequencies.get(word, 1) / _STRAY_RATIO
        return 1 + _ATTESTED_BONUS * lemma_frequency / (lemma_frequency + 1 + stray_frequency)


def _usual_universal_tags(universal_tags: dict[tuple[str, str], str]) -> dict[str, str]:
    """Return the universal tag that most words of each tag have, given that of each word and tag."""
    counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for (_, tag), upos in universal_tags.items():
        counts[tag][upos] += 1
    return {tag: max(by_upos, key=by_upos.__getitem__) for tag, by_upos in counts.items()}


def _name_tags(lemmas: dict[tuple[str, str], str]) -> set[str]:
    """Return the tags most of whose lemmas begin with a capital, given the lemma of each word and tag."""
    totals = Counter(tag for (_, tag), lemma in lemmas.items() if lemma)
    capitalized = Counter(tag for (_, tag), lemma in lemmas.items() if lemma[:1].isupper())
    return {tag for tag, total in totals.items() if capitalized[tag] > total / 2}


def _uninflected_tags(lemmas: dict[tuple[str, str], str]) -> set[str]:
    """Return the tags whose words are nearly all their own lemmas, given the lemma of each word and tag."""
    totals = Counter(tag for (_, tag), lemma in lemmas.items() if lemma)
    unchanged = Counter(tag for (word, tag), lemma in lemmas.items() if word == lemma.lower())
    return {tag for tag, total in totals.items() if unchanged[tag] > _UNINFLECTED_SHARE * total}


class Lemmatizer:
    """The lemmas and universal tags of words whose tags are known.

    A lemma is the source's where that has the word with the tag, or else the singular of a classical plural, or else
    the word with its ending edited as the source edits such endings.
    """

    def __init__(self, source: Source, field_frequencies: Mapping[str, int]) -> None:
        self._source = source
        self._field_frequencies = field_frequencies
        self._plural_tag = languages.data(source.language, "tagging").get("plurals", {}).get("plural")
        # By word in lower case and tag. A value is empty where the source has the pair but not that annotation.
        self._lemmas: dict[tuple[str, str], str] = {}
        self._universal_tags: dict[tuple[str, str], str] = {}
        self._endings = _EndingModel(field_frequencies)
        for line in source.annotations:
            word, tag, lemma, upos = line.split("\t")
            self._lemmas[word, tag] = lemma
            self._universal_tags[word, tag] = upos
            if lemma:
                self._endings.learn(word, tag, lemma)
        self._has_lemmas = any(self._lemmas.values())
        self._usual_universal_tags = _usual_universal_tags(self._universal_tags)
        self._name_tags = _name_tags(self._lemmas)
        self._uninflected_tags = _uninflected_tags(self._lemmas)

    def annotate(self, word: str, tag: str) -> Annotation:
        """Return the lemma and the universal tag of a word as it is written."""
        key = word.replace("’", "'").lower()  # the word as the source's annotations would have it
        lemma = self._lemma(word, key, tag) if self._has_lemmas else None
        return Annotation(lemma, self._universal_tag(key, tag))

    def _universal_tag(self, key: str, tag: str) -> str | None:
        upos = self._universal_tags.get((key, tag))
        if upos is None:
            upos = self._universal_tags.get((key.translate(PLAIN), tag))
        return upos or self._usual_universal_tags.get(tag) or None

    def _lemma(self, word: str, key: str, tag: str) -> str:
        """Return the lemma of a word, in the case that suits the word and its tag."""
        lemma = self._source_lemma(key, tag)
        if not lemma and tag == self._plural_tag:
            lemma = classical_singular(word, self._source, self._field_frequencies)
        if not lemma:
            may_inflect = tag not in self._uninflected_tags and any(map(str.isalpha, word))
            return self._cased(self._endings.lemma(word, tag) if may_inflect else word, tag)
        if lemma.lower() != key or len(lemma) == 1:
            return lemma
        # The word is its own lemma, and keeps its own spelling. Only its case is in question.
        if lemma.islower() and tag not in self._name_tags:
            return word.lower()
        return self._cased(word, tag)

    def _source_lemma(self, key: str, tag: str) -> str | None:
        """Return the source's lemma, unless it has none or that one looks like the mending of a slip."""
        lemma = self._lemmas.get((key, tag))
        if lemma and tag in self._uninflected_tags and lemma.lower() != key:
            lowered = self._source.lowered
            tokens = lowered.counts[lowered.rows[key], self._source.tags.index(tag)]
            if tokens < _LEAST_IRREGULAR_TOKENS:
                return None
        return lemma

    def _cased(self, lemma: str, tag: str) -> str:
        """Return a lemma in lower case, unless it is a single letter or its tag or spelling is that of a name."""
        has_inner_capital = lemma[1:] != lemma[1:].lower()
        has_signs = not lemma.replace("-", "").isalpha()
        is_name = tag in self._name_tags or has_inner_capital or has_signs
        return lemma if is_name or len(lemma) == 1 else lemma.lower()
