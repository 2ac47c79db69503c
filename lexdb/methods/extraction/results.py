"""Writing what `extract` has found."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import scipy.sparse as sp

from lexdb.base.arrays import Array, slices, string_array
from lexdb.base.sparse import Sparse
from lexdb.methods.extraction.candidates import Candidates
from lexdb.store.database import Database

_TABLES = (
    "_word_candidates",
    "_candidate_pos",
    "_string_environments",
    "_pos_environments",
    "_term_forms",
    "_term_examples",
    "_term_relations",
    "_term_standings",
)
TERMS_MODEL = "terms"  # its name in `_models`
_LEAST_POS_PROBABILITY = 1e-9  # a share up to this is taken for rounding, and not written
_ENVIRONMENTS_AT_ONCE = 50_000  # bounds the memory of the rows that are being written


class Verdicts(NamedTuple):
    """What a preset makes of the candidates."""

    measures: Array  # (candidates,): lower is better
    scores: Array  # (candidates,): higher is better
    is_accepted: Array  # (candidates,)
    whole_frequencies: Array  # (candidates,): the occurrences that count as one word; stored as `alone`
    pos_probabilities: Array  # (candidates, tags)


def clear(db: Database) -> None:
    """Delete the results of any earlier run."""
    for table in _TABLES:
        db.run(f"DELETE FROM {table}")
    db.run("DELETE FROM _models WHERE name = ?", [TERMS_MODEL])


def add(db: Database, candidates: Candidates, verdicts: Verdicts, **further: pa.Array) -> None:
    """Write some candidates, with any `further` columns of `_word_candidates`."""
    words = string_array(candidates.words)
    tags = string_array(candidates.tags)
    candidate_rows = {
        "word": words,
        "alone": verdicts.whole_frequencies,
        "frequency": candidates.frequencies,
        "word_measure": verdicts.measures,
        "score": verdicts.scores,
        "accepted": verdicts.is_accepted,
        "is_new": candidates.is_new,
    }
    db.insert("_word_candidates", candidate_rows | further)

    rows, columns = np.nonzero(verdicts.pos_probabilities > _LEAST_POS_PROBABILITY)
    db.insert(
        "_candidate_pos",
        {"word": words.take(rows), "pos": tags.take(columns), "probability": verdicts.pos_probabilities[rows, columns]},
    )

    contexts = string_array(candidates.contexts)
    _write_environments(db, "_string_environments", "word", words, candidates.environments, contexts)
    db.run("DELETE FROM _pos_environments")
    _write_environments(db, "_pos_environments", "pos", tags, sp.csr_array(candidates.pos_environments), contexts)


def _write_environments(
    db: Database, table: str, name_column: str, names: pa.Array, environments: Sparse, contexts: pa.Array
) -> None:
    """Add to a table the cells of a matrix of environments, whose rows are those of `names`."""
    side_names = string_array(["left", "right"])
    for part in slices(len(names), _ENVIRONMENTS_AT_ONCE):
        cells = environments[part].tocoo()
        sides, context_numbers = np.divmod(cells.col, len(contexts))
        rows = {
            name_column: names.take(cells.row + part.start),
            "side": side_names.take(sides),
            "context": contexts.take(context_numbers),
            "probability": cells.data,
        }
        db.insert(table, rows)
