"""`bracket`: count the nouns, and bracket every compound of the corpus and those that are given."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from itertools import combinations, pairwise
from typing import Any

import numpy as np
import pyarrow as pa
import scipy.sparse as sp

from lexdb.base import progress
from lexdb.base.arrays import Array, string_array
from lexdb.base.sparse import Sparse, cells_at
from lexdb.errors import LexdbError, UsageError
from lexdb.methods.bracketing import chart, lauer
from lexdb.methods.bracketing.noun_counts import Reader, Runs
from lexdb.methods.bracketing.settings import BracketSettings
from lexdb.methods.shared import relaxation
from lexdb.methods.shared.lemma_lookup import lemma_finder
from lexdb.search.index import Index
from lexdb.stats.relations import english_grammar
from lexdb.store import runs as records
from lexdb.store.database import Database
from lexdb.text.cleaning import clean_value
from lexdb.text.tables import read_sheet

Words = tuple[str, ...]
Compounds = dict[Words, tuple[int, ...]]
Model = Callable[[Array], chart.Scorer]


def _thesaurus(reader: Reader, table: Any) -> list[tuple[str, str]]:
    """Its other words count toward its categories' sizes, so all of them get numbers."""
    columns = read_sheet(table, ["category", "word"], gaps=True).columns
    reader.names.numbers(columns["word"])
    return list(zip(columns["word"], columns["category"], strict=True))


def _categories(reader: Reader, thesaurus: list[tuple[str, str]] | None, settings: BracketSettings) -> Sparse:
    db, size = reader.index.db, len(reader.names) + 1
    if thesaurus is not None:
        members = thesaurus
    elif settings.categories == "classes":
        if (stored := records.load_model(db, "classes")) is None:
            raise LexdbError("There are no word classes yet. Run `lexdb classes`.")
        # The fine classes keep kinds of noun apart, where the final ones put nearly all nouns together.
        is_fine, fine = (records.latest(db, "classes") or {})["preset"] == "default", stored["column_of_id"]
        classed = db.rows(
            "SELECT word, id, class_id FROM _word_classes JOIN _vocabulary USING (word) WHERE word = lower(word)"
        )
        known = set(reader.names.strings.to_pylist())
        members = [(word, str(fine[id_] if is_fine else class_id)) for word, id_, class_id in classed if word in known]
    else:
        return sp.diags_array(np.arange(size) < size - 1, dtype=float).tocsr()
    numbers: dict[str, int] = {}
    pairs = np.array(
        sorted({(reader.names.find(word), numbers.setdefault(name, len(numbers))) for word, name in members}), int
    ).reshape(-1, 2)
    return sp.csr_array((np.ones(len(pairs)), pairs.T), (size, max(1, len(numbers))))


def _left_out(reader: Reader, runs: Runs, listed: Compounds, window: int) -> Sparse:
    """The window counts that come from the occurrences of the listed compounds."""
    found, lengths = [], set(map(len, listed))
    for key, items in runs.items.items():
        places = {
            pair
            for length in lengths
            for start in range(len(key) - length + 1)
            if key[start : start + length] in listed
            for pair in combinations(range(start, start + length), 2)
        }
        found += [(items[a], items[b], runs.frequencies[key]) for a, b in places if b - a < window]
    return reader.matrix(*np.array(found, int).reshape(-1, 3).T)


def _relaxation_model(reader: Reader, runs: Runs, compounds: Compounds, run: records.Run) -> Model:
    """Sekine's cycle, in which each noun may modify any later one."""
    rows = [
        (items[head], items[at], head == at + 1, runs.frequencies[key] or 1)
        for key, items in (runs.items | compounds).items()
        for at in range(len(items) - 1)
        for head in range(at + 1, min(len(items), at + chart.LONGEST))
    ]
    heads, arguments, firsts, frequencies = np.array(rows, int).reshape(-1, 4).T
    coder, firsts = relaxation.Coder(len(reader.names) + 1, np.zeros(1, int)), firsts > 0
    paper = relaxation.Paper(
        coder.pack(heads, 0 * heads, arguments), coder, reader.matrix([], [], []), 4.0, 0.5, frequencies
    )
    relaxation.relax(
        relaxation.shares(np.ones(len(heads)), firsts),
        firsts,
        frequencies,
        paper,
        5,
        0.002,
        lambda step, change: run.step(step, "change in credit", change),
    )
    heads, _, arguments = coder.unpack(paper.table.keys)
    values = reader.matrix(arguments, heads, paper.table.values)
    return lambda nouns: lambda first, cut, last: 4 * np.log(cells_at(values, nouns[:, cut], nouns[:, last]) + 1e-30)


