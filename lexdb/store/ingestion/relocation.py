"""Which of the corpus's files have moved, and which have gone.

A guess must never cost text. So a file is taken for an earlier one, whose other documents it then replaces, only on
strong evidence. Short of that, the earlier one is reported as gone, and stays until the user says --sync.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import islice

from lexdb import budget
from lexdb.store.database import Database
from lexdb.store.ingestion import stored
from lexdb.store.ingestion.arrivals import Arrival, Reading
from lexdb.store.ingestion.stored import StoredFile
from lexdb.text.disk import Disk, Place, is_stream

# A text that very many files share says little about any of them, so only some of those are considered for it.
_CANDIDATES_PER_TEXT = 8

Texts = set[bytes]  # the digests of the texts of a file's documents


@dataclass
class Whereabouts:
    """What has become of the stored sources. Those that are not named here are where they were."""

    moves: dict[str, str] = field(default_factory=dict)  # to the name of today
    in_part: set[str] = field(default_factory=set)  # of those, the ones whose other documents count as gone
    gone: set[str] = field(default_factory=set)

    def now(self, source: str) -> str:
        return self.moves.get(source, source)


def _base_name(source: str) -> str:
    return source.rpartition("/")[2]


def _folders_above(full_name: str) -> Iterator[str]:
    """Yield the folders, the nearest first, each with its closing slash."""
    while "/" in full_name:
        full_name = full_name.rpartition("/")[0]
        yield f"{full_name}/"


class Relocation:
    """One search for the whereabouts of `files`. The disk is asked only about those that the arrivals give cause to."""

    def __init__(
        self, db: Database, files: dict[str, StoredFile], arrivals: list[Arrival], reading: Reading, disk: Disk
    ) -> None:
        self._db = db
        self._files = {source: file for source, file in files.items() if not is_stream(source)}
        self._arrivals = [arrival for arrival in arrivals if not is_stream(arrival.source)]
        self._reading = reading
        self._disk = disk
        self._found = Whereabouts()

    def run(self, places: list[Place]) -> Whereabouts:
        """Return the whereabouts. A file can count as gone only from one of `places`."""
        self._follow_paths()
        self._follow_texts()
        moved_folders = self._moved_folders()
        inputs = {item.name for item in self._reading.inputs}
        for source, file in self._files.items():
            if self._is_settled(source):
                continue
            budget.check()
            full_name, is_sure = self._in_moved_folder(source, moved_folders)
            name = self._disk.shortened(full_name)
            if is_sure and self._is_free(name) and self._is_missing(source):
                self._found.moves[source] = name
            elif not file.is_upload and any(place.covers(full_name) for place in places):
                is_unread = name in inputs and name not in self._reading.sources
                if not is_unread and self._is_missing(source):
                    self._found.gone.add(source)
        return self._found

    def _is_settled(self, source: str) -> bool:
        return source in self._found.moves or self._reading.covers(source)

    def _is_missing(self, source: str) -> bool:
        return self._disk.locate(source) is None

    def _is_free(self, name: str) -> bool:
        return name in self._reading.sources and name not in self._files

    def _follow_paths(self) -> None:
        """Find the files that are where they were, but have another name: the corpus has moved, or a link is new."""
        sources = self._reading.sources
        by_digest = {stored.path_digest(self._disk.lengthened(source)): source for source in sources}
        new_base_names = {_base_name(source).casefold() for source in sources if source not in self._files}
        for source, file in self._files.items():
            name = by_digest.get(file.path_digest) if file.path_digest and self._disk.is_known else None
            if name is None and source not in sources and _base_name(source).casefold() in new_base_names:
                name = self._disk.locate(source)
            if name is not None and name != source and name in sources:
                self._found.moves[source] = name

    def _stored_texts(self, sources: list[str]) -> dict[str, Texts]:
        # The text digest of an annotated document from lexdb 0.1 is that of its bare sentences, so the other is tried.
        by_digest = {arrival.digest: arrival.text_digest for arrival in self._arrivals}
        texts = defaultdict(set)
        for document in stored.of_sources(self._db, sources):
            if not document.is_kept:
                texts[document.source].add(by_digest.get(document.digest, document.text_digest))
        return texts

    def _missing_with_known_text(self) -> list[str]:
        query = """SELECT DISTINCT source FROM _documents
                   WHERE text_digest IN (SELECT text_digest FROM arrived) OR digest IN (SELECT digest FROM arrived)
                   ORDER BY source"""
        arrived = {
            "digest": stored.binaries(arrival.digest for arrival in self._arrivals),
            "text_digest": stored.binaries(arrival.text_digest for arrival in self._arrivals),
        }
        sources = (source for source in self._db.column(query, arrived=arrived) if source in self._files)
        return [source for source in sources if not self._is_settled(source) and self._is_missing(source)]

    def _new_texts(self) -> dict[str, Texts]:
        """Return, for each file that was read, the texts that it is not already known to have."""
        texts = defaultdict(set)
        for arrival in self._arrivals:
            texts[arrival.source].add(arrival.text_digest)
        known = [source for source in self._files if self._found.now(source) in texts]
        for source, known_texts in self._stored_texts(known).items():
            texts[self._found.now(source)] -= known_texts
        return texts

    def _follow_texts(self) -> None:
        """Find the missing files whose texts have come in under another name. Namesakes are paired first."""
        if missing := self._missing_with_known_text():
            old = self._stored_texts(missing)
            new = self._new_texts()
            self._pair_files(old, new, _base_name)
            self._pair_files(old, new, lambda _: "")

    def _pair_files(self, old: dict[str, Texts], new: dict[str, Texts], group_of: Callable[[str], str]) -> None:
        """Pair files within groups, and take those that are paired out of `old` and `new`."""
        holders: dict[tuple[str, bytes], dict[str, None]] = defaultdict(dict)
        for source, texts in old.items():
            for text in texts:
                holders[group_of(source), text][source] = None
        for name, texts in list(new.items()):
            budget.check()
            candidates = {
                source
                for text in texts
                for source in islice(holders.get((group_of(name), text), ()), _CANDIDATES_PER_TEXT)
            }
            if not candidates:
                continue
            source = max(sorted(candidates), key=lambda source: len(old[source] & texts))
            if self._take_as_moved(source, old[source], name, texts):
                del new[name]
                for text in old.pop(source):
                    del holders[group_of(source), text][source]

    def _take_as_moved(self, source: str, old_texts: Texts, name: str, new_texts: Texts) -> bool:
        shared = len(old_texts & new_texts)
        is_namesake = _base_name(source) == _base_name(name)
        size = len(old_texts) if is_namesake else max(len(old_texts), len(new_texts))
        if 2 * shared < size:
            return False
        self._found.moves[source] = name
        is_same_file = shared == len(old_texts) or (is_namesake and 2 * shared > size)
        if not is_same_file:
            self._found.in_part.add(source)
        return True

    def _moved_folders(self) -> dict[str, tuple[str, bool]]:
        """Return the folders of which at least half has moved to one place: that place, and whether most has."""
        votes: Counter[tuple[str, str]] = Counter()
        for source, name in self._found.moves.items():
            old_name = self._disk.lengthened(source)
            new_name = self._disk.lengthened(name)
            for old, new in zip(_folders_above(old_name), _folders_above(new_name), strict=False):
                if old_name.removeprefix(old) == new_name.removeprefix(new):
                    votes[old, new] += 1
        if not votes:
            return {}
        sizes = Counter(folder for source in self._files for folder in _folders_above(self._disk.lengthened(source)))
        return {old: (new, 2 * count > sizes[old]) for (old, new), count in votes.items() if 2 * count >= sizes[old]}

    def _in_moved_folder(self, source: str, moved_folders: dict[str, tuple[str, bool]]) -> tuple[str, bool]:
        """Return the full name that a file would have now, and whether most of its folder has gone that way."""
        full_name = self._disk.lengthened(source)
        for folder in _folders_above(full_name) if moved_folders else ():
            if folder in moved_folders:
                new_folder, is_sure = moved_folders[folder]
                return new_folder + full_name.removeprefix(folder), is_sure
        return full_name, False
