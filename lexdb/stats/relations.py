"""The one table of relations that sketches and attachments are made of, and how they are read off dependency trees.

It serves every language, for trees in Universal Dependencies and in the older Stanford style.
"""

import re
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, slices, string_array, to_numpy
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges
from lexdb.stats import word_kinds
from lexdb.text import languages

NO_TOKEN = -1
NO_RELATION = -1
_LONGEST_PREPOSITION = 4  # tokens, as in "in the light of"
_ELISION = re.compile("['’] ")  # as in "jusqu' à"
_SENTENCES_AT_ONCE = 50_000
_IN_TREES = pa.schema(
    {"head_cpos": pa.int64(), "relation": pa.string(), "argument_cpos": pa.int64(), "cpos": pa.int64()}
)


class Relation(NamedTuple):
    """A relation between a head and its argument, and the dependencies that stand for it."""

    name: str
    labels: str  # a regular expression
    heads: str = ""  # the kinds of word that the tree's head may be of, with spaces between; empty for any
    arguments: str = ""
    is_reversed: bool = False  # whether the tree's dependent is the relation's head
    needs: str = ""  # a setting that the language's syntax.toml must have


PHRASE = Relation("", "(nmod|obl)(:(?!poss).*)?|prep|agent|dative")  # with a preposition, which names it
OBJECT = Relation("object", "obj(:lvc)?|dobj|nsubj:pass|nsubjpass")  # a passive's subject is one too
MODIFIER = Relation("modifier", "amod")
PARTICLE = Relation("particle", "compound:prt|prt", heads="verb", arguments="preposition adverb adjective noun")
COORDINATION = Relation("and/or", "conj")
# Those of the view `attachments`.
_ATTACHED = (
    PHRASE,
    OBJECT,
    MODIFIER,
    COORDINATION,
    Relation("subject", "nsubj", heads="verb"),
    Relation("modifier", "advmod", heads="verb adjective adverb", arguments="adverb"),
    Relation("compound", "compound|nn", heads="noun", arguments="noun"),
)
# Where several fit a dependency, the first holds.
RELATIONS = (
    *_ATTACHED,
    PARTICLE,
    Relation("predicate", "nsubj", heads="adjective", is_reversed=True),
    Relation("complement", "xcomp", arguments="verb adjective"),
    Relation("indirect object", "iobj|obl:arg|dative", heads="verb"),
    Relation("genitive", "nmod:poss|poss", heads="noun"),
    Relation("genitive", "nmod", heads="noun", needs="genitive"),
)
UNATTACHED_NAMES = {relation.name for relation in RELATIONS[len(_ATTACHED) :]}  # that only sketches have


class Arcs(NamedTuple):
    """Dependencies between the tokens of some whole sentences. A token is known by its place among those."""

    dependents: Array
    heads: Array  # a root is its own head
    labels: Array  # places in a list of labels

    def take(self, rows: Array) -> "Arcs":
        """Return some of the arcs."""
        return Arcs(*(column[rows] for column in self))


class Links(NamedTuple):
    """What some arcs stand for. Each array has an item for each arc."""

    relations: Array  # places in `RELATIONS`, or NO_RELATION
    arguments: Array  # the dependent, or its noun where that is a preposition
    preposition_starts: Array  # NO_TOKEN but in a phrase
    preposition_stops: Array

    def take(self, rows: Array) -> "Links":
        """Return some of the links."""
        return Links(*(column[rows] for column in self))

    def has(self, relation: Relation) -> Array:
        """Tell which links are of one relation."""
        return np.asarray(self.relations == RELATIONS.index(relation))

    @property
    def is_attached(self) -> Array:
        """Whether each link belongs in the view `attachments`."""
        return np.asarray((self.relations != NO_RELATION) & (self.relations < len(_ATTACHED)))

    @property
    def attached_tokens(self) -> Array:
        """What is said to be attached: the last token of the preposition where there is one, else the argument."""
        return np.where(self.has(PHRASE), self.preposition_stops - 1, self.arguments)


