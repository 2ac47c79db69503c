"""What a pass over some files has met, gathered so that it can be told in a few lines however many files there are."""

import logging
from collections import Counter, defaultdict
from typing import NamedTuple

from lexdb.base.notes import EXAMPLES, counted, listed
from lexdb.base.progress import log
from lexdb.errors import InputError

_MOST_LANGUAGES = 8


class Remark(NamedTuple):
    """One kind of thing that users should know: text that was left out, a guess, or something odd."""

    what: str  # the names of the files or documents follow this
    advice: str = ""
    is_warning: bool = True  # else it is logged as information


class FileOutcome(NamedTuple):
    """What became of one file."""

    file: str
    outcome: str  # "read", "passed over" or "unreadable"
    documents: int
    detail: str  # its format, or why it was not read


class NoText(InputError):
    """A file of a kind that holds no text. It is passed over in a folder, and refused where it was named."""

    kinds = "other files"  # what the account calls such files


def no_text(label: str, kinds: str, problem: str) -> NoText:
    """Return the error for a file that is one of `kinds`, such as "pictures". `problem` has the cause and the cure."""
    error = NoText(f"{label}: {problem}")
    error.kinds = kinds
    return error


class Findings:
    """The formats and languages that were read, the files that were passed over, and the readers' remarks."""

    def __init__(self) -> None:
        self.formats: Counter[str] = Counter()  # of the files
        self.files: list[FileOutcome] = []
        self.languages: Counter[str] = Counter()  # of the documents
        self.passed_over: dict[str, list[str]] = defaultdict(list)  # the files of each kind
        self.remarks: dict[Remark, Counter[str]] = defaultdict(Counter)

    def remark(self, remark: Remark, name: str, count: int = 0) -> None:
        """Note that a remark holds for a file or a document. A `count` of its pages or records is shown beside it."""
        self.remarks[remark][name] += count

    def pass_over(self, label: str, kinds: str) -> None:
        """Note that a file is one of `kinds`, which hold no text."""
        self.passed_over[kinds].append(label)
        self.files.append(FileOutcome(label, "passed over", 0, kinds))

    def add(self, other: "Findings") -> None:
        """Take in what another pass has met."""
        self.formats += other.formats
        self.files += other.files
        self.languages += other.languages
        for kinds, labels in other.passed_over.items():
            self.passed_over[kinds] += labels
        for remark, counts in other.remarks.items():
            self.remarks[remark].update(counts)

    @property
    def passed_over_count(self) -> int:
        """The number of files that were passed over."""
        return sum(map(len, self.passed_over.values()))

    def report(self, most_names: int = EXAMPLES) -> None:
        """Log what was read, and warn of the rest with a line for each kind."""
        if self.formats:
            log.info("%s", self._overview())
        for kinds, labels in self.passed_over.items():
            log.warning("Passed over, as %s (%s): %s.", kinds, f"{len(labels):,}", listed(labels, most_names))
        for remark, counts in self.remarks.items():
            names = [f"{name} ({count:,})" if count else name for name, count in counts.items()]
            level = logging.WARNING if remark.is_warning else logging.INFO
            log.log(level, "%s", f"{remark.what}: {listed(names, most_names)}. {remark.advice}".rstrip())

    def _overview(self) -> str:
        formats = ", ".join(f"{count:,} {name}" for name, count in self.formats.most_common())
        overview = f"Read {counted(self.formats.total(), 'file')}: {formats}."
        if not self.languages:
            return overview
        languages = [f"{count:,} {code}" for code, count in self.languages.most_common()]
        return f"{overview} Documents by language: {listed(languages, _MOST_LANGUAGES)}."
