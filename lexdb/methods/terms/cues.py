"""What sentences say of terms in set words: "X is a Y", "Y, called X", "Y such as X".

The English terms.toml shows each kind of cue.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from lexdb.base.arrays import Array
from lexdb.methods.terms.reading import Reader, Stretch
from lexdb.methods.terms.roles import DETERMINER, IS_NOMINAL, IS_NOUN, LINK, NUMBER
from lexdb.search.phrase_list import Occurrences

_LONGEST_ASIDE = 12  # tokens in the brackets that may follow a term
_QUOTES = r"""^["'“”„‘’«»]$"""


class Said(NamedTuple):
    """What the sentences of a stretch say of some occurrences. The first two arrays have an item for each."""

    is_defined: Array  # in so many words
    is_classed: Array  # by "is a"
    narrower: Array  # (pairs,): entries
    broader: Array  # (pairs,): the entry that each is said to be a kind of

    @property
    def is_definition(self) -> Array:
        """Which occurrences are defined in either way."""
        return np.asarray(self.is_defined | self.is_classed)


class _NounPhrases:
    """The runs of nouns and adjectives in a stretch, and the entries that stand for them."""

    def __init__(
        self, stretch: Stretch, found: Occurrences, entries: Array, is_interruption: Array, *, head_first: bool
    ) -> None:
        """Find the runs. `is_interruption` tells the places at which something begins that a noun phrase outlasts."""
        is_nominal = IS_NOMINAL[stretch.roles]
        self._run_at = np.cumsum(is_nominal & ~np.roll(is_nominal, 1)) * is_nominal  # from 1, and 0 outside all
        nouns = np.flatnonzero(IS_NOUN[stretch.roles])
        head_last = nouns[::-1] if head_first else nouns  # of the values written to one place, the last stays
        heads = np.full(self._run_at.max() + 1, -1)
        heads[self._run_at[head_last]] = head_last
        self._heads = heads

        runs = self._run_at[found.starts]
        is_inside = (runs > 0) & (runs == self._run_at[found.stops - 1])
        has_head = is_inside & (found.starts <= heads[runs]) & (heads[runs] < found.stops)
        longest_last = np.flatnonzero(has_head)[np.argsort((found.stops - found.starts)[has_head], kind="stable")]
        self._longest = np.full(len(heads), -1)
        self._longest[runs[longest_last]] = entries[longest_last]
        # "an angiotensin-converting enzyme (ACE) inhibitor" goes on after its run.
        goes_on = np.roll(is_interruption, -1) & is_nominal
        self._longest[self._run_at[goes_on]] = -1
        is_whole = is_inside & ~is_nominal[found.starts - 1] & ~is_nominal[found.stops]
        self._whole = np.full(len(heads), -1)
        self._whole[runs[is_whole]] = entries[is_whole]

    def has_noun_at(self, places: Array) -> Array:
        """Tell, for each place, whether it is in a run that has a noun."""
        return np.asarray(self._heads[self._run_at[places]] >= 0)

    def longest_at(self, places: Array) -> Array:
        """Return the longest entry that has the head of the run at each place, or -1."""
        return np.asarray(self._longest[self._run_at[places]])

    def whole_at(self, places: Array) -> Array:
        """Return the entry that is the whole of the run at each place, or -1."""
        return np.asarray(self._whole[self._run_at[places]])


class CueReader:
    """Reads the cues of one language."""

    def __init__(self, reader: Reader) -> None:
        self._reader = reader
        self._is_quote = reader.spelt(_QUOTES)
        self._is_comma = reader.spelt("^,$")
        self._opens = reader.spelt(r"^\($")
        self._closes = reader.spelt(r"^\)$")

    def _past_asides(self, stretch: Stretch, places: Array) -> Array:
        """Return, for each place after a term, the first that is past a closing quote and any short brackets."""
        places = places + self._is_quote[stretch.words[places]]
        ends = np.flatnonzero(self._closes[stretch.words] | (stretch.words == 0))
        next_ends = ends[ends.searchsorted(places)]
        is_aside = self._opens[stretch.words[places]] & self._closes[stretch.words[next_ends]]
        return np.asarray(np.where(is_aside & (next_ends - places <= _LONGEST_ASIDE), next_ends + 1, places))

    def _past_openers(self, stretch: Stretch, places: Array) -> Array:
        """Return, for each place, the first from it on that is past a determiner and an opening quote."""
        places = places + (stretch.roles[places] == DETERMINER)
        return np.asarray(places + self._is_quote[stretch.words[places]])

    def _definitions(self, stretch: Stretch, found: Occurrences) -> tuple[Array, Array]:
        """Tell which occurrences are defined in so many words, and return where "is a" ends after each, or 0."""
        cues = partial(self._reader.cues_in, stretch)
        is_nominal = IS_NOMINAL[stretch.roles]
        is_subject = np.isin(found.starts, self._past_openers(stretch, stretch.firsts))
        verbs = self._past_asides(stretch, found.stops)
        is_longest = np.diff(found.starts, append=-1) != 0  # of those that start at one place
        is_called = np.isin(found.starts, self._past_openers(stretch, cues("called").stops))
        is_called &= is_longest & is_nominal[found.starts] & ~is_nominal[found.stops]
        is_named = np.isin(verbs, cues("named").starts) & is_nominal[found.stops - 1] & ~is_nominal[found.starts - 1]
        is_defined = is_called | is_named | (is_subject & np.isin(verbs, cues("defined").starts))

        is_a = cues("is_a")
        stop_of_cue = np.zeros(len(is_nominal), int)  # by its start
        stop_of_cue[is_a.starts] = is_a.stops
        return is_defined, stop_of_cue[verbs] * is_subject

    def said_in(self, stretch: Stretch, found: Occurrences, entries: Array) -> Said:
        """Return what a stretch says of some occurrences. `entries` has the entry of each."""
        brackets = np.flatnonzero(self._opens[stretch.words])
        is_interruption = np.isin(stretch.roles, (LINK, NUMBER))
        is_interruption[brackets] = IS_NOUN[stretch.roles[self._past_asides(stretch, brackets)]]
        phrases = _NounPhrases(stretch, found, entries, is_interruption, head_first=self._reader.rules.head_first)
        is_defined, after_is_a = self._definitions(stretch, found)
        is_classed = phrases.has_noun_at(after_is_a)

        def before(cue: Occurrences) -> Array:
            return np.asarray(cue.starts - 1 - self._is_comma[stretch.words[cue.starts - 1]])

        such_as = self._reader.cues_in(stretch, "such_as")
        and_other = self._reader.cues_in(stretch, "and_other")
        pairs = [
            (entries[is_classed], phrases.longest_at(after_is_a[is_classed])),
            (phrases.whole_at(self._past_openers(stretch, such_as.stops)), phrases.longest_at(before(such_as))),
            (phrases.whole_at(before(and_other)), phrases.longest_at(and_other.stops)),
        ]
        narrower, broader = map(np.concatenate, zip(*pairs, strict=True))
        is_pair = (narrower >= 0) & (broader >= 0) & (narrower != broader)
        return Said(is_defined, is_classed, narrower[is_pair], broader[is_pair])
