"""What an ingestion changed, or would change: as a row of counts, and in words where the user should know."""

from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import islice

import pyarrow as pa

from lexdb.base.progress import log

_EXAMPLES = 5
_EXAMPLES_IN_DRY_RUN = 100


def listed(names: Collection[str], most: int = _EXAMPLES) -> str:
    """Return the first few names, and the number of the others."""
    shown = ", ".join(islice(names, most))
    return f"{shown} and {len(names) - most:,} more" if len(names) > most else shown


@dataclass
class Account:
    """Each list has the names of documents, unless it says otherwise."""

    added: list[str] = field(default_factory=list)
    replaced: list[str] = field(default_factory=list)
    unchanged: int = 0
    moved: int = 0
    updated: list[str] = field(default_factory=list)  # in their metadata alone
    skipped: list[str] = field(default_factory=list)
    dropped: list[str] = field(default_factory=list)  # no longer in their files
    gone: int = 0  # of files that are no longer there
    synced: int = 0  # the same, and removed

    moved_files: list[str] = field(default_factory=list)
    gone_files: list[str] = field(default_factory=list)
    duplicates: list[str] = field(default_factory=list)
    repeated: list[str] = field(default_factory=list)  # with the id and the content of another, so left out
    renamed: list[str] = field(default_factory=list)
    earlier_uploaded: list[str] = field(default_factory=list)
    kept: list[str] = field(default_factory=list)
    from_elsewhere: list[str] = field(default_factory=list)
    undescribed: list[str] = field(default_factory=list)  # without fields that others of their file were given
    lacking_fields: set[str] = field(default_factory=set)
    overruled_fields: set[str] = field(default_factory=set)
    in_characters: int = 0
    bad_files: int = 0
    sentences: int = 0
    tokens: int = 0

    @property
    def met_text(self) -> bool:
        """Whether the files had any text, or the corpus lost any for their having none."""
        known = (self.unchanged, self.moved, self.updated, self.skipped, self.repeated)
        return any((self.tokens, *known, self.dropped, self.synced))

    def summary(self) -> pa.Table:
        """Return the counts, of documents but for `bad_files`, `sentences` and `tokens`."""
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
        }
        return pa.Table.from_pylist([row])

    def report(self, dry_run: bool) -> None:
        """Log a line for each kind of change that a user may not have meant; in a dry run, for every kind."""

        def say(what: str, names: Collection[str], advice: str = "") -> None:
            if names:
                examples = listed(names, _EXAMPLES_IN_DRY_RUN if dry_run else _EXAMPLES)
                log.warning("%s", f"{what} ({len(names):,}): {examples}. {advice}".rstrip())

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
        if self.in_characters:
            cure = (
                "For Japanese words, install lexdb's ja extra and ingest again; for any language, see `lexdb segment`."
            )
            log.warning(
                "%d documents have no spaces, so each character is a token. Phrases can be searched. %s",
                self.in_characters,
                cure,
            )
