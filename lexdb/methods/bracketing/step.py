"""`bracket`: count the nouns, and bracket every compound of the corpus and those that are given."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import scipy.sparse as sp

from lexdb.base.arrays import string_array
from lexdb.base.notes import note
from lexdb.base.sparse import Sparse
from lexdb.errors import UsageError
from lexdb.methods.bracketing import categories, evidence, lauer, phrases, sekine, stored_evidence
from lexdb.methods.bracketing.bracketings import Bracketing, as_columns, bracket_all
from lexdb.methods.bracketing.combined import Combined
from lexdb.methods.bracketing.noun_counts import Compounds, NounCounter, Runs, Words
from lexdb.methods.bracketing.settings import BracketSettings
from lexdb.methods.shared.language import main_language
from lexdb.methods.shared.lemma_lookup import lemma_finder
from lexdb.methods.shared.names import Names
from lexdb.search.index import Index
from lexdb.store.database import Data, Database
from lexdb.store.growth import Change
from lexdb.store.runs import latest_settings, recording
from lexdb.store.sql_text import named
from lexdb.text.cleaning import clean_value
from lexdb.text.tables import read_sheet

_MAIN_OPTIONS = ("preset", "model", "window", "categories")


class _Questions(NamedTuple):
    """The compounds that the user gave, as arguments or as items."""

    columns: dict[str, list[str]]  # as they were given, to answer beside
    compounds: list[Words]  # one for each row


def run(db: Database, settings: BracketSettings) -> pa.Table:
    """Bracket, and return the answers for the compounds that were given, or else all those of the corpus."""
    _check_options(settings)
    model_name = settings.model_name
    questions = _read_questions(settings)
    lasting = replace(settings, items=None, compounds=())
    if questions.compounds:
        _note_other_options(db, lasting)
    with recording(db, "bracket", lasting) as record:
        counter = _counter(Index(db), settings)
        runs = counter.runs()
        # These two add words to the counter's names, so they come before any pairs are counted.
        given = _with_nouns(questions.compounds, counter, runs)
        thesaurus = None if settings.thesaurus is None else categories.read_thesaurus(settings.thesaurus, counter.names)

        compounds = _longer_than_two(runs) | given
        listed = runs
        pairs = _count_pairs(counter, runs, given, settings)
        model: Combined | sekine.Sekine | lauer.Lauer
        if model_name == "combined":
            signs = evidence.count_signs(counter, compounds)
            after_number = signs.pairs["counted"].sum(1)
            found = phrases.find(counter, runs, after_number, evidence.noun_frequencies(counter))
            gathered = evidence.gather(counter, runs, signs, found, given)
            stored_evidence.save(counter, gathered, after_number)
            model = Combined(gathered)
            listed = found.compounds
        elif model_name == "relaxation":
            model = sekine.learn(counter, runs, compounds, record)
        else:
            model = _lauers_model(counter, pairs, thesaurus, settings, dependency=model_name == "dependency")
        in_corpus = _longer_than_two(listed)
        bracketings = bracket_all(in_corpus | given, model.scorer)

        db.replace("_noun_pairs", _pair_rows(counter.names, pairs))
        db.replace("_bracketings", _bracketing_rows(list(in_corpus), listed, bracketings))

    if questions.compounds or settings.items is not None:
        given_columns = {name: string_array(cells) for name, cells in questions.columns.items()}
        return pa.table(given_columns | as_columns(questions.compounds, bracketings))
    return db.table("SELECT * FROM bracketings ORDER BY frequency DESC, compound")


def extend(db: Database, settings: BracketSettings, change: Change) -> None:
    """Count the nouns of the new text, and bracket its new compounds by those counts and the stored ones."""
    with recording(db, "bracket", settings) as record:
        record.extends_from = change.start
        counter = NounCounter(Index(db), None, change.start)
        stored = stored_evidence.StoredEvidence(counter)
        runs = counter.runs()
        signs = evidence.count_signs(counter, _longer_than_two(runs))
        after_number = signs.pairs["counted"].sum(1) + stored.after_number
        found = phrases.find(counter, runs, after_number, evidence.noun_frequencies(counter))
        compounds = _longer_than_two(found.compounds)
        model = Combined(stored.added_to(evidence.gather(counter, runs, signs, found, {}), compounds))
        db.run(
            named("bracketing/extend"),
            new_pairs=_pair_rows(counter.names, counter.pattern_pairs(runs)),
            new_compounds=_bracketing_rows(list(compounds), found.compounds, bracket_all(compounds, model.scorer)),
        )


def _note_other_options(db: Database, settings: BracketSettings) -> None:
    """Say so if a run that answers some compounds also changes the view, which the user may not expect."""
    last = latest_settings(db, "bracket", BracketSettings)
    if last and any(getattr(last, name) != getattr(settings, name) for name in _MAIN_OPTIONS):
        note("The view `bracketings` is now by these options, and no longer by those of the last run.")


def _longer_than_two(runs: Runs) -> Compounds:
    return {words: runs.nouns[words] for words in sorted(runs.nouns) if len(words) > 2}


def _check_options(settings: BracketSettings) -> None:
    """Refuse categories and windows for a model that has none."""
    name = settings.model_name
    has_lauers_options = settings.thesaurus is not None or settings.categories != "words" or settings.window
    if has_lauers_options and name in ("combined", "relaxation"):
        raise UsageError(
            "Categories and windows belong to Lauer's models. Add --model dependency or --model adjacency."
        )
    if (settings.left_bias != 1 or settings.category_sizes) and name in ("combined", "relaxation"):
        note("--left-bias and --category-sizes are not used, as they belong to --model dependency and adjacency.")


def _read_questions(settings: BracketSettings) -> _Questions:
    sheet = None if settings.items is None else read_sheet(settings.items, ["compound"])
    columns = sheet.columns if sheet else {"compound": list(map(clean_value, settings.compounds))}
    compounds = [tuple(compound.lower().split()) for compound in columns["compound"]]
    for row, words in enumerate(compounds):
        if len(words) < 2:
            problem = f"{' '.join(words)!r} is not a compound. Give two or more nouns, with spaces between them"
            raise sheet.error(row, f"{problem}.") if sheet else UsageError(f"{problem}, in quotes.")
    return _Questions(columns, compounds)


def _counter(index: Index, settings: BracketSettings) -> NounCounter:
    listed_nouns = None if settings.nouns is None else read_sheet(settings.nouns, ["word"]).columns["word"]
    return NounCounter(index, listed_nouns)


def _with_nouns(compounds: list[Words], counter: NounCounter, runs: Runs) -> Compounds:
    """Return the nouns of each given compound: as the corpus has that run, or else by looking up each word's lemma."""
    if not compounds:
        return {}  # without the pass over the corpus that looking up lemmas takes
    lemma = lemma_finder(counter.index, counter.names.attribute, main_language(counter.index.db))
    given: Compounds = {}
    for words in compounds:
        if words in runs.nouns:
            given[words] = runs.nouns[words]
        else:
            nouns = counter.names.numbers(lemma(word, "noun") for word in words)
            given[words] = tuple(nouns.tolist())
    return given


