"""`ingest`: read, compare, and write what has changed."""

import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

from lexdb.base.arrays import string_array
from lexdb.base.threads import one_behind
from lexdb.errors import InputError
from lexdb.store import marks, runs, shards, supplied
from lexdb.store.database import Database
from lexdb.store.ingestion import stored
from lexdb.store.ingestion.account import Account
from lexdb.store.ingestion.arrivals import Reading, Spool
from lexdb.store.ingestion.comparison import Comparison, compare
from lexdb.store.ingestion.plan import Existing, Plan
from lexdb.store.ingestion.stored import StoredFile
from lexdb.store.metadata import listing
from lexdb.store.removal import remove_documents
from lexdb.store.sql_text import named
from lexdb.store.writer import Writer
from lexdb.text import japanese, languages, segmenters
from lexdb.text.disk import Disk, is_stream
from lexdb.text.document import Document, Options
from lexdb.text.inputs import Survey
from lexdb.text.metadata import Describer
from lexdb.text.parsing import batches


@dataclass(frozen=True, kw_only=True)
class Request:
    """What a user asks of `ingest`. The last four fields are its options of the same names."""

    survey: Survey  # the files to read, and the places where they were looked for
    disk: Disk  # the user's files, which for a server are on another machine
    options: Options  # how to read them
    describer: Describer  # the metadata that the user gives
    existing: Existing
    skip_bad: bool
    sync: bool
    dry_run: bool


def _missing_extra(document: Document, options: Options) -> str | None:
    """Return the extra for want of which a document is cut into characters: "" if there is none, None if it is not."""
    language = languages.language(str(document.language))
    if not document.is_running_text or language.spaced or options.tokenizer != "auto":
        return None
    if japanese.is_japanese(language.code):
        return None if japanese.is_installed() else japanese.EXTRA
    if language.segmenter not in segmenters.SEGMENTERS:
        return ""
    return None if segmenters.installed_for(language) else segmenters.SEGMENTERS[language.segmenter].extra


