"""Tagging a field and writing what comes of it: each token's tags, the lexicon and the transitions."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
from threadpoolctl import threadpool_limits

from lexdb.base.arrays import Array, normalized, string_array, to_numpy
from lexdb.base.sparse import summing_matrix
from lexdb.methods.shared.lemmas import Lemmatizer
from lexdb.methods.shared.passages import passages, transition_pairs
from lexdb.methods.shared.source import Source
from lexdb.methods.tagging.field import Field
from lexdb.methods.tagging.lexicon import Lexicon, Origin, cut_off
from lexdb.methods.tagging.tagger import Decoder, Tagger, Tagging
from lexdb.search.ranges import BEYOND_ALL
from lexdb.store import shards
from lexdb.store.database import Database
from lexdb.store.lexicon import Interner, intern
from lexdb.store.sql_text import named

# A passage has a probability for each token and tag, so with many tags it must have fewer tokens.
_MOST_PASSAGE_TOKENS = 1 << 20
_MOST_PASSAGE_PROBABILITIES = 50_000_000
_LEAST_ENTRY_PROBABILITY = 0.02  # for a lexicon that is read off the text; the same as the paper's cut-off
_NO_VALUE = 0  # the id of a missing lemma or universal tag


class Outcome(NamedTuple):
    """What tagging a field gave, beyond its tokens' tags and its lexicon."""

    summary: pa.Table  # of the tags, as `tag` returns it
    transitions: Array  # (tags + 1, tags + 1): P(column | row); the last row and column are the sentence's edge


