"""`why`: the tags and lemmas that a word got, and what decided them."""

import math

import numpy as np
import pyarrow as pa

from lexdb.base.arrays import Array, string_array
from lexdb.errors import LexdbError
from lexdb.methods.shared import stored_taggers
from lexdb.methods.shared.language import documents_by_language, source_path
from lexdb.methods.shared.lemmas import Lemmatizer
from lexdb.methods.shared.source import Source
from lexdb.methods.shared.spelling import last_part
from lexdb.methods.shared.untaggable import no_source_for
from lexdb.methods.tagging import ablation, default_tagger, features, paper_tagger
from lexdb.methods.tagging.field import Field, field_in, form_frequencies_of
from lexdb.search.index import Index
from lexdb.store.database import Database
from lexdb.store.sql_text import named
from lexdb.text.cleaning import clean_value

_SAMPLE_TOKENS = 60  # of the word, on which the inputs are weighed
_MOST_SENTENCE_TOKENS = 1000  # a longer sentence is not in the sample
_LEAST_LOG_ODDS = 0.2  # an input that weighs less is not shown
_SHORTEST_STEM = 3  # that related forms share

_EVIDENCE = pa.schema({"evidence": pa.string(), "item": pa.string(), "value": pa.float64(), "note": pa.string()})
_Row = tuple[str, str, float | None, str]


def _source_rows(source: Source, word: str) -> list[_Row]:
    """Return a row for each tag that the source has for a word, and for each that its spelling code gives it."""
    rows: list[_Row] = []
    place = source.lowered.rows.get(word.lower())
    if place is not None:
        counts = zip(source.tags, source.lowered.counts[place].tolist(), strict=True)
        rows += [("in the source", tag, count, "tokens") for tag, count in counts if count]
    if code := source.spelling_code(word):
        shares = zip(source.tags, code.probabilities.tolist(), strict=True)
        rows += [("spelling code", tag, share, code.name) for tag, share in shares if share]
    return rows


def _lemma_rows(field: Field, word: str, tagged: list[tuple[str, str | None]]) -> list[_Row]:
    """Return a row for each tag's lemma, with its origin. An earlier run's lemma that would now differ has none."""
    rows: list[_Row] = []
    for tag, lemma in tagged:
        if lemma is not None and field.fixes.lemma_of(word, tag) is None:
            made = field.lemma(word, tag)
            if made.text == lemma:
                rows.append(("lemma", lemma, None, f"as {tag}; from {made.origin}"))
    return rows


def _code_rows(field: Field, source: Source, word: str, stored: dict[str, Array]) -> list[_Row]:
    """Return the entry of the paper's lexicon by which a word was tagged, if it stands there as a code."""
    entry = paper_tagger.stored_entries(source, stored)(word)
    if entry.origin != "code" or field.fixes.key_of(word) is not None:
        return []
    shares = zip(source.tags, entry.probabilities.tolist(), strict=True)
    return [("lexicon", tag, share, f"from the code {entry.symbol}") for tag, share in shares if share]


def _forms_near(word: str, frequencies: dict[str, int]) -> dict[str, int]:
    """Return those of a field's words, in lower case, that may differ from a word by a suffix or a prefix."""
    part = last_part(word.lower())
    stem = part[:_SHORTEST_STEM]
    return {
        form: frequency
        for form, frequency in frequencies.items()
        if form.startswith(stem) or form.endswith(part) or part.endswith(form)
    }


def _sample(index: Index, positions: Array) -> Array:
    """Return some of a word's positions, spread evenly."""
    fitting = positions[index.sentences.around(positions).lengths <= _MOST_SENTENCE_TOKENS]
    stride = max(1, math.ceil(len(fitting) / _SAMPLE_TOKENS))
    return fitting[::stride]


def _weight_rows(field: Field, source: Source, word: str, sample: Array, scale: float) -> list[_Row]:
    """Return a row for each input of the default tagger that weighed for or against each of a word's tags.

    The field is the sentences of `sample`, and the corpus has `scale` times as many with the word.
    """
    db = field.index.db
    query = """
        SELECT cpos, value FROM (FROM _token_tags SEMI JOIN sampled USING (cpos)) JOIN _values('pos') ON id = pos
        ORDER BY cpos
    """
    tag_at = dict(db.rows(query, sampled={"cpos": sample}))
    if not tag_at:
        return []
    words, frequencies, _ = field.vocabulary
    forms = _forms_near(word, field.form_frequencies)
    described = features.describe(db, source, words, frequencies * scale, field.adjacent_pairs * scale, forms)
    weights = ablation.weigh(field, source, described, stored_taggers.kept(db)[field.language], tag_at)
    return [
        ("decided by", tag, round(log_odds, 1), cause)
        for tag, cause, log_odds in weights
        if abs(log_odds) >= _LEAST_LOG_ODDS
    ]


def _positions(index: Index, word: str) -> tuple[str, Array]:
    """Return the tagged language in which a word is commonest, and its positions in that language."""
    word_ids = index.values("word").equal(word)
    positions = index.positions("word", word_ids[word_ids > 0])  # 0 stands for no word
    if not len(positions):
        raise LexdbError(f"The word {word!r} is not in the corpus. Check its spelling and its case with `lexdb freq`.")
    by_language = {code: positions[ranges.hold(positions)] for code, ranges in documents_by_language(index.db).items()}
    held = {code: places for code, places in by_language.items() if len(places)}
    served = [code for code in held if code in stored_taggers.kept(index.db)]
    if not served and any(map(source_path, held)):
        raise LexdbError(f"The word {word!r} has not been tagged from the source of its language. Run `lexdb tag`.")
    if not served:
        raise LexdbError(f"The word {word!r} has no tags, as {no_source_for(held)}.")
    language = max(served, key=lambda code: len(held[code]))
    return language, held[language]


def explain(db: Database, word: str) -> pa.Table:
    """Return the tags that a word got, and the evidence for them. It is an error for it to have got none."""
    word = clean_value(word)
    index = Index(db)
    models = stored_taggers.kept(db)
    language, positions = _positions(index, word)
    tagged = db.table(named("tagging/tags_at"), places={"cpos": positions})
    if not len(tagged):
        raise LexdbError(f"The word {word!r} is only in documents that have no tags yet. Run `lexdb tag --new`.")

    source = stored_taggers.source_for(db, language)
    lemmatizer = db.derived(("lemmatizer", language), lambda: Lemmatizer(source, form_frequencies_of(language, {db})))
    sample = _sample(index, positions)
    held = sample if len(sample) else positions[:1]  # a field needs a sentence, however long
    sentences = index.sentences.take(np.unique(index.sentences.locate(held)))
    field = field_in(db, language, sentences, lemmatizer)
    rows = _source_rows(source, word)
    rows += _lemma_rows(field, word, list(zip(tagged["pos"].to_pylist(), tagged["lemma"].to_pylist(), strict=True)))
    if default_tagger.is_stored_in(models[language]) and len(sample):
        rows += _weight_rows(field, source, word, sample, scale=len(positions) / len(sample))
    is_paper = paper_tagger.is_stored_in(models[language])
    if is_paper:
        rows += _code_rows(field, source, word, models[language])
    computed = pa.Table.from_pylist([dict(zip(_EVIDENCE.names, row, strict=True)) for row in rows], _EVIDENCE)
    parameters = {"word": word, "language": language, "is_paper": is_paper}
    tags = {"pos": string_array(source.tags)}
    return db.table(named("tagging/explain"), parameters, tagged=tagged, computed=computed, tags=tags)
