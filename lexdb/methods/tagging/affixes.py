"""The affixes that relate words, whether listed for a language or learned, and the related forms that they give."""

from collections import Counter, defaultdict
from itertools import chain, permutations, product
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import scipy.sparse as sp

from lexdb.base.arrays import index_in, string_array, to_numpy
from lexdb.base.sparse import Sparse
from lexdb.methods.shared.settings import Preset
from lexdb.methods.shared.source import Source
from lexdb.store.database import Database
from lexdb.store.sql_text import named
from lexdb.text import languages

# What is learned from a vocabulary. Each change is one more input to the network, and each prefix gives two changes.
_MOST_SUFFIX_CHANGES = 90
_MOST_PREFIXES = 8
_LONGEST_SUFFIX = 5
_SHORTEST_STEM = 3
_PREFIX_LENGTHS = (2, 3, 4)
_SHORTEST_PREFIXED_WORD = 4  # without its prefix
# A stem with this many endings is passed over: it is more likely a common beginning, and its pairs grow as the square.
_TOO_MANY_ENDINGS = 40

_VOWELS = "aeiouy"


class Change(NamedTuple):
    """One affix in place of another, as -ed for -ion. Either may be empty."""

    removed: str
    added: str
    is_prefix: bool = False

    @property
    def feature(self) -> str:
        """The paper's name for the change, such as "-ion+ed" or "-_+s". That of a prefix is like "^-un+_"."""
        mark = "^" if self.is_prefix else ""
        return f"{mark}-{self.removed or '_'}+{self.added or '_'}"

    @staticmethod
    def parse(feature: str) -> "Change":
        """Return the change whose `feature` is given."""
        removed, added = feature.removeprefix("^").removeprefix("-").split("+")
        return Change(removed.strip("_"), added.strip("_"), is_prefix=feature.startswith("^"))


class Spelling(NamedTuple):
    """One way to write an affix. In "purified", the affix "ed" has the spelling "ied" and restores "y"."""

    affix: str
    spelling: str
    restore: str = ""  # what the stem has in place of the spelling
    is_prefix: bool = False


class Affixes(NamedTuple):
    """The changes that relate words, and how their affixes are written."""

    changes: list[Change]
    spellings: list[Spelling]
    # Whether these are the paper's suffix classes. A word is then taken to have only its longest suffix, and the
    # changes include those that change nothing, such as -ion+ion.
    are_classes: bool


def listed(language_data: dict[str, Any]) -> Affixes:
    """Return the suffix classes of a language's tagging.toml, with every change from one to another."""
    suffixes = language_data["suffixes"].split()
    spellings = [Spelling(affix="", spelling="")]
    for suffix in suffixes:
        for form in [suffix, *language_data.get("variants", {}).get(suffix, [])]:
            # A stem's letter is dropped without a trace, as the e of "create", only before a vowel of the main form.
            may_drop = form == suffix and form[0] in _VOWELS
            for written, in_stem in [("", ""), *language_data.get("alternations", [])]:
                is_drop = in_stem and not written
                if may_drop or not is_drop:
                    spellings.append(Spelling(suffix, written + form, restore=in_stem))
    changes = [Change(removed, added) for removed, added in product(["", *suffixes], repeat=2)]
    return Affixes(changes, spellings, are_classes=True)


def _of_changes(changes: list[Change]) -> Affixes:
    """Return the affixes of some changes, each with itself as its one spelling."""
    spellings = {
        Spelling(affix, spelling=affix, is_prefix=change.is_prefix)
        for change in changes
        for affix in (change.removed, change.added)
    }
    return Affixes(changes, sorted(spellings), are_classes=False)


def _suffix_changes(words: list[str]) -> list[Change]:
    """Return the pairs of endings that most often share a stem. A pair that only one stem has is left out."""
    endings_of_stem = defaultdict(list)
    for word in words:
        shortest_stem = max(_SHORTEST_STEM, len(word) - _LONGEST_SUFFIX)
        for cut in range(shortest_stem, len(word) + 1):
            endings_of_stem[word[:cut]].append(word[cut:])
    stem_counts = Counter(
        (removed, added)
        for endings in endings_of_stem.values()
        if len(endings) < _TOO_MANY_ENDINGS
        for removed, added in permutations(endings, 2)
        if removed[:1] != added[:1]  # a pair that begins with the same letter is a shorter pair at a longer stem
    )
    return [Change(*pair) for pair, stems in stem_counts.most_common(_MOST_SUFFIX_CHANGES) if stems > 1]


