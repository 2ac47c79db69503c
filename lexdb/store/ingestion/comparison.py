"""How the incoming documents stand to those that the corpus has.

Where it is only a guess that a file has moved, a document is replaced only by what is plainly an edit of it. The old
file's other documents count as gone: they are reported, and stay until the user says --sync.
"""

import json
import re
from collections.abc import Container, Mapping
from dataclasses import dataclass, field, replace
from itertools import count, pairwise
from typing import Any

from lexdb.store.database import Database
from lexdb.store.ingestion import stored
from lexdb.store.ingestion.arrivals import Arrival, Reading, Spool, digest, groups
from lexdb.store.ingestion.cuts import cut_otherwise
from lexdb.store.ingestion.matching import Match, Matching
from lexdb.store.ingestion.relocation import Relocation, Whereabouts
from lexdb.store.ingestion.stored import Stored, StoredFile
from lexdb.store.writer import as_json
from lexdb.text.disk import Disk, Place, is_stream
from lexdb.text.document import TOLD_FROM_TEXT, Document, Options
from lexdb.text.languages import UNSPACED
from lexdb.text.metadata import Describer, overlaid

# A text is an edit of another if it keeps this share of the other's pairs of neighbouring words.
_KEPT_IN_AN_EDIT = 0.5
_WORD = re.compile(rf"[{UNSPACED}]|[^\W{UNSPACED}]+")  # in a script without spaces, each character


@dataclass
class Comparison:
    """How the incoming documents stand to the corpus. For an empty corpus it is all empty."""

    files: dict[str, StoredFile] = field(default_factory=dict)  # every stored source
    whereabouts: Whereabouts = field(default_factory=Whereabouts)
    matches: dict[int, Match] = field(default_factory=dict)  # by the number of the incoming document
    known_records: set[tuple[str, bytes]] = field(default_factory=set)  # the id and the digest of those with ids
    left_over: list[Stored] = field(default_factory=list)  # the other documents of the files that were read
    # The same, for an upload with ids. It has no path, so it may as well be a further batch under the same name.
    earlier_uploaded: list[Stored] = field(default_factory=list)
    gone: list[Stored] = field(default_factory=list)  # unmatched, and of files that are no longer there
    bystanders: list[Stored] = field(default_factory=list)  # the others whose names incoming documents may want
    unread: set[str] = field(default_factory=set)  # the files of matched documents that are there, but were not read
    adopted: set[int] = field(default_factory=set)  # the doc_ids that `_adopt` has changed, to be written back
    overruled_fields: set[str] = field(default_factory=set)  # in which it found a file to differ from what is stored


def _wanted_names(arrivals: list[Arrival]) -> set[str]:
    """Return the names that arrivals would take: their own, and FILE#ID for where an id is taken."""
    names = {arrival.name for arrival in arrivals}
    return names | {f"{arrival.source}#{arrival.name}" for arrival in arrivals if arrival.has_id}


def _without(meta: Mapping[str, Any], keys: Container[str]) -> dict[str, Any]:
    return {key: value for key, value in meta.items() if key not in keys}


def _adopt(comparison: Comparison, match: Match, document: Document, options: Options, describer: Describer) -> None:
    """Work out, for a document that lexdb 0.1 stored, what metadata was given and whether it has changed.

    That release hashed a document together with all of its metadata. A field that the file lacks counts as given.
    """
    earlier = match.earlier
    meta = earlier.own  # as that release stored it, without what has been given since
    earlier.given_meta = as_json(overlaid(_without(meta, document.meta), earlier.given))
    earlier.is_from_first_release = False
    comparison.adopted.add(earlier.doc_id)
    if digest(document, options, meta) == earlier.digest:
        differing = {key for key, value in document.meta.items() if meta.get(key) != value}
        differing -= describer.given(document).to_document.keys()
        comparison.overruled_fields |= differing & meta.keys()
        match.is_same = not differing


def _word_pairs(text: str) -> set[tuple[str, str]]:
    """Return the pairs of neighbouring words. The first word follows "", so that one word makes a pair."""
    return set(pairwise(["", *_WORD.findall(text)]))


def _is_edit(db: Database, earlier: Stored, document: Document) -> bool:
    """Tell whether a document has the stored one's own metadata, and enough of its wording."""
    given = earlier.given
    if _without(json.loads(earlier.meta), given) != _without(document.meta, given):
        return False
    if document.text_digest == earlier.text_digest:
        return True
    old_pairs = _word_pairs(stored.text_of(db, earlier))
    kept_pairs = old_pairs & _word_pairs(document.running_text())
    return len(kept_pairs) >= _KEPT_IN_AN_EDIT * max(1, len(old_pairs))


def _weigh_language(
    comparison: Comparison, match: Match, document: Document, options: Options, describer: Describer
) -> None:
    """Find whether a file is as it was, though lexdb may now guess another language for it.

    A new guess replaces the stored language, unless it is only borrowed from this batch, or the user gave that
    language to the file before it moved.
    """
    earlier = match.earlier
    as_stored = replace(document, language=earlier.language) if document.is_language_guessed else document
    stored_digest = digest(as_stored, options, document.meta)
    if earlier.is_from_first_release:
        _adopt(comparison, match, as_stored, options, describer)
    else:
        match.is_same = stored_digest == earlier.digest
    if not match.is_same or document.language == earlier.language:
        return
    was_given = comparison.files[earlier.source].language is not None and options.language != TOLD_FROM_TEXT
    if was_given or (document.is_language_borrowed and earlier.cut_by is not None):
        match.digest = stored_digest
    else:
        match.cut_anew()


