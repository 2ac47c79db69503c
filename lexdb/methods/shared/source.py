"""What the tagger takes from a tagged corpus: counts, and the network's weights. It is stored as plain arrays."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import regex
import scipy.sparse as sp

from lexdb.base.arrays import Array, normalized
from lexdb.base.sparse import Sparse
from lexdb.methods.shared.spelling import shape
from lexdb.store.models import pack, unpack
from lexdb.text import languages

# Words up to this frequency show which tags go with an ending, since unknown words are more like them than like others.
_RARE_FREQUENCY = 10
_ENDING_LENGTHS = (1, 2, 3)
# How much a more general estimate weighs against a more specific one. More makes the guesses more cautious.
_SHORTER_ENDING_WEIGHT = 3  # in words that have the longer ending
_ENDING_WEIGHT = 2  # in tokens of the word itself
# A word that the source has this often needs no spelling code.
_TRUSTED_FREQUENCY = 3
# Longer words are not matched against the codes' patterns, which may backtrack.
_LONGEST_CODED_WORD = 100

_WEIGHT_PREFIX = "weights."  # of the network's arrays among the stored ones
_MATCHES_NOTHING = "(?!)"


class Lowered(NamedTuple):
    """A source's counts, with the words that are the same in lower case taken as one."""

    rows: dict[str, int]  # each word's row of `counts`, in the order of the rows
    counts: Array  # (words in lower case, tags)


class Annotation(NamedTuple):
    """What a source mostly gives a word that has some tag. What the corpus lacks is empty."""

    word: str  # as `annotation_key` gives it
    tag: str
    lemma: str
    upos: str


def annotation_key(word: str) -> str:
    """Return a word as a source's annotations have it: in lower case, and with plain apostrophes."""
    return word.replace("’", "'").lower()


class SpellingCode(NamedTuple):
    """A kind of spelling that tells a word's tags, such as that of numbers. A language's tagging.toml lists them."""

    name: str
    probabilities: Array  # (tags,): P(tag | code)
    overrides_source: bool  # whether it holds even for a word that the source has often


def _ending_keys(word: str) -> tuple[str, ...]:
    """Return a word's shape and then its endings, from the most general to the most telling."""
    word_shape = shape(word)
    endings = [f"{word_shape[:1]} {word[-length:].lower()}" for length in _ENDING_LENGTHS if len(word) > length]
    return word_shape, *endings