class _NewTexts:
    """Notes the documents that are stored, to find the duplicates among them."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self._names: list[str] = []
        self._digests: list[bytes] = []
        self._text_digests: list[bytes] = []
        self.in_characters: Counter[str] = Counter()  # how many fall to characters for want of each extra

    def noting(self, documents: Iterable[Document]) -> Iterator[Document]:
        """Yield the documents as they are, and note each."""
        for document in documents:
            self._names.append(str(document.name))
            self._digests.append(document.digest)
            self._text_digests.append(document.text_digest)
            if (extra := _missing_extra(document, self._options)) is not None:
                self.in_characters[extra] += 1
            yield document

    def duplicates(self, db: Database, first_new_id: int, obsolete: list[int]) -> list[str]:
        """Return "NAME (as OTHER)" for each noted document whose text an earlier one has.

        The stored documents that count are those before `first_new_id` that are not `obsolete`. So the answer is the
        same after a write as in a dry run.
        """
        if not self._names:
            return []
        new = {
            "place": range(len(self._names)),
            "name": string_array(self._names),
            "digest": stored.binaries(self._digests),
            "text_digest": stored.binaries(self._text_digests),
        }
        rows = db.rows(named("corpus/duplicates"), {"first_new": first_new_id}, new=new, obsolete={"doc_id": obsolete})
        return [f"{name} (as {original})" for name, original in rows]


def append(db: Database, documents: Iterable[Document], options: Options) -> Writer:
    """Store documents, whose names must be free by the end of the transaction. Return the writer, for its counts.

    Another thread writes while `documents` are drawn, so that must not use `db`.
    """
    writer = Writer(db)
    one_behind(lambda parsed: writer.append(*parsed), batches(documents, options))
    writer.finish()
    if writer.added("doc_id"):
        shards.add(db, writer.first["cpos"])
        listing.update(db, writer.first["doc_id"])
        runs.corpus_changed(db)
    return writer


def _file_as_read(source: str, disk: Disk, before: StoredFile | None, given: Mapping[str, Any]) -> StoredFile:
    """Return what to record of a file that has been read. An upload has no path, so what was known of one stays."""
    if disk.is_known:
        return StoredFile(is_upload=False, path_digest=stored.path_digest(disk.lengthened(source)), given=given)
    if before is None:
        return StoredFile(is_upload=True, path_digest=None, given=given)
    return before._replace(given=given, missed_as=None)


def _record_files(db: Database, disk: Disk, reading: Reading, comparison: Comparison, plan: Plan) -> None:
    """Store what has been learnt of the files that were read, and of those that were missed under a new name."""
    before = comparison.files
    after = {}
    old_names = {name: source for source, name in comparison.whereabouts.moves.items()}
    for source, missed_as in comparison.whereabouts.gone.items():
        if missed_as != source:
            after[source] = before[source]._replace(missed_as=missed_as)
    for source in sorted(reading.sources):
        if not is_stream(source):
            given = plan.given_to_files.get(source, {})
            after[source] = _file_as_read(source, disk, before.get(source), given)
            if disk.is_known:  # an upload may be another text under an old name
                language = reading.language_given_to(source) or reading.language_given_to(old_names.get(source, source))
                after[source] = after[source]._replace(language=language)
    changed = {source: file for source, file in after.items() if file != before.get(source)}
    stored.record_files(db, changed)


def _write(db: Database, documents: Iterable[Document], options: Options, plan: Plan) -> None:
    """Carry out the plan. It is complete only once `documents` have all been drawn from it, so they go in first."""
    writer = append(db, documents, options)
    with marks.noting_losses(db):
        remove_documents(db, plan.obsolete)
        marks.reattach(db, writer.first["doc_id"])
    stored.revise(db, plan.revised)
    if plan.obsolete or plan.revised:
        listing.update(db)
    account = plan.account
    account.added = [name for name in account.added if name not in writer.without_tokens]
    account.sentences = writer.added("sent_id")
    account.tokens = writer.added("cpos")


def _rehearse(documents: Iterable[Document], options: Options, account: Account) -> None:
    """Count the sentences and tokens that the documents would bring, and store nothing."""
    for _, batch in batches(documents, options):
        account.sentences += len(batch.lengths)
        account.tokens += len(batch.spaces)


def ingest(db: Database, request: Request) -> Account:
    """Bring the corpus into line with the files. A dry run only reads `db`."""
    supplied.refuse(db, "take more documents")
    reading = Reading(
        request.survey.inputs,
        request.options,
        skip_bad=request.skip_bad,
        corpus_languages=stored.languages(db),
        given_languages=stored.given_languages(db) if request.disk.is_known else {},
    )
    first_new_id = db.value("SELECT coalesce(max(doc_id) + 1, 0) FROM _documents")
    new_texts = _NewTexts(request.options)
    with ExitStack() as stack:
        documents = reading.documents()
        comparison = Comparison()
        if first_new_id:  # else there is nothing to compare with, and documents are stored as they are read
            spool = Spool(documents, stack.enter_context(tempfile.TemporaryFile()))
            comparison = compare(db, spool, reading, request.disk, request.survey.places, request.describer)
            documents = spool.documents("Storing")
        plan = Plan(comparison, request.describer, request.existing, sync=request.sync)
        documents = new_texts.noting(plan.new_documents(documents))
        if request.dry_run:
            _rehearse(documents, request.options, plan.account)
        else:
            _write(db, documents, request.options, plan)
            _record_files(db, request.disk, reading, comparison, plan)

    account = plan.account
    if reading.inputs and not account.met_text:
        reading.findings.report()
        raise InputError("No text was found, so nothing was added. Check the files and --input-format.")
    account.findings = reading.findings
    account.bad_files = reading.bad_files
    account.in_characters = new_texts.in_characters
    account.duplicates = new_texts.duplicates(db, first_new_id, plan.obsolete)
    return account
