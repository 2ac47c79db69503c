"""The lemma of a word whose tag is known. It is never invented: the dictionary or the field has it, or it is the word.

The source, the dictionary and the source's edits each propose lemmas, and each has its slips: "imágen", "lense",
"preced". So every proposal is weighed by all the clues.
"""

from collections.abc import Collection
from itertools import product
from math import log
from typing import Literal, NamedTuple

from lexdb.methods.shared.lemma_habits import LemmaHabits
from lexdb.methods.shared.plurals import ClassicalPlurals
from lexdb.methods.shared.source import Source, annotation_key
from lexdb.methods.shared.spelling import PLAIN
from lexdb.stats import general_language
from lexdb.text import languages

# A source's lemma for this many tokens of a word is taken without weighing.
_SURE_TOKENS = 5
_LEAST_TRUST_IF_UNINFLECTED = 0.5  # for the dictionary to change a word whose tag seldom has a change
_LEAST_EDIT_PROBABILITY = 0.001  # a less likely edit proposes nothing, and any proposal counts as this likely
_SHORTEST_EDITED = 3  # in small letters; nearly any two letters are in the dictionary, as "sh" is beside "shed"
_UNSEEN_FREQUENCY = 0.5  # in the field
_UNLISTED_SHARE = 3e-9  # of general language
_LOWEST_RARITY = -6  # as a log: to be rarer still counts no more against a lemma
_FAR_COMMONER = 200  # times

Origin = Literal[
    "the list of irregular words",
    "the source",
    "the dictionary",
    "a classical plural",
    "a change of ending",
    "the word itself",
]


class Lemma(NamedTuple):
    """A word's lemma, and where it came from."""

    text: str
    origin: Origin


class _Clues(NamedTuple):
    """What speaks for or against a proposed lemma. A truth counts as 1."""

    edit_likelihood: float  # log P(edit | tag, ending)
    is_in_source: float  # as the lemma of this word and tag
    has_tag_in_source: float  # as the lemma of any word
    trust_in_dictionary: float  # from -1 to 1 if that gives it for this word, and else 0
    is_dictionary_lemma: float
    is_inflected: float  # the dictionary gives it another lemma in turn
    field_rarity: float  # the log of its frequency in the field over the word's, where that is under 0
    # The same in general language, beside the word or the commonest changed proposal, whichever is rarer. This finds
    # the dictionary's obsolete spellings, such as "crosse".
    general_rarity: float
    is_far_commoner: float  # in general language, and not the dictionary's lemma: so is "she" beside "shed"


# From a logistic regression on treebanks in eight languages. Some were then set by reading the lemmas of PubMed.
_WEIGHTS = _Clues(
    edit_likelihood=0.3,
    is_in_source=0.8,
    has_tag_in_source=1.5,
    trust_in_dictionary=2.2,
    is_dictionary_lemma=0.5,
    is_inflected=-0.85,
    field_rarity=0.15,
    general_rarity=0.9,
    is_far_commoner=-2.5,
)


def _rarity(frequency: float, word_frequency: float) -> float:
    return min(max(log(frequency / word_frequency), _LOWEST_RARITY), 0)


def _irregular_lemmas(language: str) -> dict[tuple[str, str], str]:
    """Return the lemmas that a language's tagging.toml lists, by form and tag."""
    lemmas = {}
    for tags, entries in languages.tagging_rules(language).get("lemmas", {}).items():
        for entry in entries.split():
            lemma, _, forms = entry.partition(":")
            for form, tag in product((forms or lemma).split(","), tags.split()):
                lemmas[annotation_key(form), tag] = lemma
    return lemmas


