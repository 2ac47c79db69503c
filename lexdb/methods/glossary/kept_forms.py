"""Keeping with a decided word the forms that it had, so that new text changes no entry's meaning.

Without this, an accepted DC would go to "data center (DC)", and "tip speed ratio" would lose TSR to a rival.
"""

from collections import Counter, defaultdict

from lexdb.base.arrays import string_array
from lexdb.methods.glossary import added
from lexdb.methods.glossary.decisions import REJECTED, Decisions, root_of
from lexdb.methods.glossary.lookup import Spelling
from lexdb.search.index import Index
from lexdb.store.database import Database

_KEPT_FORMS = """
    SELECT k.word, k.variant, tokens, k.is_abbreviation, f.word, f.is_abbreviation, f.frequency
    FROM _glossary_forms k LEFT JOIN _term_forms f USING (tokens)
    ORDER BY ALL
"""
_FORMS_OF = "SELECT word, variant, tokens, is_abbreviation FROM _term_forms SEMI JOIN chosen USING (word)"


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
    """Keep for a word those forms of a candidate that it spells, in any case or with a plural s. Count the others."""
    forms = db.table(_FORMS_OF, chosen={"word": [candidate]})
    is_spelt = "lower(variant) IN (lower($word), lower($word) || 's')"
    db.run(f"DELETE FROM _glossary_forms WHERE {is_spelt}", {"word": word})
    query = f"INSERT INTO _glossary_forms SELECT $word, variant, tokens, false FROM forms WHERE {is_spelt}"
    db.run(query, {"word": word}, forms=forms)
    return int(db.value(f"SELECT count(*) FROM forms WHERE NOT {is_spelt}", {"word": word}, forms=forms))


def _homes(db: Database, decided: Decisions, votes: Counter[tuple[str, str]]) -> dict[str, str]:
    """Return the candidate of each word that has one to itself: its namesake, or that with most of its occurrences."""
    query = "SELECT word FROM _word_candidates SEMI JOIN _glossary_forms USING (word)"
    homes = {word: word for word in db.column(query)}
    taken = set(homes)
    for (word, candidate), _ in votes.most_common():
        if word not in homes and candidate not in taken and not decided[word].is_split:
            homes[word] = candidate
            taken.add(candidate)
    return homes


def restore(index: Index, decided: Decisions) -> dict[str, str]:
    """Give each word back the forms that are kept for it, and return the candidate of each."""
    db = index.db
    kept = []
    votes: Counter[tuple[str, str]] = Counter()
    for word, variant, tokens, was_abbreviation, candidate, is_abbreviation, frequency in db.rows(_KEPT_FORMS):
        kept.append((word, Spelling(variant, tuple(tokens), was_abbreviation), candidate))
        if candidate is not None and not was_abbreviation and not is_abbreviation:
            votes[word, candidate] += frequency
    homes = _homes(db, decided, votes)
    is_wanted = {word: root_of(decided, word).status != REJECTED for word in decided}
    astray = [
        (word, spelling, candidate)
        for word, spelling, candidate in kept
        if candidate != homes.get(word, word) and (candidate is not None or is_wanted[word])
    ]
    if not astray:
        return homes

    homes = {word: word for word, _, _ in astray} | homes
    losers = [candidate for _, _, candidate in astray if candidate is not None]
    touched = dict.fromkeys([*(homes[word] for word, _, _ in astray), *losers])
    moving = {spelling.tokens for _, spelling, _ in astray}
    spellings: dict[str, list[Spelling]] = defaultdict(list, {candidate: [] for candidate in touched})
    for candidate, variant, tokens, is_abbreviation in db.rows(_FORMS_OF, chosen={"word": string_array(touched)}):
        if tuple(tokens) not in moving:
            spellings[candidate].append(Spelling(variant, tuple(tokens), is_abbreviation))
    for word, spelling, _ in astray:
        spellings[homes[word]].append(spelling)
    added.describe(index, spellings)
    return homes
