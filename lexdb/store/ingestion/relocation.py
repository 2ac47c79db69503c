"""Which of the corpus's files have moved, and which have gone.

A missing file is known again by its texts, or by those of its neighbours. That is a guess, and a guess must never cost
text: see `comparison` for what such a file may replace.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import islice

from lexdb.base import budget
from lexdb.store.database import Database
from lexdb.store.ingestion import stored
from lexdb.store.ingestion.arrivals import Arrival, Reading
from lexdb.store.ingestion.stored import StoredFile
from lexdb.text.disk import Disk, Place, is_stream

# A text that very many files share says little about any of them, so only some of those are considered for it.
_CANDIDATES_PER_TEXT = 8
# A file has moved if this share of its texts comes in under one name, and a folder if this share of its files does.
# docs/ingesting.md promises both. Less would follow more moves, and take more new files for old ones.
_TEXTS_OF_A_MOVED_FILE = 0.5
_FILES_OF_A_MOVED_FOLDER = 0.5

Texts = set[bytes]  # the digests of the texts of a file's documents


@dataclass
class Whereabouts:
    """What has become of the stored sources. Those that are not named here are where they were."""

    moves: dict[str, str] = field(default_factory=dict)  # to the name of today
    guessed: set[str] = field(default_factory=set)  # of those, the ones that may be other files after all
    gone: dict[str, str] = field(default_factory=dict)  # to the name under which it was missed

    def now(self, source: str) -> str:
        """Return the name that a stored source has today."""
        return self.moves.get(source, source)


def _base_name(source: str) -> str:
    return source.rpartition("/")[2]


def _folders_above(full_name: str) -> Iterator[str]:
    """Yield the folders, the nearest first, each with its closing slash."""
    while "/" in full_name:
        full_name = full_name.rpartition("/")[0]
        yield f"{full_name}/"


def _after_moves(full_name: str, moved_folders: dict[str, str]) -> str:
    """Return the full name that a file has if it went with its folder."""
    if not moved_folders:
        return full_name
    for folder in _folders_above(full_name):
        if folder in moved_folders:
            return moved_folders[folder] + full_name.removeprefix(folder)
    return full_name


def _is_same_file(old_name: str, old_texts: Texts, new_name: str, new_texts: Texts) -> bool:
    """Tell whether a new file has enough of an old one's texts to be taken for it.

    If their base names differ, the shared texts must be as large a part of the new file too.
    """
    size = len(old_texts)
    if _base_name(old_name) != _base_name(new_name):
        size = max(size, len(new_texts))
    return len(old_texts & new_texts) >= _TEXTS_OF_A_MOVED_FILE * size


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
        self._whereabouts = Whereabouts()

    def run(self, places: list[Place]) -> Whereabouts:
        """Return the whereabouts. A file can count as gone only from one of `places`."""
        self._follow_paths()
        self._follow_texts()
        self._settle_the_rest(places)
        return self._whereabouts

    def _settle_the_rest(self, places: list[Place]) -> None:
        """Look for each other file where it would be if it went with its folder: it has moved there, or it has gone."""
        moved_folders = self._moved_folders()
        unreadable = {item.name for item in self._reading.inputs} - self._reading.sources
        for source, file in self._files.items():
            if self._is_settled(source):
                continue
            budget.check()
            full_name = _after_moves(self._disk.lengthened(file.missed_as or source), moved_folders)
            name = self._disk.shortened(full_name)
            is_read = name in self._reading.sources
            is_in_places = not file.is_upload and any(place.covers(full_name) for place in places)
            was_looked_for = (is_read or is_in_places) and name not in unreadable
            if not was_looked_for or not self._is_missing(source):
                continue
            if is_read and name not in self._files:
                self._guess(source, name)
            else:
                self._whereabouts.gone[source] = name

    def _guess(self, source: str, name: str) -> None:
        """Take a stored file to have moved to `name`."""
        self._whereabouts.moves[source] = name
        # Where the old name has been read, its documents would be replaced in any case.
        if not self._reading.covers(source):
            self._whereabouts.guessed.add(source)

    def _is_settled(self, source: str) -> bool:
        """Tell whether a stored file has been found, under a new name or by being read under its old one."""
        return source in self._whereabouts.moves or self._reading.covers(source)

    def _is_missing(self, source: str) -> bool:
        return self._disk.locate(source) is None

    def _follow_paths(self) -> None:
        """Find the files that are where they were, but have another name: the corpus has moved, or a link is new."""
        sources = self._reading.sources
        by_digest = {stored.path_digest(self._disk.lengthened(source)): source for source in sources}
        new_base_names = {_base_name(source).casefold() for source in sources if source not in self._files}
        for source, file in self._files.items():
            name = None
            if file.path_digest and self._disk.is_known:
                name = by_digest.get(file.path_digest)
            if name is None and source not in sources and _base_name(source).casefold() in new_base_names:
                name = self._disk.locate(source)
            if name is not None and name != source and name in sources:
                self._whereabouts.moves[source] = name

    def _stored_texts(self, sources: list[str]) -> dict[str, Texts]:
        """Return the texts of some stored files, without the earlier versions that were kept."""
        # The text digest of an annotated document from lexdb 0.1 is that of its bare sentences, so the other is tried.
        by_digest = {arrival.digest: arrival.text_digest for arrival in self._arrivals}
        texts = defaultdict(set)
        for document in stored.of_sources(self._db, sources):
            if not document.is_kept:
                texts[document.source].add(by_digest.get(document.digest, document.text_digest))
        return texts

    def _sources_of_arrived_texts(self) -> list[str]:
        """Return the stored files that have any of the texts that have come in."""
        query = """SELECT DISTINCT source FROM _documents
                   WHERE text_digest IN (SELECT text_digest FROM arrived) OR digest IN (SELECT digest FROM arrived)
                   ORDER BY source"""
        arrived = {
            "digest": stored.binaries(arrival.digest for arrival in self._arrivals),
            "text_digest": stored.binaries(arrival.text_digest for arrival in self._arrivals),
        }
        return [source for source in self._db.column(query, arrived=arrived) if source in self._files]

    def _arrived_texts(self) -> dict[str, Texts]:
        texts: dict[str, Texts] = defaultdict(set)
        for arrival in self._arrivals:
            texts[arrival.source].add(arrival.text_digest)
        return texts

    def _follow_texts(self) -> None:
        """Find the files whose texts have left their name and come in under another. Namesakes are paired first."""
        sources = self._sources_of_arrived_texts()
        # A file that is still there, and was not read, can only have been copied.
        sources = [source for source in sources if self._is_settled(source) or self._is_missing(source)]
        stored_texts = self._stored_texts(sources)
        new_files = self._arrived_texts()
        old_files = {
            source: texts
            for source, texts in stored_texts.items()
            if source not in self._whereabouts.moves and texts.isdisjoint(new_files.get(source, ()))
        }
        # The other stored files have been found, and the texts that they had say nothing of a move.
        for source in stored_texts.keys() - old_files.keys():
            new_files[self._whereabouts.now(source)] -= stored_texts[source]
        if old_files:
            self._pair_files(old_files, new_files, group_of=_base_name)
            self._pair_files(old_files, new_files, group_of=lambda _: "")

    def _pair_files(
        self, old_files: dict[str, Texts], new_files: dict[str, Texts], group_of: Callable[[str], str]
    ) -> None:
        """Pair each new file with the old one of its group that shares most texts with it, if those are enough.

        The files that are paired are taken out of `old_files` and `new_files`.
        """
        # For a group and a text, the old files that have it. A dict serves as a set that keeps its order.
        holders: dict[tuple[str, bytes], dict[str, None]] = defaultdict(dict)
        for source, texts in old_files.items():
            for text in texts:
                holders[group_of(source), text][source] = None

        for name, texts in list(new_files.items()):
            budget.check()
            group = group_of(name)
            candidates: set[str] = set()
            for text in texts:
                candidates.update(islice(holders.get((group, text), ()), _CANDIDATES_PER_TEXT))
            if not candidates:
                continue
            source = max(sorted(candidates), key=lambda candidate: len(old_files[candidate] & texts))
            if _is_same_file(source, old_files[source], name, texts):
                self._guess(source, name)
                del new_files[name]
                for text in old_files.pop(source):
                    del holders[group, text][source]

    def _moved_folders(self) -> dict[str, str]:
        """Return the folders of which enough files have moved to one place, with that place."""
        # For an old and a new folder, how many files went from the one to the other.
        votes: Counter[tuple[str, str]] = Counter()
        for source, name in self._whereabouts.moves.items():
            old_name = self._disk.lengthened(source)
            new_name = self._disk.lengthened(name)
            for old, new in zip(_folders_above(old_name), _folders_above(new_name), strict=False):
                if old_name.removeprefix(old) == new_name.removeprefix(new):
                    votes[old, new] += 1
        if not votes:
            return {}
        sizes = Counter(folder for source in self._files for folder in _folders_above(self._disk.lengthened(source)))
        return {old: new for (old, new), count in votes.items() if count >= _FILES_OF_A_MOVED_FOLDER * sizes[old]}