class Lemmatizer:
    """Gives words their lemmas. `field_frequencies` has the frequency of each word of the field, in lower case."""

    def __init__(self, source: Source, field_frequencies: dict[str, int]) -> None:
        self.source = source
        self.field_frequencies = field_frequencies
        self._habits = LemmaHabits(source)
        self._dictionary = self._habits.dictionary
        self._irregular = _irregular_lemmas(source.language) if self._dictionary else {}
        self._general_shares = general_language.shares(source.language) if self._dictionary else {}
        self.plurals = ClassicalPlurals(source.language, self._dictionary, field_frequencies)
        self.has_lemmas = bool(self._habits.lemmas)  # else the source gives none, and neither does the tagger

    def lemma(self, word: str, tag: str, *, is_acronym: bool = False) -> Lemma:
        """Return the lemma of a word as it is written, in the case that suits the word and its tag."""
        if (is_acronym or len(word) == 1) and tag in self._habits.noun_tags:
            return Lemma(word, "the word itself")
        key = annotation_key(word)
        if not any(map(str.isalpha, word)):
            is_plain_in_source = self._habits.lemmas.get((key, tag)) == word.translate(PLAIN)
            return Lemma(word.translate(PLAIN), "the source") if is_plain_in_source else Lemma(word, "the word itself")
        if irregular := self._irregular.get((key, tag)):
            return Lemma(irregular, "the list of irregular words")
        proposals = self._proposals(word, tag)
        best = self._best(key, tag, proposals) if len(proposals) > 1 else next(iter(proposals))
        return Lemma(self._spelled(proposals[best], word, tag), proposals[best].origin)

    def _is_word(self, lemma: str) -> bool:
        """Tell whether the field or the dictionary has a word. Where there is none, the source's lemmas stand in."""
        if lemma in self.field_frequencies:
            return True
        return self._dictionary.has(lemma) if self._dictionary else lemma in self._habits.tags_of_lemma

    def _proposals(self, word: str, tag: str) -> dict[str, Lemma]:
        """Return a word's possible lemmas by their keys. One that is proposed twice has its first origin."""
        key = annotation_key(word)
        proposals: dict[str, Lemma] = {}

        def propose(text: str | None, origin: Origin) -> None:
            if text and (annotation_key(text) == key or self._is_word(annotation_key(text))):
                proposals.setdefault(annotation_key(text), Lemma(text, origin))

        of_source = self._habits.lemmas.get((key, tag))
        offered = self._habits.offered(key, tag)
        source_tokens = self.source.entry_counts[key, tag]
        if source_tokens >= _SURE_TOKENS:
            propose(of_source, "the source")
        if not proposals and tag == self.plurals.tag:
            propose(self.plurals.singular(word), "a classical plural")
        if proposals:
            return proposals
        if tag in self._habits.uninflected_tags:
            # A source's rare change here mends an author's slip, and that does not carry over.
            if offered and self._habits.trust(key, tag, annotation_key(offered)) > _LEAST_TRUST_IF_UNINFLECTED:
                propose(offered, "the dictionary")
            propose(word, "the word itself")
            return proposals
        propose(of_source, "the source")
        propose(offered, "the dictionary")
        propose(word, "the word itself")
        for edit, probability in sorted(self._habits.edits.probabilities(key, tag).items()):
            edited = edit.apply(word)
            is_too_short = len(edited) < _SHORTEST_EDITED and word.islower()
            if probability >= _LEAST_EDIT_PROBABILITY and not is_too_short:
                propose(edited, "a change of ending")
        return proposals

    def _best(self, key: str, tag: str, proposals: Collection[str]) -> str:
        """Return the best of two or more lemmas. They and the word are given by their keys."""
        edits = self._habits.edits.probabilities(key, tag)
        edit_probabilities = {edit.apply(key): probability for edit, probability in edits.items()}
        of_source = annotation_key(self._habits.lemmas.get((key, tag), ""))
        offered = annotation_key(self._habits.offered(key, tag) or "")
        trust = self._habits.trust(key, tag, offered)
        commonest_change = max(self._general_share(lemma) for lemma in proposals if lemma != key)
        own_share = self._general_share(key)
        usual_share = min(own_share, commonest_change)

        def score(lemma: str) -> float:
            clues = _Clues(
                edit_likelihood=log(edit_probabilities.get(lemma, 0) + _LEAST_EDIT_PROBABILITY),
                is_in_source=lemma == of_source,
                has_tag_in_source=tag in self._habits.tags_of_lemma.get(lemma, ()),
                trust_in_dictionary=2 * trust - 1 if lemma == offered else 0,
                is_dictionary_lemma=self._dictionary.is_lemma(lemma),
                is_inflected=annotation_key(self._habits.offered(lemma, tag) or lemma) != lemma,
                field_rarity=_rarity(self._field_frequency(lemma), self._field_frequency(key)),
                general_rarity=_rarity(self._general_share(lemma), usual_share),
                is_far_commoner=lemma != offered and self._general_share(lemma) > _FAR_COMMONER * own_share,
            )
            return sum(weight * clue for weight, clue in zip(_WEIGHTS, clues, strict=True))

        return max(proposals, key=score)

    def _field_frequency(self, word: str) -> float:
        return self.field_frequencies.get(word, _UNSEEN_FREQUENCY)

    def _general_share(self, word: str) -> float:
        return self._general_shares.get(word.casefold(), _UNLISTED_SHARE)

    def _spelled(self, lemma: Lemma, word: str, tag: str) -> str:
        """Return a lemma with the capitals that suit the word and its tag."""
        text = lemma.text
        is_name = tag in self._habits.name_tags
        if lemma.origin not in ("the source", "the dictionary"):
            return self._cased(text, tag)
        if _has_inner_capital(word) and not word.isupper() and word.lower().startswith(text.lower()):
            return word[: len(text)]  # such as "mRNA" for "mRNAs"
        if annotation_key(text) != annotation_key(word):
            return text.capitalize() if is_name and text.islower() and word[0].isupper() else text
        is_as_listed = tag in self.source.closed_tags if len(text) == 1 else _suits(text, word, is_name=is_name)
        return text if is_as_listed else self._cased(word, tag)

    def _cased(self, lemma: str, tag: str) -> str:
        """Return a lemma in lower case, unless it is a single letter or its tag or spelling is that of a name."""
        has_signs = not lemma.replace("-", "").isalpha()
        is_name = tag in self._habits.name_tags or _has_inner_capital(lemma) or has_signs
        return lemma if is_name or len(lemma) == 1 else self._dictionary.small(lemma)


def _suits(listed: str, word: str, *, is_name: bool) -> bool:
    """Tell whether a listed lemma that differs from its word only in case has the case that the lemma should have."""
    return (listed.islower() and not is_name) or (listed.istitle() and word.isalpha())


def _has_inner_capital(word: str) -> bool:
    return word[1:] != word[1:].lower()
