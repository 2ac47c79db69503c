"""Keeping with a decided word the forms that it had, so that new text changes no entry's meaning.

Without this, an accepted DC would go to "data center (DC)", and "tip speed ratio" would lose TSR to a rival.
"""

from collections import Counter
from typing import NamedTuple

from lexdb.base.arrays import string_array
from lexdb.methods.glossary import added
from lexdb.methods.glossary.decisions import REJECTED, Decisions, root_of
from lexdb.methods.glossary.lookup import Spelling
from lexdb.search.index import Index
from lexdb.store import growth
from lexdb.store.database import Database

_KEPT_FORMS = """
    SELECT k.word, k.variant, tokens, k.is_abbreviation, f.word, f.is_abbreviation, f.frequency
    FROM _glossary_forms k LEFT JOIN _term_forms f USING (tokens)
    ORDER BY ALL
"""
_FORMS_OF = "SELECT word, variant, tokens, is_abbreviation FROM _term_forms SEMI JOIN chosen USING (word)"


class _KeptForm(NamedTuple):
    """A form that is kept for a decided word, and where `extract` has put it."""

    word: str
    spelling: Spelling
    candidate: str | None  # that has it now
    votes: int | None  # for that candidate being the word's own: its occurrences, unless it is or was an abbreviation


def _read(db: Database) -> list[_KeptForm]:
    kept = []
    for word, variant, tokens, was_abbreviation, candidate, is_abbreviation, frequency in db.rows(_KEPT_FORMS):
        spelling = Spelling(variant, tuple(tokens), was_abbreviation)
        votes = None if was_abbreviation or is_abbreviation else frequency
        kept.append(_KeptForm(word, spelling, candidate, votes))
    return kept


def forget_undecided(db: Database) -> None:
    """Let go of the forms of the words that no longer have a decision."""
    db.run("DELETE FROM _glossary_forms WHERE word NOT IN (SELECT word FROM _glossary)")


def keep(db: Database, candidates: dict[str, str]) -> None:
    """Keep, for each word that has none yet, the forms of its entry, unless only a search has found them."""
    query = """INSERT INTO _glossary_forms
               SELECT owners.word, variant, tokens, is_abbreviation
               FROM owners ANTI JOIN _glossary_forms USING (word) JOIN _term_forms f ON f.word = candidate
               WHERE candidate IN (SELECT word FROM _word_candidates WHERE kind NOT NULL)
                 AND candidate NOT IN (SELECT word FROM _term_forms SEMI JOIN _glossary_forms USING (tokens))"""
    db.run(query, owners={"word": string_array(candidates), "candidate": string_array(candidates.values())})


def split_off(db: Database, word: str, candidate: str) -> int:
    """Keep for a word the forms of a candidate that it spells, and return the number of those that are left.

    It spells them in any case, and with a plural s.
    """
    forms = db.table(_FORMS_OF, chosen={"word": [candidate]})
    is_spelt = "lower(variant) IN (lower($word), lower($word) || 's')"
    db.run(f"DELETE FROM _glossary_forms WHERE {is_spelt}", {"word": word})
    query = f"INSERT INTO _glossary_forms SELECT $word, variant, tokens, false FROM forms WHERE {is_spelt}"
    db.run(query, {"word": word}, forms=forms)
    return int(db.value(f"SELECT count(*) FROM forms WHERE NOT {is_spelt}", {"word": word}, forms=forms))


def _homes(db: Database, decided: Decisions, kept: list[_KeptForm]) -> dict[str, str]:
    """Return the candidate of each word that has one to itself: its namesake, or that with most of its occurrences."""
    votes: Counter[tuple[str, str]] = Counter()
    for form in kept:
        if form.candidate is not None and form.votes is not None:
            votes[form.word, form.candidate] += form.votes
    query = "SELECT word FROM _word_candidates SEMI JOIN _glossary_forms USING (word)"
    homes = {word: word for word in db.column(query)}
    taken = set(homes)
    for (word, candidate), _ in votes.most_common():
        if word not in homes and candidate not in taken and not decided[word].is_split:
            homes[word] = candidate
            taken.add(candidate)
    return homes


def _move(index: Index, astray: list[_KeptForm], homes: dict[str, str]) -> None:
    """Take some forms from the candidates that have them, and give each to the home of its word."""
    gainers = [homes[form.word] for form in astray]
    losers = [form.candidate for form in astray if form.candidate is not None]
    spellings: dict[str, list[Spelling]] = {candidate: [] for candidate in gainers + losers}
    moving = {form.spelling.tokens for form in astray}
    for candidate, variant, tokens, is_abbreviation in index.db.rows(
        _FORMS_OF, chosen={"word": string_array(spellings)}
    ):
        if tuple(tokens) not in moving:
            spellings[candidate].append(Spelling(variant, tuple(tokens), is_abbreviation))
    for form in astray:
        spellings[homes[form.word]].append(form.spelling)
    added.describe(index, spellings)
    change = growth.since_last_run(index.db, "extract")
    if change and change.new_documents:  # which those forms now count, so that they cannot be added once more
        growth.outdate(index.db, ["extract"], start=0)


def restore(index: Index, decided: Decisions) -> dict[str, str]:
    """Give each word back the forms that are kept for it, and return the candidate of each.

    A word with no home gets a candidate of its own name. A rejected word's forms that no candidate has are let be.
    """
    kept = _read(index.db)
    homes = _homes(index.db, decided, kept)
    elsewhere = [form for form in kept if form.candidate != homes.get(form.word, form.word)]
    astray = [
        form for form in elsewhere if form.candidate is not None or root_of(decided, form.word).status != REJECTED
    ]
    if astray:
        homes = {form.word: form.word for form in astray} | homes
        _move(index, astray, homes)
    return homes
