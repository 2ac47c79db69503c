"""The operation that shows and changes the glossary."""

from typing import Annotated, Literal

from lexdb.errors import UsageError
from lexdb.methods.shared.settings import UserTable
from lexdb.operations.declaration import Arguments, Table, operation
from lexdb.operations.options import Limit, Pairs, Strings
from lexdb.operations.parameters import About
from lexdb.operations.session import Session

_CHANGING = ("accept", "reject", "add", "undo", "split", "merge", "rename", "define", "note", "mark")


def _changes(given: Arguments) -> bool:
    return given.get("decisions") is not None or any(given.get(name) for name in _CHANGING)


@operation("Your own work", writes_if=_changes)
def glossary(
    corpus: Session,
    term: Annotated[str | None, About("Show this term's whole entry, and not the list.")] = None,
    *,
    accept: Annotated[Strings, About("A term to accept, by its headword or any variant.")] = (),
    reject: Annotated[Strings, About("A term to reject.")] = (),
    add: Annotated[Strings, About("A term to accept as you spell it, whether or not the text has it.")] = (),
    undo: Annotated[Strings, About("A term whose status or merge is taken back.")] = (),
    split: Annotated[Strings, About("A variant to take out of its entry, as an entry of its own.")] = (),
    merge: Annotated[Pairs, About("TERM=OTHER: make a term a variant of another.", kind="pairs")] = (),
    rename: Annotated[Pairs, About("TERM=HEADWORD: give an entry another headword.", kind="pairs")] = (),
    define: Annotated[Pairs, About("TERM=TEXT: your definition. TERM= takes it back.", kind="pairs")] = (),
    note: Annotated[Pairs, About("TERM=TEXT: your note. TERM= takes it back.", kind="pairs")] = (),
    mark: Annotated[Pairs, About("TERM=name or TERM=term: correct its kind.", kind="pairs")] = (),
    decisions: Annotated[
        UserTable,
        About("A table with the column word, and status, definition, note, merged_into or kind.", kind="table"),
    ] = None,
    status: Annotated[
        Literal["proposed", "accepted", "rejected", "merged"] | None, About("List only the entries of this status.")
    ] = None,
    kind: Annotated[Literal["term", "name"] | None, About("List only terms, or only names.")] = None,
    containing: Annotated[str | None, About("List only the headwords that have this text in them.")] = None,
    full: Annotated[bool, About("Give each entry's variants, sentences and related terms as lists.")] = False,
    limit: Limit = None,
) -> Table:
    """List the glossary, with the best undecided terms first, or decide on terms and list those.

    Decisions outlast every run, and re-rank the terms that are left.
    """
    from lexdb.methods.glossary import changes, listing
    from lexdb.text.cleaning import clean_value

    wanted = [
        *changes.of_words("split", tuple(split)),
        *([] if decisions is None else changes.of_sheet(decisions)),
        *changes.of_words("undo", tuple(undo)),
        *changes.of_words("add", tuple(add)),
        *changes.of_words("accept", tuple(accept)),
        *changes.of_words("reject", tuple(reject)),
        *changes.of_pairs("merge", merge or ()),
        *changes.of_pairs("rename", rename or ()),
        *changes.of_pairs("define", define or ()),
        *changes.of_pairs("note", note or ()),
        *changes.of_pairs("mark", mark or ()),
    ]
    if term is not None and (wanted or status or kind or containing):
        raise UsageError(f'{term!r} asks for one entry, which takes no other option. Put a term in quotes: "a b".')
    changed: list[str] | None = None  # the headwords to list, or None for all
    if wanted:
        from lexdb.methods.glossary import editing

        with corpus._write(only_decisions=True) as db:
            changed = editing.edit(db, wanted)
    elif decisions is not None:
        changed = []
    with corpus._read() as db:
        if term is not None:
            return listing.one_entry(db, clean_value(term))
        statuses = [status] if status else listing.STATUSES
        entries = listing.entries(
            db, statuses=statuses, kind=kind, containing=containing, headwords=changed, limit=limit
        )
        return entries if full else listing.as_list(db, entries)
