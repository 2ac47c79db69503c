"""The runs and the pairs of nouns in a corpus. Nouns are counted by their lemmas in lower case, where there are any."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import scipy.sparse as sp

from lexdb.base.arrays import Array, offsets_of, string_array, to_numpy
from lexdb.base.sparse import Sparse
from lexdb.methods.shared.count_queries import CountQuery, KeyColumn
from lexdb.methods.shared.language import main_language
from lexdb.methods.shared.names import Names
from lexdb.search.index import Index
from lexdb.stats.relations import lemma_attribute
from lexdb.stats.word_kinds import tag_patterns
from lexdb.store import shards
from lexdb.store.sql_text import named
from lexdb.text import languages

Words = tuple[str, ...]  # some nouns in a row, as they are written but in lower case
Nouns = tuple[int, ...]  # the same, as the numbers in `NounCounter.names` of what is counted for them
Compounds = dict[Words, Nouns]

_TOKENS_AT_ONCE = 1 << 21  # in one query, whose lists of nouns DuckDB cannot spill
# The `sign` of queries/counts/_nouns.sql for each kind of word. Any other kind has "other".
_SIGN_OF_KIND = {"determiner": "determiner", "preposition": "preposition", "noun": "", "adjective": "", "verb": ""}


class Runs(NamedTuple):
    """The distinct runs of two or more nouns between non-nouns."""

    frequencies: Counter[Words]
    nouns: dict[Words, Nouns]

    def by_nouns(self) -> Counter[Nouns]:
        """Return the frequencies with the runs that have the same lemmas taken as one."""
        counts: Counter[Nouns] = Counter()
        for words, nouns in self.nouns.items():
            counts[nouns] += self.frequencies[words]
        return counts


class NounCounter:
    """The counts of a corpus's nouns. Those are the words in `listed_nouns`, or without such a list, as tags tell.

    A matrix of pairs has a row and a column for each name, so all words must be in `names` before the first is made.
    """

    def __init__(self, index: Index, listed_nouns: list[str] | None, start: int = 0) -> None:
        self.index = index
        self.ranges = shards.ranges(index.db, _TOKENS_AT_ONCE, start)  # in which it counts
        self.names = Names(index, lemma_attribute(index))
        self._by_list = listed_nouns is not None
        has_tags = len(index.values("pos")) > 1
        tag_attribute, patterns = ("pos", {}) if self._by_list and not has_tags else tag_patterns(index)
        self._tables = {
            "word_kinds": _word_kinds(index, listed_nouns),
            "tag_kinds": _tag_kinds(index, tag_attribute, patterns, by_list=self._by_list),
        }
        self._marked_tokens = named("counts/_nouns").format(item=self.names.attribute, tag=tag_attribute)

    @property
    def runs_query(self) -> CountQuery:
        """The query of the runs of nouns."""
        keys = [KeyColumn("words", "word", has_lists=True), KeyColumn("items", self.names.attribute, has_lists=True)]
        return self._query("noun runs", "noun_runs", keys)

    @property
    def signs_query(self) -> CountQuery:
        """The query of the patterns that `evidence` is made of."""
        nouns = [KeyColumn(name, self.names.attribute) for name in ("noun1", "noun2", "noun3")]
        return self._query("noun patterns", "noun_signs", [KeyColumn("pattern"), *nouns])

    @property
    def phrases_query(self) -> CountQuery:
        """The query of the stretches that `phrases` are made of."""
        keys = [KeyColumn("kind"), *self.runs_query.keys]
        return self._query("noun phrases", "noun_phrases", keys, spellings=_spellings(self.index))

    def _query(self, name: str, file: str, keys: Sequence[KeyColumn], **tables: pa.Table) -> CountQuery:
        if self._by_list:  # so that supplied counts, which go by tags, are not taken for these
            name += " by a list of nouns"
        text = named(f"counts/{file}").format(nouns=self._marked_tokens)
        return CountQuery(name, text, keys, {"untagged": self._by_list}, self._tables | tables)

    @property
    def noun_count(self) -> int:
        """The number of rows, and of columns, in a matrix of pairs: any name so far may be a noun."""
        return len(self.names)

    def nouns_of(self, ids: pa.Array | pa.ChunkedArray) -> Array:
        """Return the number in `names` for each of the ids that a query gave."""
        return np.asarray(self.names.of_id[to_numpy(ids)])

    def matrix(self, modifiers: Array, heads: Array, values: Array) -> Sparse:
        """Return the matrix (modifiers, heads) of some values. Those for one cell are added."""
        coordinates = (np.asarray(modifiers, int), np.asarray(heads, int))
        return sp.csr_array((np.asarray(values, float), coordinates), (self.noun_count, self.noun_count))

    def matrix_of(self, cells: Sequence[tuple[int, int, int]]) -> Sparse:
        """Return the same from cells that are each a modifier, a head and a count."""
        modifiers, heads, counts = np.array(cells, int).reshape(-1, 3).T
        return self.matrix(modifiers, heads, counts)

    def runs(self) -> Runs:
        """Count the runs of nouns."""
        runs = Runs(Counter(), {})
        for table in self.runs_query.rows(self.index.db, self.ranges):
            self._add_runs(runs, table)
        return runs

    def phrases(self) -> dict[str, Runs]:
        """Count the stretches of queries/counts/noun_phrases.sql, by their kinds."""
        by_kind = {kind: Runs(Counter(), {}) for kind in ("common", "named", "counted", "abbreviated")}
        for table in self.phrases_query.rows(self.index.db, self.ranges):
            for kind, runs in by_kind.items():
                self._add_runs(runs, table.filter(pc.equal(table["kind"], kind)))
        return by_kind

    @cached_property
    def _lowered_words(self) -> list[str]:
        return list(self.index.values("word").lowered.strings.to_pylist())

    def _add_runs(self, runs: Runs, table: pa.Table) -> None:
        """Add to `runs` the rows of a query that has words, items and frequencies."""
        word_lists = table["words"].combine_chunks()
        lowered_numbers = self.index.values("word").lowered.of_id[to_numpy(word_lists.flatten())]
        all_words = [self._lowered_words[number] for number in lowered_numbers.tolist()]
        all_nouns = self.nouns_of(table["items"].combine_chunks().flatten()).tolist()
        bounds = pairwise(offsets_of(to_numpy(word_lists.value_lengths())).tolist())
        for (start, stop), frequency in zip(bounds, table["frequency"].to_pylist(), strict=True):
            self.add_run(runs, tuple(all_words[start:stop]), tuple(all_nouns[start:stop]), frequency)

    def add_run(self, runs: Runs, words: Words, nouns: Nouns, frequency: int) -> None:
        """Add some occurrences of one run to `runs`."""
        runs.frequencies[words] += frequency
        earlier = runs.nouns.setdefault(words, nouns)
        if earlier != nouns:
            # The same words were given other lemmas elsewhere. The choice must not depend on the order of rows.
            runs.nouns[words] = min(nouns, earlier, key=self._names_of)

    def _names_of(self, nouns: Nouns) -> list[str]:
        return [self.names.name(noun) for noun in nouns]

    def pattern_pairs(self, runs: Runs) -> Sparse:
        """Return how often each pair is exactly two nouns between non-nouns: Lauer's pattern scheme."""
        return self._neighbors(runs, (words for words in runs.nouns if len(words) == 2))

    def adjacent_pairs(self, runs: Runs) -> Sparse:
        """Return how often each pair is any two nouns in a row."""
        return self._neighbors(runs, runs.nouns)

    def _neighbors(self, runs: Runs, chosen: Iterable[Words]) -> Sparse:
        cells = [
            (modifier, head, runs.frequencies[words])
            for words in chosen
            for modifier, head in pairwise(runs.nouns[words])
        ]
        return self.matrix_of(cells)

    def window_pairs(self, window: int) -> Sparse:
        """Return how often one noun stands before another within `window` words: Lauer's window scheme."""
        keys = [KeyColumn(name, self.names.attribute) for name in ("modifier", "head")]
        distances = pa.table({"distance": np.arange(1, window)})
        query = self._query("noun windows", "noun_windows", keys, distances=distances)
        total = self.matrix_of([])
        for table in query.rows(self.index.db, self.ranges):
            modifiers = self.nouns_of(table["modifier"])
            heads = self.nouns_of(table["head"])
            total += self.matrix(modifiers, heads, to_numpy(table["frequency"]))
        return total

    def window_pairs_inside(self, compounds: Compounds, runs: Runs, window: int) -> Sparse:
        """Return the part of `window_pairs` that comes from inside the occurrences of some compounds."""
        lengths = set(map(len, compounds))
        cells = []
        for words, nouns in runs.nouns.items():
            places: set[tuple[int, int]] = set()  # so that a pair counts once where occurrences overlap
            for length in lengths:
                for start in range(len(words) - length + 1):
                    if words[start : start + length] in compounds:
                        places.update(combinations(range(start, start + length), 2))
            for modifier, head in places:
                if head - modifier < window:
                    cells.append((nouns[modifier], nouns[head], runs.frequencies[words]))
        return self.matrix_of(cells)


