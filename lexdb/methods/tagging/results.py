"""Tagging a field and writing what comes of it: each token's tags, the lexicon and the transitions."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
from threadpoolctl import threadpool_limits

from lexdb.base.arrays import Array, normalized, string_array, to_numpy
from lexdb.base.sparse import summing_matrix
from lexdb.methods.shared.passages import transition_pairs
from lexdb.methods.shared.source import Source
from lexdb.methods.shared.universal_tags import NO_UNIVERSAL_TAG, UniversalTags
from lexdb.methods.tagging.field import Field
from lexdb.methods.tagging.lexicon import Lexicon, Origin, cut_off
from lexdb.methods.tagging.tagger import Decoder, Tagger, Tagging
from lexdb.store import shards
from lexdb.store.database import Database
from lexdb.store.lexicon import Interner, intern
from lexdb.store.sql_text import named

# A passage has a probability for each token and tag, so with many tags it must have fewer tokens.
_MOST_PASSAGE_TOKENS = 1 << 19
_MOST_PASSAGE_PROBABILITIES = 25_000_000
_LEAST_ENTRY_PROBABILITY = 0.02  # for a lexicon that is read off the text; the same as the paper's cut-off
_NO_LEMMA = 0  # as an id
_PAIRS = pa.schema({"word": pa.string(), "pos": pa.string(), "n": pa.int64()})


class Outcome(NamedTuple):
    """What tagging a field gave, beyond its tokens' tags and its lexicon."""

    pairs: pa.Table  # the columns word, pos and n: each word and tag that it got, with the number of tokens
    transitions: Array  # (tags + 1, tags + 1): weights of the column after the row; the last of each is the edge


def joined(db: Database, first: Outcome, second: Outcome) -> Outcome:
    """Return the outcome of two portions of a text."""
    query = "SELECT word, pos, sum(n)::BIGINT AS n FROM pairs GROUP BY ALL"
    pairs = db.table(query, pairs=pa.concat_tables([first.pairs, second.pairs]))
    return Outcome(pairs.cast(_PAIRS), first.transitions + second.transitions)


