"""Writing the outcome of `attach` by a grammar to the file's tables."""

import numpy as np
import pyarrow as pa

from lexdb.base import progress
from lexdb.base.arrays import Array
from lexdb.base.sparse import Sparse
from lexdb.methods.attachment.proposals import Instances
from lexdb.methods.attachment.relaxing import Relaxed
from lexdb.methods.shared.hypotheses import NO_WORD
from lexdb.methods.shared.names import Names
from lexdb.store import lexicon
from lexdb.store.database import Database

_LEAST_PLAUSIBILITY = 0.001  # below which a tuple that no instance credits is left out; smoothing makes many such
CREDIT_DECIMALS = 6  # of credits and plausibilities
_FREQUENCY_DECIMALS = 4


def write(db: Database, names: Names, relaxed: Relaxed, parts: list[Instances]) -> None:
    """Decide the instances, a part at a time, and write them and all that was learned."""
    strings = names.strings
    id_of_name = lexicon.intern(db, "tuple", strings)
    _write_instances(db, id_of_name, relaxed, parts)
    _write_hypotheses(db, id_of_name, relaxed)
    write_distances(db, strings, relaxed.nearness)


def _write_instances(db: Database, id_of_name: Array, relaxed: Relaxed, parts: list[Instances]) -> None:
    tuples = relaxed.tuples
    last_group_id = -1
    for step in progress.steps("Deciding", len(parts)):
        instances = parts[step]
        rows = instances.rows
        decided = relaxed.decided(instances)
        group_ids = last_group_id + tuples.firsts[rows].cumsum()
        last_group_id = group_ids.max(initial=last_group_id)
        columns = {
            "group_id": group_ids,
            "credit": decided.credits.round(CREDIT_DECIMALS),
            "status": decided.status,
            "head": id_of_name[tuples.heads[rows]],
            "relation": id_of_name[tuples.relations[rows]],
            "argument": id_of_name[tuples.arguments[rows]],
        }
        db.insert("_instance_tuples", columns | _position_columns(instances))


def _position_columns(instances: Instances) -> dict[str, pa.Array]:
    """Return the instances' three positions, which are null for those that are not in the text."""
    positions = instances.positions
    is_outside = positions < 0
    return {
        "cpos": pa.array(positions, mask=is_outside),
        "head_cpos": pa.array(positions + instances.head_reach, mask=is_outside),
        "argument_cpos": pa.array(positions + instances.argument_reach, mask=is_outside),
    }


def _write_hypotheses(db: Database, id_of_name: Array, relaxed: Relaxed) -> None:
    keys, plausibilities = relaxed.hypotheses
    frequencies = _credited_frequencies(relaxed)
    kept = (frequencies > 0) | (plausibilities >= _LEAST_PLAUSIBILITY)
    kept &= relaxed.coder.arguments(keys) != NO_WORD  # as in the supplied groups that were too rare to keep theirs
    heads, relations, arguments = (id_of_name[numbers] for numbers in relaxed.coder.unpack(keys[kept]))
    columns = {
        "head": heads,
        "relation": relations,
        "argument": arguments,
        "plausibility": plausibilities[kept].round(CREDIT_DECIMALS),
        "frequency": frequencies[kept].round(_FREQUENCY_DECIMALS),
    }
    db.replace("_hypothesis_tuples", columns)


def _credited_frequencies(relaxed: Relaxed) -> Array:
    """Return the sum of the credits of each hypothesis's instances."""
    keys = relaxed.hypotheses.keys
    hypothesis_of_row = keys.searchsorted(relaxed.coder.pack(relaxed.tuples.triples))
    return np.bincount(hypothesis_of_row, relaxed.credits * relaxed.tuples.counts, len(keys))


def write_distances(db: Database, strings: pa.Array, nearness: Sparse) -> None:
    """Put the distances between the words with some strings in place of the last run's."""
    cells = nearness.tocoo()
    columns = {"word": strings.take(cells.col), "neighbor": strings.take(cells.row), "distance": 1 - cells.data}
    db.replace("_word_distances", columns)