def _word_kinds(index: Index, listed_nouns: list[str] | None) -> pa.Table:
    """Return, for each id of `word`, whether it may be a noun, and its sign if it is a hyphen, a number or "of"."""
    words = pc.utf8_lower(index.values("word").strings)
    if listed_nouns is None:
        may_be_noun = pc.match_substring_regex(words, r"\pL")
    else:
        may_be_noun = pc.is_in(words, string_array(noun.lower() for noun in listed_nouns))
    word_for_of = languages.data(main_language(index.db), "language").get("of", "")
    signs = pc.if_else(pc.equal(words, word_for_of), "of", None)
    signs = pc.if_else(pc.equal(words, "-"), "hyphen", signs)
    signs = pc.if_else(pc.match_substring_regex(words, r"^\PL*\d\PL*$"), "number", signs)
    return pa.table({"word": np.arange(len(words), dtype=np.int32), "noun": may_be_noun, "sign": signs})


def _spellings(index: Index) -> pa.Table:
    """Return what each id of `word` looks like. `letters` are those of an abbreviation, such as "hr" for "HRs"."""
    words = index.values("word").strings
    is_abbreviation = pc.match_substring_regex(words, r"^\p{Lu}{2,6}s?$")
    return pa.table(
        {
            "word": np.arange(len(words), dtype=np.int32),
            "is_capitalised": pc.match_substring_regex(words, r"^\p{Lu}"),
            "is_title_case": pc.match_substring_regex(words, r"^\p{Lu}\p{Ll}[\pL'’-]*\.?$"),
            "initial": pc.utf8_lower(pc.utf8_slice_codeunits(words, 0, 1)),
            "letters": pc.if_else(is_abbreviation, pc.utf8_lower(pc.utf8_rtrim(words, "s")), None),
        }
    )


def _tag_kinds(index: Index, attribute: str, patterns: dict[str, str], *, by_list: bool) -> pa.Table:
    """Return, for each id of the tags' attribute, whether it may be a noun, and its sign.

    `patterns` has a regular expression over tags for each kind of word. Where nouns go `by_list`, any tag may be one.
    """
    kinds = [_kind_of(tag, patterns) for tag in index.values(attribute).strings.to_pylist()]
    may_be_noun = [by_list or kind == "noun" for kind in kinds]
    signs = [_SIGN_OF_KIND.get(kind, "other") for kind in kinds]
    return pa.table({"tag": np.arange(len(kinds), dtype=np.int32), "noun": may_be_noun, "sign": signs})


def _kind_of(tag: str, patterns: dict[str, str]) -> str:
    """Return the first kind whose pattern a tag fits, or "" for none."""
    return next((kind for kind, pattern in patterns.items() if re.fullmatch(pattern, tag)), "")
