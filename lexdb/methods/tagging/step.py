"""`tag`: adapt a source to the corpus, tag it, and write the lexicon, the transitions and each token's tags."""

from dataclasses import replace

import pyarrow as pa
from threadpoolctl import threadpool_limits

from lexdb.base.arrays import Array
from lexdb.errors import LexdbError
from lexdb.methods.shared.source import Source
from lexdb.methods.shared.vocabulary import Vocabulary, lowered_frequencies, read_vocabulary
from lexdb.methods.tagging import default_tagger, neighbors, paper_tagger, results, sources, unadapted_tagger
from lexdb.methods.tagging.field import Field
from lexdb.methods.tagging.fixes import add_fixes, read_fixes
from lexdb.methods.tagging.settings import TagSettings
from lexdb.methods.tagging.tagger import Tagger
from lexdb.search.index import Index
from lexdb.store import models, runs, supplied
from lexdb.store.database import Database


def _load_source(db: Database, source_db: Database | None, settings: TagSettings) -> Source:
    if source_db is None:
        return sources.built_in(db)
    needs_network = settings.adapt and settings.preset != "paper"
    return sources.learned(db, source_db, with_network=needs_network, seed=settings.seed)


def _lowered(vocabulary: Vocabulary) -> dict[str, int]:
    """Return the frequency of each word in lower case."""
    return lowered_frequencies(vocabulary.words, vocabulary.frequencies)


def _form_frequencies(db: Database, vocabulary: Vocabulary, vocabulary_db: Database) -> dict[str, int]:
    """Return the words of the whole corpus and of `vocabulary_db`, in lower case, with their frequencies.

    A word that both have gets the greater one. `vocabulary` is that of the field, which is less than the whole corpus
    only where counts were supplied.
    """
    frequencies = _lowered(read_vocabulary(db) if supplied.totals(db) else vocabulary)
    if vocabulary_db is not db:
        for word, frequency in _lowered(read_vocabulary(vocabulary_db)).items():
            frequencies[word] = max(frequency, frequencies.get(word, 0))
    return frequencies


def _new_tagger(
    field: Field, source: Source, by_neighbors: dict[str, Array], settings: TagSettings, record: runs.Run
) -> Tagger:
    """Return the tagger that the settings ask for."""
    with threadpool_limits(1):
        if not settings.adapt:
            return unadapted_tagger.make(field, source)
        if settings.preset == "paper":
            return paper_tagger.adapt(field, source, by_neighbors, settings, record)
        return default_tagger.adapt(field, source, settings.seed)


def run(db: Database, source_db: Database | None, vocabulary_db: Database, settings: TagSettings) -> pa.Table:
    """Tag the whole corpus anew, store the model, and return a summary of the tags.

    `source_db` is None for the built-in source. `vocabulary_db` is `db` itself where no larger corpus was given.
    """
    # The fixes go to their own table, so a later run with these parameters does not need the file.
    with runs.recording(db, "tag", replace(settings, fixes=None)) as record:
        # The paper's lexicon can be made from counts alone; the network describes only the words that it will tag.
        vocabulary = read_vocabulary(db, start=None if settings.preset == "paper" else 0)
        if settings.fixes is not None:
            add_fixes(db, settings.fixes)
        source = _load_source(db, source_db, settings)
        field = Field(
            fixes=read_fixes(db, source.tags),
            form_frequencies=_form_frequencies(db, vocabulary, vocabulary_db),
            index=Index(db),
            start=0,
            vocabulary=vocabulary,
        )
        by_neighbors = neighbors.relate_words(field, source, settings)
        tagger = _new_tagger(field, source, by_neighbors, settings, record)

        db.run("DELETE FROM _token_tags; DELETE FROM _domain_lexicon")
        outcome = results.tag_field(field, source, tagger)
        results.write_transitions(db, source.tags, outcome.transitions)
        models.save_model(db, "tag", tagger.stored)
    return outcome.summary


def _stored_tagger(field: Field, source: Source, stored: dict[str, Array]) -> Tagger:
    """Return the tagger whose model was stored."""
    if paper_tagger.is_stored_in(stored):
        return paper_tagger.restore(field, source, stored)
    if default_tagger.is_stored_in(stored):
        return default_tagger.restore(field, source, stored)
    return unadapted_tagger.make(field, source)


def extend(db: Database) -> pa.Table:
    """Tag the documents that came after the last run, with its model, and return a summary of their tags."""
    settings = runs.latest_settings(db, "tag", TagSettings)
    stored = models.load_model(db, "tag")
    if settings is None or stored is None:
        raise LexdbError("There is no stored tagger yet. Run `lexdb tag` without --new first.")
    with runs.recording(db, "tag", replace(settings, new=True)):
        start = db.value("SELECT coalesce(max(cpos) + 1, 0) FROM _token_tags")
        if not db.value("SELECT count(*) FROM _documents WHERE start >= ?", [start]):
            return results.empty_summary(db)
        source = Source.of(stored)
        field = Field(
            fixes=read_fixes(db, source.tags),
            form_frequencies=_lowered(read_vocabulary(db)),
            index=Index(db),
            start=start,
            vocabulary=read_vocabulary(db, start),
        )
        return results.tag_field(field, source, _stored_tagger(field, source, stored)).summary
