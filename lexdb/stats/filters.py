"""What a list leaves out: tokens of other parts of speech, punctuation, and stop words."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow.compute as pc

from lexdb.base.arrays import Array, to_numpy
from lexdb.base.budget import Meter
from lexdb.base.notes import note
from lexdb.errors import UsageError
from lexdb.search import near_misses
from lexdb.search.index import Index
from lexdb.search.parts_of_speech import is_simple_tag, simple_tag
from lexdb.search.ranges import Ranges
from lexdb.search.tree import Misplaced, Text
from lexdb.stats import general_language
from lexdb.stats.items import Items, Sieve, items_of, languages_by_size
from lexdb.text import stop_lists

LETTER = r"\pL"
LETTER_OR_DIGIT = r"[\pL\pN]"
_WILDCARD = re.compile(r"(?:(?<=\w)|^)\*")  # NN* is meant as NN.*
_COMMONEST_WORDS = 100  # that stand in for the stop list of a language that has none


@dataclass(frozen=True)
class Listed:
    """What a user has asked a list to count. The fields are the options of the same names."""

    attribute: str
    ignore_case: bool
    pos: Sequence[str] = ()
    words_only: bool = False
    stop_words: bool = False
    stop_list: Any = None

    @property
    def has_filters(self) -> bool:
        """Whether any token is left out."""
        return bool(self.pos or self.words_only or self.stop_words or self.stop_list is not None)


def listed_items(index: Index, listed: Listed, scope: Ranges | None) -> Items:
    """Return the items of a list, with a sieve for each of its filters."""
    items = items_of(index, listed.attribute, ignore_case=listed.ignore_case)
    spelt = "lemma" if items.attribute == "lemma" else "word"  # a tag is left out for the word that has it
    sieves = []
    if listed.pos:
        sieves.append(_of_tags(index, listed.pos))
    if listed.words_only:
        sieves.append(having(index, spelt, LETTER_OR_DIGIT))
    stop_words = _language_stop_words(index, spelt, scope) if listed.stop_words else []
    if listed.stop_list is not None:
        stop_words += stop_lists.read(listed.stop_list)
    if stop_words:
        sieves.append(Sieve(spelt, ~_are_among(index, spelt, stop_words)))
    return items._replace(sieves=tuple(sieves))


def having(index: Index, attribute: str, characters: str) -> Sieve:
    """Return the sieve for the values that have a character of a class, such as LETTER."""
    return Sieve(attribute, to_numpy(pc.match_substring_regex(index.values(attribute).strings, characters)))


def _are_among(index: Index, attribute: str, words: list[str]) -> Array:
    """Tell, by id, whether a value is one of some words, in any case and with either apostrophe."""
    spellings = {word.replace(old, new) for word in words for old, new in ("'’", "’'")}
    values = index.values(attribute)
    return np.isin(np.arange(len(values)), values.folding.ids_of(list(spellings)))


def _language_stop_words(index: Index, attribute: str, scope: Ranges | None) -> list[str]:
    """Return the stop list of the language that most of a scope is in. Those of two would take each other's words."""
    sizes = languages_by_size(index, scope)
    if not sizes:
        return []
    language, *others = sizes
    if others:
        note(f"The stop words are those of {language!r}, though some documents are in {', '.join(others)}.")
    if words := stop_lists.built_in(language):
        return words
    if not general_language.is_known(language):
        raise UsageError(f"There is no stop list for the language {language!r}. Give your own with --stop-list.")
    note(
        f"There is no list of function words for {language!r}, so its {_COMMONEST_WORDS} commonest words are left out."
    )
    return general_language.commonest_among(index.values(attribute).strings.to_pylist(), language, _COMMONEST_WORDS)


def _of_tags(index: Index, names: Sequence[str]) -> Sieve:
    """Return the sieve for some tags, which must all be the corpus's own, all universal, or all simple names."""
    has_only_upos = len(index.values("pos")) == 1 and len(index.values("upos")) > 1  # id 0 is no value
    index.attribute("upos" if has_only_upos else "pos")  # which refuses a corpus with no tags
    for attribute in "pos", "upos":
        ids = [_tags_matching(index, attribute, name) for name in names]
        if all(map(len, ids)):
            return _sieve_of(index, attribute, ids)
    if all(map(is_simple_tag, names)):
        tags = [simple_tag(index, name) for name in names]
        ids = [_tags_matching(index, attribute, pattern) for attribute, pattern in tags]
        if all(map(len, ids)):
            return _sieve_of(index, tags[0][0], ids)
    unknown = next(name for name in names if not len(_tags_matching(index, "pos", name)))
    offer = near_misses.offer(index.values("pos"), unknown, index.frequencies("pos"))
    cure = "Give tags that `lexdb freq DB --attribute pos` lists, or else names such as noun, verb and adjective."
    raise UsageError(" ".join(filter(None, [f"No token has the tag {unknown!r}.", offer, cure])))


def _tags_matching(index: Index, attribute: str, pattern: str) -> Array:
    """Return the ids of the tag that is written so, as PRP$ is, or else of those that it matches as an expression."""
    tags = index.values(attribute)
    try:
        ids = tags.equal(pattern)
        return ids if len(ids) else tags.matching(Text(_WILDCARD.sub(".*", pattern)), Meter())
    except Misplaced as error:
        raise UsageError(f"--pos {pattern}: {error.problem}") from None


def _sieve_of(index: Index, attribute: str, ids: list[Array]) -> Sieve:
    passes = np.zeros(len(index.values(index.attribute(attribute))), bool)
    passes[np.concatenate(ids)] = True
    return Sieve(attribute, passes)
