"""What the text shows of each word wherever it stands: its usual role, its lemma, and whose its capitals are."""

import re
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array
from lexdb.methods.shared.dictionary import dictionary_of
from lexdb.methods.terms.reading import Reader, Stretch
from lexdb.methods.terms.roles import ADJECTIVE, IS_CONTENT, IS_NOMINAL, IS_NOUN, NAME, PARTICIPLE, PREPOSITION, VERB
from lexdb.methods.terms.rules import first_fitting
from lexdb.store.sql_text import named
from lexdb.text.folding import fold

_JOINTS = re.compile("[-‐‑–/]")
_HEADINGS_RATIO = 3  # a word in capitals is an acronym if they are its own in over one of so many uses
_LONGEST_UNSEEN_ACRONYM = 5  # letters, of a word that stands only in headings or at the start of a sentence
_SHORTEST_RESPELT = 5  # letters, so that "poet" stays apart from "pet"
# Windows, in tokens. What comes back within the first is what the passage is about. What is seldom absent for as long
# as the second is spread over all the field's texts.
NEAR = 100
FAR = 2000
_AS_COMMON_WORD = 0.4  # what is left of the tags of a name that a dictionary has in small letters
_PRIOR_USES = 0.5  # what the tags weigh against the uses in which a capital is the word's own


class Uses(NamedTuple):
    """How words are used, by the id of a word."""

    frequencies: Array
    roles: Array  # the commonest
    lemmas: Array  # the id of the commonest
    noun_lemmas: Array  # that of the commonest as a noun, or 0
    as_noun: Array
    as_name: Array
    case_free: Array  # the uses in which a capital would be the word's own
    as_predicate: Array  # as an adjective with no noun beside it
    near_returns: Array
    far_returns: Array


def _count_uses(reader: Reader) -> Uses:
    db = reader.index.db
    db.run(
        """CREATE TEMP TABLE word_uses (word INTEGER, role TINYINT, lemma INTEGER, frequency INTEGER,
           case_free INTEGER, as_predicate INTEGER, near_returns INTEGER, far_returns INTEGER)"""
    )
    for stretch in reader.stretches("Counting the uses of words"):
        db.run(
            """INSERT INTO word_uses
               SELECT word, role, lemma, count(*),
                      countif(is_case_free), countif(is_predicate), countif(is_near_return), countif(is_far_return)
               FROM uses WHERE word > 0 GROUP BY ALL""",
            uses=_uses_in(reader, stretch),
        )
    words, roles, lemmas, frequencies, *signs = db.arrays(named("terms/words"))
    db.run("DROP TABLE word_uses")

    def sums(counts: Array) -> Array:
        return np.bincount(words, counts, len(reader.is_word)).astype(np.int64)

    def of_commonest(values: Array, rows: Array | slice = slice(None)) -> Array:
        by_id = np.zeros(len(reader.is_word), np.int64)
        by_id[words[rows][::-1]] = values[rows][::-1]  # backwards, since the last value written stays
        return by_id

    case_free, as_predicate, near_returns, far_returns = map(sums, signs)
    return Uses(
        frequencies=sums(frequencies),
        roles=of_commonest(roles),
        lemmas=of_commonest(lemmas),
        noun_lemmas=of_commonest(lemmas, IS_NOUN[roles]),
        as_noun=sums(frequencies * IS_NOUN[roles]),
        as_name=sums(frequencies * (roles == NAME)),
        case_free=case_free,
        as_predicate=as_predicate,
        near_returns=near_returns,
        far_returns=far_returns,
    )


def are_returns(items: Array, places: Array, window: int) -> Array:
    """Tell which of some occurrences, in order of their places, follow one of the same item within a window."""
    order = np.argsort(items, kind="stable")
    is_return = np.zeros(len(items), bool)
    is_return[order[1:]] = (np.diff(items[order]) == 0) & (np.diff(places[order]) < window)
    return is_return


def _uses_in(reader: Reader, stretch: Stretch) -> dict[str, Array]:
    lemmas = reader.ids_at("lemma", stretch)
    items = np.where(lemmas > 0, lemmas, -stretch.words)
    places = np.arange(len(items))
    is_nominal = IS_NOMINAL[stretch.roles]
    return {
        "word": stretch.words,
        "role": stretch.roles,
        "lemma": lemmas,
        "is_case_free": stretch.is_case_free,
        "is_predicate": (stretch.roles == ADJECTIVE) & ~np.roll(is_nominal, 1) & ~np.roll(is_nominal, -1),
        "is_near_return": are_returns(items, places, NEAR),
        "is_far_return": are_returns(items, places, FAR),
    }


