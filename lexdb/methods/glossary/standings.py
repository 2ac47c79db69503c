"""Working out how each candidate stands after people's decisions: its entry, its score, and whether it is listed."""

from collections import defaultdict

import numpy as np

from lexdb.base.arrays import Array, index_in, string_array
from lexdb.methods.glossary import added, decisions, kept_forms, lookup
from lexdb.methods.glossary.decisions import ACCEPTED, MERGED, PROPOSED, REJECTED, Decisions, root_of
from lexdb.methods.glossary.reranking import reranked
from lexdb.methods.terms import stored
from lexdb.search.accepted_terms import occurrences_of
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges
from lexdb.store import supplied
from lexdb.store.database import Database

# Where `extract` has made one candidate of several words, the decision that is first here holds.
_PRECEDENCE = (ACCEPTED, MERGED, REJECTED, PROPOSED)
_WITHOUT_FORMS = """
    SELECT word FROM _word_candidates SEMI JOIN linked USING (word) ANTI JOIN _term_forms USING (word)
    WHERE score NOT NULL
"""


def _candidates_of(index: Index, decided: Decisions) -> dict[str, str]:
    """Return the candidate of each word. One that is not rejected is given a candidate and forms, if it lacks them."""
    db = index.db
    by_forms = kept_forms.restore(index, decided)
    named = lookup.by_name(index, decided) | by_forms
    added.forget(db, but=list(named.values()))
    wanted = [word for word in decided if root_of(decided, word).status != REJECTED]
    candidates, others = lookup.look_up(index, [word for word in wanted if word not in by_forms])
    # A word that the text lacks needs no candidate if it is one of several that make an entry.
    merged = [decision for decision in decided.values() if decision.merged_into]
    in_merges = {word for decision in merged for word in (decision.word, decision.merged_into)}
    spellings = {word: found for word, found in others.items() if found or word not in in_merges}
    repeated_strings = db.column(_WITHOUT_FORMS, linked={"word": string_array(candidates.values())})
    spellings |= {word: lookup.spellings_of(index, word) for word in repeated_strings}
    if spellings:
        added.describe(index, spellings)
    return named | {word: word for word in spellings if word in decided} | candidates


def _words_by_candidate(decided: Decisions, candidates: dict[str, str]) -> dict[str, str]:
    """Return the word whose decision holds for each candidate."""
    ranked = sorted(candidates, key=lambda word: (_PRECEDENCE.index(decided[word].status), word != candidates[word]))
    return {candidates[word]: word for word in reversed(ranked)}


def _members_by_entry(decided: Decisions, candidates: dict[str, str]) -> dict[str, list[str]]:
    """Return the candidates of each entry that has any, by its headword. Its own comes first."""
    members = defaultdict(list)
    for candidate, word in sorted(_words_by_candidate(decided, candidates).items()):
        members[root_of(decided, word).word].append(candidate)
    for headword, own in members.items():
        own.sort(key=lambda candidate: candidate != candidates.get(headword))
    return members


def _frequencies(index: Index, members: dict[str, list[str]]) -> dict[str, int]:
    """Return the hits of the query of each entry that has forms. A search finds no hit inside another."""
    entries = {
        "headword": string_array(headword for headword, own in members.items() for _ in own),
        "word": string_array(candidate for own in members.values() for candidate in own),
    }
    query = """SELECT headword, sum(frequency)::BIGINT, count(DISTINCT word), list(tokens)
               FROM entries JOIN _term_forms USING (word) GROUP BY headword"""
    frequencies = {}
    for headword, frequency, candidate_count, forms in index.db.rows(query, entries=entries):
        is_sum = candidate_count == 1 or supplied.totals(index.db)  # whose sample cannot tell the whole corpus's hits
        frequencies[headword] = frequency if is_sum else _hit_count(index, forms)
    return frequencies


def _hit_count(index: Index, forms: list[list[str]]) -> int:
    found = occurrences_of(index, forms)
    _, shortest = np.unique(found.starts, return_index=True)
    return Ranges(found.starts[shortest], found.stops[shortest]).outermost().size


def _new_places(db: Database, words: Array, scores: Array, statuses: Array) -> Array:
    """Return, for each candidate, the one whose score and verdict it takes."""
    takes_from = np.arange(len(words))
    descriptions = stored.load(db)
    if descriptions and descriptions.words:
        rows = index_in(descriptions.words, words.tolist())
        own_statuses = statuses[rows]
        takes_from[rows] = rows[
            reranked(descriptions, scores[rows], own_statuses == ACCEPTED, own_statuses == REJECTED)
        ]
    return takes_from


def update(db: Database) -> None:
    """Make `_term_standings` anew."""
    decided = decisions.read(db)
    kept_forms.forget_undecided(db)
    if not decided:
        added.forget(db, but=[])
        db.run("DELETE FROM _term_standings")
        return
    index = Index(db)
    candidates = _candidates_of(index, decided)
    kept_forms.keep(db, {word: candidate for candidate, word in _words_by_candidate(decided, candidates).items()})
    members = _members_by_entry(decided, candidates)
    query = "SELECT word, coalesce(score, 'NaN'), accepted, frequency FROM _word_candidates ORDER BY word"
    words, scores, passes, frequencies = (column.copy() for column in db.arrays(query))
    row_of = {word: row for row, word in enumerate(words.tolist())}
    rows_by_entry = {headword: [row_of[candidate] for candidate in own] for headword, own in members.items()}

    statuses = np.full(len(words), "", object)
    for headword, rows in rows_by_entry.items():
        statuses[rows] = decided[headword].status
    takes_from = _new_places(db, words, scores, statuses)
    scores = scores[takes_from]
    is_listed = np.where(statuses == "", passes[takes_from] & (frequencies > 0), statuses != REJECTED)

    headwords = words.copy()
    is_main = np.ones(len(words), bool)
    hits = _frequencies(index, members)
    for headword, rows in rows_by_entry.items():
        headwords[rows] = headword
        is_main[rows[1:]] = False
        scores[rows] = np.fmax.reduce(scores[rows])
        frequencies[rows] = hits.get(headword, frequencies[rows].sum())
    standings = {
        "word": string_array(words),
        "headword": string_array(headwords),
        "is_main": is_main,
        "is_listed": is_listed,
        "score": np.ma.masked_invalid(scores),
        "frequency": frequencies,
    }
    db.replace("_term_standings", standings)


def count_added_anew(db: Database) -> None:
    """Seek again, in the text as it is now, the terms that only people have found."""
    added.forget(db, but=[])
    update(db)
