"""`extract` in text that has spaces: for each language, find and judge the entries, and write them."""

from lexdb.base import notes
from lexdb.base.notes import listed, note
from lexdb.methods.extraction import candidate_search, results
from lexdb.methods.extraction.settings import DEFAULT_THRESHOLD, ExtractSettings
from lexdb.methods.shared.language import documents_by_language, main_language
from lexdb.methods.shared.vocabulary import no_text
from lexdb.methods.terms import extending, form_counts
from lexdb.methods.terms.judging import entries_of, judge, lengths_of
from lexdb.methods.terms.measure import Measure
from lexdb.methods.terms.reading import Reader
from lexdb.methods.terms.rules import rules_of
from lexdb.methods.terms.vocabulary import Vocabulary
from lexdb.methods.terms.writing import Writer
from lexdb.search.index import Index
from lexdb.search.ranges import BEYOND_ALL, Ranges
from lexdb.store import runs, supplied
from lexdb.store.database import Database
from lexdb.store.growth import Change
from lexdb.store.sql_text import named
from lexdb.text import languages

_LEAST_SHARE = 0.02  # of the tokens. A language with less is more likely a wrong guess than a field's texts.


def makes_entries(db: Database, settings: ExtractSettings) -> bool:
    """Tell whether a run is this package's. Any other ranks repeated strings."""
    unit = settings.unit or candidate_search.unit_of(db)
    totals = supplied.totals(db)  # lexdb 0.1 supplied no counts of forms
    return unit == "token" and settings.preset != "paper" and (not totals or form_counts.SUPPLIED_NAME in totals)


def _languages_sought(db: Database) -> dict[str, Ranges]:
    """Return the documents of each language in which terms are sought, and say which are passed over."""
    by_language = documents_by_language(db)
    if not by_language:
        raise no_text(db)
    Index(db).attribute("pos")  # refuses a corpus that has no tags
    least_tokens = _LEAST_SHARE * Index(db).documents.lengths.sum()
    sought = {
        code: documents
        for code, documents in by_language.items()
        if code == main_language(db) or (languages.language(code).spaced and documents.lengths.sum() >= least_tokens)
    }
    if others := [repr(code) for code in by_language if code not in sought]:
        note(f"No terms were sought in the documents in {listed(others)}. For theirs, give them a corpus of their own.")
    return sought


def _source_reader(source_db: Database, language: str) -> Reader:
    index = Index(source_db)
    documents = documents_by_language(source_db).get(language, index.documents)
    return Reader(index, documents, rules_of(language))


def _threshold(settings: ExtractSettings) -> float:
    return DEFAULT_THRESHOLD if settings.threshold is None else settings.threshold


def run(db: Database, source_db: Database, settings: ExtractSettings) -> None:
    """Find the corpus's terms, and write them."""
    with runs.recording(db, "extract", settings):
        results.clear(db)
        writer = Writer(db, _threshold(settings))
        for language, documents in _languages_sought(db).items():
            reader = Reader(Index(db), documents, rules_of(language))
            source = reader if source_db is db else _source_reader(source_db, language)
            measure = Measure(reader, source, list(settings.pos))
            if judged := judge(reader, measure, settings):
                writer.add(judged, measure, candidate_search.known_tokens(db, source_db, language))
        writer.finish()


def extend(db: Database, settings: ExtractSettings, change: Change) -> None:
    """Give the entries the variants, the occurrences and the examples that the new text has. No entry is added."""
    with runs.recording(db, "extract", settings) as record:
        record.extends_from = change.start
        index = Index(db)
        served = db.column("SELECT DISTINCT language FROM _word_candidates")
        readers = [
            Reader(index, new_documents, rules_of(language))
            for language, documents in documents_by_language(db).items()
            if language in served and (new_documents := documents.between(change.start, BEYOND_ALL)).size
        ]
        extending.count_forms(index, change)
        for reader in readers:
            extending.add_variants(reader, lengths_of(settings))
            extending.add_examples(reader)
        db.run(named("terms/recount").format(threshold=float(_threshold(settings))))


def forms_to_count(sample: Database) -> list[str]:
    """Return the keys of the forms that `extract` may find in a sample, for another engine to count in the whole."""
    index = Index(sample)
    forms: set[str] = set()
    with notes.gathered():  # which `extract` will give
        sought = _languages_sought(sample)
        for language, documents in sought.items():
            reader = Reader(index, documents, rules_of(language))
            vocabulary = Vocabulary(reader)
            for settings in ExtractSettings(), ExtractSettings(min_frequency=1):
                entries, _ = entries_of(reader, vocabulary, settings)
                forms.update(
                    form_counts.key_of(vocabulary.spellings[word] for word in form.words) for form in entries.forms
                )
    return sorted(forms)
