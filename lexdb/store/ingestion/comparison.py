"""How the incoming documents stand to those that the corpus has.

Where it is only a guess that a file has moved, a document is replaced only by what is plainly an edit of it. The old
file's other documents count as gone: they are reported, and stay until the user says --sync.
"""

import json
import re
from dataclasses import dataclass, field
from itertools import pairwise

from lexdb.store.database import Database
from lexdb.store.ingestion import stored
from lexdb.store.ingestion.arrivals import Arrival, Reading, Spool, digest
from lexdb.store.ingestion.matching import Match, Matching
from lexdb.store.ingestion.relocation import Relocation, Whereabouts
from lexdb.store.ingestion.stored import Stored, StoredFile
from lexdb.store.writer import as_json
from lexdb.text.disk import Disk, Place, is_stream
from lexdb.text.document import Document, Options
from lexdb.text.languages import UNSPACED
from lexdb.text.metadata import Describer

# A text is an edit of another if it keeps this share of the other's pairs of neighbouring words.
_KEPT_IN_AN_EDIT = 0.5
_WORD = re.compile(rf"[{UNSPACED}]|[^\W{UNSPACED}]+")


@dataclass
class Comparison:
    """How the incoming documents stand to the corpus. For an empty corpus it is all empty."""

    files: dict[str, StoredFile] = field(default_factory=dict)
    whereabouts: Whereabouts = field(default_factory=Whereabouts)
    matches: dict[int, Match] = field(default_factory=dict)  # by the number of the incoming document
    known_records: set[tuple[str, bytes]] = field(default_factory=set)  # the id and the digest of each of those
    left_over: list[Stored] = field(default_factory=list)  # the other documents of the files that were read
    # The same, for an upload with ids. It has no path, so it may as well be a further batch under the same name.
    earlier_uploaded: list[Stored] = field(default_factory=list)
    gone: list[Stored] = field(default_factory=list)
    bystanders: list[Stored] = field(default_factory=list)  # the others whose names incoming documents may want
    unread: set[str] = field(default_factory=set)  # the files of matched documents that are there, but were not read
    adopted: set[int] = field(default_factory=set)  # see `_adopt`
    overruled_fields: set[str] = field(default_factory=set)


def _wanted_names(arrivals: list[Arrival]) -> set[str]:
    names = {arrival.name for arrival in arrivals}
    return names | {f"{arrival.source}#{arrival.name}" for arrival in arrivals if arrival.has_id}


def _adopt(comparison: Comparison, match: Match, document: Document, options: Options, describer: Describer) -> None:
    """Work out, for a document that lexdb 0.1 stored, what metadata was given and whether it has changed.

    That release hashed a document together with all of its metadata. A field that the file lacks counts as given.
    """
    earlier = match.earlier
    meta = json.loads(earlier.meta)
    earlier.given_meta = as_json({key: value for key, value in meta.items() if key not in document.meta})
    comparison.adopted.add(earlier.doc_id)
    if digest(document, options, meta) == earlier.digest:
        differing = {key for key, value in document.meta.items() if meta.get(key) != value}
        differing -= describer.given(document).to_document.keys()
        comparison.overruled_fields |= differing & meta.keys()
        match.is_same = not differing


def _word_pairs(text: str) -> set[tuple[str, str]]:
    return set(pairwise(["", *_WORD.findall(text)]))


def _is_edit(db: Database, earlier: Stored, document: Document) -> bool:
    """Tell whether a document has the stored one's own metadata, and enough of its wording."""
    given = earlier.given
    old_meta = {key: value for key, value in json.loads(earlier.meta).items() if key not in given}
    if old_meta != {key: value for key, value in document.meta.items() if key not in given}:
        return False
    if document.text_digest == earlier.text_digest:
        return True
    old_pairs = _word_pairs(stored.text_of(db, earlier))
    return len(old_pairs & _word_pairs(document.running_text())) >= _KEPT_IN_AN_EDIT * max(1, len(old_pairs))


def _check_matches(db: Database, comparison: Comparison, spool: Spool, options: Options, describer: Describer) -> None:
    """Settle what only the incoming texts can tell, and undo the matches that they do not bear out."""

    def is_doubtful(match: Match) -> bool:
        return match.earlier.source in comparison.whereabouts.guessed and not (match.is_same or match.has_id)

    matches = comparison.matches
    if not any(match.earlier.is_from_first_release or is_doubtful(match) for match in matches.values()):
        return
    for number, document in enumerate(spool.documents("Comparing")):
        if (match := matches.get(number)) is None:
            continue
        if match.earlier.is_from_first_release:
            _adopt(comparison, match, document, options, describer)
        if is_doubtful(match) and not _is_edit(db, match.earlier, document):
            del matches[number]


def _sort_unmatched(comparison: Comparison, earlier: list[Stored], maybe_batches: set[str]) -> None:
    """Say what has become of the documents of the files that were read, where no arrival has their place."""
    whereabouts = comparison.whereabouts
    matched = {match.earlier.doc_id for match in comparison.matches.values()}
    borne_out = {match.earlier.source for match in comparison.matches.values()}
    for document in earlier:
        source = document.source
        if document.doc_id in matched:
            continue
        if source in whereabouts.guessed and not (document.is_kept and source in borne_out):
            comparison.gone.append(document)
            whereabouts.gone[source] = whereabouts.moves[source]
        elif source in maybe_batches:
            comparison.earlier_uploaded.append(document)
        else:
            comparison.left_over.append(document)
    for source in whereabouts.guessed - borne_out:
        del whereabouts.moves[source]


def compare(
    db: Database, spool: Spool, reading: Reading, disk: Disk, places: list[Place], describer: Describer
) -> Comparison:
    """Find the stored documents that the spooled ones are, and those that their files have lost."""
    arrivals = spool.arrivals
    files = stored.files(db)
    whereabouts = Relocation(db, files, arrivals, reading, disk).run(places)
    read = {source for source in files if not is_stream(source) and reading.covers(whereabouts.now(source))}
    earlier = stored.of_sources(db, read)
    gone = stored.of_sources(db, whereabouts.gone)
    namesakes = stored.namesakes(db, _wanted_names(arrivals), but_not_from=[*read, *whereabouts.gone])
    matches = Matching(arrivals, whereabouts).run(earlier, [*earlier, *gone, *namesakes])

    comparison = Comparison(files, whereabouts, matches)
    _check_matches(db, comparison, spool, reading.options, describer)
    maybe_batches = set() if disk.is_known else {arrival.source for arrival in arrivals if arrival.has_id}
    _sort_unmatched(comparison, earlier, maybe_batches)

    matched = {match.earlier.doc_id for match in matches.values()}
    comparison.known_records = {(arrivals[n].name, arrivals[n].digest) for n in matches if arrivals[n].has_id}
    comparison.gone += [document for document in gone if document.doc_id not in matched]
    comparison.bystanders = [document for document in namesakes if document.doc_id not in matched]
    others = {document.source for document in namesakes if document.doc_id in matched}
    comparison.unread = {source for source in others if not is_stream(source) and disk.locate(source) is not None}
    return comparison
