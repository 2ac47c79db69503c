"""Adding documents. One that is unchanged is skipped, and one that has changed takes the old one's place."""

import hashlib
import json
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import pyarrow as pa

from lexdb import progress
from lexdb.errors import InputError, LexdbError
from lexdb.progress import log
from lexdb.store import runs, shards, supplied, upkeep
from lexdb.store.database import Database
from lexdb.store.queries import named
from lexdb.store.removal import remove_documents
from lexdb.store.writer import Writer
from lexdb.text import japanese, languages, limits
from lexdb.text.document import Document, Options
from lexdb.text.files import Input, Unpacker
from lexdb.text.parsing import batches
from lexdb.text.readers import read_source


@dataclass
class Request:
    inputs: list[Input]
    options: Options
    describe: Callable[[Document], None]  # adds the metadata that was given beside the files
    skip_bad: bool


def _digest(document: Document, options: Options) -> bytes:
    how = [document.layout, document.columns, document.language, options.tokenizer, options.sentences, document.meta]
    how += ["sudachi"] * japanese.applies(document.language, options.tokenizer)
    digest = hashlib.sha256(json.dumps(how, sort_keys=True).encode())
    for piece in document.pieces():
        digest.update(piece.text.encode())
    return digest.digest()[:16]


def _falls_to_characters(document: Document, options: Options) -> bool:
    is_unspaced = document.layout in ("text", "paragraphs") and not languages.language(str(document.language)).spaced
    return is_unspaced and options.tokenizer == "auto" and not japanese.applies(document.language, "auto")


def read(request: Request, tally: Counter[str]) -> Iterator[Document]:
    def on_error(error: LexdbError) -> None:
        if not request.skip_bad:
            raise InputError(f"{error} Nothing was added.") from None
        log.warning("Skipped %s", error)
        tally["bad_files"] += 1

    done, total = 0, sum(item.size for item in request.inputs)
    for item in request.inputs:
        for source in Unpacker(item, on_error):
            try:
                if request.skip_bad:
                    # There are no savepoints to go back to, so a file is tried whole before any of it is stored.
                    for _ in batches(read_source(source, request.options, quiet=True), request.options):
                        progress.report("Reading", done, total or None)
                size = source.stream.seek(0, 2) or 1
                for document in read_source(source, request.options):
                    share = source.stream.tell() / size if source.name == item.name else 0
                    progress.report("Reading", done + share * item.size, total or None)
                    request.describe(document)
                    tally["in_characters"] += _falls_to_characters(document, request.options)
                    document.digest = _digest(document, request.options)
                    yield document
            except InputError as error:
                on_error(error)
        done += item.size


def groups(documents: Iterable[Document]) -> Iterator[list[Document]]:
    group: list[Document] = []
    size = 0
    for document in documents:
        group.append(document)
        size += len(document.body) + 200
        if size > limits.PIECE_CHARACTERS:
            yield group
            group, size = [], 0
    if group:
        yield group


def _new_or_changed(db: Database, documents: Iterable[Document], first: int, tally: Counter[str]) -> Iterator[Document]:
    """Ids that clash within one batch belong to different documents, so the later is named after its file as well."""
    seen: dict[str, bytes] = {}
    repeats: Counter[str] = Counter()
    for group in groups(documents):
        names = [name for d in group for name in (d.name, f"{d.source}#{d.name}")]
        query = "SELECT name, digest, source FROM _documents SEMI JOIN wanted USING (name) WHERE doc_id < ?"
        stored = {name: rest for name, *rest in db.rows(query, [first], wanted={"name": names})}
        for document in group:
            name, qualified = str(document.name), f"{document.source}#{document.name}"
            # A document that was once told apart by its file keeps that name.
            moved = qualified in stored and stored.get(name, (b"", ""))[1] != document.source
            if moved or seen.get(name, document.digest) != document.digest:
                repeats[qualified] += 1
                name = qualified if repeats[qualified] == 1 else f"{qualified}~{repeats[qualified]}"
                if name not in stored:
                    tally["renamed"] += 1
                    stored |= (
                        {n: r for n, *r in db.rows(query, [first], wanted={"name": [name]})} if "~" in name else {}
                    )
            digest, source = stored.get(name, (None, document.source))
            if name in seen or digest == document.digest:
                tally["unchanged"] += 1
            else:
                tally["from_elsewhere"] += source != document.source
                document.name = name
                yield document
            seen[name] = document.digest


def ingest(db: Database, request: Request) -> pa.Table:
    tally = Counter[str]()
    return add(db, read(request, tally), request.options, tally)


def add(db: Database, documents: Iterable[Document], options: Options, tally: Counter[str]) -> pa.Table:
    supplied.refuse(db, "take more documents")
    writer = Writer(db)
    start, first = writer.first["cpos"], writer.first["doc_id"]
    for pieces, batch in batches(_new_or_changed(db, documents, first, tally), options):
        writer.append(pieces, batch)
    writer.finish()
    replaced = 0
    if writer.added("doc_id"):
        progress.report("Counting")
        upkeep.count_words(db, start)
        replaced = remove_documents(db, db.column(named("corpus/replaced"), {"first": first}))
        shards.add(db, start)
        runs.corpus_changed(db)
    elif not tally["unchanged"]:
        raise InputError("No text was found, so nothing was added. Check the files and --input-format.")
    if tally["in_characters"]:
        cure = "For Japanese words, install lexdb's ja extra and ingest again; for any language, see `lexdb segment`."
        log.warning(
            "%d documents have no spaces, so each character is a token. Phrases can be searched. %s",
            tally["in_characters"],
            cure,
        )
    if tally["renamed"]:
        log.warning("%d documents share an id with another of this batch, and are named FILE#ID.", tally["renamed"])
    if tally["from_elsewhere"]:
        log.warning("%d documents replaced ones of the same name from other files.", tally["from_elsewhere"])
    summary = {
        "added": writer.added("doc_id") - replaced,
        "replaced": replaced,
        "unchanged": tally["unchanged"],
        "bad_files": tally["bad_files"],
        "sentences": writer.added("sent_id"),
        "tokens": writer.added("cpos"),
    }
    return pa.Table.from_pylist([summary])
