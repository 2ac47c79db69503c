"""The tables that a user may give `attach`: items to answer, tuples of their own, and distances between words."""

from collections.abc import Mapping

import numpy as np
import pyarrow as pa
import scipy.sparse as sp

from lexdb.base.arrays import Array, dense_numbers, string_array
from lexdb.base.sparse import Sparse
from lexdb.errors import LexdbError
from lexdb.methods.attachment import tuples
from lexdb.methods.attachment.decisions import REJECTED, TIED
from lexdb.methods.attachment.relaxing import Decided
from lexdb.methods.attachment.settings import AttachSettings
from lexdb.methods.attachment.tuples import Tuples
from lexdb.methods.shared.hypotheses import Triples
from lexdb.methods.shared.language import main_language
from lexdb.methods.shared.lemma_lookup import lemma_finder
from lexdb.methods.shared.names import Names
from lexdb.search.index import Index
from lexdb.store import runs
from lexdb.store.database import Database
from lexdb.text.grammar import Grammar
from lexdb.text.tables import Sheet, read_sheet

ITEM_COLUMNS = ("verb", "noun", "preposition", "object")
TUPLE_COLUMNS = ("group", "head", "relation", "argument")
_DISTANCE_COLUMNS = ("word", "neighbor", "distance")

_EVEN_CREDIT = 0.5  # between the verb and the noun of an item
_LEAST_SIMILARITY = 0.5  # of the thesaurus's pairs that are taken as distances
_LEAST_NEARNESS = 1e-9  # keeps a given distance of 1 in the sparse matrix, so that no learned one takes its place


def item_tuples(index: Index, grammar: Grammar, names: Names, sheet: Sheet) -> Tuples:
    """Return a group of two tuples for each item: one with the verb as its head, and then one with the noun."""
    lemma = lemma_finder(index, names.attribute, main_language(index.db))
    heads = []
    weights: list[float] = []
    verbs, nouns, prepositions, objects = (sheet.columns[name] for name in ITEM_COLUMNS)
    for verb, noun, preposition in zip(verbs, nouns, prepositions, strict=True):
        heads += [lemma(verb, "verb"), lemma(noun, "noun")]
        weights += grammar.item_weights(noun, preposition)
    arguments = [lemma(word, "noun") for word in objects]
    triples = Triples(
        heads=names.numbers(heads),
        relations=names.numbers(prepositions).repeat(2),
        arguments=names.numbers(arguments).repeat(2),
    )
    item_count = len(sheet.lines)
    kinds = np.tile([_kind_number(grammar, "verb"), _kind_number(grammar, "noun")], item_count)
    return tuples.in_groups(np.arange(item_count).repeat(2), triples, kinds=kinds, weights=np.array(weights))


def _kind_number(grammar: Grammar, kind: str) -> int:
    """Return a kind's place in the grammar, from 1, or 0 if the grammar lacks it."""
    return list(grammar.kinds).index(kind) + 1 if kind in grammar.kinds else 0


def item_answers(sheet: Sheet, decided: Decided) -> pa.Table:
    """Return the items with the head that each attaches to, given the outcome for their tuples. A tie is the noun's."""
    verb_credits = decided.credits[::2]
    is_tie = decided.status[::2] == TIED
    is_verb = (verb_credits > _EVEN_CREDIT) & ~is_tie
    answers = {
        "attachment": string_array(np.where(is_verb, "verb", "noun").tolist()),
        "credit": np.maximum(verb_credits, 1 - verb_credits),
        "tie": is_tie,
    }
    return _beside(sheet, answers)


def given_tuples(names: Names, sheet: Sheet) -> Tuples:
    """Return the user's tuples with each group's rows brought together. They have no kinds, and equal weights."""
    groups = _group_numbers(sheet)
    order = np.argsort(groups, kind="stable")

    def numbers(column: str) -> Array:
        return names.numbers(sheet.columns[column][row] for row in order)

    triples = Triples(numbers("head"), numbers("relation"), numbers("argument"))
    return tuples.in_groups(groups[order], triples, kinds=np.zeros(len(order)), weights=np.ones(len(order)))


def tuple_answers(sheet: Sheet, decided: Decided) -> pa.Table:
    """Return the user's tuples in their own order, given the outcome for them in the order of `given_tuples`."""
    order = np.argsort(_group_numbers(sheet), kind="stable")
    instance_of_row = np.argsort(order)
    status = decided.status[instance_of_row]
    answers = {"credit": decided.credits[instance_of_row], "chosen": status != REJECTED, "tie": status == TIED}
    return _beside(sheet, answers)


def _group_numbers(sheet: Sheet) -> Array:
    return dense_numbers(string_array(sheet.columns["group"]))


def _beside(sheet: Sheet, answers: Mapping[str, Array | pa.Array]) -> pa.Table:
    """Return all the columns of the user's table, and after them the answers."""
    columns = {name: string_array(cells) for name, cells in sheet.columns.items()}
    return pa.table({**columns, **answers})


def fixed_nearness(db: Database, names: Names, settings: AttachSettings) -> Sparse:
    """Return the matrix (names, names) of 1 − D for the distances that are held fixed, each of them both ways.

    Their words are added to `names`, which must gain no others afterward. Of two distances for a pair, the later holds.
    """
    distances = _simset_distances(db) if settings.simsets else []
    if settings.distances is not None:
        sheet = read_sheet(settings.distances, _DISTANCE_COLUMNS)
        values = sheet.numbers("distance", 0, 1)
        distances += zip(sheet.columns["word"], sheet.columns["neighbor"], values, strict=True)

    cells: dict[tuple[int, int], float] = {}
    for word, neighbor, distance in distances:
        row, column = names.numbers([word, neighbor]).tolist()
        if row != column:
            nearness = max(1 - distance, _LEAST_NEARNESS)
            cells[row, column] = nearness
            cells[column, row] = nearness
    coordinates = np.array(list(cells), int).reshape(-1, 2).T
    return sp.csr_array((list(cells.values()), coordinates), (len(names), len(names)))


def _simset_distances(db: Database) -> list[tuple[str, str, float]]:
    """Return a word, a neighbor and their distance for the near pairs of the thesaurus, the nearest last."""
    if not runs.latest(db, "classes"):
        raise LexdbError("There are no simsets yet. Run `lexdb classes`.")
    query = "SELECT word, neighbor, 1 - similarity FROM _simsets WHERE similarity >= ? ORDER BY similarity"
    return db.rows(query, [_LEAST_SIMILARITY])
