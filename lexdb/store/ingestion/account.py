"""What an ingestion changed, or would change: as a row of counts, and in words where the user should know."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field

import pyarrow as pa

from lexdb.base.notes import EXAMPLES, counted, listed
from lexdb.base.progress import log
from lexdb.text.findings import Findings

_EXAMPLES_IN_DRY_RUN = 100  # how many names a message gives of one kind
_BY_FILE = pa.schema({"file": pa.string(), "outcome": pa.string(), "documents": pa.int64(), "detail": pa.string()})


@dataclass
class Account:
    """What an ingestion has done. Each list names documents, and each number counts them, unless it says otherwise."""

    added: list[str] = field(default_factory=list)
    replaced: list[str] = field(default_factory=list)
    unchanged: int = 0
    moved: int = 0
    updated: list[str] = field(default_factory=list)  # in their metadata alone
    skipped: list[str] = field(default_factory=list)
    dropped: list[str] = field(default_factory=list)  # no longer in their files
    gone: int = 0  # of files that are no longer there
    synced: int = 0  # the same, and removed

    moved_files: list[str] = field(default_factory=list)  # each as "OLD to NEW"
    gone_files: list[str] = field(default_factory=list)
    duplicates: list[str] = field(default_factory=list)  # stored, though with another's text: "NAME (as OTHER)"
    repeated: list[str] = field(default_factory=list)  # with the id and the content of another, so left out
    renamed: list[str] = field(default_factory=list)  # since their ids were taken
    earlier_uploaded: list[str] = field(default_factory=list)  # that only an earlier upload of the same name had
    kept: list[str] = field(default_factory=list)  # earlier versions that stay beside the new ones
    cut_anew: list[str] = field(default_factory=list)  # replaced, though their files have not changed
    from_elsewhere: list[str] = field(default_factory=list)  # replaced by a document of another file
    undescribed: list[str] = field(default_factory=list)  # without fields that others of their file were given
    lacking_fields: set[str] = field(default_factory=set)  # those fields
    overruled_fields: set[str] = field(default_factory=set)  # see `Comparison`
    in_characters: Counter[str] = field(default_factory=Counter)  # by the extra that would cut them into words

    findings: Findings = field(default_factory=Findings)  # of the readers
    bad_files: int = 0
    sentences: int = 0
    tokens: int = 0

    @property
    def met_text(self) -> bool:
        """Whether the files had any text, or the corpus lost any for their having none."""
        met_known_text = any((self.unchanged, self.moved, self.updated, self.skipped, self.repeated))
        lost_text = any((self.dropped, self.synced))
        return self.tokens > 0 or met_known_text or lost_text

    def summary(self) -> pa.Table:
        """Return the counts, of documents but for `bad_files`, `passed_over`, `sentences` and `tokens`."""
        row = {
            "added": len(self.added),
            "replaced": len(self.replaced),
            "unchanged": self.unchanged + len(self.repeated),
            "bad_files": self.bad_files,
            "sentences": self.sentences,
            "tokens": self.tokens,
            "moved": self.moved,
            "updated": len(self.updated),
            "removed": len(self.dropped) + self.synced,
            "skipped": len(self.skipped),
            "gone": self.gone,
            "duplicates": len(self.duplicates) + len(self.repeated),
            "passed_over": self.findings.passed_over_count,
        }
        return pa.Table.from_pylist([row])

    def by_file(self) -> pa.Table:
        """Return a row for each file, with those that were not read first, and say what `summary` would give."""
        [counts] = self.summary().to_pylist()
        log.info("%s", "Documents: {added:,} added, {replaced:,} replaced, {unchanged:,} unchanged.".format(**counts))
        unreadable = [file.file for file in self.findings.files if file.outcome == "unreadable"]
        for what, names in ("Replaced", self.replaced), ("Could not be read", unreadable):
            if names:
                log.info("%s (%s): %s.", what, f"{len(names):,}", listed(names))
        files = sorted(self.findings.files, key=lambda file: file.outcome == "read")
        return pa.Table.from_pylist([file._asdict() for file in files], _BY_FILE)

    def report(self, *, dry_run: bool) -> None:
        """Log what was read, and each kind of change that a user may not have meant; in a dry run, every kind."""
        most = _EXAMPLES_IN_DRY_RUN if dry_run else EXAMPLES

        def say(what: str, names: Collection[str], advice: str = "") -> None:
            if names:
                line = f"{what} ({len(names):,}): {listed(names, most)}. {advice}"
                log.warning("%s", line.rstrip())

        self.findings.report(most)
        if dry_run:
            log.warning("This is a dry run, and nothing has been changed. A real run would do as follows.")
            say("Added", self.added)
            say("Replaced", self.replaced)
            say("Given other metadata", self.updated)
        say("Moved or renamed files, not added again", self.moved_files)
        say("Removed, since their files no longer have them", self.dropped)
        if self.synced:
            say("Files that have gone, whose remaining documents are removed", self.gone_files)
        else:
            say("Files that have gone", self.gone_files, "Their remaining documents stay; --sync removes them.")
        say(
            "Records that only an earlier upload of the same name had",
            self.earlier_uploaded,
            "They stay; --sync removes them.",
        )
        say(
            "Unchanged files that are cut anew, since today's rules give them other tokens, sentences or languages",
            self.cut_anew,
            "They count as replaced, and `lexdb analyze` tags them again. --existing skip leaves them as they are.",
        )
        say("Skipped, since their names are taken", self.skipped)
        say("Earlier versions that are kept", self.kept)
        say("Named after their files, since their ids are taken", self.renamed)
        say("Replaced by documents of the same name from other files", self.from_elsewhere)
        say("Exact duplicates", self.duplicates, "Each is counted. To be rid of one, delete it and give --sync.")
        say("Duplicates with the same id, counted once", self.repeated)
        lacking = listed(sorted(self.lacking_fields))
        say(
            f"New or edited documents without the metadata that their file's earlier ones were given, {lacking}",
            self.undescribed,
            "Give it again if it holds.",
        )
        say(
            "Metadata fields in which the files' own values replace other ones",
            sorted(self.overruled_fields),
            "If you had set those, give --meta or --metadata again; they then last.",
        )
        for extra, count in self.in_characters.items():
            cure = f'For words, run pip install ".[{extra}]" in lexdb\'s folder and ingest again.'
            log.warning(
                "In %s with no spaces, each character is a token. Phrases can be searched. %s",
                counted(count, "document"),
                cure if extra else "`lexdb segment` finds the words.",
            )
