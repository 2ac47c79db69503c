"""How the text uses each entry: sums over all the places where one of its forms stands."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from lexdb.base.arrays import Array
from lexdb.base.sparse import Sparse, pair_counts
from lexdb.methods.extraction.token_contexts import TokenContexts
from lexdb.methods.terms.cues import CueReader
from lexdb.methods.terms.entries import Entries
from lexdb.methods.terms.reading import TITLE_CASE, Reader, Stretch
from lexdb.methods.terms.roles import CONJUNCTION, IS_NOMINAL, IS_NOUN, NOUN, NUMBER, PREPOSITION
from lexdb.methods.terms.vocabulary import NEAR, are_returns
from lexdb.search.phrase_list import Occurrences

_UNIT = r"^\p{Ll}{1,3}(/|$)"


class Signs(NamedTuple):
    """What an occurrence shows, each from 0 to 1. The arrays are by occurrence, or else are sums by entry."""

    is_whole: Array  # no noun or adjective stands beside it
    is_subtree: Array  # one of its words is above all the others
    is_before_noun: Array
    is_before_preposition: Array
    is_of_number: Array  # it stands before one, or begins with its unit, as "mg enalapril" does
    is_conjoined: Array
    is_defined: Array
    is_return: Array  # the entry has stood shortly before
    is_first_in_document: Array
    shows_case: Array  # it is no abbreviation, and its head stands where a capital would be its own
    has_capital_head: Array  # and has one
    ends_in_name: Array  # its last word is spelt as a name is, and its first has no capital


class Usage(NamedTuple):
    """The sums of some entries."""

    frequencies: Array  # (entries,)
    signs: Signs
    form_frequencies: Array  # (forms,)
    case_free_frequencies: Array  # (forms,): where its first word's capital, or the lack of one, is its own
    in_sentences: Array  # (forms,): not in a heading
    context_counts: Sparse  # (entries, 2 * contexts)
    tag_counts: Sparse  # (entries, ids of `pos`): of the head


def is_whole(stretch: Stretch, found: Occurrences) -> Array:
    """Tell which occurrences have no noun or adjective beside them."""
    return np.asarray(~IS_NOMINAL[stretch.roles[found.starts - 1]] & ~IS_NOMINAL[stretch.roles[found.stops]])


def _is_subtree(stretch: Stretch, found: Occurrences) -> Array:
    """Tell which occurrences are connected in the tree. With no tree, those that have no preposition are."""
    starts, stops, _ = found
    tops = np.zeros(len(starts), int)
    for offset in range((stops - starts).max(initial=0)):
        rows = np.flatnonzero(starts + offset < stops)
        heads = stretch.heads[starts[rows] + offset]
        tops[rows] += (heads < starts[rows]) | (heads >= stops[rows])
    prepositions_so_far = np.cumsum(stretch.roles == PREPOSITION)
    has_no_preposition = prepositions_so_far[stops - 1] == prepositions_so_far[starts]
    return np.asarray(np.where(stretch.heads[starts] < 0, has_no_preposition, tops == 1))


def _signs(reader: Reader, stretch: Stretch, found: Occurrences, entries: Entries) -> Signs:
    starts, stops, forms = found
    owners = entries.entry_of_form[forms]
    lasts = stops - 1
    before = stretch.roles[starts - 1]
    after = stretch.roles[stops]
    has_capital = reader.is_capitalised[stretch.words]
    has_own_capital = stretch.is_case_free & has_capital
    if reader.rules.capitalises_nouns:
        has_own_capital &= stretch.roles != NOUN
    # The capital of "New York" may be that of a sentence, and that of "Indischer Ozean" is any noun's.
    heads = starts + entries.head_of_form[forms]
    partners = np.where(heads == starts, np.minimum(starts + 1, lasts), starts)
    goes_by_partner = has_capital[heads] & has_own_capital[partners]
    begins_with_unit = (before == NUMBER) & reader.spelt(_UNIT)[stretch.words[starts]] & (lasts > starts)
    is_written_out = ~entries.is_abbreviation[forms]
    said = CueReader(reader).said_in(stretch, found, owners)
    return Signs(
        is_whole=is_whole(stretch, found),
        is_subtree=_is_subtree(stretch, found),
        is_before_noun=IS_NOUN[after],
        is_before_preposition=after == PREPOSITION,
        is_of_number=(after == NUMBER) | begins_with_unit,
        is_conjoined=(before == CONJUNCTION) | (after == CONJUNCTION),
        is_defined=said.is_definition,
        is_return=are_returns(owners, starts, NEAR),
        is_first_in_document=~are_returns(owners, reader.index.documents.locate(stretch.positions[starts]), window=1),
        shows_case=is_written_out & (stretch.is_case_free[heads] | goes_by_partner),
        has_capital_head=is_written_out & (has_own_capital[heads] | goes_by_partner),
        ends_in_name=has_own_capital[lasts] & reader.spelt(TITLE_CASE)[stretch.words[lasts]] & ~has_capital[starts],
    )


def count(reader: Reader, entries: Entries, contexts: TokenContexts) -> Usage:
    """Return the usage of some entries in all the text."""
    form_frequencies = np.zeros(len(entries.forms), np.int64)
    case_free_frequencies = np.zeros(len(entries.forms))
    in_sentences = np.zeros(len(entries.forms))
    sums = np.zeros((len(Signs._fields), entries.size))
    context_counts = sp.csr_array((entries.size, 2 * len(contexts.names)), dtype=np.int32)
    tag_counts = sp.csr_array((entries.size, len(reader.index.values("pos"))), dtype=np.int32)
    for stretch in reader.stretches("Counting terms"):
        found, owners = entries.occurrences_in(stretch)
        form_frequencies += np.bincount(found.phrases, minlength=len(entries.forms))
        case_free_frequencies += np.bincount(found.phrases, stretch.is_case_free[found.starts], len(entries.forms))
        in_sentences += np.bincount(found.phrases, ~stretch.is_in_heading[found.starts], len(entries.forms))
        sums += [np.bincount(owners, sign, entries.size) for sign in _signs(reader, stretch, found, entries)]
        tags = reader.ids_at("pos", stretch)
        context_counts += contexts.of(stretch.words, tags).counts(owners, entries.size, found.starts, found.stops)
        heads = found.starts + entries.head_of_form[found.phrases]
        tag_counts += pair_counts(owners, tags[heads], tag_counts.shape)
    return Usage(
        frequencies=np.bincount(entries.entry_of_form, form_frequencies, entries.size),
        signs=Signs(*sums),
        form_frequencies=form_frequencies,
        case_free_frequencies=case_free_frequencies,
        in_sentences=in_sentences,
        context_counts=context_counts,
        tag_counts=tag_counts,
    )