def _check_matches(db: Database, comparison: Comparison, spool: Spool, options: Options, describer: Describer) -> None:
    """Settle what only the incoming texts can tell, and undo the matches that they do not bear out."""

    def is_doubtful(match: Match) -> bool:
        return match.earlier.source in comparison.whereabouts.guessed and not (match.is_same or match.has_id)

    def needs_text(match: Match, arrival: Arrival) -> bool:
        earlier = match.earlier
        is_read_otherwise = arrival.text_digest == earlier.text_digest and not match.is_same
        return is_read_otherwise or earlier.cut_by != arrival.cut_by or is_doubtful(match)

    matches = comparison.matches
    unsettled = {number for number, match in matches.items() if needs_text(match, spool.arrivals[number])}
    if not unsettled:
        return
    numbers = count()
    for group in groups(spool.documents("Comparing")):
        numbered = [(number, document) for document, number in zip(group, numbers, strict=False) if number in unsettled]
        for number, document in numbered:
            _weigh_language(comparison, matches[number], document, options, describer)
        _find_other_cuts(db, [(matches[number], document) for number, document in numbered], options)
        for number, document in numbered:
            if is_doubtful(matches[number]) and not _is_edit(db, matches[number].earlier, document):
                del matches[number]


def _find_other_cuts(db: Database, matched: list[tuple[Match, Document]], options: Options) -> None:
    """Mark the unchanged documents that other rules have cut, where today's would give other tokens or sentences."""
    by_other_rules = {
        match.earlier.doc_id: document
        for match, document in matched
        if match.is_same and match.earlier.cut_by != document.cut_by and match.earlier.language == document.language
    }
    differing = cut_otherwise(db, by_other_rules, options)
    for match, _ in matched:
        if match.earlier.doc_id in differing:
            match.cut_anew()


def _matched_doc_ids(comparison: Comparison) -> set[int]:
    return {match.earlier.doc_id for match in comparison.matches.values()}


def _sort_unmatched(comparison: Comparison, earlier: list[Stored], maybe_batches: set[str]) -> None:
    """Say what has become of the documents of the files that were read, where no arrival has their place.

    `maybe_batches` are the uploads that have records with ids. A guessed move that no match bears out is taken back.
    """
    whereabouts = comparison.whereabouts
    matched = _matched_doc_ids(comparison)
    borne_out = {match.earlier.source for match in comparison.matches.values()}
    for document in earlier:
        source = document.source
        if document.doc_id in matched:
            continue
        goes_with_file = document.is_kept and source in borne_out
        if source in whereabouts.guessed and not goes_with_file:
            comparison.gone.append(document)
            whereabouts.gone[source] = whereabouts.moves[source]
        elif source in maybe_batches:
            comparison.earlier_uploaded.append(document)
        else:
            comparison.left_over.append(document)
    for source in whereabouts.guessed - borne_out:
        del whereabouts.moves[source]


def _sort_others(comparison: Comparison, gone: list[Stored], namesakes: list[Stored], disk: Disk) -> None:
    """Say how the documents of the files that were not read stand: those of files that have gone, and the namesakes."""
    matched = _matched_doc_ids(comparison)
    comparison.gone += [document for document in gone if document.doc_id not in matched]
    comparison.bystanders = [document for document in namesakes if document.doc_id not in matched]
    sources = {document.source for document in namesakes if document.doc_id in matched}
    comparison.unread = {source for source in sources if not is_stream(source) and disk.locate(source) is not None}


def compare(
    db: Database, spool: Spool, reading: Reading, disk: Disk, places: list[Place], describer: Describer
) -> Comparison:
    """Find the stored documents that the spooled ones are, and those that their files have lost."""
    arrivals = spool.arrivals
    files = stored.files(db)
    whereabouts = Relocation(db, files, arrivals, reading, disk).run(places)
    read_sources = {source for source in files if not is_stream(source) and reading.covers(whereabouts.now(source))}
    earlier = stored.of_sources(db, read_sources)
    gone = stored.of_sources(db, whereabouts.gone)
    namesakes = stored.namesakes(db, _wanted_names(arrivals), but_not_from=[*read_sources, *whereabouts.gone])
    matches = Matching(arrivals, whereabouts).run(earlier, [*earlier, *gone, *namesakes])

    comparison = Comparison(files, whereabouts, matches)
    _check_matches(db, comparison, spool, reading.options, describer)
    maybe_batches = set() if disk.is_known else {arrival.source for arrival in arrivals if arrival.has_id}
    _sort_unmatched(comparison, earlier, maybe_batches)
    _sort_others(comparison, gone, namesakes, disk)
    matched_arrivals = (arrivals[number] for number in comparison.matches)
    comparison.known_records = {(arrival.name, arrival.digest) for arrival in matched_arrivals if arrival.has_id}
    return comparison
