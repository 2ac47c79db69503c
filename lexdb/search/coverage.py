"""Saying how much of the corpus an answer has missed, where some documents lack an attribute that it rests on."""

from functools import partial

import numpy as np

from lexdb.base.arrays import Array
from lexdb.base.notes import note
from lexdb.search.index import Index
from lexdb.search.ranges import Ranges
from lexdb.store import lexicon, runs, supplied


def lacking(index: Index, attribute: str) -> Array:
    """Tell, for each document, whether none of its tokens has a value of an attribute."""
    return index.db.derived(("lacking", attribute), partial(_lacking, index, attribute))


def _lacking(index: Index, attribute: str) -> Array:
    documents = index.documents
    if index.frequencies(attribute).sum() == documents.lengths.sum():
        return np.zeros(documents.size, bool)
    # Each stretch goes on to the next document's start. What lies between was removed, and has no values.
    by_shard = [np.maximum.reduceat(part.ids, part.starts) == 0 for part in index.parts(attribute, documents)]
    lacks_it = np.concatenate([np.zeros(0, bool), *by_shard])
    if attribute == "class":  # a short document may have only words that got no class
        if runs.is_current(index.db, "classes"):
            return np.zeros(documents.size, bool)
        last_classed = np.flatnonzero(~lacks_it).max(initial=-1)
        lacks_it[: last_classed + 1] = False
    return lacks_it


def cure(index: Index, attribute: str) -> str:
    """Return what gives an attribute to the documents that lack it."""
    if attribute in lexicon.TAGGED_ATTRIBUTES:
        if runs.is_current(index.db, "tag"):
            return "The tagger had no source for their language: give it --source, or leave them out with --where."
        return "Run `lexdb tag DB --new` to tag them." if runs.latest(index.db, "tag") else "Run `lexdb tag`."
    if attribute == "class":
        return "Run `lexdb classes` again."
    if attribute == "deprel":
        if runs.is_current(index.db, "attach"):
            return "Run `lexdb attach` with no grammar, and with --source for a language that has no parser."
        return (
            "Run `lexdb attach DB --new` to parse them." if runs.latest(index.db, "attach") else "Run `lexdb attach`."
        )
    return "Only files with that column have it: ingest such versions of them, or leave them out with --where."


def note_missed(index: Index, is_missed: Array, scope: Ranges | None, lacked: str, advice: str) -> None:
    """Say how much of a scope is in some documents, which have no `lacked`. `is_missed` is by document."""
    if not is_missed.any():
        return
    scope = index.documents if scope is None else scope
    holders = index.documents.locate(scope.starts)
    is_in_missed = is_missed[holders]
    if is_in_missed.any():
        share = scope.lengths[is_in_missed].sum() / scope.lengths.sum()
        documents = f"{len(np.unique(holders[is_in_missed])):,} of {len(np.unique(holders)):,} documents"
        missed = f"the answer misses {100 * share:.3g}% of the tokens, or for a negated test counts them all"
        note(f"There is no {lacked} in {documents}, so {missed}. {advice}")


def report(index: Index, scope: Ranges | None) -> None:
    """Note the documents of a scope that lack an attribute which has been asked of the index.

    Note too if the answer is from a sample.
    """
    totals = supplied.totals(index.db)
    if totals and not index.has_used_supplied and (own := int(index.documents.lengths.sum())) < totals["tokens"]:
        note(f"This is from the file's sample, which has {own:,} of the token store's {totals['tokens']:,} tokens.")
    for attribute in sorted(index.asked_for - {"word"}):
        is_missed = lacking(index, attribute)
        if is_missed.any():
            note_missed(index, is_missed, scope, attribute, cure(index, attribute))
