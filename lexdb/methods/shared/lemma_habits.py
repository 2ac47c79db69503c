"""What a source shows of how its lemmas are made."""

from collections import Counter, defaultdict
from collections.abc import Callable

from lexdb.methods.shared.dictionary import NO_DICTIONARY, PART_SEPARATOR, Dictionary, dictionary_of
from lexdb.methods.shared.edits import EditModel, differing_ends
from lexdb.methods.shared.source import Annotation, Source, annotation_key

# A source with fewer of its lemmas in the dictionary writes them in a way of its own, so the dictionary is not used.
_LEAST_SHARE_IN_DICTIONARY = 0.5
# A tag is uninflected if more than this share of its words are their own lemmas.
_UNINFLECTED_SHARE = 0.9
# How far the dictionary's lemma is believed before the source has shown anything of it, and in how many words' weight.
_PRIOR_TRUST = 0.8
_PRIOR_TRUST_WEIGHT = 2
_MAJORITY = 0.5  # of a tag's words, for it to be a tag of names or of nouns
_NOUNS = ("NOUN", "PROPN")


def _tags_mostly(entries: list[Annotation], holds: Callable[[Annotation], bool], share: float) -> set[str]:
    """Return the tags of whose entries more than a share pass a test."""
    totals = Counter(entry.tag for entry in entries)
    passing = Counter(entry.tag for entry in entries if holds(entry))
    return {tag for tag, total in totals.items() if passing[tag] > share * total}


def _is_name(entry: Annotation) -> bool:
    """Tell whether a word's lemma has a capital, or should have: some sources write all lemmas in lower case."""
    return entry.lemma[0].isupper() or entry.upos == "PROPN"


def _is_noun(entry: Annotation) -> bool:
    return entry.upos in _NOUNS


def _is_own_lemma(entry: Annotation) -> bool:
    return entry.word == annotation_key(entry.lemma)


def _fitting_dictionary(language: str, lemmatized: list[Annotation]) -> Dictionary:
    """Return a language's dictionary, or an empty one if a source's lemmas are of another kind."""
    lemmas = {entry.lemma for entry in lemmatized if entry.word.isalpha()}
    if not lemmas:
        return NO_DICTIONARY
    dictionary = dictionary_of(language)
    fits = sum(map(dictionary.has, lemmas)) >= _LEAST_SHARE_IN_DICTIONARY * len(lemmas)
    return dictionary if fits else NO_DICTIONARY


def _kinds_of_offer(word: str, tag: str, offered: str) -> list[tuple[str, ...]]:
    """Return the kinds that the dictionary's lemma for a word is of, from the most general to the most telling."""
    if offered == word:
        return [(tag, "same"), (tag, "same", word[-1:]), (tag, "same", word[-2:])]
    return [(tag, "changed"), (tag, "changed", offered[-2:]), (tag, "changed", *differing_ends(word, offered))]


class LemmaHabits:
    """A source's lemmas, its edits, and how it stands to the dictionary. A word is given by its `annotation_key`."""

    def __init__(self, source: Source) -> None:
        lemmatized = [entry for entry in source.entries.values() if entry.lemma and PART_SEPARATOR not in entry.lemma]
        self.lemmas = {(entry.word, entry.tag): entry.lemma for entry in lemmatized}
        self.name_tags = _tags_mostly(lemmatized, _is_name, _MAJORITY)
        self.noun_tags = _tags_mostly(lemmatized, _is_noun, _MAJORITY)
        self.uninflected_tags = _tags_mostly(lemmatized, _is_own_lemma, _UNINFLECTED_SHARE)
        self.dictionary = _fitting_dictionary(source.language, lemmatized)
        self.edits = EditModel()
        self.tags_of_lemma: dict[str, set[str]] = defaultdict(set)
        self._offers: Counter[tuple[str, ...]] = Counter()  # by kind
        self._right_offers: Counter[tuple[str, ...]] = Counter()
        for entry in lemmatized:
            self._learn(entry.word, entry.tag, annotation_key(entry.lemma))

    def _learn(self, word: str, tag: str, lemma: str) -> None:
        self.edits.learn(word, tag, lemma)
        self.tags_of_lemma[lemma].add(tag)
        if offered := self.offered(word, tag):
            kinds = _kinds_of_offer(word, tag, annotation_key(offered))
            self._offers.update(kinds)
            if annotation_key(offered) == lemma:
                self._right_offers.update(kinds)

    def offered(self, word: str, tag: str) -> str | None:
        """Return the dictionary's lemma for a word, which it seeks first in the case that suits the tag."""
        if len(word) == 1:
            return None  # it has a meaning for most letters, such as "avoir" for "s"
        return self.dictionary.lemma(word, capital_first=tag in self.name_tags)

    def trust(self, word: str, tag: str, offered: str) -> float:
        """Return how likely the dictionary's lemma is to be right, by how often those like it were the source's.

        The dictionary knows no tags. It gives "building" for "building", which suits a noun and no verb.
        """
        trust = _PRIOR_TRUST
        for kind in _kinds_of_offer(word, tag, offered):
            right = self._right_offers[kind] + _PRIOR_TRUST_WEIGHT * trust
            total = self._offers[kind] + _PRIOR_TRUST_WEIGHT
            trust = right / total
        return trust