def _prefixes(words: list[str]) -> list[str]:
    """Return the prefixes that most often make a word of a word."""
    known = set(words)
    counts = Counter(
        word[:length]
        for word in words
        for length in _PREFIX_LENGTHS
        if len(word) - length >= _SHORTEST_PREFIXED_WORD and word[length:] in known
    )
    return [prefix for prefix, _ in counts.most_common(_MOST_PREFIXES)]


def learned(words: list[str]) -> Affixes:
    """Return the commonest changes of suffix and of prefix among some words in lower case."""
    alphabetic = sorted({word for word in words if word.isalpha()})
    changes = _suffix_changes(alphabetic)
    for prefix in _prefixes(alphabetic):
        changes.append(Change(prefix, "", is_prefix=True))
        changes.append(Change("", prefix, is_prefix=True))
    return _of_changes(changes)


def of_network(source: Source) -> Affixes:
    """Return the affixes that a source's network was trained with."""
    return _of_changes([Change.parse(feature) for feature in source.changes])


def of_source(source: Source, preset: Preset) -> Affixes:
    """Return the language's list for the paper's preset, where it has one, and else the source's own affixes."""
    language_data = languages.tagging_rules(source.language)
    if preset == "paper" and "suffixes" in language_data:
        return listed(language_data)
    if source.changes:
        return of_network(source)
    return learned(list(source.lowered.rows))


def _spellings_table(spellings: list[Spelling]) -> dict[str, pa.Array]:
    return {
        "affix": string_array(row.affix for row in spellings),
        "spelling": string_array(row.spelling for row in spellings),
        "restore": string_array(row.restore for row in spellings),
        "is_prefix": pa.array([row.is_prefix for row in spellings], pa.bool_()),
    }


def _changes_table(changes: list[Change]) -> dict[str, pa.Array]:
    return {
        "removed": string_array(change.removed for change in changes),
        "added": string_array(change.added for change in changes),
        "is_prefix": pa.array([change.is_prefix for change in changes], pa.bool_()),
        "feature": string_array(change.feature for change in changes),
    }


def possible_forms(words: list[str], frequencies: dict[str, int], affixes: Affixes) -> dict[str, int]:
    """Return those of `frequencies` that share a stem with one of a few words. The affixes must restore no letters."""
    suffixes = [row.spelling for row in affixes.spellings if not row.is_prefix]
    prefixes = [row.spelling for row in affixes.spellings if row.is_prefix]
    before_suffix = {word.removesuffix(suffix) for word in words for suffix in suffixes}
    after_prefix = {word.removeprefix(prefix) for word in words for prefix in prefixes}
    forms = chain(
        (stem + suffix for stem in before_suffix for suffix in suffixes),
        (prefix + stem for stem in after_prefix for prefix in prefixes),
    )
    return {form: frequencies[form] for form in chain(words, forms) if form in frequencies}


def related_words(db: Database, frequencies: dict[str, int], affixes: Affixes, min_frequency: int = 1) -> pa.Table:
    """Return each word's related forms, as the columns word, feature, related and frequency (that of the form).

    `frequencies` has all the words, in lower case. One under `min_frequency` can be a related form, but has none.
    """
    words = [word for word in frequencies if word.isalpha()]
    parameters = {
        "min_frequency": min_frequency,
        "longest_only": affixes.are_classes,
        "has_prefixes": any(change.is_prefix for change in affixes.changes),
    }
    word_frequencies = np.array([frequencies[word] for word in words], np.int64)
    return db.table(
        named("tagging/related_words"),
        parameters,
        words={"word": string_array(words), "frequency": word_frequencies},
        affixes=_spellings_table(affixes.spellings),
        changes=_changes_table(affixes.changes),
    )


def frequency_matrix(related: pa.Table, words: list[str], affixes: Affixes) -> Sparse:
    """Return the matrix (words, changes) of the frequencies of some distinct words' forms, from `related_words`."""
    word_array = string_array(words)
    related = related.filter(pc.is_in(related["word"], word_array))
    rows = index_in(related["word"], word_array)
    columns = index_in(related["feature"], [change.feature for change in affixes.changes])
    frequencies = to_numpy(related["frequency"]).astype(np.float64)
    return sp.csr_array((frequencies, (rows, columns)), (len(words), len(affixes.changes)))