def _bracket_all(compounds: Compounds, model: Model) -> dict[Words, tuple[str, str, float]]:
    by_length: defaultdict[int, Compounds] = defaultdict(dict)
    for key, items in compounds.items():
        for start in range(0, len(key), chart.LONGEST):
            part = slice(start, start + chart.LONGEST)
            by_length[len(key[part])][key[part]] = items[part]
    found: dict[Words, tuple[str, str, float]] = {}
    for done, own in enumerate(by_length.values()):
        progress.report("Bracketing", done, len(by_length))
        structures, lefts, confidences = chart.best_trees(list(map(list, own)), model(np.array(list(own.values()))))
        found |= zip(
            own,
            zip(structures, np.where(lefts, "left", "right").tolist(), confidences.round(6).tolist(), strict=True),
            strict=True,
        )
    for key in compounds.keys() - found.keys():
        parts = [found[key[start : start + chart.LONGEST]] for start in range(0, len(key), chart.LONGEST)]
        structure = "[" * (len(parts) - 1) + parts[0][0] + "".join(f" {part[0]}]" for part in parts[1:])
        found[key] = structure, parts[0][1], float(np.prod([part[2] for part in parts]))
    return found


def _table(keys: list[Words], found: dict[Words, tuple[str, str, float]]) -> dict[str, Any]:
    columns = {
        "structure": string_array(found[key][0] for key in keys),
        "branching": string_array(found[key][1] for key in keys),
    }
    return columns | {"confidence": np.array([found[key][2] for key in keys], float)}


def _given(settings: BracketSettings) -> tuple[dict[str, list[str]], list[Words]]:
    """The columns to answer beside, and the compounds' words."""
    sheet = None if settings.items is None else read_sheet(settings.items, ["compound"])
    columns = sheet.columns if sheet else {"compound": list(map(clean_value, settings.compounds))}
    keys = [tuple(compound.lower().split()) for compound in columns["compound"]]
    for row, key in enumerate(keys):
        if len(key) < 2:
            problem = f"{' '.join(key)!r} is not a compound. Give two or more nouns, with spaces between them"
            raise sheet.error(row, f"{problem}.") if sheet else UsageError(f"{problem}, in quotes.")
    return columns, keys


def run(db: Database, settings: BracketSettings) -> pa.Table:
    name = settings.model or ("dependency" if settings.preset == "paper" else "combined")
    if name in ("combined", "relaxation") and (
        settings.thesaurus is not None or settings.categories != "words" or settings.window
    ):
        raise UsageError(
            "Categories and windows belong to Lauer's models. Add --model dependency or --model adjacency."
        )
    columns, keys = _given(settings)
    with records.recording(db, "bracket", replace(settings, items=None, compounds=())) as record:
        index = Index(db)
        reader = Reader(index, None if settings.nouns is None else read_sheet(settings.nouns, ["word"]).columns["word"])
        runs = reader.runs()
        lemma = lemma_finder(index, english_grammar(), reader.names.attribute if keys else "word")
        listed = {
            key: runs.items.get(key) or tuple(reader.names.numbers(lemma(word, "noun") for word in key).tolist())
            for key in keys
        }
        thesaurus = None if settings.thesaurus is None else _thesaurus(reader, settings.thesaurus)
        own = sorted(key for key in runs.items if len(key) > 2)
        compounds = {key: runs.items[key] for key in own} | listed
        pairs = reader.window_pairs(settings.window) if settings.window else reader.pattern_pairs(runs)
        if settings.window and settings.leave_out:
            pairs = (pairs - _left_out(reader, runs, listed, settings.window)).maximum(0)
        if name == "combined":
            triples = {items[at : at + 3] for items in compounds.values() for at in range(len(items) - 2)}
            extra = np.array([(*pair, 1) for items in listed.values() for pair in pairwise(items)], int).reshape(-1, 3)
            model: Model = reader.evidence(runs, triples, reader.matrix(*extra.T)).scorer
        elif name == "relaxation":
            model = _relaxation_model(reader, runs, compounds, record)
        else:
            categories = _categories(reader, thesaurus, settings)
            options = name == "dependency", settings.left_bias, settings.category_sizes
            model = lauer.Lauer(lauer.association(pairs, categories), categories, *options).scorer
        found, every, seen = _bracket_all(compounds, model), reader.names.strings, sp.coo_array(pairs)
        seen.eliminate_zeros()
        db.replace(
            "_noun_pairs", {"modifier": every.take(seen.row), "head": every.take(seen.col), "frequency": seen.data}
        )
        frequencies = np.array([runs.frequencies[key] for key in own], np.int64)
        db.replace(
            "_bracketings",
            {"compound": string_array(map(" ".join, own)), "frequency": frequencies} | _table(own, found),
        )
    if keys or settings.items is not None:
        return pa.table({column: string_array(cells) for column, cells in columns.items()} | _table(keys, found))
    return db.table("SELECT * FROM bracketings ORDER BY frequency DESC, compound")
