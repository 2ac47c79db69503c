"""Which stored document each incoming one is.

One with an id is the stored one of that id. One without is known by its text, since its number changes when a row
above it is deleted; and if it was edited, by its place between those that were not.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass

from lexdb.base import budget
from lexdb.store.ingestion.arrivals import Arrival
from lexdb.store.ingestion.relocation import Whereabouts
from lexdb.store.ingestion.stored import Stored

_MOST_DIGITS = 18  # of a record's number, which then fits 64 bits. A longer label can only be an id.


@dataclass(slots=True)
class Match:
    """The stored document whose place an incoming one has."""

    earlier: Stored
    has_id: bool  # whether the incoming one has an id
    is_same: bool  # whether reading it again would store the same
    digest: bytes  # what to store of the incoming one, if it is the same
    is_sure: bool = True  # False where records were both edited and added or deleted at one place
    is_cut_anew: bool = False  # whether it differs only in the language or the tokens that lexdb gives it

    def cut_anew(self) -> None:
        """Note that the file is as it was, but that reading it again would store something else."""
        self.is_same = False
        self.is_cut_anew = True


# A place between recognised records: a file, and the doc_id of the last such record before it, or None at the start.
_Gap = tuple[str, int | None]


def _record_number(document: Stored) -> int | None:
    """Return its place in its file, if it may have been named for that."""
    label = document.label
    if label == "":
        return 1
    if label and label.isascii() and label.isdecimal() and len(label) <= _MOST_DIGITS:
        return int(label)
    return None


def _possible_ids(document: Stored) -> set[str | None]:
    """Return the ids that could have given it its name; None stands for having had none."""
    ids: set[str | None] = {document.name}
    if label := document.label:
        ids.add(label)
    if _record_number(document) is not None:
        ids.add(None)
    return ids


def _order_in_file(document: Stored) -> tuple[bool, int]:
    """Return a key that sorts records as their file had them, and the versions that were kept after the others."""
    return document.is_kept, _record_number(document) or 0


class Matching:
    """Pairs arrivals, which are known by their numbers, with stored documents. The surest signs are tried first."""

    def __init__(self, arrivals: list[Arrival], whereabouts: Whereabouts) -> None:
        self._arrivals = arrivals
        self._whereabouts = whereabouts
        self._matches: dict[int, Match] = {}  # by the arrival's number
        self._paired: set[int] = set()  # the doc_ids in those

    def run(self, earlier: list[Stored], namesakes: list[Stored]) -> dict[int, Match]:
        """Return the match of each arrival that has one, by its number.

        `earlier` are the documents of the files that were read, and `namesakes` those that may have arrivals' names.
        """
        earlier = sorted(earlier, key=_order_in_file)
        current = [document for document in earlier if not document.is_kept]
        self._pair_by_content(earlier, lambda document: document.digest)
        self._pair_by_content(current, lambda document: document.text_digest)
        self._pair_by_id(current)
        self._pair_by_place(current)
        self._pair_across_files(namesakes)
        return self._matches

    def _pair(self, number: int, document: Stored, *, is_sure: bool = True) -> None:
        arrival = self._arrivals[number]
        is_same = document.digest == arrival.digest
        self._matches[number] = Match(document, arrival.has_id, is_same, arrival.digest, is_sure)
        self._paired.add(document.doc_id)

    def _pair_equal(
        self,
        documents: list[Stored],
        stored_keys: Callable[[Stored], Iterable[Hashable]],
        arrival_key: Callable[[Arrival], Hashable],
    ) -> None:
        """Pair each arrival that is left with the first document that is left and has its key among its own.

        No document has the key None, so an arrival with that key stays unpaired.
        """
        budget.check()
        waiting: dict[Hashable, list[Stored]] = defaultdict(list)  # by key, as stacks with the first on top
        for document in reversed(documents):
            if document.doc_id not in self._paired:
                for key in stored_keys(document):
                    waiting[key].append(document)
        if not waiting:
            return
        for number, arrival in enumerate(self._arrivals):
            if number in self._matches:
                continue
            candidates = waiting.get(arrival_key(arrival), [])
            while candidates and candidates[-1].doc_id in self._paired:  # under another of its keys
                candidates.pop()
            if candidates:
                self._pair(number, candidates.pop())

    def _pair_by_content(self, documents: list[Stored], digest_of: Callable[[Stored | Arrival], bytes]) -> None:
        """Pair those of one file that have the same digest, and the same id or none."""

        def stored_keys(document: Stored) -> list[Hashable]:
            source = self._whereabouts.now(document.source)
            digest = digest_of(document)
            return [(source, record_id, digest) for record_id in _possible_ids(document)]

        def arrival_key(arrival: Arrival) -> Hashable:
            record_id = arrival.name if arrival.has_id else None
            return arrival.source, record_id, digest_of(arrival)

        self._pair_equal(documents, stored_keys, arrival_key)

    def _pair_by_id(self, documents: list[Stored]) -> None:
        """Pair those of one file that have the same id."""

        def stored_keys(document: Stored) -> list[Hashable]:
            source = self._whereabouts.now(document.source)
            return [(source, record_id) for record_id in _possible_ids(document) if record_id is not None]

        def arrival_key(arrival: Arrival) -> Hashable:
            return (arrival.source, arrival.name) if arrival.has_id else None

        self._pair_equal(documents, stored_keys, arrival_key)

    def _pair_by_place(self, documents: list[Stored]) -> None:
        """Pair the records without ids that are left after the same recognised record, or at the start of a file."""
        stored_by_gap = self._stored_by_gap(documents)
        if not stored_by_gap:
            return
        for gap, numbers in self._arrivals_by_gap().items():
            candidates = stored_by_gap.get(gap, [])
            for number, document in zip(numbers, candidates, strict=False):
                self._pair(number, document, is_sure=len(numbers) == len(candidates))

    def _stored_by_gap(self, documents: list[Stored]) -> dict[_Gap, list[Stored]]:
        """Return the numbered records that are left, by the gap that they are in."""
        by_gap: dict[_Gap, list[Stored]] = defaultdict(list)
        last_recognised: dict[str, int] = {}  # a doc_id for each file
        for document in documents:
            if _record_number(document) is None:
                continue
            source = self._whereabouts.now(document.source)
            if document.doc_id in self._paired:
                last_recognised[source] = document.doc_id
            else:
                by_gap[source, last_recognised.get(source)].append(document)
        return by_gap

    def _arrivals_by_gap(self) -> dict[_Gap, list[int]]:
        """Return the numbers of the arrivals without ids that are left, by the gap that they are in."""
        by_gap: dict[_Gap, list[int]] = defaultdict(list)
        last_recognised: dict[str, int] = {}  # a doc_id for each file
        for number, arrival in enumerate(self._arrivals):
            if arrival.has_id:
                continue
            if number in self._matches:
                last_recognised[arrival.source] = self._matches[number].earlier.doc_id
            else:
                by_gap[arrival.source, last_recognised.get(arrival.source)].append(number)
        return by_gap

    def _pair_across_files(self, namesakes: list[Stored]) -> None:
        """Pair those that have the same name, which belongs to the corpus and not to a file.

        Of several claimants, one with the same content has it.
        """
        current = [document for document in namesakes if not document.is_kept]
        self._pair_equal(current, lambda old: [(old.name, old.digest)], lambda new: (new.name, new.digest))
        # A record's number in its own file is no claim to the record that had that number.
        unnumbered = [document for document in current if document.label is None]
        self._pair_equal(unnumbered, lambda old: [old.name], lambda new: new.name)
        self._pair_equal(current, lambda old: [old.name], lambda new: new.name if new.has_id else None)
