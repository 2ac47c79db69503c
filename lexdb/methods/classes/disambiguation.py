"""`disambiguate`: cluster the occurrences of some words, or of the words seen once."""

import numpy as np
import pyarrow as pa

from lexdb.base.arrays import Array, string_array
from lexdb.errors import LexdbError
from lexdb.methods.classes import class_tree, corpus_contexts, exchange, occurrences, stored
from lexdb.methods.classes.clusters import NO_TAGS, KnownTags, largest_first, spread_tags
from lexdb.methods.classes.corpus_contexts import Counted
from lexdb.methods.classes.features import spelling_features
from lexdb.methods.classes.settings import ClassSettings, DisambiguationSettings
from lexdb.methods.classes.substitutes import Substitutes
from lexdb.methods.shared.settings import UserTable
from lexdb.search import concordance
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges
from lexdb.store import runs
from lexdb.store.database import Database
from lexdb.store.sql_text import named
from lexdb.text.tables import read_sheet

_LARGEST_CPOS = 1 << 53  # a table's numbers are read as floats, which are exact up to here
# The summary shows this many of a cluster's commonest words in each place, and an example with this many on each side.
_SUMMARY_WORDS = 4
_EXAMPLE_WORDS = 4


def _target_words(db: Database, settings: DisambiguationSettings) -> list[str]:
    """Return the words that the user named, and a random `settings.hapax` of those with letters that occur once."""
    words = list(settings.words)
    if settings.hapax:
        query = r"SELECT word FROM _vocabulary WHERE frequency = 1 AND regexp_matches(word, '\pL') ORDER BY word"
        hapaxes = db.column(query)
        shuffled = np.random.default_rng(settings.seed).permutation(len(hapaxes))
        words += [hapaxes[place] for place in shuffled[: settings.hapax]]
    if not words:
        raise LexdbError("No word occurs just once, so there is nothing to cluster. Name some words.")
    return words


def _known_tags(table: UserTable, positions: Array) -> KnownTags:
    """Read the user's table of cpos and pos. Each row must be about one of `positions`."""
    if table is None:
        return NO_TAGS
    sheet = read_sheet(table, ["cpos", "pos"])
    tagged = np.array(sheet.numbers("cpos", 0, _LARGEST_CPOS), np.int64)
    is_stray = ~np.isin(tagged, positions)
    if is_stray.any():
        row = int(is_stray.argmax())
        raise sheet.error(row, f"none of these words is at {tagged[row]}. `lexdb search` gives positions as start.")
    return KnownTags(positions.searchsorted(tagged), sheet.columns["pos"])


def _stored_fine_classes(db: Database, counted: Counted) -> Array | None:
    """Return each form's fine class in the latest run of `classes`, if that had some and still fits the corpus."""
    settings = runs.latest_settings(db, "classes", ClassSettings)
    if settings is None or settings.preset != "default" or not runs.is_current(db, "classes"):
        return None
    model = stored.load_model(db)
    if model is None:
        return None
    form_of_id = counted.form_of_id
    in_use = form_of_id >= 0
    fine_of_form = np.zeros(counted.contexts.size, np.int64)
    fine_of_form[form_of_id[in_use]] = model.column_of_id[in_use]
    # A fine class that held only senses is empty here, so the others are numbered anew.
    return np.unique(fine_of_form, return_inverse=True)[1]


def _substitutes(index: Index, counted: Counted) -> Substitutes:
    """Return the default's model of substitutes. It needs fine classes, which are learned here if none are stored."""
    contexts = counted.contexts
    features = spelling_features(contexts.names, contexts.frequencies)
    fine_of_form = _stored_fine_classes(index.db, counted)
    if fine_of_form is None:
        fine_of_form = exchange.fine_classes(contexts, features)
    tree = class_tree.merge_classes(contexts, features, fine_of_form)
    return Substitutes(index, counted.form_of_id, fine_of_form, tree)


def _cluster(index: Index, positions: Array, settings: DisambiguationSettings) -> Array:
    """Return the cluster of the occurrence at each position. Cluster 0 is the largest."""
    counted = corpus_contexts.count(index.db, settings.preset, settings.window)
    contexts = counted.contexts
    windows = corpus_contexts.windows_at(index, positions, counted.form_of_id, contexts.size, contexts.window)
    if settings.preset == "paper":
        labels = occurrences.cluster_as_paper(contexts, windows, settings.classes, settings, expand=settings.expand)
    else:
        substitutes = _substitutes(index, counted)
        labels = occurrences.cluster_by_substitutes(substitutes, windows, settings.classes, settings.seed)
    return largest_first(labels, np.bincount(labels))


def _words_at(index: Index, positions: Array, distance: int) -> pa.Array:
    """Return the word at `distance` from each position, or "" where that is outside its sentence."""
    places = positions + distance
    in_sentence = index.sentences.locate(places) == index.sentences.locate(positions)
    ids = index.at("word", np.where(in_sentence, places, -1))
    return index.values("word").of(ids)


def _examples(index: Index, positions: Array, labels: Array) -> pa.Array:
    """Return the text around the first occurrence of each cluster."""
    _, first_members = np.unique(labels, return_index=True)
    starts = positions[first_members]
    spans = concordance.widened(Ranges(starts, starts + 1), _EXAMPLE_WORDS, _EXAMPLE_WORDS, index.sentences)
    return concordance.texts(index, spans)


def _summary(index: Index, positions: Array, labels: Array, cluster_tags: pa.Array) -> pa.Table:
    """Return a row for each cluster: its size, its commonest words and neighbours, an example, and its tag."""
    members = {
        "class_id": labels,
        "before": _words_at(index, positions, -1),
        "words": _words_at(index, positions, 0),
        "after": _words_at(index, positions, 1),
    }
    table = index.db.table(named("classes/cluster_words"), {"most": _SUMMARY_WORDS}, members=members)
    table = table.add_column(1, "occurrences", pa.array(np.bincount(labels)))
    table = table.append_column("example", _examples(index, positions, labels))
    return table.append_column("pos", cluster_tags)


def run(db: Database, settings: DisambiguationSettings) -> pa.Table:
    """Cluster the occurrences, write them in place of the last run's, and return a summary of each cluster."""
    index = Index(db)
    with runs.recording(db, "disambiguate", settings):
        positions = corpus_contexts.positions_of(index, _target_words(db, settings))
        known_tags = _known_tags(settings.tags, positions)
        labels = _cluster(index, positions, settings)
        cluster_tags = string_array(spread_tags(labels, labels.max() + 1, known_tags))
        db.replace("_occurrence_classes", {"cpos": positions, "class_id": labels, "pos": cluster_tags.take(labels)})
    return _summary(index, positions, labels, cluster_tags)