class _Pairs:
    """The pairs of word and tag that have been met so far. Each is lemmatized once, however many tokens it has."""

    def __init__(self, field: Field, source: Source) -> None:
        self._words = field.vocabulary.words
        self._tags = source.tags
        self._fixes = field.fixes
        self._lemmatizer = Lemmatizer(source, field.form_frequencies)
        self._lemma_interner = Interner(field.index.db, "lemma")
        self._upos_interner = Interner(field.index.db, "upos")
        # These have an item for each pair, in the order of the keys. A key is word * len(tags) + tag.
        self._keys: Array = np.zeros(0, np.int64)
        self._token_counts: Array = np.zeros(0, np.int64)
        self._lemma_ids: Array = np.zeros(0, np.int32)
        self._upos_ids: Array = np.zeros(0, np.int32)

    def add_tokens(self, words: Array, tags: Array) -> dict[str, pa.Array]:
        """Count some tokens, given the word and the tag of each, and return their columns lemma and upos, as ids."""
        token_keys = words.astype(np.int64) * len(self._tags) + tags
        keys, key_of_token = np.unique(token_keys, return_inverse=True)
        self._insert(keys[~np.isin(keys, self._keys, assume_unique=True)])
        pairs = self._keys.searchsorted(keys)
        self._token_counts[pairs] += np.bincount(key_of_token)
        lemma_ids = self._lemma_ids[pairs][key_of_token]
        upos_ids = self._upos_ids[pairs][key_of_token]
        return {
            "lemma": pa.array(lemma_ids, mask=lemma_ids == _NO_VALUE),
            "upos": pa.array(upos_ids, mask=upos_ids == _NO_VALUE),
        }

    def _insert(self, new_keys: Array) -> None:
        """Lemmatize the pairs of some sorted keys, and put them in their places with no tokens yet."""
        lemmas = []
        universal_tags = []
        for key in new_keys.tolist():
            word = self._words[key // len(self._tags)]
            tag = self._tags[key % len(self._tags)]
            annotation = self._lemmatizer.annotate(word, tag)
            lemmas.append(self._fixes.lemma_of(word, tag) or annotation.lemma)
            universal_tags.append(annotation.upos)
        places = self._keys.searchsorted(new_keys)
        self._keys = np.insert(self._keys, places, new_keys)
        self._token_counts = np.insert(self._token_counts, places, 0)
        self._lemma_ids = np.insert(self._lemma_ids, places, _ids(self._lemma_interner, lemmas))
        self._upos_ids = np.insert(self._upos_ids, places, _ids(self._upos_interner, universal_tags))

    def flush(self) -> None:
        """Write the lemmas and universal tags that are new to the file, so that their ids have a meaning."""
        self._lemma_interner.flush()
        self._upos_interner.flush()

    def summary(self, db: Database) -> pa.Table:
        """Return the summary of the tokens that have been added."""
        words = string_array(self._words).take(self._keys // len(self._tags))
        tags = string_array(self._tags).take(self._keys % len(self._tags))
        return _summary(db, words, tags, self._token_counts)


def _ids(interner: Interner, values: list[str | None]) -> Array:
    """Return the id of each value, or _NO_VALUE for None."""
    return to_numpy(interner.encode(string_array(values)).fill_null(_NO_VALUE))


def _summary(db: Database, words: pa.Array, tags: pa.Array, token_counts: Array) -> pa.Table:
    """Return a row for each tag, from the distinct pairs of word and tag and the number of tokens of each pair."""
    return db.table(named("tagging/summary"), pairs={"word": words, "pos": tags, "n": token_counts})


def empty_summary(db: Database) -> pa.Table:
    """Return the summary of a run that had nothing to tag."""
    return _summary(db, string_array([]), string_array([]), np.zeros(0, np.int64))


class _Tally:
    """The counts over a tagged text from which a lexicon and transitions can be read."""

    def __init__(self, word_count: int, tag_count: int) -> None:
        self.word_tags = np.zeros((word_count, tag_count), np.float32)  # the summed probabilities of a word's tokens
        self.transitions = np.zeros((tag_count + 1, tag_count + 1), np.int64)  # between the tags that were chosen
        self._edge = tag_count

    def add(self, words: Array, bounds: Array, tagging: Tagging) -> None:
        """Count a passage, given the word of each token and the bounds of its sentences."""
        distinct_words, word_of_token = np.unique(words, return_inverse=True)
        by_word = summing_matrix(word_of_token, len(distinct_words)).astype(tagging.probabilities.dtype)
        self.word_tags[distinct_words] += by_word @ tagging.probabilities
        before, after = transition_pairs(tagging.tags, bounds, self._edge)
        cells = before * len(self.transitions) + after
        self.transitions += np.bincount(cells, minlength=self.transitions.size).reshape(self.transitions.shape)


def _permille(tagging: Tagging) -> Array:
    """Return the probability of each token's chosen tag, in thousandths."""
    chosen = tagging.probabilities[np.arange(len(tagging.tags)), tagging.tags]
    return np.asarray(np.rint(1000 * chosen), np.int32)


def _write_token_tags(field: Field, source: Source, decoder: Decoder) -> tuple[_Tally, pa.Table]:
    """Tag the field a passage at a time, and write a row for each token. Return their counts and their summary."""
    db = field.index.db
    tag_ids = intern(db, "pos", string_array(source.tags))
    pairs = _Pairs(field, source)
    tally = _Tally(len(field.vocabulary.words), len(source.tags))
    sentences = field.index.sentences.between(field.start, BEYOND_ALL)
    passage_tokens = min(_MOST_PASSAGE_TOKENS, _MOST_PASSAGE_PROBABILITIES // len(source.tags))
    for positions, bounds in passages(field.index, "Tagging", passage_tokens, sentences):
        words = field.words_at(positions)
        tagging = decoder(words, bounds)
        tally.add(words, bounds, tagging)
        annotations = pairs.add_tokens(words, tagging.tags)
        columns = {"cpos": positions, "pos": tag_ids[tagging.tags], "permille": _permille(tagging)}
        db.insert("_token_tags", columns | annotations)
    pairs.flush()
    shards.restamp(db, "tag_stamp", field.start)
    return tally, pairs.summary(db)


def _lexicon_of_text(field: Field, word_tags: Array) -> Lexicon:
    """Return a lexicon of the field's words as they are written, from `_Tally.word_tags`."""
    words = field.vocabulary.words
    origins: list[Origin] = ["context" if field.fixes.key_of(word) is None else "fix" for word in words]
    return Lexicon(words, origins, cut_off(normalized(word_tags), _LEAST_ENTRY_PROBABILITY))


def _write_lexicon(db: Database, tags: list[str], lexicon: Lexicon) -> None:
    """Write a row for each symbol and each of its possible tags. A symbol that has rows already keeps those."""
    rows, columns = np.nonzero(lexicon.probabilities)
    entries = {
        "word": string_array(lexicon.symbols).take(rows),
        "pos": string_array(tags).take(columns),
        "origin": string_array(lexicon.origins).take(rows),
        "probability": lexicon.probabilities[rows, columns].astype(float),
    }
    query = "INSERT INTO _domain_lexicon BY NAME SELECT * FROM entries ANTI JOIN _domain_lexicon USING (word)"
    db.run(query, entries=entries)


def tag_field(field: Field, source: Source, tagger: Tagger) -> Outcome:
    """Tag a field, and add its tokens' tags and its lexicon to the tables."""
    with threadpool_limits(1):
        tally, summary = _write_token_tags(field, source, tagger.tag)
    lexicon = _lexicon_of_text(field, tally.word_tags) if tagger.lexicon is None else tagger.lexicon
    _write_lexicon(field.index.db, source.tags, lexicon)
    transitions = normalized(tally.transitions) if tagger.transitions is None else tagger.transitions
    return Outcome(summary, transitions)


def write_transitions(db: Database, tags: list[str], transitions: Array) -> None:
    """Replace the table of transitions with those of an `Outcome` that are possible."""
    rows, columns = np.nonzero(transitions)
    table = {
        "previous": string_array([*tags, "<s>"]).take(rows),
        "pos": string_array([*tags, "</s>"]).take(columns),
        "probability": transitions[rows, columns],
    }
    db.replace("_tag_transitions", table)
