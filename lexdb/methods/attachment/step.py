"""`attach`: propose tuples, relax, and write the results; and the same for listed items and the user's own tuples."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import scipy.sparse as sp

from lexdb.base import progress
from lexdb.base.arrays import Array, string_array, to_numpy
from lexdb.base.sparse import Sparse
from lexdb.errors import LexdbError
from lexdb.methods.attachment import backoff, proposals, tuples
from lexdb.methods.attachment.decisions import decide
from lexdb.methods.attachment.proposals import Instances, Proposals
from lexdb.methods.attachment.settings import AttachSettings
from lexdb.methods.attachment.tuples import Tuples
from lexdb.methods.shared import relaxation
from lexdb.methods.shared.language import main_language
from lexdb.methods.shared.lemma_lookup import lemma_finder
from lexdb.methods.shared.names import Names
from lexdb.methods.shared.relaxation import Coder, Table
from lexdb.search.index import Index
from lexdb.store import lexicon, runs, supplied
from lexdb.store.database import Database
from lexdb.store.queries import named
from lexdb.text import grammar as grammars
from lexdb.text.grammar import Grammar
from lexdb.text.tables import Sheet, read_sheet

ITEM_COLUMNS = ("verb", "noun", "preposition", "object")


def _words(db: Database, grammar: Grammar, names: Names, chances: Array) -> backoff.Words:
    """Without word classes, a word's last letters stand in for its class."""
    every, (kinds, heads, counts) = names.strings, chances.T
    by_kind = sp.coo_array((counts, (kinds, heads)), (len(grammar.kinds) + 1, len(names))).toarray()
    endings = pc.if_else(pc.match_substring_regex(every, r"^\PL*\d"), "0", pc.utf8_slice_codeunits(every, -3))
    classes = to_numpy(endings.dictionary_encode().indices).astype(np.int64)
    if runs.is_current(db, "classes") and (stored := runs.load_model(db, "classes")):
        words, ids = db.arrays("SELECT lower(word), arg_max(id, (frequency, word)) FROM _vocabulary GROUP BY 1")
        found = to_numpy(pc.fill_null(pc.index_in(every, string_array(words)), -1))
        classes = np.where(found >= 0, classes.max() + 2 + stored["column_of_id"][ids[found]], classes)
    return backoff.Words(by_kind, np.unique(classes, return_inverse=True)[1])


def _given_nearness(db: Database, names: Names, settings: AttachSettings) -> Callable[[], Sparse]:
    """1 − D, both ways. The matrix is made later, when all names are known."""
    pairs: dict[tuple[int, int], float] = {}
    rows: list[tuple[str, str, float]] = []
    if settings.simsets:
        rows = db.rows(
            "SELECT word, neighbor, 1 - similarity FROM _simsets WHERE similarity >= 0.5 ORDER BY similarity"
        )
        if not runs.latest(db, "classes"):
            raise LexdbError("There are no simsets yet. Run `lexdb classes`.")
    if settings.distances is not None:
        sheet = read_sheet(settings.distances, ["word", "neighbor", "distance"])
        rows += zip(sheet.columns["word"], sheet.columns["neighbor"], sheet.numbers("distance", 0, 1), strict=True)
    for word, neighbor, distance in rows:
        a, b = names.numbers([word, neighbor]).tolist()
        if a != b:
            pairs[a, b] = pairs[b, a] = max(1 - distance, 1e-9)
    return lambda: sp.csr_array((list(pairs.values()), np.array(list(pairs), int).reshape(-1, 2).T), (len(names),) * 2)


def _items(index: Index, grammar: Grammar, names: Names, sheet: Sheet) -> Tuples:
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
    return tuples.given(names, np.repeat(np.arange(count), 2), [heads, *twice], np.tile(kinds, count), weights.ravel())


def _own(names: Names, sheet: Sheet) -> tuple[Tuples, Array]:
    """The user's tuples, and the row that each came from."""
    numbers: dict[str, int] = {}
    groups = np.array([numbers.setdefault(group, len(numbers)) for group in sheet.columns["group"]], int)
    order = np.argsort(groups, kind="stable")
    fields = ([sheet.columns[name][row] for row in order] for name in ("head", "relation", "argument"))
    return tuples.given(names, groups[order], fields, np.zeros(len(order)), np.ones(len(order))), order


class _Relaxed(NamedTuple):
    tuples: Tuples
    credits: Array
    table: Table
    coder: Coder
    nearness: Sparse

    def decided(self, instances: Instances) -> tuple[Array, Array]:
        """The credit and the status of each."""
        credits, firsts = self.credits[instances.rows], self.tuples.firsts[instances.rows]
        return credits.astype(float), decide(credits, firsts, instances.places, instances.head_reach)


def _write_instances(db: Database, ids: Array, relaxed: _Relaxed, parts: list[Instances]) -> None:
    db.run("DELETE FROM _instance_tuples")
    found, groups = relaxed.tuples, np.full(1, -1)
    for step in progress.steps("Deciding", len(parts)):
        rows, places, head_reach, argument_reach = instances = parts[step]
        (credits, status), groups = relaxed.decided(instances), groups.max() + np.append(0, found.firsts[rows].cumsum())
        columns = {"group_id": groups[1:], "credit": credits.round(6), "status": status}
        columns |= {name: ids[own[rows]] for name, own in zip(("head", "relation", "argument"), found, strict=False)}
        positions = {"cpos": places, "head_cpos": places + head_reach, "argument_cpos": places + argument_reach}
        db.insert("_instance_tuples", columns | {k: pa.array(own, mask=places < 0) for k, own in positions.items()})


