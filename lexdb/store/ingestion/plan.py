"""The fate, the name and the metadata of each document, incoming or stored."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, Literal

from lexdb.base.notes import listed
from lexdb.errors import InputError
from lexdb.store.ingestion.account import Account
from lexdb.store.ingestion.comparison import Comparison
from lexdb.store.ingestion.matching import Match
from lexdb.store.ingestion.stored import Stored
from lexdb.store.writer import as_json
from lexdb.text.disk import is_stream
from lexdb.text.document import Document
from lexdb.text.metadata import Describer, covered, merged, overlaid

# What is done where the corpus has another version of a document: the option --existing.
Existing = Literal["replace", "keep", "skip", "fail"]


class Names:
    """Gives out names that no other document has."""

    def __init__(self) -> None:
        self.taken: set[str] = set()
        self._copies: Counter[str] = Counter()  # how many numbers have been tried after each name

    def claim(self, wanted: str) -> str:
        """Return `wanted`, with a copy's number if it is taken."""
        name = wanted
        while name in self.taken:
            self._copies[wanted] += 1
            name = f"{wanted}~{self._copies[wanted] + 1}"
        self.taken.add(name)
        return name


class Plan:
    """Decides the stored documents' fates at once, and the incoming ones' as they pass through `new_documents`."""

    def __init__(self, comparison: Comparison, describer: Describer, existing: Existing, *, sync: bool) -> None:
        self.account = Account(overruled_fields=comparison.overruled_fields)
        self.obsolete: list[int] = []  # the doc_id of each document to remove
        self.revised: list[Stored] = []  # the documents whose text stays, as they are to be written back
        self.given_to_files: dict[str, Mapping[str, Any]] = {}  # metadata for whole files, by today's names
        self._comparison = comparison
        self._whereabouts = comparison.whereabouts
        self._describer = describer
        self._existing = existing
        self._names = Names()
        self._staying: list[Stored] = []  # see `_let_stay`
        self._seen_records = set(comparison.known_records)  # an id and a digest each
        self._fields_given: dict[str, set[str]] = defaultdict(set)  # to any earlier document of each file
        self._settle_stored(sync=sync)

    # The stored documents

    def _settle_stored(self, *, sync: bool) -> None:
        """Decide which stored documents go, and reserve the names of those that stay, before any new name is given."""
        comparison = self._comparison
        if self._existing == "fail":
            self._refuse_changes()
        self._follow_files()
        self._names.taken.update(document.name for document in comparison.bystanders)
        for document in comparison.left_over:
            self._settle_left_over(document)
        for document in comparison.earlier_uploaded:
            self._settle_earlier_uploaded(document, sync=sync)
        for document in comparison.gone:
            self._settle_gone(document, sync=sync)
        for match in comparison.matches.values():
            self._reserve_name(match)
        for document in self._staying:
            self._revise_staying(document)

    def _refuse_changes(self) -> None:
        matches = self._comparison.matches.values()
        changed = [match.earlier for match in matches if not match.is_same and not match.is_cut_anew]
        changed += [document for document in self._comparison.left_over if not document.is_kept]
        if changed:
            names = listed([f"{document.name} (from {document.source})" for document in changed])
            raise InputError(
                f"The corpus already has other versions of these documents: {names}. Nothing was added. "
                f"Give --existing replace, keep or skip."
            )

    def _follow_files(self) -> None:
        """Let the metadata of files move with them, and note the files that have moved or gone."""
        files = self._comparison.files
        moves = self._whereabouts.moves
        self.given_to_files = {source: file.given for source, file in files.items() if source not in moves}
        for source, name in moves.items():
            self.given_to_files[name] = files[source].given
            self.account.moved_files.append(f"{source} to {name}")
        self.account.gone_files = sorted({document.source for document in self._comparison.gone})

    def _note_fields(self, document: Stored) -> None:
        """Remember which fields a document was given, to warn if its file brings documents without them."""
        if given := document.given:
            # Under its old name too, since another file there may have been meant to take its place.
            for source in document.source, self._whereabouts.now(document.source):
                self._fields_given[source].update(given)

    def _let_stay(self, document: Stored) -> None:
        """Let a stored document stay as it is, although its file now has another version of it, or none."""
        self._staying.append(document)
        if not self._is_renamed_with_file(document):
            self._names.taken.add(document.name)

    def _is_renamed_with_file(self, document: Stored) -> bool:
        return document.source in self._whereabouts.moves and document.label is not None

    def _revise_staying(self, document: Stored) -> None:
        """Let a document that stays follow its file's move, and mark it as kept if that was asked for."""
        source = self._whereabouts.now(document.source)
        revised = replace(document, source=source, is_kept=document.is_kept or self._existing == "keep")
        if self._is_renamed_with_file(document):
            revised.name = self._names.claim(source + document.name.removeprefix(document.source))
        if revised != document:
            self.revised.append(revised)
        if revised.is_kept != document.is_kept:
            self.account.kept.append(revised.name)

    def _settle_left_over(self, document: Stored) -> None:
        self._note_fields(document)
        if self._existing == "replace" and not document.is_kept:
            self.obsolete.append(document.doc_id)
            self.account.dropped.append(document.name)
        else:
            self._let_stay(document)

    def _settle_earlier_uploaded(self, document: Stored, *, sync: bool) -> None:
        if sync:
            self._settle_left_over(document)
        else:
            self._names.taken.add(document.name)
            self.account.earlier_uploaded.append(document.name)

    def _settle_gone(self, document: Stored, *, sync: bool) -> None:
        if sync:
            self.obsolete.append(document.doc_id)
            self.account.synced += 1
        else:
            self._names.taken.add(document.name)
            self.account.gone += 1

    def _keeps_name(self, match: Match) -> bool:
        """Tell whether a matched document goes on under the stored one's name.

        An id keeps the name that it once got. A name that is made of a path or a number follows them.
        """
        earlier = match.earlier
        is_copy = match.is_same and earlier.source in self._comparison.unread
        if earlier.label is None or is_copy:
            return True
        return match.has_id and earlier.source not in self._whereabouts.moves

    def _replaces(self, match: Match) -> bool:
        """Tell whether a document that differs from the stored one takes its place. A new cut is no other version."""
        return self._existing == "replace" or (match.is_cut_anew and self._existing != "skip")

    def _reserve_name(self, match: Match) -> None:
        """Keep a matched document's name from others, if its old version stays or its new one will have that name."""
        self._note_fields(match.earlier)
        if not match.is_same and not self._replaces(match):
            self._let_stay(match.earlier)
        elif self._keeps_name(match):
            self._names.taken.add(match.earlier.name)

    # The incoming documents

    def _matched_name(self, match: Match, document: Document) -> str:
        return match.earlier.name if self._keeps_name(match) else self._new_name(document)

    def _new_name(self, document: Document) -> str:
        """Claim a free name: the document's own, or FILE#ID where its id is taken, and then with a copy's number."""
        name = str(document.name)
        if document.has_id and name in self._names.taken:
            name = f"{document.source}#{name}"
        return self._names.claim(name)

    def _given_before(self, document: Document, match: Match | None) -> Mapping[str, Any]:
        """Return the metadata that people have given this document, or else its whole file."""
        given_to_file = self.given_to_files.get(document.source, {})
        if match is None or not match.is_sure:
            return given_to_file
        earlier = match.earlier
        if match.is_same or self._whereabouts.now(earlier.source) == document.source:
            return earlier.given
        # It replaces a document of another file, and takes over only what was given to that document singly.
        given_to_other_file = self._comparison.files[earlier.source].given
        given_singly = {key: value for key, value in earlier.given.items() if key not in given_to_other_file}
        return {**given_to_file, **given_singly}

    def _describe(self, document: Document, match: Match | None) -> None:
        """Add to a document's own metadata what was given before, and what is given in this run."""
        given = self._describer.given(document)
        document.given_meta = merged(self._given_before(document, match), given.to_document)
        if document.given_meta:
            document.covered_meta = covered(document.meta, document.given_meta)
            document.meta = overlaid(document.meta, document.given_meta)
        if given.to_file and not is_stream(document.source):
            given_to_file = self.given_to_files.get(document.source, {})
            self.given_to_files[document.source] = merged(given_to_file, given.to_file)

    def _refresh(self, match: Match, document: Document) -> None:
        """Bring up to date all but the text of a stored document."""
        earlier = match.earlier
        is_copy = earlier.source in self._comparison.unread  # the stored one's file is still there, and keeps it
        revised = replace(
            earlier,
            name=self._matched_name(match, document),
            source=earlier.source if is_copy else document.source,
            digest=match.digest,
            cut_by=document.cut_by if match.digest == document.digest else earlier.cut_by,
            text_digest=document.text_digest,
            covered_meta=as_json(document.covered_meta),
            is_kept=False,
        )
        if document.given_meta != earlier.given or match.digest != earlier.digest:
            revised.given_meta = as_json(document.given_meta)
            revised.meta = as_json(document.meta)
        if revised != earlier or earlier.doc_id in self._comparison.adopted:
            self.revised.append(revised)
        self._count_refreshed(earlier, revised, is_copy=is_copy)

    def _count_refreshed(self, earlier: Stored, revised: Stored, *, is_copy: bool) -> None:
        if revised.source != earlier.source:
            self.account.moved += 1
        elif revised.meta != earlier.meta and json.loads(revised.meta) != json.loads(earlier.meta):
            self.account.updated.append(revised.name)
        elif is_copy:
            self.account.repeated.append(revised.name)
        else:
            self.account.unchanged += 1

    def _replace(self, match: Match, document: Document) -> None:
        earlier = match.earlier
        document.name = self._matched_name(match, document)
        self.obsolete.append(earlier.doc_id)
        self.account.replaced.append(document.name)
        if match.is_cut_anew:
            self.account.cut_anew.append(document.name)
        if self._whereabouts.now(earlier.source) != document.source:
            self.account.from_elsewhere.append(document.name)

    def _add(self, document: Document) -> None:
        name = self._new_name(document)
        if document.has_id and name != document.name:
            self.account.renamed.append(name)
        document.name = name
        self.account.added.append(name)

    def _note_lacking_fields(self, document: Document) -> None:
        lacking = self._fields_given.get(document.source, set()) - document.meta.keys()
        if lacking:
            self.account.undescribed.append(str(document.name))
            self.account.lacking_fields |= lacking

    def _is_repeat(self, document: Document) -> bool:
        """Tell whether a record with this id and this content has been seen, and note that it has been."""
        record = (str(document.name), document.digest)
        is_repeat = record in self._seen_records
        self._seen_records.add(record)
        return is_repeat

    def new_documents(self, documents: Iterable[Document]) -> Iterator[Document]:
        """Yield the documents that are to be stored, with their names and all their metadata."""
        for number, document in enumerate(documents):
            match = self._comparison.matches.get(number)
            self._describe(document, match)
            if match is None and document.has_id and self._is_repeat(document):
                self.account.repeated.append(str(document.name))
            elif match and match.is_same:
                self._refresh(match, document)
            elif match and self._existing == "skip":
                self.account.skipped.append(match.earlier.name)
            else:
                if match and self._replaces(match):
                    self._replace(match, document)
                else:
                    self._add(document)
                self._note_lacking_fields(document)
                yield document
