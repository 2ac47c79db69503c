"""How the incoming documents stand to those that the corpus has."""

import json
from dataclasses import dataclass, field

from lexdb.store.database import Database
from lexdb.store.ingestion import stored
from lexdb.store.ingestion.arrivals import Arrival, Reading, Spool, digest
from lexdb.store.ingestion.matching import Match, Matching
from lexdb.store.ingestion.relocation import Relocation, Whereabouts
from lexdb.store.ingestion.stored import Stored, StoredFile
from lexdb.store.writer import as_json
from lexdb.text.disk import Disk, Place, is_stream
from lexdb.text.document import Options
from lexdb.text.metadata import Describer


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
    adopted: set[int] = field(default_factory=set)  # see `adopt`
    overruled_fields: set[str] = field(default_factory=set)


def _wanted_names(arrivals: list[Arrival]) -> set[str]:
    names = {arrival.name for arrival in arrivals}
    return names | {f"{arrival.source}#{arrival.name}" for arrival in arrivals if arrival.has_id}


def compare(db: Database, arrivals: list[Arrival], reading: Reading, disk: Disk, places: list[Place]) -> Comparison:
    """Find the stored documents that the arrivals are, and those that their files have lost."""
    files = stored.files(db)
    whereabouts = Relocation(db, files, arrivals, reading, disk).run(places)
    read = {source for source in files if not is_stream(source) and reading.covers(whereabouts.now(source))}
    earlier = stored.of_sources(db, read)
    gone = stored.of_sources(db, whereabouts.gone)
    namesakes = stored.namesakes(db, _wanted_names(arrivals), but_not_from=read | whereabouts.gone)
    matches = Matching(arrivals, whereabouts).run(earlier, [*earlier, *gone, *namesakes])

    found = Comparison(files, whereabouts, matches)
    found.known_records = {(arrivals[n].name, arrivals[n].digest) for n in matches if arrivals[n].has_id}
    matched = {match.earlier.doc_id for match in matches.values()}
    maybe_batches = set() if disk.is_known else {arrival.source for arrival in arrivals if arrival.has_id}
    for document in earlier:
        if document.doc_id in matched:
            continue
        if document.source in whereabouts.in_part:
            found.gone.append(document)
        elif document.source in maybe_batches:
            found.earlier_uploaded.append(document)
        else:
            found.left_over.append(document)
    found.gone += [document for document in gone if document.doc_id not in matched]
    found.bystanders = [document for document in namesakes if document.doc_id not in matched]
    others = {document.source for document in namesakes if document.doc_id in matched}
    found.unread = {source for source in others if not is_stream(source) and disk.locate(source) is not None}
    return found


def adopt(comparison: Comparison, spool: Spool, options: Options, describer: Describer) -> None:
    """Work out, for the matched documents that lexdb 0.1 stored, what metadata was given and whether they changed.

    That release hashed a document together with all of its metadata. A field that the file lacks counts as given.
    """
    matches = {number: match for number, match in comparison.matches.items() if match.earlier.is_from_first_release}
    for number, document in enumerate(spool.documents("Comparing")) if matches else ():
        if (match := matches.get(number)) is None:
            continue
        earlier = match.earlier
        meta = json.loads(earlier.meta)
        earlier.given_meta = as_json({key: value for key, value in meta.items() if key not in document.meta})
        comparison.adopted.add(earlier.doc_id)
        if digest(document, options, meta) == earlier.digest:
            differing = {key for key, value in document.meta.items() if meta.get(key) != value}
            differing -= describer.given(document).to_document.keys()
            comparison.overruled_fields |= differing & meta.keys()
            match.is_same = not differing
