"""Writing the likelier entries of each language: their headwords, variants, examples and relations."""

from collections import Counter

import numpy as np
import pyarrow as pa

from lexdb.base.arrays import Array, string_array
from lexdb.methods.extraction import results
from lexdb.methods.extraction.results import Verdicts
from lexdb.methods.extraction.token_strings import are_new
from lexdb.methods.shared.passages import sentences_in
from lexdb.methods.terms import form_counts, relations, stored
from lexdb.methods.terms.cues import CueReader
from lexdb.methods.terms.entries import Entries
from lexdb.methods.terms.evidence import Facts
from lexdb.methods.terms.examples import ABBREVIATED, Examples, typicality
from lexdb.methods.terms.headwords import Headwords
from lexdb.methods.terms.judging import Judged
from lexdb.methods.terms.measure import Measure
from lexdb.methods.terms.roles import IS_CONTENT
from lexdb.search.composing import cql_string
from lexdb.store.database import Database

# Candidates are kept down to this share of the threshold, since people's decisions may bring them up.
_KEPT_SHARE = 0.25
_MOST_KEPT = 100_000  # unless more than that pass the threshold
_LEAST_SAID = 2  # sentences that must call one term a kind of another, unless a term need only occur once


def form_row(word: str, variant: str, tokens: list[str], frequency: int, *, is_abbreviation: bool) -> dict[str, object]:
    """Return a row of `_term_forms`."""
    return {
        "word": word,
        "variant": variant,
        "frequency": frequency,
        "is_abbreviation": is_abbreviation,
        "tokens": tokens,
        "query": " ".join(map(cql_string, tokens)),
    }


def _whole_frequencies(facts: Facts, entries: Entries, in_language: Array) -> Array:
    """Return how often each form stands in the whole corpus. A search finds it in other languages' sentences too."""
    reader, vocabulary = facts.reader, facts.vocabulary
    index = reader.index
    others = sentences_in(index, index.documents.take(~reader.sentences.hold(index.documents.starts)))
    frequencies = in_language + form_counts.counted_in(index, others, entries.phrases, len(entries.forms))
    forms = [[vocabulary.spellings[word] for word in form.words] for form in entries.forms]
    return form_counts.in_whole_corpus(index.db, forms, frequencies)


