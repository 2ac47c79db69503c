"""`disambiguate`: cluster the occurrences of some words, or of the words seen once."""

from typing import Any

import numpy as np
import pyarrow as pa

from lexdb.base.arrays import Array, string_array
from lexdb.errors import LexdbError
from lexdb.methods.classes import corpus_contexts, exchange, forms, model, occurrences
from lexdb.methods.classes.settings import ClassSettings, DisambiguationSettings
from lexdb.methods.classes.tree import Tree
from lexdb.search import concordance
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges
from lexdb.store import runs
from lexdb.store.database import Database
from lexdb.text.tables import read_sheet


def _fine_classes(db: Database, counted: corpus_contexts.Counted, features: Array) -> Array:
    """Those of the latest `classes`, where it still fits the corpus."""
    latest, stored = runs.latest(db, "classes"), runs.load_model(db, "classes")
    if not (latest and stored and latest["preset"] == "default" and runs.is_current(db, "classes")):
        return model.fine_classes(counted.contexts, features)
    fine, used = np.zeros(counted.contexts.size, np.int64), counted.form_of_id >= 0
    fine[counted.form_of_id[used]] = stored["column_of_id"][used]
    return np.unique(fine, return_inverse=True)[1]


def cluster(
    index: Index, form_of_id: Array, windows: Array, fine: Array, tree: Tree, clusters: int, seed: int
) -> Array:
    """The default way. `windows` has five forms or markers for each occurrence, and `tree` is over the fine classes."""
    coarse = tree.cut(model.COARSE_CLASSES)
    coarse = np.append(coarse, coarse.max() + 1)
    substitutes = occurrences.Substitutes(corpus_contexts.triple_counts(index, fine[form_of_id], coarse), coarse)
    return occurrences.cluster_by_substitutes(np.append(fine, [tree.leaves] * 4)[windows], substitutes, clusters, seed)


def _known_tags(tags: Any, positions: Array) -> tuple[Array, list[str]]:
    sheet = read_sheet(tags, ["cpos", "pos"])
    given = np.array(sheet.numbers("cpos", 0, 1 << 53), np.int64)
    for row in np.flatnonzero(~np.isin(given, positions))[:1]:
        raise sheet.error(row, f"none of these words is at {given[row]}. `lexdb search` gives positions as start.")
    return positions.searchsorted(given), sheet.columns["pos"]


def _summary(index: Index, positions: Array, labels: Array, tags: list[str | None]) -> pa.Table:
    words = index.values("word").strings
    sides = {
        name: words.take(
            index.at(
                "word",
                np.where(index.sentences.locate(positions + d) == index.sentences.locate(positions), positions + d, -1),
            )
        )
        for name, d in (("before", -1), ("words", 0), ("after", 1))
    }
    table = index.db.table(
        """WITH ranked AS (
               SELECT class_id, side, word, count(*) AS n
               FROM (UNPIVOT found ON before, words, after INTO NAME side VALUE word)
               WHERE word != '' GROUP BY class_id, side, word
               QUALIFY row_number() OVER (PARTITION BY class_id, side ORDER BY n DESC, word) <= 4)
           SELECT class_id, """
        + ", ".join(
            f"string_agg(word, ' ' ORDER BY n DESC, word) FILTER (side = '{side}') AS \"{side}\"" for side in sides
        )
        + " FROM ranked GROUP BY class_id ORDER BY class_id",
        found={"class_id": labels, **sides},
    )
    examples = positions[np.unique(labels, return_index=True)[1]]
    example = concordance.texts(index, concordance.widened(Ranges(examples, examples + 1), 4, 4, index.sentences))
    table = table.add_column(1, "occurrences", pa.array(np.bincount(labels))).append_column("example", example)
    return table.append_column("pos", string_array(tags))


def run(db: Database, settings: DisambiguationSettings) -> pa.Table:
    is_paper, index, words = settings.preset == "paper", Index(db), list(settings.words)
    with runs.recording(db, "disambiguate", settings):
        if settings.hapax:
            once = db.column(
                "SELECT word FROM _vocabulary WHERE frequency = 1 AND regexp_matches(word, '\\pL') ORDER BY word"
            )
            words += [once[at] for at in np.random.default_rng(settings.seed).permutation(len(once))[: settings.hapax]]
        if not words:
            raise LexdbError("No word occurs just once, so there is nothing to cluster. Name some words.")
        positions = corpus_contexts.positions_of(index, words)
        known = _known_tags(settings.tags, positions) if settings.tags is not None else (positions[:0], [])
        counted = corpus_contexts.count(db, settings.preset, settings.window if is_paper else 2)
        contexts, clusters = counted.contexts, settings.classes
        windows = corpus_contexts.windows_at(index, positions, counted.form_of_id, contexts.size, contexts.window)
        if is_paper:
            class_settings = ClassSettings(
                preset=settings.preset,
                window=settings.window,
                contexts=settings.contexts,
                formula=settings.formula,
                seed=settings.seed,
            )
            found = model.cluster_as_paper(contexts, windows, class_settings, clusters, settings.expand)
        else:
            features = forms.spelling_features(contexts.names, contexts.frequencies)
            fine = _fine_classes(db, counted, features)
            tree = exchange.merge_classes(contexts, features, fine, int(fine.max()) + 1)
            found = cluster(index, counted.form_of_id, windows, fine, tree, clusters, settings.seed)
        labels = np.argsort(np.argsort(-np.bincount(found), kind="stable"))[found]
        tags = occurrences.spread_tags(labels, *known)
        db.replace(
            "_occurrence_classes", {"cpos": positions, "class_id": labels, "pos": string_array(tags).take(labels)}
        )
    return _summary(index, positions, labels, tags)
