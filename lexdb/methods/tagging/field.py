"""The text to be tagged, which is all in one language, and what is known of its words before any is tagged."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np
import scipy.sparse as sp

from lexdb.base.arrays import Array
from lexdb.base.sparse import Sparse
from lexdb.methods.shared.language import documents_by_language, main_language
from lexdb.methods.shared.lemmas import Lemma, Lemmatizer
from lexdb.methods.shared.passages import Passage, neighbor_values, passages, sentences_in
from lexdb.methods.shared.vocabulary import Vocabulary, lowered_frequencies, read_vocabulary, vocabulary_in
from lexdb.methods.tagging.fixes import Fixes, read_fixes
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges
from lexdb.store import supplied
from lexdb.store.database import Data, Database

_COUNTED_AT_ONCE = 1 << 21  # tokens
_INNER_SIGNS = {"(", ",", "/", "="}  # that no heading follows
_ACRONYM_INNER_SHARE = 0.5  # of its tokens


def adjacent_pairs(words: Array, bounds: Array, word_count: int) -> Sparse:
    """Return the matrix (words, words) of how often the row stands just before the column in some sentences."""
    next_words = neighbor_values(words, bounds, distance=1, outside=-1)
    has_next = next_words >= 0
    places = (words[has_next], next_words[has_next])
    return sp.csr_array((np.ones(has_next.sum(), np.int64), places), (word_count, word_count))


def counted_pairs(index: Index, sentences: Ranges, vocabulary: Vocabulary) -> Sparse:
    """Return the same for some sentences of a corpus, whose words are those of a vocabulary."""
    size = len(vocabulary.words)
    total = sp.csr_array((size, size), dtype=np.int64)
    for positions, bounds in passages(index, "Counting contexts", _COUNTED_AT_ONCE, sentences):
        total += adjacent_pairs(vocabulary.rank_of_id[index.at("word", positions)], bounds, size)
    return total


@dataclass(frozen=True, kw_only=True)
class Field:
    """Some sentences of a corpus. A word is numbered by its place in `vocabulary.words`."""

    index: Index
    language: str
    sentences: Ranges
    vocabulary: Vocabulary  # of those sentences
    lemmatizer: Lemmatizer
    fixes: Fixes

    @property
    def form_frequencies(self) -> dict[str, int]:
        """The words, in lower case, among which related forms and lemmas are sought.

        They are those of all the corpus's text in the language, and of a larger corpus where --vocabulary names it.
        """
        return self.lemmatizer.field_frequencies

    def words_at(self, positions: Array) -> Array:
        """Return the number of the word at each position."""
        return np.asarray(self.vocabulary.rank_of_id[self.index.at("word", positions)])

    def passages(self, stage: str, tokens: int) -> Iterator[Passage]:
        """Yield the sentences in passages of about `tokens`, and report progress as `stage`."""
        return passages(self.index, stage, tokens, self.sentences)

    @cached_property
    def adjacent_pairs(self) -> Sparse:
        """The matrix (words, words) of how often the row stands just before the column in a sentence."""
        return counted_pairs(self.index, self.sentences, self.vocabulary)

    @cached_property
    def acronyms(self) -> set[str]:
        """The words in capitals that mostly follow a word in lower case or a sign, as those of headings do not."""
        words, frequencies, _ = self.vocabulary
        is_running_text = np.array([word.islower() or word in _INNER_SIGNS for word in words], np.int64)
        inner_frequencies = is_running_text @ self.adjacent_pairs
        is_mostly_inner = inner_frequencies >= _ACRONYM_INNER_SHARE * frequencies
        return {word for word in compress(words, is_mostly_inner) if word.isupper()}

    def lemma(self, word: str, tag: str) -> Lemma:
        """Return the lemma that a word with a tag has where no fix gives it one."""
        return self.lemmatizer.lemma(word, tag, is_acronym=word in self.acronyms)

    def insert(self, table: str, rows: Data) -> None:
        """Add rows to a table of what has been learned, marked with the field's language."""
        self.index.db.run(
            f"INSERT INTO {table} BY NAME SELECT *, ? AS language FROM new_rows", [self.language], new_rows=rows
        )


def counts_are_supplied(db: Database, language: str) -> bool:
    """Tell whether the file has only a sample of a language's text, and counts of the whole."""
    return bool(supplied.totals(db)) and language == main_language(db)


def language_vocabulary(db: Database, language: str) -> Vocabulary:
    """Return the words of all of a corpus's text in a language, or of the whole corpus if it has no such text."""
    documents = documents_by_language(db).get(language)
    if documents is None or counts_are_supplied(db, language):
        return read_vocabulary(db)
    return vocabulary_in(Index(db), sentences_in(Index(db), documents))


def form_frequencies_of(language: str, corpora: set[Database]) -> dict[str, int]:
    """Return the words that some corpora have in a language, in lower case, each with its greatest frequency."""
    frequencies: dict[str, int] = {}
    for db in corpora:
        words, counts, _ = language_vocabulary(db, language)
        for word, frequency in lowered_frequencies(words, counts).items():
            frequencies[word] = max(frequency, frequencies.get(word, 0))
    return dict(sorted(frequencies.items()))


def field_in(db: Database, language: str, ranges: Ranges, lemmatizer: Lemmatizer) -> Field:
    """Return the field of the sentences in some ranges. The lemmatizer has its source and its related forms."""
    index = Index(db)
    sentences = sentences_in(index, ranges)
    return Field(
        index=index,
        language=language,
        sentences=sentences,
        vocabulary=vocabulary_in(index, sentences),
        lemmatizer=lemmatizer,
        fixes=read_fixes(db, lemmatizer.source.tags),
    )
