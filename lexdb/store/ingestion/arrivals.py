"""The documents that some files bring, with the digests by which they are recognised."""

import hashlib
import json
import os
import pickle
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import IO, Any, NamedTuple

from lexdb.base import progress
from lexdb.base.progress import log
from lexdb.errors import InputError, LexdbError
from lexdb.text import japanese, limits
from lexdb.text.document import TOLD_FROM_TEXT, Document, Options
from lexdb.text.files import Source, Unpacker
from lexdb.text.findings import FileOutcome, Findings, NoText
from lexdb.text.identification import Identifier, sample_of
from lexdb.text.inputs import Input, without_parts_of_pages
from lexdb.text.languages import declared_language
from lexdb.text.languages.naming import code_of
from lexdb.text.parsing import batches, rules_for
from lexdb.text.readers import read_source

_DIGEST_BYTES = 16  # of SHA-256's 32. Files hold such digests, so it cannot change.
_NOTHING_ADDED = " Nothing was added."
_DOCUMENT_OVERHEAD = 200  # characters, so that a group of short documents is not endless
_LANGUAGE_FIELDS = ("lang", "language")
# The white space that cleaning leaves.
_ASCII_SPACES = b" \t\n"
_OTHER_SPACES = ["\u1680", *map(chr, range(0x2000, 0x200B)), "\u205f", "\u3000"]


def digest(document: Document, options: Options, meta: Mapping[str, Any]) -> bytes:
    """Return a hash of all that decides what is stored of a document. Stored digests depend on every detail here."""
    recipe = [document.layout, document.columns, document.language, options.tokenizer, options.sentences, meta]
    if japanese.applies(document.language, options.tokenizer):
        recipe.append("sudachi")
    hashed = hashlib.sha256(json.dumps(recipe, sort_keys=True).encode())
    for piece in document.pieces():
        hashed.update(piece.text.encode())
    return hashed.digest()[:_DIGEST_BYTES]


def text_digest(document: Document) -> bytes:
    """Return a hash of a document's characters without white space, which its stored sentences give too.

    In annotated text white space parts the columns, so there it counts.
    """
    hashed = hashlib.sha256()
    for piece in document.pieces():
        hashed.update(_without_spaces(piece.text) if document.is_running_text else piece.text.encode())
    return hashed.digest()[:_DIGEST_BYTES]


def _without_spaces(text: str) -> bytes:
    if not text.isascii():
        for space in _OTHER_SPACES:
            if space in text:
                text = text.replace(space, "")
    return text.encode().translate(None, _ASCII_SPACES)


def _language_in_field(document: Document) -> str | None:
    """Return the language that a record's own field names. It is only a hint: it may be that of the author."""
    names = (value for key, value in document.meta.items() if key.lower() in _LANGUAGE_FIELDS)
    codes = (code_of(name) for name in names if isinstance(name, str))
    return next(filter(None, map(declared_language, codes)), None)


def _give_languages(documents: list[Document], identifier: Identifier) -> None:
    """Give a language to each of the documents that has none yet."""
    untold = []
    for document in documents:
        if document.language:
            identifier.note(document.source, document.language)
        else:
            untold.append(document)
    samples = [sample_of(document.opening_words()) for document in untold]
    guesses = identifier.guesses(samples, [document.source for document in untold])
    for document, guess in zip(untold, guesses, strict=True):
        in_field = None if guess.is_sure else _language_in_field(document)
        document.language = in_field or guess.language
        document.is_language_guessed = True
        document.is_language_borrowed = not guess.is_sure and not in_field


