"""Bringing the entries that `extract` has written up to date with a small batch."""

from collections import defaultdict

import numpy as np
import pyarrow as pa

from lexdb.base.arrays import to_numpy, unchunked
from lexdb.methods.terms import form_counts, spans, stored, variants
from lexdb.methods.terms.entries import has_inside
from lexdb.methods.terms.examples import DEFINITIONS, EXAMPLES, write_plainly
from lexdb.methods.terms.headwords import spaced
from lexdb.methods.terms.judging import MOST_FORMS
from lexdb.methods.terms.reading import Reader
from lexdb.methods.terms.vocabulary import Vocabulary
from lexdb.methods.terms.writing import form_row
from lexdb.search.accepted_terms import occurrences_of, phrases_of
from lexdb.search.index import Index
from lexdb.search.ranges import BEYOND_ALL
from lexdb.store.growth import Change
from lexdb.store.sql_text import named


def count_forms(index: Index, change: Change) -> None:
    """Add the new text's occurrences to the forms. What has been removed cannot be counted, so then all is."""
    forms = index.db.table("FROM _term_forms")
    sentences = index.sentences if change.has_losses else index.sentences.between(change.start, BEYOND_ALL)
    frequencies = form_counts.counted_in(index, sentences, phrases_of(index, forms["tokens"].to_pylist()), len(forms))
    if not change.has_losses:
        frequencies += to_numpy(forms["frequency"])
    index.db.replace("_term_forms", forms.drop_columns("frequency").append_column("frequency", [frequencies]))


def add_variants(reader: Reader, lengths: range) -> None:
    """Write the forms in a reader's text that are new variants of an entry, with their counts in the whole corpus."""
    index = reader.index
    vocabulary = Vocabulary(reader)
    word_of_key = stored.words_by_key(index.db)
    forms_by_word = defaultdict(list)
    taken = set()
    for word, tokens in index.db.rows("SELECT word, tokens FROM _term_forms"):
        forms_by_word[word].append(tuple(tokens))
        taken.add(tuple(tokens))

    new = []
    forms, _ = spans.common_forms(reader, vocabulary, lengths, 1, MOST_FORMS)
    for form in forms:
        word = word_of_key.get(stored.language_key(reader.rules.language, variants.key_of(form, vocabulary)))
        tokens = tuple(vocabulary.spellings[word_id] for word_id in form.words)
        if word is None or tokens in taken:
            continue
        # A search would find a form and one inside it as one hit.
        if not any(has_inside(tokens, other) or has_inside(other, tokens) for other in forms_by_word[word]):
            forms_by_word[word].append(tokens)
            new.append((word, tokens, form.start))
    if not new:
        return

    found = occurrences_of(index, [tokens for _, tokens, _ in new])
    rows = []
    for (word, tokens, start), frequency in zip(new, np.bincount(found.phrases).tolist(), strict=True):
        variant = spaced(tokens, index.at("space", start + np.arange(len(tokens))).tolist())
        rows.append(form_row(word, variant, list(tokens), frequency, is_abbreviation=False))
    index.db.insert("_term_forms", pa.Table.from_pylist(rows))


def add_examples(reader: Reader) -> None:
    """Let the sentences of a reader's text compete with each entry's examples."""
    db = reader.index.db
    query = "SELECT word, tokens FROM _term_forms JOIN _word_candidates USING (word) WHERE language = ?"
    forms = db.table(query, [reader.rules.language])
    owners = unchunked(forms["word"]).dictionary_encode()
    phrases = phrases_of(reader.index, forms["tokens"].to_pylist())
    write_plainly(reader, phrases, to_numpy(owners.indices), owners.dictionary.to_pylist())
    first_sentence = db.value("SELECT sent_id FROM _sentences WHERE start = ?", [int(reader.sentences.starts[0])])
    db.run(named("terms/drop_examples"), {"first": first_sentence, "examples": EXAMPLES, "definitions": DEFINITIONS})