class _Pairs:
    """The pairs of word and tag that have been met so far. Each is lemmatized once, however many tokens it has."""

    def __init__(self, field: Field, source: Source) -> None:
        self._field = field
        self._tags = source.tags
        self._universal = UniversalTags(source)
        self._upos_ids = pa.array(intern(field.index.db, "upos", string_array(self._universal.names)), pa.int32())
        self._lemma_interner = Interner(field.index.db, "lemma")
        # These have an item for each pair, in the order of the keys. A key is word * len(tags) + tag.
        self._keys: Array = np.zeros(0, np.int64)
        self._token_counts: Array = np.zeros(0, np.int64)
        self._lemma_ids: Array = np.zeros(0, np.int32)
        self._listed_universal_tags: Array = np.zeros(0, np.int32)
        self._is_known = np.zeros(0, bool)  # to the source

    def add_tokens(self, words: Array, tagging: Tagging) -> dict[str, pa.Array]:
        """Count some tokens, given the word of each, and return their columns lemma and upos, as ids."""
        token_keys = words.astype(np.int64) * len(self._tags) + tagging.tags
        keys, key_of_token = np.unique(token_keys, return_inverse=True)
        self._insert(keys[~np.isin(keys, self._keys, assume_unique=True)])
        pairs = self._keys.searchsorted(keys)
        self._token_counts[pairs] += np.bincount(key_of_token)
        lemma_ids = self._lemma_ids[pairs][key_of_token]
        universal_tags = self._listed_universal_tags[pairs][key_of_token]
        if tagging.universal_tags is not None:
            is_known = self._is_known[pairs][key_of_token]
            universal_tags = self._universal.settled(tagging.tags, universal_tags, tagging.universal_tags, is_known)
        return {
            "lemma": pa.array(lemma_ids, mask=lemma_ids == _NO_LEMMA),
            "upos": self._upos_ids.take(pa.array(universal_tags, mask=universal_tags == NO_UNIVERSAL_TAG)),
        }

    def _lemma(self, word: str, tag: str) -> str | None:
        field = self._field
        if fixed := field.fixes.lemma_of(word, tag):
            return fixed
        return field.lemma(word, tag).text if field.lemmatizer.has_lemmas else None

    def _insert(self, new_keys: Array) -> None:
        """Lemmatize the pairs of some sorted keys, and put them in their places with no tokens yet."""
        lemmas = []
        universal_tags = []
        is_known = []
        for key in new_keys.tolist():
            word_number, tag = divmod(key, len(self._tags))
            word = self._field.vocabulary.words[word_number]
            lemmas.append(self._lemma(word, self._tags[tag]))
            universal_tags.append(self._universal.listed(word, tag))
            is_known.append(self._universal.is_known(word, tag))
        lemma_ids = to_numpy(self._lemma_interner.encode(string_array(lemmas)).fill_null(_NO_LEMMA))
        places = self._keys.searchsorted(new_keys)
        self._keys = np.insert(self._keys, places, new_keys)
        self._token_counts = np.insert(self._token_counts, places, 0)
        self._lemma_ids = np.insert(self._lemma_ids, places, lemma_ids)
        self._listed_universal_tags = np.insert(self._listed_universal_tags, places, universal_tags)
        self._is_known = np.insert(self._is_known, places, is_known)

    def flush(self) -> None:
        """Write the lemmas that are new to the file, so that their ids have a meaning."""
        self._lemma_interner.flush()

    def counted(self) -> pa.Table:
        """Return `Outcome.pairs` for the tokens that have been added."""
        words = string_array(self._field.vocabulary.words).take(self._keys // len(self._tags))
        tags = string_array(self._tags).take(self._keys % len(self._tags))
        return pa.table([words, tags, self._token_counts], schema=_PAIRS)


def summary(db: Database, pairs: list[pa.Table]) -> pa.Table:
    """Return a row for each tag, from the `Outcome.pairs` of each field that was tagged."""
    return db.table(named("tagging/summary"), pairs=pa.concat_tables([_PAIRS.empty_table(), *pairs]))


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
    """Tag the field a passage at a time, and write a row for each token. Return their counts and their pairs."""
    db = field.index.db
    tag_ids = intern(db, "pos", string_array(source.tags))
    pairs = _Pairs(field, source)
    tally = _Tally(len(field.vocabulary.words), len(source.tags))
    passage_tokens = min(_MOST_PASSAGE_TOKENS, _MOST_PASSAGE_PROBABILITIES // len(source.tags))
    for positions, bounds in field.passages("Tagging", passage_tokens):
        words = field.words_at(positions)
        tagging = decoder(words, bounds)
        tally.add(words, bounds, tagging)
        annotations = pairs.add_tokens(words, tagging)
        columns = {"cpos": positions, "pos": tag_ids[tagging.tags], "permille": _permille(tagging)}
        db.insert("_token_tags", columns | annotations)
    pairs.flush()
    shards.restamp(db, "tag_stamp", int(field.sentences.starts[0]))
    return tally, pairs.counted()


def _lexicon_of_text(field: Field, word_tags: Array) -> Lexicon:
    """Return a lexicon of the field's words as they are written, from `_Tally.word_tags`."""
    words = field.vocabulary.words
    origins: list[Origin] = ["context" if field.fixes.key_of(word) is None else "fix" for word in words]
    return Lexicon(words, origins, cut_off(normalized(word_tags), _LEAST_ENTRY_PROBABILITY))


def _write_lexicon(field: Field, tags: list[str], lexicon: Lexicon) -> None:
    """Write a row for each symbol and each of its possible tags. A symbol that has rows already keeps those."""
    rows, columns = np.nonzero(lexicon.probabilities)
    entries = {
        "word": string_array(lexicon.symbols).take(rows),
        "pos": string_array(tags).take(columns),
        "origin": string_array(lexicon.origins).take(rows),
        "probability": lexicon.probabilities[rows, columns].astype(float),
    }
    # The rows that lexdb 0.1 wrote have no language.
    query = "FROM entries ANTI JOIN (FROM _domain_lexicon WHERE coalesce(language = ?, true)) USING (word)"
    field.insert("_domain_lexicon", field.index.db.table(query, [field.language], entries=entries))


def tag_field(field: Field, source: Source, tagger: Tagger) -> Outcome:
    """Tag a field, and add its tokens' tags and its lexicon to the tables."""
    with threadpool_limits(1):
        tally, pairs = _write_token_tags(field, source, tagger.tag)
    lexicon = _lexicon_of_text(field, tally.word_tags) if tagger.lexicon is None else tagger.lexicon
    _write_lexicon(field, source.tags, lexicon)
    transitions = tally.transitions if tagger.transitions is None else tagger.transitions
    return Outcome(pairs, transitions)


def write_transitions(db: Database, language: str, tags: list[str], transitions: Array) -> None:
    """Write the transitions of an `Outcome` that are possible."""
    rows, columns = np.nonzero(transitions)
    table = {
        "previous": string_array([*tags, "<s>"]).take(rows),
        "pos": string_array([*tags, "</s>"]).take(columns),
        "probability": normalized(transitions)[rows, columns],
        "language": pa.repeat(language, len(rows)),
    }
    db.insert("_tag_transitions", table)