def _count_pairs(counter: NounCounter, runs: Runs, given: Compounds, settings: BracketSettings) -> Sparse:
    """Return the matrix (modifiers, heads) of the counts by the scheme that is asked for."""
    if not settings.window:
        return counter.pattern_pairs(runs)
    pairs = counter.window_pairs(settings.window)
    if not settings.leave_out:
        return pairs
    return (pairs - counter.window_pairs_inside(given, runs, settings.window)).maximum(0)


def _lauers_model(
    counter: NounCounter,
    pairs: Sparse,
    thesaurus: categories.Members | None,
    settings: BracketSettings,
    *,
    dependency: bool,
) -> lauer.Lauer:
    if thesaurus is not None:
        membership = categories.of_members(counter, thesaurus)
    elif settings.categories == "classes":
        membership = categories.of_word_classes(counter)
    else:
        membership = categories.of_words(counter)
    return lauer.Lauer(
        lauer.association(pairs, membership),
        membership,
        dependency=dependency,
        left_bias=settings.left_bias,
        by_size=settings.category_sizes,
    )


def _pair_rows(names: Names, pairs: Sparse) -> Data:
    strings = names.strings
    cells = sp.coo_array(pairs)
    cells.eliminate_zeros()
    return {"modifier": strings.take(cells.row), "head": strings.take(cells.col), "frequency": cells.data}


def _bracketing_rows(compounds: list[Words], runs: Runs, bracketings: dict[Words, Bracketing]) -> Data:
    columns = {
        "compound": string_array(map(" ".join, compounds)),
        "frequency": np.array([runs.frequencies[words] for words in compounds], np.int64),
    }
    return columns | as_columns(compounds, bracketings)
