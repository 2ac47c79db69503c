"""Making entries of the words that people have decided on, where `extract` has made none.

Such a word gets a row in `_word_candidates` with no score. A repeated string has its row, and gets the rest here.
"""

import numpy as np
import pyarrow as pa

from lexdb.base.arrays import string_array
from lexdb.methods.glossary.lookup import Spelling
from lexdb.methods.shared.language import main_language
from lexdb.methods.terms import form_counts
from lexdb.methods.terms.examples import write_plainly
from lexdb.methods.terms.reading import Reader
from lexdb.methods.terms.rules import rules_of
from lexdb.methods.terms.writing import form_row
from lexdb.search.accepted_terms import occurrences_of, phrases_of
from lexdb.search.index import Index
from lexdb.store.database import Database
from lexdb.store.sql_text import named


def describe(index: Index, spellings: dict[str, list[Spelling]]) -> None:
    """Give some words these forms and their examples, in place of others. Make a candidate of each that is none."""
    db = index.db
    words = list(spellings)
    owner_of = {spelling: number for number, word in reversed(list(enumerate(words))) for spelling in spellings[word]}
    forms = [spelling.tokens for spelling in owner_of]
    owners = np.array(list(owner_of.values()), int)
    found = occurrences_of(index, forms)
    frequencies = form_counts.in_whole_corpus(db, forms, np.bincount(found.phrases, minlength=len(forms)))
    language = main_language(db)
    described = {"word": string_array(words), "frequency": np.bincount(owners, frequencies, len(words))}
    db.run(named("glossary/clear_described"), described=described)
    db.run(named("glossary/add_candidates"), {"language": language}, described=described)
    if not forms:
        return
    rows = [
        form_row(
            words[owner], spelling.variant, list(spelling.tokens), frequency, is_abbreviation=spelling.is_abbreviation
        )
        for (spelling, owner), frequency in zip(owner_of.items(), frequencies.tolist(), strict=True)
    ]
    db.insert("_term_forms", pa.Table.from_pylist(rows))
    sentences = index.sentences.take(np.unique(index.sentences.locate(found.starts)))
    write_plainly(Reader(index, sentences, rules_of(language)), phrases_of(index, forms), owners, words)
    db.run(named("glossary/add_relations"), {"head_first": rules_of(language).head_first}, described=described)


def forget(db: Database, *, but: list[str]) -> None:
    """Delete the candidates that only decisions have made, with all that describes them, but for some."""
    db.run(named("glossary/forget_added"), kept={"word": string_array(but)})