class _Phrases(NamedTuple):
    """For each token, the prepositional phrase whose top it is."""

    nouns: Array
    preposition_starts: Array  # NO_TOKEN where it is the top of none
    preposition_stops: Array


def stored_tree(index: Index, positions: Array) -> Arcs:
    """Return the arc of each token of some whole sentences, as `tokens` shows it. Its labels are ids of `deprel`."""
    tokens = np.arange(len(positions))
    return Arcs(tokens, tokens + index.at("head", positions), index.at("deprel", positions))


def lemma_attribute(index: Index) -> str:
    """Return what relations hold between: lemmas, or words in a corpus that has none."""
    return "lemma" if len(index.values("lemma")) > 1 else "word"


class RelationReader:
    """Reads the relations off the trees of one language, whose arcs have `labels`."""

    def __init__(self, index: Index, language: str, labels: list[str]) -> None:
        self._index = index
        self._labels = labels
        self._settings = languages.data(language, "syntax")
        self._lemmas = lemma_attribute(index)
        self._slashes = index.values("word").equal("/")
        self._copulas = index.values(self._lemmas).folding.ids_of(self._settings.get("copulas", "").split())

    def _has_label(self, arcs: Arcs, pattern: str) -> Array:
        return np.asarray(word_kinds.fitting(self._labels, pattern)[arcs.labels])

    def links(self, positions: Array, tree: Arcs, arcs: Arcs) -> Links:
        """Return what some arcs stand for. `tree` has an arc for each of `positions`, and shows the prepositions."""
        kinds = word_kinds.kinds_at(self._index, positions)
        phrases = self._phrases(tree, kinds)
        has_preposition = phrases.preposition_starts[arcs.dependents] != NO_TOKEN
        is_copula = np.isin(self._index.at(self._lemmas, positions), self._copulas)
        is_after_slash = np.isin(self._index.at("word", positions[arcs.dependents] - 1), self._slashes)  # "mg / day"
        conditions = {PHRASE: has_preposition, OBJECT: ~is_copula[arcs.heads], COORDINATION: ~is_after_slash}

        relations = np.full(len(arcs.dependents), NO_RELATION)
        for number, relation in reversed(list(enumerate(RELATIONS))):
            if relation.needs and not self._settings.get(relation.needs):
                continue
            rows = np.flatnonzero(self._has_label(arcs, relation.labels) & conditions.get(relation, True))
            fits = word_kinds.may_be(kinds[arcs.heads[rows]], relation.heads)
            fits &= word_kinds.may_be(kinds[arcs.dependents[rows]], relation.arguments)
            relations[rows[fits]] = number
        relations[arcs.heads == arcs.dependents] = NO_RELATION

        is_phrase = relations == RELATIONS.index(PHRASE)
        return Links(
            relations=relations,
            arguments=np.where(is_phrase, phrases.nouns[arcs.dependents], arcs.dependents),
            preposition_starts=np.where(is_phrase, phrases.preposition_starts[arcs.dependents], NO_TOKEN),
            preposition_stops=np.where(is_phrase, phrases.preposition_stops[arcs.dependents], NO_TOKEN),
        )

    def _phrases(self, tree: Arcs, kinds: Array) -> _Phrases:
        """Return the prepositional phrases, whether a preposition hangs under its noun (case) or over it (pobj)."""
        tokens = tree.dependents
        phrases = _Phrases(tokens.copy(), np.full(len(tokens), NO_TOKEN), np.full(len(tokens), NO_TOKEN))

        # A preposition may go on with further ones ("out of"), or with tokens that are fixed to it ("because of").
        is_case = self._has_label(tree, "case")
        is_part = is_case | (self._has_label(tree, "fixed|mwe") & is_case[tree.heads])
        noun_of_part = np.where(is_part, np.where(is_case, tree.heads, tree.heads[tree.heads]), NO_TOKEN)
        parts = np.flatnonzero(is_part)
        begins = (parts == 0) | (noun_of_part[parts - 1] != noun_of_part[parts])
        starts = parts[begins]
        stops = parts[np.roll(begins, -1)] + 1
        prepositions_before = np.append(0, np.cumsum(word_kinds.may_be(kinds, "preposition")))
        is_preposition = prepositions_before[stops] > prepositions_before[starts]
        starts = np.maximum(starts, stops - _LONGEST_PREPOSITION)[is_preposition]
        # Of two that are apart, as in "von Anfang an", the first holds, since it is written last.
        phrases.preposition_starts[noun_of_part[starts[::-1]]] = starts[::-1]
        phrases.preposition_stops[noun_of_part[starts[::-1]]] = stops[is_preposition][::-1]

        nouns = np.flatnonzero(self._has_label(tree, "pobj"))
        prepositions = tree.heads[nouns]
        phrases.nouns[prepositions] = nouns
        phrases.preposition_starts[prepositions] = prepositions
        phrases.preposition_stops[prepositions] = prepositions + 1
        return phrases

    def names(self, positions: Array, links: Links) -> pa.DictionaryArray:
        """Return the name of each link's relation, or null. That of a phrase is its preposition, in lower case."""
        is_phrase = links.has(PHRASE)
        starts = positions[links.preposition_starts[is_phrase]]
        lengths = (links.preposition_stops - links.preposition_starts)[is_phrase]
        prepositions = self._prepositions(starts, lengths)
        codes = links.relations.astype(np.int32)
        codes[is_phrase] = len(RELATIONS) + to_numpy(prepositions.indices)
        usual_forms = self._settings.get("prepositions", {})
        written = [_ELISION.sub("'", name) for name in prepositions.dictionary.to_pylist()]
        names = string_array([*(relation.name for relation in RELATIONS), *map(usual_forms.get, written, written)])
        return pa.DictionaryArray.from_arrays(pa.array(codes, mask=codes == NO_RELATION), names)

    def _prepositions(self, starts: Array, lengths: Array) -> pa.DictionaryArray:
        """Return the text of some prepositions. The last token is a lemma, so that French "du" is "de"."""
        words = self._index.values("word").folding.strings
        lasts = starts + lengths - 1
        lemma_ids = self._index.at(self._lemmas, lasts)
        lemmas = self._index.values(self._lemmas).folded.or_null(lemma_ids)
        earlier = [
            words.take(pa.array(self._index.at("word", starts + place), mask=place >= lengths - 1))
            for place in range(_LONGEST_PREPOSITION - 1)
        ]
        last = pc.coalesce(lemmas, words.take(self._index.at("word", lasts)))
        return pc.binary_join_element_wise(*earlier, last, " ", null_handling="skip").dictionary_encode()


