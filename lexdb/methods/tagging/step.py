"""`tag`: for each language, adapt a source to the corpus, tag its documents, and write the tables."""

from dataclasses import replace
from functools import partial, reduce

import pyarrow as pa
from threadpoolctl import threadpool_limits

from lexdb.base.arrays import Array
from lexdb.errors import LexdbError
from lexdb.methods.shared import stored_taggers
from lexdb.methods.shared.dropped_options import note_dropped
from lexdb.methods.shared.language import documents_by_language
from lexdb.methods.shared.lemmas import Lemmatizer
from lexdb.methods.shared.passages import even_sample, portions, sentences_in
from lexdb.methods.shared.source import Source
from lexdb.methods.shared.untaggable import note_passed_over, refusal
from lexdb.methods.shared.vocabulary import no_text, read_vocabulary
from lexdb.methods.tagging import default_tagger, neighbors, paper_tagger, results, sources, unadapted_tagger
from lexdb.methods.tagging.field import Field, counts_are_supplied, field_in, form_frequencies_of, language_vocabulary
from lexdb.methods.tagging.fixes import add_fixes, check_fixes, note_unused_fixes
from lexdb.methods.tagging.settings import TagSettings
from lexdb.methods.tagging.tagger import Tagger
from lexdb.search.index import Index
from lexdb.search.ranges import BEYOND_ALL, Ranges
from lexdb.store import runs, shards
from lexdb.store.database import Database

_MAIN_OPTIONS = ("source", "vocabulary", "preset")
_RESULT_TABLES = ("_token_tags", "_domain_lexicon", "_tag_transitions", "_related_words", "_nearest_source_words")


def _lemmatizer(db: Database, language: str, source: Source, vocabulary_db: Database) -> Lemmatizer:
    return Lemmatizer(source, form_frequencies_of(language, {db, vocabulary_db}))


def _new_tagger(field: Field, source: Source, settings: TagSettings, record: runs.Run) -> Tagger:
    """Return the tagger that the settings ask for."""
    by_neighbors = neighbors.relate_words(field, source, settings)
    with threadpool_limits(1):
        if not settings.adapt:
            return unadapted_tagger.make(field, source)
        if settings.preset == "paper":
            return paper_tagger.adapt(field, source, by_neighbors, settings, record)
        return default_tagger.adapt(field, source, settings.seed)


def _learn_and_tag(
    db: Database, language: str, documents: Ranges, lemmatizer: Lemmatizer, settings: TagSettings, record: runs.Run
) -> pa.Table:
    """Make a tagger for some documents, store it, and tag them. Return `Outcome.pairs`.

    Of a large text it learns from a sample, but for the paper's, which counts all.
    """
    source = lemmatizer.source
    sentences = sentences_in(Index(db), documents)
    studied = sentences if settings.preset == "paper" and settings.adapt else even_sample(sentences)
    field = field_in(db, language, studied, lemmatizer)
    if settings.preset == "paper" and counts_are_supplied(db, language):
        field = replace(field, vocabulary=read_vocabulary(db))  # the paper's lexicon can be made from counts alone
    note_unused_fixes(db, language, field.fixes, language_vocabulary(db, language).words)
    tagger = _new_tagger(field, source, settings, record)
    stored = tagger.stored
    stored_taggers.save(db, language, stored)
    if studied is sentences:
        outcome = results.tag_field(field, source, tagger)
    else:
        del field, tagger
        outcome = _tag_with_stored(db, language, sentences, lemmatizer, stored)
    results.write_transitions(db, language, source.tags, outcome.transitions)
    return outcome.pairs


def _tag_with_stored(
    db: Database, language: str, ranges: Ranges, lemmatizer: Lemmatizer, stored: dict[str, Array]
) -> results.Outcome:
    """Tag some documents or sentences with a stored model, a portion at a time."""
    source = Source.of(stored)

    def tag(portion: Ranges) -> results.Outcome:
        field = field_in(db, language, portion, lemmatizer)
        return results.tag_field(field, source, _stored_tagger(field, source, stored))

    return reduce(partial(results.joined, db), map(tag, portions(sentences_in(Index(db), ranges))))


def run(db: Database, source_db: Database | None, vocabulary_db: Database, settings: TagSettings) -> pa.Table:
    """Tag the whole corpus anew, store the models, and return a summary of the tags.

    `source_db` is None for the built-in sources. `vocabulary_db` is `db` itself where no larger corpus was given.
    """
    note_dropped(db, "tag", settings, _MAIN_OPTIONS)
    # The fixes go to their own table, so a later run with these parameters does not need the file.
    with runs.recording(db, "tag", replace(settings, fixes=None)) as record:
        documents = documents_by_language(db)
        if not documents:
            raise no_text(db)
        source_of = sources.for_languages(db, source_db, settings)
        if not source_of:
            raise refusal(db)
        if settings.fixes is not None:
            add_fixes(db, settings.fixes)
        check_fixes(db, source_of.values())

        for table in _RESULT_TABLES:
            db.run(f"DELETE FROM {table}")
        shards.restamp(db, "tag_stamp")
        stored_taggers.delete_all(db)
        pairs = []
        for language, source in source_of.items():
            lemmatizer = _lemmatizer(db, language, source, vocabulary_db)
            pairs.append(_learn_and_tag(db, language, documents[language], lemmatizer, settings, record))
        note_passed_over(db, documents, served=source_of)
    return results.summary(db, pairs)


def _stored_tagger(field: Field, source: Source, stored: dict[str, Array]) -> Tagger:
    """Return the tagger whose model was stored."""
    if paper_tagger.is_stored_in(stored):
        return paper_tagger.restore(field, source, stored)
    if default_tagger.is_stored_in(stored):
        return default_tagger.restore(field, source, stored)
    return unadapted_tagger.make(field, source)


def _untagged_documents(db: Database) -> dict[str, Ranges]:
    """Return, by language, the documents that the tagger has not tagged."""
    untagged = Index(db).documents_without("_token_tags")
    by_language = {
        language: documents.take(untagged.hold(documents.starts))
        for language, documents in documents_by_language(db).items()
    }
    return {language: documents for language, documents in by_language.items() if documents.size}


def extend(db: Database) -> pa.Table:
    """Tag the documents that have no tags yet with the stored models, and return a summary of their tags.

    A language that is new to the corpus gets a tagger as in the last run, from its built-in source.
    """
    settings = runs.latest_settings(db, "tag", TagSettings)
    stored = stored_taggers.load_all(db)
    if settings is None or not stored:
        raise LexdbError("There is no stored tagger yet. Run `lexdb tag` without --new first.")
    with runs.recording(db, "tag", replace(settings, new=True)) as record:
        documents = _untagged_documents(db)
        source_of = sources.built_in(language for language in documents if language not in stored)
        source_of |= {language: Source.of(model) for language, model in stored.items()}
        check_fixes(db, source_of.values())

        served = [language for language in documents if language in source_of]
        record.extends_from = min((int(documents[language].starts[0]) for language in served), default=BEYOND_ALL)
        pairs = []
        for language in served:
            lemmatizer = _lemmatizer(db, language, source_of[language], vocabulary_db=db)
            if language in stored:
                pairs.append(_tag_with_stored(db, language, documents[language], lemmatizer, stored[language]).pairs)
            else:
                pairs.append(_learn_and_tag(db, language, documents[language], lemmatizer, settings, record))
        note_passed_over(db, documents, served=source_of)
    return results.summary(db, pairs)
