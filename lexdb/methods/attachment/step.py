"""`attach`: propose tuples, relax, and write the results; and the same for listed items and the user's own tuples."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import scipy.sparse as sp

from lexdb.arrays import Array, numpy, slices, strings
from lexdb.errors import LexdbError
from lexdb.methods.attachment import counting, relaxation, tuples
from lexdb.methods.attachment.relaxation import Coder, Table
from lexdb.methods.attachment.tuples import Instances
from lexdb.methods.counts import Names, Sparse, main_language
from lexdb.methods.tagging.inspection import lemma_finder
from lexdb.search.index import Index
from lexdb.stats.relations import kinds_of_tags
from lexdb.store import lexicon, runs
from lexdb.store.database import Database
from lexdb.text import grammar as grammars
from lexdb.text.grammar import Grammar
from lexdb.text.tables import Sheet, read_sheet

ITEM_COLUMNS = ("verb", "noun", "preposition", "object")


def _words(index: Index, grammar: Grammar, names: Names, instances: Instances) -> counting.Words:
    """Without word classes, a word's last letters stand in for its class."""
    db, size, every = index.db, len(names), names.strings
    chances = np.zeros((len(grammar.kinds) + 1, size))
    kind_of_tag = kinds_of_tags(index, grammar) if grammar.kinds else np.zeros(len(index.values("pos")), np.int8)
    compound = pc.index(every, "compound").as_py()
    for part in map(instances.take, slices(instances.size, 1 << 22)):
        # A token could have been a head if it is in some tuple, but not as a noun that modifies another.
        part = part.take(part.places >= 0)
        arguments = part.places + part.argument_reach
        places = np.setdiff1d(
            np.append(part.places + part.head_reach, arguments), arguments[part.relations == compound]
        )
        np.add.at(chances, (kind_of_tag[index.at("pos", places)], names.of_id[index.at(names.attribute, places)]), 1)
    outside = instances.places < 0
    np.add.at(chances, (instances.kinds[outside], instances.heads[outside]), 1)
    endings = pc.if_else(pc.match_substring_regex(every, r"^\PL*\d"), "0", pc.utf8_slice_codeunits(every, -3))
    classes = numpy(endings.dictionary_encode().indices).astype(np.int64)
    if runs.is_current(db, "classes") and (stored := runs.load_model(db, "classes")):
        words, ids = db.arrays("SELECT lower(word), arg_max(id, frequency) FROM _vocabulary GROUP BY 1")
        found = numpy(pc.fill_null(pc.index_in(every, strings(words)), -1))
        classes = np.where(found >= 0, classes.max() + 2 + stored["column_of_id"][ids[found]], classes)
    return counting.Words(np.maximum(chances, 0), np.unique(classes, return_inverse=True)[1])


def _given_nearness(db: Database, names: Names, settings: dict[str, Any]) -> Callable[[], Sparse]:
    """1 − D, both ways. The matrix is made later, when all names are known."""
    pairs: dict[tuple[int, int], float] = {}
    rows: list[tuple[str, str, float]] = []
    if settings["simsets"]:
        rows = db.rows(
            "SELECT word, neighbor, 1 - similarity FROM _simsets WHERE similarity >= 0.5 ORDER BY similarity"
        )
        if not runs.latest(db, "classes"):
            raise LexdbError("There are no simsets yet. Run `lexdb classes`.")
    if settings["distances"] is not None:
        sheet = read_sheet(settings["distances"], ["word", "neighbor", "distance"])
        rows += zip(sheet.columns["word"], sheet.columns["neighbor"], sheet.numbers("distance", 0, 1), strict=True)
    for word, neighbor, distance in rows:
        a, b = names.numbers([word, neighbor]).tolist()
        if a != b:
            pairs[a, b] = pairs[b, a] = max(1 - distance, 1e-9)
    return lambda: sp.csr_array((list(pairs.values()), np.array(list(pairs), int).reshape(-1, 2).T), (len(names),) * 2)


def _items(index: Index, grammar: Grammar, names: Names, sheet: Sheet) -> Instances:
    """Each row is a group of two: the verb, then the noun."""
    lemma, count = lemma_finder(index, grammar, names.attribute), len(sheet.lines)
    verbs, nouns, prepositions, objects = (sheet.columns[column] for column in ITEM_COLUMNS)
    heads = [
        word for verb, noun in zip(verbs, nouns, strict=True) for word in (lemma(verb, "verb"), lemma(noun, "noun"))
    ]
    kinds = [list(grammar.kinds).index(kind) + 1 if kind in grammar.kinds else 0 for kind in ("verb", "noun")]
    weights = np.array(
        [grammar.item_weights(noun, preposition) for noun, preposition in zip(nouns, prepositions, strict=True)]
    )
    twice = [
        [word for word in column for _ in range(2)]
        for column in (prepositions, [lemma(word, "noun") for word in objects])
    ]
    return tuples.given(
        names, np.repeat(np.arange(count), 2), heads, twice[0], twice[1], np.tile(kinds, count), weights.ravel()
    )


def _own(names: Names, sheet: Sheet) -> tuple[Instances, Array]:
    """The user's tuples, and the row that each came from."""
    numbers: dict[str, int] = {}
    groups = np.array([numbers.setdefault(group, len(numbers)) for group in sheet.columns["group"]], int)
    order = np.argsort(groups, kind="stable")
    heads, relations, arguments = (
        [sheet.columns[name][row] for row in order] for name in ("head", "relation", "argument")
    )
    return tuples.given(
        names, groups[order], heads, relations, arguments, np.zeros(len(order)), np.ones(len(order))
    ), order


