"""`ingest`: read, compare, and write what has changed."""

import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass

from lexdb.base import progress
from lexdb.base.arrays import string_array
from lexdb.errors import InputError
from lexdb.store import runs, shards, supplied, upkeep
from lexdb.store.database import Database
from lexdb.store.ingestion import stored
from lexdb.store.ingestion.account import Account
from lexdb.store.ingestion.arrivals import Reading, Spool
from lexdb.store.ingestion.comparison import Comparison, compare
from lexdb.store.ingestion.plan import Existing, Plan
from lexdb.store.ingestion.stored import StoredFile
from lexdb.store.queries import named
from lexdb.store.removal import remove_documents
from lexdb.store.writer import Writer
from lexdb.text import japanese, languages
from lexdb.text.disk import Disk, is_stream
from lexdb.text.document import Document, Options
from lexdb.text.inputs import Survey
from lexdb.text.metadata import Describer
from lexdb.text.parsing import batches


@dataclass(frozen=True)
class Request:
    survey: Survey
    disk: Disk
    options: Options
    describer: Describer
    existing: Existing
    skip_bad: bool
    sync: bool
    dry_run: bool


def _falls_to_characters(document: Document, options: Options) -> bool:
    is_unspaced = document.layout in ("text", "paragraphs") and not languages.language(str(document.language)).spaced
    return is_unspaced and options.tokenizer == "auto" and not japanese.applies(document.language, "auto")


class _NewTexts:
    """Notes the documents that are stored, to find the duplicates among them."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self._names: list[str] = []
        self._digests: list[bytes] = []
        self._text_digests: list[bytes] = []
        self.in_characters = 0

    def noting(self, documents: Iterable[Document]) -> Iterator[Document]:
        for document in documents:
            self._names.append(str(document.name))
            self._digests.append(document.digest)
            self._text_digests.append(document.text_digest)
            self.in_characters += _falls_to_characters(document, self._options)
            yield document

    def duplicates(self, db: Database, first_new: int, obsolete: list[int]) -> list[str]:
        new = {
            "place": range(len(self._names)),
            "name": string_array(self._names),
            "digest": stored.binaries(self._digests),
            "text_digest": stored.binaries(self._text_digests),
        }
        query = named("corpus/duplicates")
        rows = db.rows(query, {"first_new": first_new}, new=new, obsolete={"doc_id": obsolete}) if self._names else []
        return [f"{name} (as {original})" for name, original in rows]


def append(db: Database, documents: Iterable[Document], options: Options) -> Writer:
    """Store documents, whose names must be free by the end of the transaction. Return the writer, for its counts."""
    writer = Writer(db)
    for pieces, batch in batches(documents, options):
        writer.append(pieces, batch)
    writer.finish()
    if writer.added("doc_id"):
        progress.report("Counting")
        upkeep.count_words(db, writer.first["cpos"])
        shards.add(db, writer.first["cpos"])
        runs.corpus_changed(db)
    return writer


def _record_files(db: Database, request: Request, reading: Reading, comparison: Comparison, plan: Plan) -> None:
    files = comparison.files
    latest = {
        source: files[source]._replace(missed_as=name)
        for source, name in comparison.whereabouts.gone.items()
        if name != source
    }
    for source in sorted(source for source in reading.sources if not is_stream(source)):
        given = plan.given_to_files.get(source, {})
        if request.disk.is_known:
            latest[source] = StoredFile(False, stored.path_digest(request.disk.lengthened(source)), given)
        else:
            latest[source] = files.get(source, StoredFile(True, None, {}))._replace(given=given, missed_as=None)
    changed = {source: file for source, file in latest.items() if file != files.get(source)}
    stored.record_files(db, changed)


def _write(db: Database, documents: Iterable[Document], options: Options, plan: Plan) -> None:
    writer = append(db, documents, options)
    remove_documents(db, plan.obsolete)
    stored.revise(db, plan.revised)
    account = plan.account
    account.added = [name for name in account.added if name not in writer.without_tokens]
    account.sentences = writer.added("sent_id")
    account.tokens = writer.added("cpos")


def _rehearse(documents: Iterable[Document], options: Options, account: Account) -> None:
    for _, batch in batches(documents, options):
        account.sentences += len(batch.lengths)
        account.tokens += len(batch.spaces)


def ingest(db: Database, request: Request) -> Account:
    """Bring the corpus into line with the files. A dry run only reads `db`."""
    supplied.refuse(db, "take more documents")
    reading = Reading(request.survey.inputs, request.options, request.skip_bad)
    first_new = db.value("SELECT coalesce(max(doc_id) + 1, 0) FROM _documents")
    new_texts = _NewTexts(request.options)
    with ExitStack() as stack:
        documents = reading.documents()
        comparison = Comparison()
        if first_new:  # else there is nothing to compare with, and documents are stored as they are read
            spool = Spool(documents, stack.enter_context(tempfile.TemporaryFile()))
            comparison = compare(db, spool, reading, request.disk, request.survey.places, request.describer)
            documents = spool.documents("Storing")
        plan = Plan(comparison, request.describer, request.existing, request.sync)
        documents = new_texts.noting(plan.new_documents(documents))
        if request.dry_run:
            _rehearse(documents, request.options, plan.account)
        else:
            _write(db, documents, request.options, plan)
            _record_files(db, request, reading, comparison, plan)

    account = plan.account
    if reading.inputs and not account.met_text:
        raise InputError("No text was found, so nothing was added. Check the files and --input-format.")
    account.bad_files = reading.bad_files
    account.in_characters = new_texts.in_characters
    account.duplicates = new_texts.duplicates(db, first_new, plan.obsolete)
    return account