@dataclass
class Reading:
    """One pass over some files, and what it has met."""

    inputs: list[Input]
    options: Options
    skip_bad: bool  # whether to go on after a file that cannot be read
    corpus_languages: Mapping[str, int] = field(default_factory=dict)  # the number of stored documents in each
    given_languages: Mapping[str, str] = field(default_factory=dict)  # by source, from earlier runs
    bad_files: int = 0
    findings: Findings = field(default_factory=Findings)
    sources: set[str] = field(default_factory=set)  # the files and members of archives that were read
    _whole_archives: set[str] = field(default_factory=set)  # those of which every member could be read

    def covers(self, source: str) -> bool:
        """Tell whether all that a source now holds has been read. That may be nothing, if its archive has lost it."""
        archive = source
        while archive and archive not in self._whole_archives:
            archive = archive.rpartition("/")[0]
        return bool(archive) or source in self.sources

    def _on_error(self, error: LexdbError, label: str) -> None:
        if not self.skip_bad:
            # An error in a nested archive comes by here once for each archive around it.
            raise InputError(str(error).removesuffix(_NOTHING_ADDED) + _NOTHING_ADDED) from None
        log.warning("Skipped %s", error)
        self.bad_files += 1
        problem = str(error).removeprefix(label).lstrip(":, ").replace(", or use --skip-bad", "")
        self.findings.files.append(FileOutcome(label, "unreadable", 0, problem))

    def language_given_to(self, source: str) -> str | None:
        """Return the language that the user has named for a file, in this run or an earlier one."""
        language = self.options.language or self.given_languages.get(source)
        return None if language == TOLD_FROM_TEXT else language

    def _read(self, source: Source, item: Input, bytes_done: int, total_bytes: int | None) -> Iterator[Document]:
        """Yield the documents of `source`, which is the input `item` or a member of it."""
        options = replace(self.options, language=self.language_given_to(source.name))
        if self.skip_bad:
            # There are no savepoints to go back to, so a file is tried whole before any of it is stored.
            for _ in batches(read_source(source, options, Findings()), options):
                progress.report("Reading", bytes_done, total_bytes)
        size = source.stream.seek(0, os.SEEK_END) or 1
        for document in read_source(source, options, self.findings):
            share = source.stream.tell() / size if source.name == item.name else 0
            progress.report("Reading", bytes_done + share * item.size, total_bytes)
            yield document
        self.sources.add(source.name)

    def documents(self) -> Iterator[Document]:
        """Yield the documents, with their languages, their digests, and the metadata of their files alone."""
        identifier = Identifier(self.corpus_languages)
        for group in groups(self._read_all()):
            _give_languages(group, identifier)
            for document in group:
                self.findings.languages[str(document.language)] += 1
                document.digest = digest(document, self.options, document.meta)
                document.text_digest = text_digest(document)
                document.cut_by = rules_for(document)
                yield document

    def _read_all(self) -> Iterator[Document]:
        total_bytes = sum(item.size for item in self.inputs) or None
        bytes_done = 0
        for item in without_parts_of_pages(self.inputs, self.findings):
            bad_before = self.bad_files
            is_archive = False
            for source in Unpacker(item, partial(self._on_error, label=item.label)):
                is_archive = source.name != item.name
                try:
                    yield from self._read(source, item, bytes_done, total_bytes)
                except NoText as error:
                    if source.is_incidental:
                        self.findings.pass_over(source.label, error.kinds)
                    else:
                        self._on_error(error, source.label)
                except InputError as error:
                    self._on_error(error, source.label)
            if is_archive and self.bad_files == bad_before:
                self._whole_archives.add(item.name)
            bytes_done += item.size


def groups(documents: Iterable[Document]) -> Iterator[list[Document]]:
    """Yield lists of documents that fit in memory."""
    group: list[Document] = []
    size = 0
    for document in documents:
        group.append(document)
        size += len(document.body) + _DOCUMENT_OVERHEAD
        if size > limits.PIECE_CHARACTERS:
            yield group
            group = []
            size = 0
    if group:
        yield group


class Arrival(NamedTuple):
    """What tells an incoming document from others."""

    name: str
    has_id: bool  # whether that name is its own, and not made of its file's
    source: str
    digest: bytes
    text_digest: bytes
    cut_by: str


def _arrival(document: Document) -> Arrival:
    return Arrival(
        str(document.name), document.has_id, document.source, document.digest, document.text_digest, document.cut_by
    )


class Spool:
    """Documents in a temporary file, so that all can be seen before the fate of the first is decided."""

    def __init__(self, documents: Iterable[Document], file: IO[bytes]) -> None:
        self._file = file
        self.arrivals: list[Arrival] = []  # a document's place here is its number
        for group in groups(documents):
            pickle.dump(group, file, pickle.HIGHEST_PROTOCOL)
            self.arrivals += map(_arrival, group)

    def documents(self, stage: str) -> Iterator[Document]:
        """Yield the documents again, in the order of `arrivals`, and report progress as `stage`."""
        size = self._file.seek(0, os.SEEK_END)
        self._file.seek(0)
        while self._file.tell() < size:
            progress.report(stage, self._file.tell(), size)
            yield from pickle.load(self._file)