@dataclass(frozen=True, kw_only=True)
class Source:
    """What was learned from a tagged corpus. A word or a tag is numbered by its place in `words` or `tags`."""

    language: str
    tags: list[str]
    words: list[str]  # as written, commonest first
    counts: Sparse  # (words, tags)
    transitions: Array  # (tags + 1, tags + 1): how often the column follows the row; the last is the sentence's edge
    annotations: list[str]  # for each word and each of its tags, the fields of an `Annotation` between tabs

    # The rest belongs to the network, and is empty until one has been trained.
    features: list[str] = field(default_factory=list)  # the names that it embeds, such as "=cell" and "-ing"
    changes: list[str] = field(default_factory=list)  # the changes of affix that relate words, such as "-ed+ing"
    weights: dict[str, Array] = field(default_factory=dict)

    def arrays(self) -> dict[str, Array]:
        """Return the source as it is stored. The weights are rounded to 16 bits."""
        cells = self.counts.tocoo()
        arrays = {
            "tags": pack(self.tags),
            "words": pack(self.words),
            "annotations": pack(self.annotations),
            "features": pack(self.features),
            "changes": pack(self.changes),
            "language": pack([self.language]),
            "counts": np.array([cells.row, cells.col, cells.data], np.int64),
            "transitions": self.transitions,
        }
        for name, weight in self.weights.items():
            arrays[_WEIGHT_PREFIX + name] = weight.astype(np.float16)
        return arrays

    @staticmethod
    def of(arrays: dict[str, Array]) -> "Source":
        """Return the source that was stored as `arrays`. Those that are no part of a source are passed over."""
        tags = unpack(arrays["tags"])
        words = unpack(arrays["words"])
        rows, columns, counts = arrays["counts"]
        weights = {
            name.removeprefix(_WEIGHT_PREFIX): array.astype(np.float32)
            for name, array in arrays.items()
            if name.startswith(_WEIGHT_PREFIX)
        }
        return Source(
            language=unpack(arrays["language"])[0],
            tags=tags,
            words=words,
            counts=sp.csr_array((counts, (rows, columns)), (len(words), len(tags))),
            transitions=arrays["transitions"],
            annotations=unpack(arrays["annotations"]),
            features=unpack(arrays["features"]),
            changes=unpack(arrays["changes"]),
            weights=weights,
        )

    @cached_property
    def frequencies(self) -> Array:
        """The number of tagged tokens of each word."""
        return np.asarray(self.counts.sum(1))

    @cached_property
    def lowered(self) -> Lowered:
        """The words in lower case, and their counts by tag."""
        lower_words = [word.lower() for word in self.words]
        rows = {word: row for row, word in enumerate(dict.fromkeys(lower_words))}
        row_of_word = np.array([rows[word] for word in lower_words])
        cells = self.counts.tocoo()
        places = (row_of_word[cells.row], cells.col)
        counts = sp.coo_array((cells.data, places), (len(rows), len(self.tags)))
        return Lowered(rows, counts.toarray())

    @cached_property
    def closed_tags(self) -> list[str]:
        """The tags of function words, as the language's tagging.toml lists them."""
        return list(languages.tagging_rules(self.language).get("closed", "").split())

    @cached_property
    def entries(self) -> dict[tuple[str, str], Annotation]:
        """The annotations, by their word and tag."""
        entries = (Annotation(*line.split("\t")) for line in self.annotations)
        return {(entry.word, entry.tag): entry for entry in entries}

    @cached_property
    def entry_counts(self) -> Counter[tuple[str, str]]:
        """The number of tokens of each of the `entries`."""
        keys = list(map(annotation_key, self.words))
        cells = self.counts.tocoo()
        counts: Counter[tuple[str, str]] = Counter()
        for word, tag, count in zip(cells.row.tolist(), cells.col.tolist(), cells.data.tolist(), strict=True):
            counts[keys[word], self.tags[tag]] += count
        return counts

    @cached_property
    def _ending_counts(self) -> dict[str, Array]:
        """The rare words with each shape or ending, counted by tag. The key "" has them all.

        A word counts once, shared among its tags.
        """
        counts: defaultdict[str, Array] = defaultdict(lambda: np.zeros(len(self.tags)))
        rare = np.flatnonzero(self.frequencies <= max(_RARE_FREQUENCY, self.frequencies.min()))
        rare_shares = normalized(self.counts[rare].toarray())
        for word, shares in zip(rare.tolist(), rare_shares, strict=True):
            for key in ["", *_ending_keys(self.words[word])]:
                counts[key] += shares
        return dict(counts)

    def _guesses_by_ending(self, words: list[str]) -> Array:
        """Return P(tag | ending) as (words, tags), backed off through the shorter endings to the word's shape."""
        estimates: dict[tuple[str, ...], Array] = {(): normalized(self._ending_counts[""])}

        def estimate(keys: tuple[str, ...]) -> Array:
            if keys not in estimates:
                counts = self._ending_counts.get(keys[-1], 0)
                estimates[keys] = normalized(counts + _SHORTER_ENDING_WEIGHT * estimate(keys[:-1]))
            return estimates[keys]

        return np.array([estimate(_ending_keys(word)) for word in words], np.float32)

    def guesses(self, words: list[str]) -> Array:
        """Return P(tag | word) as (words, tags), from each word's own counts backed off to those of its ending."""
        guesses = self._guesses_by_ending(words)
        rows = np.array([self.lowered.rows.get(word.lower(), -1) for word in words])
        is_known = rows >= 0
        counts = self.lowered.counts[rows[is_known]]
        guesses[is_known] = normalized(counts + _ENDING_WEIGHT * guesses[is_known])
        return guesses

    @cached_property
    def _codes(self) -> tuple[regex.Pattern[str], dict[str, SpellingCode]]:
        """One pattern with a group for each spelling code, and the codes by the names of their groups.

        A code with a tag that the source lacks is left out.
        """
        alternatives = []
        codes = {}
        for number, rule in enumerate(languages.tagging_rules(self.language).get("codes", [])):
            if set(rule["tags"]) <= set(self.tags):
                group = f"code{number}"
                alternatives.append(f"(?P<{group}>{rule['pattern']})")
                probabilities = np.array([rule["tags"].get(tag, 0.0) for tag in self.tags])
                codes[group] = SpellingCode(rule["name"], probabilities, rule.get("always", False))
        return regex.compile("|".join(alternatives) or _MATCHES_NOTHING), codes

    def spelling_code(self, word: str) -> SpellingCode | None:
        """Return the first spelling code that fits a word, unless the source itself knows the word well enough."""
        if len(word) > _LONGEST_CODED_WORD:
            return None
        pattern, codes = self._codes
        match = pattern.fullmatch(word, concurrent=False)
        if not match:
            return None
        code = next(code for group, code in codes.items() if match[group] is not None)
        row = self.lowered.rows.get(word.lower())
        is_trusted = row is not None and self.lowered.counts[row].sum() >= _TRUSTED_FREQUENCY
        return code if code.overrides_source or not is_trusted else None