class Vocabulary:
    """The words of one language's text. Its arrays, and its methods, go by the id of a word.

    A word's *stems* are what it counts as in a term: a stem for each of its parts between hyphens and slashes, with no
    inflection and in one spelling. They are in lower case but for an acronym's, so that AIDS is not aids.
    """

    def __init__(self, reader: Reader) -> None:
        self.rules = reader.rules
        self._reader = reader
        self.uses = _count_uses(reader)
        values = reader.index.values("word")
        self.spellings: list[str] = values.strings.to_pylist()
        self.folded: list[str] = values.folding.strings.to_pylist()
        self._lemma_names: list[str] = reader.index.values("lemma").strings.to_pylist()
        self.frequencies = self.uses.frequencies
        self.roles = self.uses.roles
        self.fold_of = values.lowered.of_id
        self.stems = [self._stems(word) if self.frequencies[word] else () for word in range(len(self.spellings))]
        # The stems as one, and respelt as one, so that "gastro-oesophageal" is "gastroesophageal".
        self.keys = [self.respelt("".join(stems)) if len(stems) > 1 else "".join(stems) for stems in self.stems]

    def _summed_over_cases(self, counts: Array) -> Array:
        """Return, for each word, the sum of some counts over all the words that differ from it only in case."""
        return np.asarray(np.bincount(self.fold_of, counts)[self.fold_of])

    @cached_property
    def name_shares(self) -> Array:
        """How likely each word is to be a name: by its capitals where they are its own, and by its tags."""
        by_tags = self._summed_over_cases(self.uses.as_name) / np.maximum(1, self._summed_over_cases(self.frequencies))
        if self.rules.capitalises_nouns:
            return np.asarray(by_tags)
        dictionary = dictionary_of(self.rules.language)
        for word in np.flatnonzero(by_tags).tolist():
            if dictionary.lemma_as_written(self.folded[word]):
                by_tags[word] *= _AS_COMMON_WORD
        capitals = self._summed_over_cases(self.uses.case_free * self._reader.is_capitalised)
        return np.asarray(
            (capitals + _PRIOR_USES * by_tags) / (self._summed_over_cases(self.uses.case_free) + _PRIOR_USES)
        )

    @cached_property
    def usual_spellings(self) -> Array:
        """The id of each word in the case that it mostly has where that is its own, or -1 if it is never so used."""
        commonest_last = np.lexsort((~self._reader.is_capitalised, self.uses.case_free))
        commonest_last = commonest_last[self.uses.case_free[commonest_last] > 0]
        of_fold = np.full(len(self.fold_of), -1)
        of_fold[self.fold_of[commonest_last]] = commonest_last
        return np.asarray(of_fold[self.fold_of])

    @cached_property
    def commonest_prepositions(self) -> Array:
        """The ids of the forms of the text's commonest preposition, such as "de", "d'" and "du"."""
        prepositions = np.flatnonzero((self.roles == PREPOSITION) & (self.frequencies > 0))
        commonest = self.stems[int(np.argmax(self.frequencies * (self.roles == PREPOSITION)))]
        return prepositions[[self.stems[word] == commonest for word in prepositions.tolist()]]

    def is_acronym(self, word: int) -> bool:
        """Tell whether a word is in capitals of its own, as ADHD and SSRIs are, and not those of a heading."""
        letters = self.spellings[word].removesuffix("s")
        if len(letters) < 2 or not letters.isupper():
            return False
        usual = self.usual_spellings[word]
        if usual < 0:
            return len(letters) <= _LONGEST_UNSEEN_ACRONYM
        return bool(self.uses.case_free[word] * _HEADINGS_RATIO > self.frequencies[word] or usual == word)

    def lemma(self, word: int) -> str:
        """Return a word's commonest lemma, which is that of a noun if it is ever one, or else the word itself."""
        lemma = self.uses.noun_lemmas[word] or self.uses.lemmas[word]
        return self._lemma_names[lemma] or self.spellings[word]

    def usual_lemma(self, word: int) -> str:
        """Return a word's lemma in its usual role, or else the word itself."""
        return self._lemma_names[self.uses.lemmas[word]] or self.spellings[word]

    def _lacks_lemma(self, word: int) -> bool:
        """Tell whether a word has no lemma to go by, in a language whose headwords are made from lemmas."""
        folded = self.folded[word]
        is_own_lemma = fold(self.usual_lemma(word)) == folded
        return is_own_lemma and self.rules.inflects_lemmas and not dictionary_of(self.rules.language).has(folded)

    def uninflected(self, word: int) -> str:
        """Return, in lower case, what a word has in common with its forms of other numbers, genders and cases."""
        role = self.roles[word]
        if IS_NOUN[role] or (self.uses.noun_lemmas[word] and role != ADJECTIVE):
            return fold(self.lemma(word))
        if role in (PARTICIPLE, VERB) or (role == ADJECTIVE and self._lacks_lemma(word)):
            return first_fitting(self.rules.participle_lemmas, self.folded[word])
        is_inflected = self.rules.adjectives_agree if IS_CONTENT[role] else True
        return fold(self.usual_lemma(word)) if is_inflected else self.folded[word]

    def _stems(self, word: int) -> tuple[str, ...]:
        if self.is_acronym(word):
            return tuple(filter(None, _JOINTS.split(self.spellings[word].removesuffix("s").replace(".", ""))))
        return tuple(self.respelt(part) for part in _JOINTS.split(self.uninflected(word)) if part)

    def respelt(self, stem: str) -> str:
        """Return the one spelling that stands for all those of a stem."""
        if len(stem) >= _SHORTEST_RESPELT:
            for pattern, replacement in self.rules.spellings:
                stem = pattern.sub(replacement, stem)
        return stem
