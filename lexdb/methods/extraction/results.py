"""Writing what `extract` has found."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import scipy.sparse as sp

from lexdb.base.arrays import Array, slices, string_array
from lexdb.base.sparse import Sparse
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


def add_candidates(db: Database, columns: Mapping[str, Any], verdicts: Verdicts, tags: list[str]) -> None:
    """Write some candidates. `columns` are those of `_word_candidates` that are no verdicts."""
    verdict_columns = {
        "alone": verdicts.whole_frequencies,
        "word_measure": verdicts.measures,
        "score": verdicts.scores,
        "accepted": verdicts.is_accepted,
    }
    db.insert("_word_candidates", {**columns, **verdict_columns})

    rows, tag_numbers = np.nonzero(verdicts.pos_probabilities > _LEAST_POS_PROBABILITY)
    parts_of_speech = {
        "word": columns["word"].take(rows),
        "pos": string_array(tags).take(tag_numbers),
        "probability": verdicts.pos_probabilities[rows, tag_numbers],
    }
    db.insert("_candidate_pos", parts_of_speech)


def add_environments(db: Database, words: pa.Array, environments: Sparse, contexts: list[str]) -> None:
    """Write the environments of some candidates."""
    _write_environments(db, "_string_environments", "word", words, environments, string_array(contexts))


def replace_pos_environments(db: Database, tags: list[str], environments: Array, contexts: list[str]) -> None:
    """Write the environments of the parts of speech, in place of any others."""
    db.run("DELETE FROM _pos_environments")
    matrix = sp.csr_array(environments)
    _write_environments(db, "_pos_environments", "pos", string_array(tags), matrix, string_array(contexts))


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
