"""`extract`: find the candidates, solve for their parts of speech, and write them."""

import numpy as np
import pyarrow as pa
import scipy.sparse as sp

from lexdb.base import progress
from lexdb.base.arrays import normalized, slices, string_array
from lexdb.base.sparse import Sparse
from lexdb.methods.extraction import candidate_search, simplex
from lexdb.methods.extraction.settings import CandidateSettings, ExtractSettings
from lexdb.methods.shared.vocabulary import read_vocabulary
from lexdb.store import runs, supplied
from lexdb.store.database import Database

PAPER_THRESHOLD, DEFAULT_THRESHOLD = 0.25, 0.2


def _write_environments(
    db: Database, table: str, key: str, names: list[str], matrix: Sparse, contexts: list[str]
) -> None:
    db.run(f"DELETE FROM {table}")
    every, labels = string_array(names), string_array(contexts)
    for part in slices(len(names), 50_000):
        cells = matrix[part].tocoo()
        sides, columns = np.divmod(cells.col, len(contexts))
        rows = {
            key: every.take(cells.row + part.start),
            "side": string_array(["left", "right"]).take(sides),
            "context": labels.take(columns),
        }
        db.insert(table, rows | {"probability": cells.data})


def run(db: Database, source_db: Database, given: ExtractSettings) -> pa.Table:
    size, is_paper = int(read_vocabulary(db).frequencies.sum()), given.preset == "paper"
    unit = given.unit or candidate_search.unit_of(db)
    if unit == "character" and not supplied.totals(db):
        size = db.value("SELECT sum(length(text)) FROM _sentences")
    settings = CandidateSettings(
        min_frequency=given.min_frequency or (10 if is_paper else int(np.clip(size // 500_000, 2, 10))),
        max_length=given.max_length or candidate_search.LONGEST[unit],
        min_length=given.min_length,
        pos=given.pos,
        context=given.context,
        preset=given.preset,
    )
    with runs.recording(db, "extract", given):
        found = (candidate_search.in_characters if unit == "character" else candidate_search.in_tokens)(
            db, source_db, settings
        )
        progress.report("Solving for parts of speech")
        measures, mixtures = simplex.word_measures(found.environments, found.pos_environments)
        if is_paper:
            scores, accepted = (
                -measures,
                measures < (PAPER_THRESHOLD if given.threshold is None else given.threshold),
            )
        else:
            # With few occurrences the measure is high by chance alone, by about 2/f.
            scores = found.merits * np.exp(-0.5 * np.maximum(0, measures - 2 / found.frequencies))
            accepted = scores >= (DEFAULT_THRESHOLD if given.threshold is None else given.threshold)
            mixtures = normalized(mixtures + found.known_tags)
        every, (rows, columns) = string_array(found.words), np.nonzero(mixtures > 1e-9)
        figures = {
            "frequency": found.frequencies,
            "word_measure": measures,
            "score": scores,
            "accepted": accepted,
            "is_new": found.is_new,
        }
        db.replace(
            "_word_candidates", {"word": every, "alone": found.frequencies if is_paper else found.alone} | figures
        )
        db.replace(
            "_candidate_pos",
            {
                "word": every.take(rows),
                "pos": string_array(found.tags).take(columns),
                "probability": mixtures[rows, columns],
            },
        )
        _write_environments(db, "_string_environments", "word", found.words, found.environments, found.contexts)
        _write_environments(
            db, "_pos_environments", "pos", found.tags, sp.csr_array(found.pos_environments), found.contexts
        )
    only_new = (unit == "character" and source_db is db) if given.new is None else given.new
    return db.table("SELECT * FROM terms WHERE is_new OR NOT ?", [only_new])