def in_trees(index: Index, sentences: Ranges) -> pa.Table:
    """Return the relations in the trees of some sentences.

    The columns are head_cpos, relation, argument_cpos and cpos, which is the position of what is attached.
    """
    labels = index.values("deprel").strings.to_pylist()
    tables = [_IN_TREES.empty_table()]
    for language in index.languages():
        reader = RelationReader(index, language, labels)
        of_language = sentences.take(index.documents_in(language).hold(sentences.starts))
        for part in slices(of_language.size, _SENTENCES_AT_ONCE):
            tables.append(_in_passage(index, reader, of_language.take(part).positions()))
    return pa.concat_tables(tables)


def _in_passage(index: Index, reader: RelationReader, positions: Array) -> pa.Table:
    tree = stored_tree(index, positions)
    links = reader.links(positions, tree, tree)
    is_reversed = np.isin(links.relations, [number for number, each in enumerate(RELATIONS) if each.is_reversed])
    heads = positions[np.where(is_reversed, links.arguments, tree.heads)]
    arguments = positions[np.where(is_reversed, tree.heads, links.arguments)]
    attached = np.where(is_reversed, arguments, positions[links.attached_tokens])

    is_kept = links.relations != NO_RELATION
    names = reader.names(positions, links.take(is_kept)).dictionary_decode()
    return pa.table([heads[is_kept], names, arguments[is_kept], attached[is_kept]], schema=_IN_TREES)
