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


@dataclass(slots=True)
class Match:
    """The stored document whose place an incoming one has."""

    earlier: Stored
    has_id: bool  # whether the incoming one has
    is_same: bool  # whether reading it again would store the same
    is_sure: bool = True  # False where records were both edited and added or deleted at one place


def _record_number(document: Stored) -> int | None:
    """Return its place in its file, if it may have been named for that."""
    label = document.label
    if label == "":
        return 1
    return int(label) if label and label.isascii() and label.isdecimal() and len(label) < 19 else None


def _possible_ids(document: Stored) -> set[str | None]:
    """Return the ids that could have given it its name; None stands for having had none."""
    ids: set[str | None] = {document.name}
    if label := document.label:
        ids.add(label)
    if _record_number(document) is not None:
        ids.add(None)
    return ids


class Matching:
    """Pairs arrivals, which are known by their numbers, with stored documents. The surest signs are tried first."""

    def __init__(self, arrivals: list[Arrival], whereabouts: Whereabouts) -> None:
        self._arrivals = arrivals
        self._whereabouts = whereabouts
        self._matches: dict[int, Match] = {}
        self._paired: set[int] = set()

    def run(self, earlier: list[Stored], namesakes: list[Stored]) -> dict[int, Match]:
        """`earlier` are the documents of the files that were read, and `namesakes` those that have arrivals' names."""
        earlier = sorted(earlier, key=lambda document: (document.is_kept, _record_number(document) or 0))
        current = [document for document in earlier if not document.is_kept]
        self._within_files(earlier, lambda document: document.digest)
        self._within_files(current, lambda document: document.text_digest)
        self._by_id(current)
        self._by_place(current)
        self._across_files(namesakes)
        return self._matches

    def _pair(self, number: int, document: Stored, is_sure: bool = True) -> None:
        arrival = self._arrivals[number]
        self._matches[number] = Match(document, arrival.has_id, document.digest == arrival.digest, is_sure)
        self._paired.add(document.doc_id)

    def _pair_equal(
        self,
        documents: list[Stored],
        keys_of: Callable[[Stored], Iterable[Hashable]],
        key_of: Callable[[Arrival], Hashable],
    ) -> None:
        budget.check()
        waiting: dict[Hashable, list[Stored]] = defaultdict(list)
        for document in reversed(documents):
            if document.doc_id not in self._paired:
                for key in keys_of(document):
                    waiting[key].append(document)
        for number, arrival in enumerate(self._arrivals) if waiting else ():
            candidates = [] if number in self._matches else waiting.get(key_of(arrival), [])
            while candidates and candidates[-1].doc_id in self._paired:
                candidates.pop()
            if candidates:
                self._pair(number, candidates.pop())

    def _within_files(self, documents: list[Stored], sign: Callable[[Stored | Arrival], bytes]) -> None:
        self._pair_equal(
            documents,
            lambda old: [(self._whereabouts.now(old.source), own, sign(old)) for own in _possible_ids(old)],
            lambda new: (new.source, new.name if new.has_id else None, sign(new)),
        )

    def _by_id(self, documents: list[Stored]) -> None:
        self._pair_equal(
            documents,
            lambda old: [(self._whereabouts.now(old.source), own) for own in _possible_ids(old) if own is not None],
            lambda new: (new.source, new.name) if new.has_id else None,
        )

    def _across_files(self, namesakes: list[Stored]) -> None:
        """A name belongs to the corpus, not to a file. Of several claimants, one with the same content has it."""
        current = [document for document in namesakes if not document.is_kept]
        self._pair_equal(current, lambda old: [(old.name, old.digest)], lambda new: (new.name, new.digest))
        # A record's number in its own file is no claim to the record that had that number.
        unnumbered = [document for document in current if document.label is None]
        self._pair_equal(unnumbered, lambda old: [old.name], lambda new: new.name)
        self._pair_equal(current, lambda old: [old.name], lambda new: new.name if new.has_id else None)

    def _by_place(self, documents: list[Stored]) -> None:
        """Pair the records without ids that are left after the same recognised record, or at the start of a file."""
        old_gaps: dict[tuple[str, int | None], list[Stored]] = defaultdict(list)
        last_known: dict[str, int] = {}
        for document in documents:
            source = self._whereabouts.now(document.source)
            if _record_number(document) is None:
                continue
            if document.doc_id in self._paired:
                last_known[source] = document.doc_id
            else:
                old_gaps[source, last_known.get(source)].append(document)

        new_gaps: dict[tuple[str, int | None], list[int]] = defaultdict(list)
        last_known = {}
        for number, arrival in enumerate(self._arrivals) if old_gaps else ():
            if arrival.has_id:
                continue
            if number in self._matches:
                last_known[arrival.source] = self._matches[number].earlier.doc_id
            else:
                new_gaps[arrival.source, last_known.get(arrival.source)].append(number)

        for gap, numbers in new_gaps.items():
            old = old_gaps.get(gap, [])
            for number, document in zip(numbers, old, strict=False):
                self._pair(number, document, is_sure=len(numbers) == len(old))