def _write(db: Database, names: Names, relaxed: _Relaxed, instances: list[Instances]) -> None:
    every, (found, credits, table, coder, nearness) = names.strings, relaxed
    ids = lexicon.intern(db, "tuple", every)
    _write_instances(db, ids, relaxed, instances)
    places = table.keys.searchsorted(coder.pack(*found[:3]))
    frequencies = np.bincount(places, credits * found.counts, len(table.keys))
    kept = ((frequencies > 0) | (table.values >= 0.001)) & (table.keys % coder.words > 0)
    heads, relations, arguments = (ids[numbers] for numbers in coder.unpack(table.keys[kept]))
    values = {"plausibility": table.values[kept].round(6), "frequency": frequencies[kept].round(4)}
    db.replace("_hypothesis_tuples", {"head": heads, "relation": relations, "argument": arguments, **values})
    cells = nearness.tocoo()
    distances = {"word": every.take(cells.col), "neighbor": every.take(cells.row), "distance": 1 - cells.data}
    db.replace("_word_distances", distances)


def _relax(
    grammar: Grammar, names: Names, proposed: Proposals, fixed: Sparse, settings: AttachSettings, run: runs.Run
) -> _Relaxed:
    found = proposed.tuples
    coder, counts = Coder(len(names), found.relations), found.counts

    def record(step: int, change: float) -> None:
        run.step(step, "change in credit", change)

    def relax(scores: Callable[[Array], Array], start: Array) -> Array:
        first = relaxation.shares(start, found.firsts)
        return relaxation.relax(first, found.firsts, counts, scores, settings.cycles, settings.tolerance, record)

    if settings.preset == "paper":
        paper = relaxation.Paper(coder.pack(*found[:3]), coder, fixed, settings.alpha, settings.beta, counts)
        return _Relaxed(found, relax(paper, np.ones(found.size)), paper.table, coder, paper.nearness)
    keys, hypotheses = np.unique(coder.pack(*found[:3]), return_inverse=True)
    counter = backoff.Counter(found, _words(run.db, grammar, names, proposed.chances))

    def scores(credits: Array) -> Array:
        if not fixed.nnz:
            return counter(credits)
        support = relaxation.nearest_support(Table(keys, np.bincount(hypotheses, credits * counts)), [fixed] * 3, coder)
        return counter(credits, support.at(keys)[hypotheses])

    credits = relax(scores, found.weights)
    frequencies = np.bincount(hypotheses, credits * counts, len(keys))
    table = Table(keys, frequencies / (frequencies + 1))
    learned = relaxation.nearness_of(table, coder, relaxation.commonest(found.arguments, counts), settings.beta)
    return _Relaxed(found, credits, table, coder, relaxation.with_fixed(learned, fixed))


def _answers(sheet: Sheet, **columns: Any) -> pa.Table:
    return pa.table({name: string_array(cells) for name, cells in sheet.columns.items()} | columns)


def names_of(index: Index, preset: str) -> Names:
    """The paper has words as they stand. Supplied counts are always of lemmas."""
    index.attribute("pos")
    by_lemma = (preset != "paper" or supplied.totals(index.db)) and len(index.values("lemma")) > 1
    return Names(index, "lemma" if by_lemma else "word")


def run(db: Database, settings: AttachSettings) -> pa.Table:
    index, own, items = Index(db), None, None
    if settings.tuples is not None:
        own = read_sheet(settings.tuples, ["group", "head", "relation", "argument"])
    if settings.items is not None:
        items = read_sheet(settings.items, ITEM_COLUMNS)
    if settings.grammar:
        supplied.refuse(db, "use another grammar")
    with runs.recording(db, "attach", replace(settings, items=None)) as record:
        if own:
            grammar, names = Grammar("", {}, [], {}, {}), Names(index, "word")
            given, rows = _own(names, own)
            proposed, listed = proposals.NONE.with_given(given)
            proposed = proposed._replace(instances=[listed])
        else:
            names, text = names_of(index, settings.preset), grammars.text_of(settings.grammar, main_language(db))
            grammar = grammars.parse(text, str(settings.grammar or "the built-in grammar"))
            proposed = proposals.propose(index, grammar, names)
        if items:
            proposed, listed = proposed.with_given(_items(index, grammar, names, items))
        relaxed = _relax(grammar, names, proposed, _given_nearness(db, names, settings)(), settings, record)
        _write(db, names, relaxed, proposed.instances)
    if items:
        credits, status = relaxed.decided(listed)
        verbs, tied = credits[::2], status[::2] == 2
        heads = np.where((verbs > 0.5) & ~tied, "verb", "noun")
        return _answers(items, attachment=string_array(heads.tolist()), credit=np.maximum(verbs, 1 - verbs), tie=tied)
    if own:
        credits, status = (column[np.argsort(rows)] for column in relaxed.decided(listed))
        return _answers(own, credit=credits, chosen=status > 0, tie=status == 2)
    return db.table(named("attachment/summary"))