def _write(
    db: Database,
    names: Names,
    instances: Instances,
    credits: Array,
    status: Array,
    table: Table,
    coder: Coder,
    nearness: Sparse,
) -> None:
    every = names.strings
    ids, groups = lexicon.intern(db, "tuple", every), np.cumsum(instances.firsts) - 1
    db.run("DELETE FROM _instance_tuples")
    for part in slices(instances.size, 1 << 22):
        i = instances.take(part)
        places = {"cpos": i.places, "head_cpos": i.places + i.head_reach, "argument_cpos": i.places + i.argument_reach}
        columns = {
            "group_id": groups[part],
            "head": ids[i.heads],
            "relation": ids[i.relations],
            "argument": ids[i.arguments],
        }
        columns |= {name: pa.array(values, mask=i.places < 0) for name, values in places.items()}
        db.insert(
            "_instance_tuples", columns | {"credit": credits[part].astype(float).round(6), "status": status[part]}
        )
    frequencies = np.bincount(table.keys.searchsorted(coder.pack(*instances[:3])), credits, len(table.keys))
    kept = (frequencies > 0) | (table.values >= 0.001)
    heads, relations, arguments = (ids[numbers] for numbers in coder.unpack(table.keys[kept]))
    values = {"plausibility": table.values[kept].round(6), "frequency": frequencies[kept].round(4)}
    db.replace("_hypothesis_tuples", {"head": heads, "relation": relations, "argument": arguments, **values})
    cells = nearness.tocoo()
    db.replace(
        "_word_distances",
        {"word": every.take(cells.col), "neighbor": every.take(cells.row), "distance": 1 - cells.data},
    )


def _relax(
    index: Index,
    grammar: Grammar,
    names: Names,
    instances: Instances,
    fixed: Sparse,
    settings: dict[str, Any],
    run: runs.Run,
) -> tuple[Array, Table, Coder, Sparse]:
    coder, counts = Coder(len(names), instances.relations), instances.counts
    cycle = instances.firsts, settings["cycles"], settings["tolerance"]

    def relax(scores: Callable[[Array], Array], start: Array) -> Array:
        first = relaxation.shares(start, cycle[0])
        return relaxation.relax(
            first, cycle[0], scores, *cycle[1:], lambda step, change: run.step(step, "change in credit", change)
        )

    if settings["preset"] == "paper":
        paper = relaxation.Paper(coder.pack(*instances[:3]), coder, fixed, settings["alpha"], settings["beta"], counts)
        return relax(paper, np.ones(instances.size)), paper.table, coder, paper.nearness
    keys, hypotheses = np.unique(coder.pack(*instances[:3]), return_inverse=True)
    counter = counting.Counter(instances, _words(index, grammar, names, instances))

    def scores(credits: Array) -> Array:
        if not fixed.nnz:
            return counter(credits)
        support = relaxation.nearest_support(Table(keys, np.bincount(hypotheses, credits * counts)), [fixed] * 3, coder)
        return counter(credits, support.at(keys)[hypotheses])

    credits = relax(scores, instances.weights)
    frequencies = np.bincount(hypotheses, credits * counts, len(keys))
    table = Table(keys, frequencies / (frequencies + 1))
    learned = relaxation.nearness_of(table, coder, relaxation.commonest(instances.arguments), settings["beta"])
    return credits, table, coder, relaxation.with_fixed(learned, fixed)


def _answers(sheet: Sheet, **columns: Any) -> pa.Table:
    return pa.table({name: strings(cells) for name, cells in sheet.columns.items()} | columns)


def run(db: Database, settings: dict[str, Any]) -> pa.Table:
    index, own, items = Index(db), None, None
    if settings["tuples"] is not None:
        own = read_sheet(settings["tuples"], ["group", "head", "relation", "argument"])
    if settings["items"] is not None:
        items = read_sheet(settings["items"], ITEM_COLUMNS)
    with runs.recording(db, "attach", settings | {"items": None}) as record:
        if own:
            grammar, names = Grammar("", {}, [], {}, {}), Names(index, "word")
            instances, rows = _own(names, own)
        else:
            index.attribute("pos")
            text = grammars.text_of(settings["grammar"], main_language(db))
            grammar = grammars.parse(text, str(settings["grammar"] or "the built-in grammar"))
            names = Names(
                index, "lemma" if settings["preset"] != "paper" and len(index.values("lemma")) > 1 else "word"
            )
            instances = tuples.joined(tuples.propose(index, grammar, names))
        listed = instances.size
        if items:
            instances = tuples.joined([instances, _items(index, grammar, names, items)])
        fixed = _given_nearness(db, names, settings)()
        credits, table, coder, nearness = _relax(index, grammar, names, instances, fixed, settings, record)
        status = relaxation.decisions(credits, instances.firsts, instances.places, instances.head_reach)
        _write(db, names, instances.take(slice(listed)), credits[:listed], status, table, coder, nearness)
    if items:
        verbs, tied = credits[listed::2].astype(float), status[listed::2] == 2
        heads = np.where((verbs > 0.5) & ~tied, "verb", "noun")
        return _answers(items, attachment=strings(heads.tolist()), credit=np.maximum(verbs, 1 - verbs), tie=tied)
    if own:
        back = np.argsort(rows)
        return _answers(own, credit=credits[back].astype(float), chosen=status[back] > 0, tie=status[back] == 2)
    return db.table(
        """SELECT CASE WHEN cpos != argument_cpos THEN 'prepositional' ELSE r.value END AS relation, count(DISTINCT
           group_id) AS attachments,
                  count(*) FILTER (status = 1 AND credit < 1) AS contested, count(DISTINCT group_id) FILTER (status =
                  2) AS ties
           FROM _instance_tuples JOIN _values('tuple') r ON r.id = relation WHERE status > 0 GROUP BY 1
           ORDER BY 2 DESC, 1"""
    )
