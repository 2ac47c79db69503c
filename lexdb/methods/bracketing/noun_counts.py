"""The counts that bracketing reads. Nouns are counted by their lemmas in lower case, where there are lemmas."""

import itertools
import re
from collections import Counter
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import scipy.sparse as sp

from lexdb.base.arrays import Array, string_array, to_numpy
from lexdb.base.sparse import Sparse
from lexdb.methods.bracketing.combined import Evidence
from lexdb.methods.shared.count_queries import CountQuery
from lexdb.methods.shared.language import main_language
from lexdb.methods.shared.names import Names
from lexdb.search.index import Index
from lexdb.stats.items import whole_frequencies
from lexdb.stats.relations import tag_patterns
from lexdb.store.queries import named
from lexdb.text import languages


class Runs(NamedTuple):
    frequencies: Counter[tuple[str, ...]]  # by their words in lower case
    items: dict[tuple[str, ...], tuple[int, ...]]


class Reader:
    def __init__(self, index: Index, nouns: list[str] | None) -> None:
        self.index = index
        self.names = Names(index, "lemma" if len(index.values("lemma")) > 1 else "word")
        tag, patterns = tag_patterns(index) if nouns is None or len(index.values("pos")) > 1 else ("pos", {})
        self._of_word, self._lowered = index.values("word").lowered
        tags, words = index.values(tag).strings.to_pylist(), pc.utf8_lower(index.values("word").strings)
        kinds = [next((kind for kind, pattern in patterns.items() if re.fullmatch(pattern, name)), "") for name in tags]
        signs = [
            kind if kind in ("determiner", "preposition") else "" if kind in ("noun", "adjective", "verb") else "other"
            for kind in kinds
        ]
        is_noun = (
            pc.match_substring_regex(words, r"\pL")
            if nouns is None
            else pc.is_in(words, string_array(n.lower() for n in nouns))
        )
        of = languages.data(main_language(index.db), "language").get("of", "")
        word_signs = pc.if_else(pc.equal(words, "-"), "hyphen", pc.if_else(pc.equal(words, of), "of", None))
        self._tables = {
            "word_kinds": pa.table(
                {"word": np.arange(len(words), dtype=np.int32), "noun": is_noun, "sign": word_signs}
            ),
            "tag_kinds": pa.table(
                {
                    "tag": np.arange(len(tags), dtype=np.int32),
                    "noun": [nouns is not None or kind == "noun" for kind in kinds],
                    "sign": signs,
                }
            ),
        }
        self._nouns = named("counts/_nouns").format(item=self.names.attribute, tag=tag)
        self._untagged = nouns is not None

    def _query(self, name: str, file: str, columns: dict[str, str], **tables: Any) -> CountQuery:
        text = named(f"counts/{file}").format(nouns=self._nouns)
        name += " by a list of nouns" * self._untagged
        return CountQuery(name, text, columns, {"untagged": self._untagged}, self._tables | tables)

    @property
    def runs_query(self) -> CountQuery:
        return self._query("noun runs", "noun_runs", {"words": "word[]", "items": f"{self.names.attribute}[]"})

    @property
    def signs_query(self) -> CountQuery:
        return self._query("noun patterns", "noun_signs", {"pattern": ""} | dict.fromkeys("abc", self.names.attribute))

    def matrix(self, rows: Any, columns: Any, values: Any) -> Sparse:
        """With a last row and column for the nouns that the corpus lacks."""
        size = len(self.names) + 1
        return sp.csr_array(
            (np.asarray(values, float), (np.asarray(rows, int), np.asarray(columns, int))), (size, size)
        )

    def runs(self) -> Runs:
        found, lowered = Runs(Counter(), {}), self._lowered.to_pylist()
        for table in self.runs_query.rows(self.index.db):
            words, items = (table[name].combine_chunks() for name in ("words", "items"))
            flat_words = [lowered[word] for word in self._of_word[to_numpy(words.flatten())].tolist()]
            flat_items, start = self.names.of_id[to_numpy(items.flatten())].tolist(), 0
            for length, frequency in zip(
                to_numpy(words.value_lengths()).tolist(), table["frequency"].to_pylist(), strict=True
            ):
                key, own = tuple(flat_words[start : start + length]), tuple(flat_items[start : start + length])
                found.frequencies[key] += frequency
                # The same words may have been given other lemmas elsewhere; the choice must not depend on the order
                # of rows.
                if (other := found.items.setdefault(key, own)) != own:
                    found.items[key] = min(own, other, key=lambda items: list(map(self.names.name, items)))
                start += length
        return found

    def pattern_pairs(self, runs: Runs, any_length: bool = False) -> Sparse:
        """Exactly two nouns between non-nouns; or any two in a row."""
        found = [
            (a, b, runs.frequencies[key])
            for key, items in runs.items.items()
            if any_length or len(items) == 2
            for a, b in itertools.pairwise(items)
        ]
        return self.matrix(*np.array(found, int).reshape(-1, 3).T)

    def window_pairs(self, window: int) -> Sparse:
        total = self.matrix([], [], [])
        columns, distances = dict.fromkeys("ab", self.names.attribute), pa.table({"distance": np.arange(1, window)})
        for table in self._query("noun windows", "noun_windows", columns, distances=distances).rows(self.index.db):
            total += self.matrix(
                self.names.of_id[to_numpy(table["a"])],
                self.names.of_id[to_numpy(table["b"])],
                to_numpy(table["frequency"]),
            )
        return total

    def _written_together(self, frequencies: Array, adjacent: Sparse) -> Sparse:
        """Pairs that the vocabulary also has as one word, with a hyphen or without."""
        pairs, every = adjacent.tocoo(), pa.concat_arrays([self.names.strings, string_array([""])])
        found = np.zeros(pairs.nnz)
        for joiner in "-", "":
            places = pc.index_in(
                pc.binary_join_element_wise(every.take(pairs.row), every.take(pairs.col), joiner), every
            )
            found += frequencies[to_numpy(pc.fill_null(places, 0))]
        return self.matrix(pairs.row, pairs.col, found)

    def evidence(self, runs: Runs, wanted: set[tuple[int, ...]], extra: Sparse) -> Evidence:
        """Paraphrases are kept for the `wanted` triples only.

        `extra` has the pairs of compounds from outside the corpus.
        """
        totals = {name: self.matrix([], [], []) for name in ("ending", "alone", "hyphen", "of")}
        paraphrases, size = Counter[tuple[bool, int, int, int]](), len(self.names) + 1
        hashes = np.array([(a * size + b) * 1_000_003 + c for a, b, c in wanted], np.int64)
        for table in self.signs_query.rows(self.index.db):
            a, b, c = (self.names.of_id[to_numpy(table[name])].astype(np.int64) for name in "abc")
            frequency, pattern = to_numpy(table["frequency"]), table["pattern"]
            for name in totals:
                own = to_numpy(pc.equal(pattern, name))
                totals[name] += self.matrix(a[own], b[own], frequency[own])
            own = np.isin((a * size + b) * 1_000_003 + c, hashes) & (c > 0)
            for *key, count in zip(
                *(column[own].tolist() for column in (to_numpy(pc.equal(pattern, "left")), a, b, c, frequency)),
                strict=True,
            ):
                paraphrases[key[0], key[1], key[2], key[3]] += count
        frequencies: Array = np.bincount(self.names.of_id, whole_frequencies(self.index, self.names.attribute), size)
        adjacent = self.pattern_pairs(runs, any_length=True)
        joined = totals["hyphen"] + self._written_together(frequencies, adjacent + extra)
        before_of = (totals["of"].sum(1) + 1) / (frequencies + 10)
        return Evidence(totals["ending"] + totals["alone"], totals["alone"], joined, adjacent, before_of, paraphrases)