class Writer:
    """Writes one language after another. An earlier one keeps a headword or a form that a later one has too."""

    def __init__(self, db: Database, threshold: float) -> None:
        self._db = db
        self._threshold = threshold
        self._headwords: dict[str, None] = {}  # in order
        self._forms: set[tuple[int, ...]] = set()
        self._evidence: list[Array] = []
        self._content_words: list[list[str]] = []
        self._keys: list[str] = []

    def _choose(self, judged: Judged, headwords: Headwords) -> dict[int, str]:
        """Return the entries to keep, best first, each with a headword that no other has."""
        entries = judged.facts.entries
        best_first = np.argsort(-judged.scores, kind="stable")
        passing = int((judged.scores >= self._threshold).sum())
        near = int((judged.scores >= _KEPT_SHARE * self._threshold).sum())
        chosen = {}
        for number in best_first[: max(passing, min(near, _MOST_KEPT))].tolist():
            forms = [form.words for form in entries.entries[number].all_forms]
            headword = headwords.of(number, is_name=judged.is_name[number])
            if headword in self._headwords:  # as where a noun and a verb are one word
                headword = headwords.as_written(entries.first_forms[number])
            if headword not in self._headwords and self._forms.isdisjoint(forms):
                self._headwords[headword] = None
                self._forms.update(forms)
                chosen[number] = headword
        return chosen

    def add(self, judged: Judged, measure: Measure, known_words: set[str]) -> None:
        """Write the entries of a language. `known_words` make none of them new."""
        facts = judged.facts
        headwords = Headwords(facts)
        chosen = self._choose(judged, headwords)
        if not chosen:
            return
        kept = np.array(list(chosen))
        words = list(chosen.values())
        entries = facts.entries.only(kept)
        frequencies = self._write_forms(judged, headwords, kept, entries, words)
        self._write_candidates(judged, measure, kept, words, frequencies, are_new(words, known_words))
        self._write_sentences(judged, measure, kept, entries, words)

        self._evidence.append(np.column_stack([values[kept] for values in judged.evidence.values()]))
        for entry in entries.entries:
            self._keys.append(stored.language_key(facts.reader.rules.language, entry.key))
            main = zip(entry.forms[0].words, entry.forms[0].roles, strict=True)
            self._content_words.append([facts.vocabulary.folded[word] for word, role in main if IS_CONTENT[role]])

    def _write_forms(
        self, judged: Judged, headwords: Headwords, kept: Array, entries: Entries, words: list[str]
    ) -> Array:
        """Write the forms of the entries that are kept, and return each entry's frequency."""
        facts = judged.facts
        numbers = facts.entries.forms_of(kept)
        frequencies = _whole_frequencies(facts, entries, facts.usage.form_frequencies[numbers])
        rows = [
            form_row(
                word=words[entries.entry_of_form[own]],
                variant=headwords.as_written(number),
                tokens=[facts.vocabulary.spellings[word] for word in entries.forms[own].words],
                frequency=int(frequencies[own]),
                is_abbreviation=bool(entries.is_abbreviation[own]),
            )
            for own, number in enumerate(numbers.tolist())
        ]
        self._db.insert("_term_forms", pa.Table.from_pylist(rows))
        return np.bincount(entries.entry_of_form, frequencies).astype(np.int64)

    def _write_candidates(
        self, judged: Judged, measure: Measure, kept: Array, words: list[str], frequencies: Array, is_new: Array
    ) -> None:
        scores = judged.scores[kept]
        columns = {
            "word": string_array(words),
            "frequency": frequencies,
            "is_new": is_new,
            "kind": np.where(judged.is_name[kept], "name", "term"),
            "language": pa.repeat(judged.facts.reader.rules.language, len(words)),
        }
        verdicts = Verdicts(
            measures=judged.measured.measures[kept],
            scores=scores,
            is_accepted=scores >= self._threshold,
            whole_frequencies=judged.facts.usage.signs.is_whole[kept],
            pos_probabilities=judged.measured.pos_probabilities[kept],
        )
        contexts = measure.contexts.names
        results.add_candidates(self._db, columns, verdicts, measure.tags)
        results.add_environments(self._db, columns["word"], judged.measured.environments[kept], contexts)
        results.replace_pos_environments(self._db, measure.tags, measure.pos_environments, contexts)

    def _write_sentences(
        self, judged: Judged, measure: Measure, kept: Array, entries: Entries, words: list[str]
    ) -> None:
        """Go through the text for the examples, and write them and the relations."""
        reader, vocabulary = judged.facts.reader, judged.facts.vocabulary
        cues = CueReader(reader)
        examples = Examples(reader)
        environments = judged.measured.environments[kept]
        said_pairs: Counter[tuple[int, int]] = Counter()
        for stretch in reader.stretches("Choosing examples"):
            found, owners = entries.occurrences_in(stretch)
            said = cues.said_in(stretch, found, owners)
            said_pairs.update(zip(said.narrower.tolist(), said.broader.tolist(), strict=True))
            contexts = measure.contexts.of(stretch.words, reader.ids_at("pos", stretch))
            weights = typicality(environments, contexts, found, owners)
            weights *= np.where(entries.is_abbreviation[found.phrases], ABBREVIATED, 1)
            examples.add(stretch, found, owners, said, weights)
        examples.write(words)

        least_said = min(_LEAST_SAID, judged.min_frequency)
        found_relations = relations.relations(entries, vocabulary, judged.is_name[kept], said_pairs, least_said)
        rows = {
            "word": string_array(words[relation.narrower] for relation in found_relations),
            "broader": string_array(words[relation.broader] for relation in found_relations),
            "distance": np.array([relation.distance for relation in found_relations], int),
        }
        self._db.insert("_term_relations", rows)

    def finish(self) -> None:
        """Store what re-ranking needs."""
        evidence = np.vstack(self._evidence) if self._evidence else np.zeros((0, 0))
        topics = stored.topics_of(self._db, self._content_words)
        stored.save(self._db, stored.Descriptions(list(self._headwords), evidence, topics), self._keys)
