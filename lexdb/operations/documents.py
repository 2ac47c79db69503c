"""Operations that put documents in, take them out, and describe them."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from lexdb.base.notes import note
from lexdb.base.progress import log
from lexdb.errors import InputError, LexdbError, UsageError
from lexdb.methods.shared.settings import File, UserTable
from lexdb.operations.declaration import Table, operation
from lexdb.operations.options import Limit, Strings, Subcorpus, Where
from lexdb.operations.parameters import About
from lexdb.operations.scoping import scoped
from lexdb.operations.session import Session

if TYPE_CHECKING:
    from lexdb.text.disk import Disk
    from lexdb.text.document import Options
    from lexdb.text.inputs import Survey

InputFormat = Literal[
    "text", "jsonl", "json", "conllu", "vertical", "csv", "tsv", "xlsx", "parquet",
    "html", "markdown", "docx", "pdf", "xml", "tagged", "aozora", "epub", "odt", "rtf", "gutenberg",
    "subtitles", "mail", "ris", "medline", "wos", "endnote", "bibtex", "warc", "coca", "conll",
]  # fmt: skip


def _language_code(name: str) -> str:
    """Return the code for what a user gave as --language. What names no language stays, with a note."""
    from lexdb.text.document import TOLD_FROM_TEXT
    from lexdb.text.languages.naming import code_of

    code = name if name == TOLD_FROM_TEXT else code_of(name)
    if code is None:
        note(f"{name!r} is no known language, so the text gets only the general rules. Give a code such as fr or ja.")
    return code or name


def reading_options(
    *,
    language: str | None,
    input_format: str | None,
    encoding: str | None,
    columns: Sequence[str],
    tokenizer: str,
    sentences: str,
    text_column: str | None,
    html: str,
    document_element: str | None,
) -> "Options":
    """Return those arguments of `ingest` that say how files are read, as the readers take them.

    `lexdb spark ingest` offers each parameter of this function as an option.
    """
    from lexdb.text.document import Options
    from lexdb.text.encodings import codec_name
    from lexdb.text.readers.vertical_columns import attribute_name

    attributes = tuple(map(attribute_name, columns))
    return Options(
        language=language and _language_code(language),
        input_format=input_format,
        encoding=encoding and codec_name(encoding),
        columns=attributes,
        tokenizer=tokenizer,
        sentences=sentences,
        text_column=text_column,
        html=html,
        document_element=document_element,
    )


def _survey(corpus: Session, paths: list[str], disk: "Disk", tables: list[Path], *, sync: bool) -> "Survey":
    """Return the files that an `ingest` is to read, which are neither corpora nor its `tables` of metadata."""
    from lexdb.store.connection import open_files
    from lexdb.text.inputs import survey

    if not paths and not disk.places:
        raise UsageError("ingest needs a file, a folder or a glob, or texts.")
    surveyed = survey(paths, disk, [corpus.path, *open_files(), *tables], may_be_empty=sync and corpus.path.exists())
    if not surveyed.inputs and not (sync and surveyed.places):
        raise InputError("No text was found, so nothing was added. Name files other than the corpus and its metadata.")
    if sync and disk.is_known and not surveyed.places:
        log.warning("--sync finds the files that have gone from a folder or a quoted glob, and none was named.")
    return surveyed


@operation("Corpus", writes=True)
def ingest(
    corpus: Session,
    paths: Annotated[
        File | Sequence[File] | Any, About("Files, folders or globs; - is standard input.", kind="files")
    ] = (),
    *,
    texts: Annotated[
        Any, About("Texts themselves: strings, or from Python also dictionaries or a table.", kind="values")
    ] = None,
    language: Annotated[
        str | None,
        About("A code such as en, which stays with the files. By default or with auto, it is told from the text."),
    ] = None,
    input_format: Annotated[InputFormat | None, About("By default it is told from the name and the content.")] = None,
    encoding: Annotated[str | None, About("By default it is told from the content.")] = None,
    columns: Annotated[Strings, About("The columns of a vertical file; _ leaves one out.", commas=True)] = (),
    tokenizer: Annotated[
        Literal["auto", "whitespace", "character"], About("How raw text is cut into tokens.")
    ] = "auto",
    sentences: Annotated[Literal["auto", "lines"], About("With lines, each line of raw text is a sentence.")] = "auto",
    meta: Annotated[Strings | Mapping[str, Any], About("KEY=VALUE, given to every document.", kind="pairs")] = (),
    metadata: Annotated[
        UserTable, About("A table with a row of metadata for each document name.", kind="table")
    ] = None,
    text_column: Annotated[str | None, About("The field of each record that holds its text.")] = None,
    html: Annotated[
        Literal["main", "all"], About("Of a web page, take the main text or all that is visible.")
    ] = "main",
    document_element: Annotated[
        str | None, About("The element that is a document in XML and vertical files. By default it is told from them.")
    ] = None,
    skip_bad: Annotated[bool, About("List the files that cannot be read, and go on without them.")] = False,
    existing: Annotated[
        Literal["replace", "keep", "skip", "fail"],
        About("Where a name is taken by another version: replace that, keep both, skip the new one, or fail."),
    ] = "replace",
    sync: Annotated[bool, About("Remove the documents of files that have gone from these folders.")] = False,
    dry_run: Annotated[bool, About("Show what would change, and change nothing.")] = False,
    by_file: Annotated[bool, About("Give a row for each file, with what became of it, and not the totals.")] = False,
) -> Table:
    """Add documents, making the corpus if there is none.

    An unchanged document is skipped, a moved one is followed, and an edited file replaces its earlier documents.
    Either all goes in or nothing.
    """
    from lexdb.store.ingestion import step
    from lexdb.text.given_texts import with_texts
    from lexdb.text.inputs import GIVEN_TEXTS
    from lexdb.text.metadata import Describer

    disk = corpus._disk()
    options = reading_options(
        language=language,
        input_format=input_format,
        encoding=encoding,
        columns=columns,
        tokenizer=tokenizer,
        sentences=sentences,
        text_column=text_column,
        html=html,
        document_element=document_element,
    )
    describer = Describer(meta, metadata, disk)
    with with_texts(paths, texts) as all_paths:
        request = step.Request(
            survey=_survey(corpus, all_paths, disk, describer.files, sync=sync),
            disk=disk,
            options=options,
            describer=describer,
            existing=existing,
            skip_bad=skip_bad,
            sync=sync,
            dry_run=dry_run,
        )
        if input_format and [file.name for file in request.survey.inputs] == [GIVEN_TEXTS]:
            raise UsageError("input_format is for files, and texts are taken as they are. Leave it out.")
        with corpus._read_or_blank() if dry_run else corpus._write(create=True) as db:
            account = step.ingest(db, request)
    account.report(dry_run=dry_run)
    describer.report()
    return account.by_file() if by_file else account.summary()


@operation("Corpus", writes=True)
def remove(
    corpus: Session,
    names: Annotated[Strings, About("Names of documents or of their files; * and ? stand for any characters.")] = (),
    *,
    where: Where = (),
) -> Table:
    """Take documents out, by name or by metadata."""
    from lexdb.search.index import Index
    from lexdb.search.selection import documents_where
    from lexdb.store import marks, removal
    from lexdb.store.metadata import listing

    if not names and not where:
        raise UsageError("Say which documents to remove, by name or with --where.")
    with corpus._write() as db, marks.noting_losses(db):
        chosen = removal.choose(db, names, documents_where(Index(db), where), corpus._disk())
        if not removal.remove_documents(db, chosen["doc_id"].to_pylist()):
            raise LexdbError("No document fits, so nothing was removed. The view `documents` lists them.")
        listing.update(db)
    return chosen.drop_columns("doc_id")


@operation("Corpus")
def info(corpus: Session) -> Table:
    """Show the corpus's size, attributes, metadata and results."""
    from lexdb.store.summary import summary

    with corpus._read() as db:
        return summary(db)


@operation("Corpus")
def documents(corpus: Session, *, subcorpus: Subcorpus = None, where: Where = (), limit: Limit = None) -> Table:
    """List the documents, with their sizes and their metadata."""
    from lexdb.stats import by_document
    from lexdb.stats.paging import page

    with scoped(corpus, subcorpus, where) as (index, scope):
        return page(by_document.with_metadata(index, scope), limit)
