"""Writing the parser's trees and tuples, and reading those that an earlier run wrote."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from lexdb.base import progress
from lexdb.base.arrays import Array, string_array, to_numpy
from lexdb.base.sparse import Sparse
from lexdb.methods.attachment import results
from lexdb.methods.attachment.decisions import CHOSEN, REJECTED
from lexdb.methods.attachment.field_counts import Counted
from lexdb.methods.attachment.reweighing import Weighed
from lexdb.methods.parsing import alternatives
from lexdb.methods.shared import word_nearness
from lexdb.methods.shared.hypotheses import Coder, Hypotheses, Triples
from lexdb.methods.shared.names import Names
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges
from lexdb.stats import word_kinds
from lexdb.store import lexicon, shards
from lexdb.store.database import Data, Database
from lexdb.store.sql_text import named

_TOKENS_AT_ONCE = 1 << 21
_INSTANCES_AT_ONCE = 1 << 22
_HYPOTHESES_COMPARED = 1_000_000  # the commonest, from which distances between words are learned


class TreeWriter:
    """Chooses and writes the trees of one parser, whose arcs have `labels`. `names` must gain no others."""

    def __init__(self, db: Database, names: Names, labels: list[str]) -> None:
        self._db = db
        self._id_of_name = lexicon.intern(db, "tuple", names.strings)
        self._id_of_label = lexicon.intern(db, "deprel", string_array(labels))
        self._last_group_id = db.value("SELECT coalesce(max(group_id), -1) FROM _instance_tuples")

    def write(self, weighed: Weighed) -> None:
        """Add a passage to the tables."""
        is_chosen = alternatives.chosen(weighed.alternatives, weighed.credits, weighed.passage.bounds)
        self._write_tree(weighed, is_chosen)
        self._write_tuples(weighed, is_chosen)

    def _write_tree(self, weighed: Weighed, is_chosen: Array) -> None:
        positions, bounds = weighed.passage
        tree = alternatives.with_one_root(weighed.alternatives.tree(is_chosen), bounds)
        query = "SELECT cpos FROM _tokens WHERE cpos BETWEEN ? AND ? AND (head NOT NULL OR deprel NOT NULL)"
        [annotated] = self._db.arrays(query, [int(positions[0]), int(positions[-1])])
        has_own_tree = np.logical_or.reduceat(np.isin(positions, annotated), bounds[:-1])
        columns = {
            "cpos": positions,
            "head": tree.heads - tree.dependents,
            "deprel": self._id_of_label[tree.labels],
            "permille": np.rint(1000 * weighed.credits[is_chosen]).astype(np.int32),
            "is_covered": has_own_tree.repeat(np.diff(bounds)),
        }
        self._db.insert("_token_heads", columns)

    def _write_tuples(self, weighed: Weighed, is_chosen: Array) -> None:
        tuples = weighed.tuples
        group_ids = self._last_group_id + tuples.firsts.cumsum()
        self._last_group_id = group_ids.max(initial=self._last_group_id)
        is_root = tuples.head_positions < 0
        columns = {
            "group_id": group_ids,
            "head": pa.array(self._id_of_name[tuples.words.heads], mask=is_root),
            "relation": self._id_of_name[tuples.words.relations],
            "argument": self._id_of_name[tuples.words.arguments],
            "head_cpos": pa.array(tuples.head_positions, mask=is_root),
            "argument_cpos": tuples.argument_positions,
            "cpos": tuples.attached_positions,
            "credit": tuples.sums(weighed.credits).round(results.CREDIT_DECIMALS),
            "status": np.where(tuples.sums(is_chosen) > 0, CHOSEN, REJECTED),
            "is_other": tuples.is_other,
        }
        self._db.insert("_instance_tuples", columns)


def _names_of_ids(db: Database, names: Names) -> Array:
    """Return the number in `names` for each id that the tables of tuples have."""
    return names.numbers(lexicon.values_of(db, "tuple").to_pylist())


def written_tuples(index: Index, names: Names, documents: Ranges) -> Iterator[tuple[Counted, Array]]:
    """Yield, in parts, the tuples that have been written for some documents, with their credits."""
    name_of_id = _names_of_ids(index.db, names)
    query = """SELECT head_cpos, head, relation, argument, credit FROM _instance_tuples
               WHERE cpos >= ? AND cpos < ? AND NOT is_other"""
    if not documents.size:
        return
    for start, stop in shards.ranges(index.db, _TOKENS_AT_ONCE, int(documents.starts[0])):
        columns = index.db.arrays(query, [start, stop])
        is_inside = documents.hold(columns[0])
        head_positions, heads, relations, arguments, credits = (column[is_inside] for column in columns)
        kinds = word_kinds.kinds_at(index, head_positions)
        yield Counted(name_of_id[heads], kinds, name_of_id[relations], name_of_id[arguments]), credits


def write_hypotheses(db: Database) -> None:
    """Sum the instances' credits, in the place of the last sums."""
    db.run("DELETE FROM _hypothesis_tuples")
    parts = 1 + db.value("SELECT count(*) FROM _instance_tuples") // _INSTANCES_AT_ONCE
    for part in progress.steps("Summing credits", parts):
        _insert_hypotheses(db, f"_instance_tuples WHERE NOT is_other AND head % {parts} = {part}")


def add_to_hypotheses(db: Database, start: int) -> None:
    """Add to the sums the credits of the instances from a position on."""
    db.run(named("attachment/take_out_hypotheses").format(start=start))
    _insert_hypotheses(db, "credited")
    db.run("DROP TABLE credited")


def write_supplied_hypotheses(db: Database, names: Names, tuples: Counted, frequencies: Array) -> None:
    """Write some tuples that were counted elsewhere, in the place of the last sums."""
    id_of_name = lexicon.intern(db, "tuple", names.strings)
    credited = {
        "head": id_of_name[tuples.heads],
        "relation": id_of_name[tuples.relations],
        "argument": id_of_name[tuples.arguments],
        "credit": frequencies,
    }
    db.run("DELETE FROM _hypothesis_tuples")
    _insert_hypotheses(db, "credited", credited=credited)


def _insert_hypotheses(db: Database, rows: str, **tables: Data) -> None:
    db.run(named("attachment/insert_hypotheses").format(credited=rows), **tables)


def write_distances(db: Database, names: Names, fixed: Sparse, beta: float) -> None:
    """Learn the distances between words from the hypotheses, and write them with those that are `fixed`."""
    name_of_id = _names_of_ids(db, names)
    commonest = db.table(named("attachment/commonest_hypotheses"), {"most": _HYPOTHESES_COMPARED})
    *ids, plausibilities, frequencies = map(to_numpy, commonest[:_HYPOTHESES_COMPARED].columns)
    triples = Triples(*(name_of_id[column] for column in ids))
    coder = Coder(len(names), triples.relations)
    keys, rows = np.unique(coder.pack(triples), return_index=True)
    compared = word_nearness.words_to_compare(triples.arguments, frequencies)
    learned = word_nearness.learned_nearness(Hypotheses(keys, plausibilities[rows]), coder, compared, beta)
    fixed.resize(learned.shape)
    results.write_distances(db, names.strings, word_nearness.with_fixed(learned, fixed))
