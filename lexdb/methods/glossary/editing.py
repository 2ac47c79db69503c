"""Making changes to the glossary: all of them, or none."""

from dataclasses import replace

from lexdb.base.notes import counted, listed, note
from lexdb.methods.glossary import decisions, kept_forms, lookup, standings
from lexdb.methods.glossary.changes import Change
from lexdb.methods.glossary.decisions import ACCEPTED, MERGED, PROPOSED, REJECTED, Decision, root_of
from lexdb.search.index import Index
from lexdb.store.database import Database
from lexdb.text.folding import fold

_KINDS = ("term", "name")
# What each action sets, but for those that join or part entries.
_STATUSES = {"add": ACCEPTED, "accept": ACCEPTED, "reject": REJECTED, "undo": PROPOSED}
_FIELDS = {"define": "definition", "note": "note", "mark": "kind"}


class _Editor:
    """The decisions, while some changes are made to them."""

    def __init__(self, db: Database, changes: list[Change]) -> None:
        self._db = db
        self.decided = decisions.read(db)
        index = Index(db)
        others = [change.text for change in changes if change.action in ("merge", "rename")]
        asked = [word for word in [*(change.word for change in changes), *others] if word not in self.decided]
        self._found = lookup.look_up(index, asked)
        # The word of the decision that each candidate has, or each word in lower case that has no candidate.
        linked = lookup.by_name(index, self.decided)
        merged_first = sorted(self.decided, key=lambda word: self.decided[word].status != MERGED)
        self._word_of = {linked.get(word, fold(word)): word for word in merged_first}
        self._made: dict[tuple[str, str], Change] = {}  # by the decision's word, and what of it they set
        self.not_in_text: dict[str, None] = {}

    def _subject(self, word: str) -> str:
        return self._found.candidates.get(word, fold(word))

    def _is_known(self, word: str) -> bool:
        is_decided = word in self.decided or self._subject(word) in self._word_of
        return is_decided or word in self._found.candidates or bool(self._found.others[word])

    def _decision(self, word: str, *, as_typed: bool = False) -> Decision:
        """Return the decision on what a word stands for. A new one is under the headword, unless it is `as_typed`."""
        if word not in self.decided:
            new_word = word if as_typed else self._found.candidates.get(word, word)
            word = self._word_of.setdefault(self._subject(word), new_word)
        return self.decided.setdefault(word, Decision(word))

    def _merge(self, decision: Decision, target: Decision) -> None:
        """Make one entry a part of another, which takes from it any status, definition or note that it lacks."""
        if target.merged_into == decision.word:  # the two change places
            target.status, target.merged_into = decision.status, None
        target = root_of(self.decided, target.word)
        if target is decision or decision.merged_into == target.word:
            return
        if target.status == PROPOSED and decision.status == ACCEPTED:
            target.status = ACCEPTED
        target.definition = target.definition or decision.definition
        target.note = target.note or decision.note
        for other in self.decided.values():
            if other is decision or other.merged_into == decision.word:
                other.status, other.merged_into = MERGED, target.word

    def _rename(self, change: Change, decision: Decision) -> Decision:
        new_word = change.text
        if new_word in self.decided:
            is_taken = root_of(self.decided, new_word) is not decision
        else:
            is_taken = self._found.candidates.get(new_word) == new_word and self._word_of.get(new_word) != decision.word
        if is_taken:
            raise change.error(f"{new_word!r} is another entry. To make the two one, use --merge.")
        target = self.decided.setdefault(new_word, replace(decision, word=new_word, is_split=False))
        self._merge(decision, target)
        return target

    def _split(self, change: Change) -> Decision:
        """Take a variant out of its entry, and make it one of its own."""
        word = change.word
        if word in self.decided and self.decided[word].merged_into:
            self.decided[word].status, self.decided[word].merged_into = PROPOSED, None
            return self.decided[word]
        candidate = lookup.by_name(Index(self._db), [word]).get(word)
        if candidate is None:
            raise change.error(f"{word!r} is no variant of any entry. `lexdb glossary DB TERM` lists an entry's.")
        is_headword = word in self.decided or fold(word) == fold(candidate)
        if is_headword or not kept_forms.split_off(self._db, word, candidate):
            raise change.error(f"{word!r} is a headword. Name the variant that is to leave its entry.")
        return self.decided.setdefault(word, Decision(word, is_split=True))

    def _check_words(self, change: Change) -> None:
        """Refuse a word that is likely a slip. A spreadsheet may be from another corpus, so its words are taken."""
        if change.action == "mark" and change.text not in _KINDS:
            raise change.error(f"The kind of {change.word!r} cannot be {change.text!r}. Write term or name.")
        if change.action == "merge" and not self._is_known(change.text):
            raise change.error(
                f"{lookup.unknown(self._db, change.text)} To give an entry a new headword, use --rename."
            )
        if not self._is_known(change.word):
            if change.action != "add" and change.sheet is None:
                raise change.error(
                    f"{lookup.unknown(self._db, change.word)} To keep one that the text lacks, use --add."
                )
            self.not_in_text[change.word] = None

    def _check_meaning(self, change: Change, decision: Decision) -> None:
        """Refuse a change that contradicts an earlier one of the same call, or that may be meant of a variant alone."""
        is_verdict = change.action in ("add", "accept", "reject")
        earlier = self._made.setdefault((decision.word, "verdict" if is_verdict else change.action), change)
        if (earlier.action == "reject") != (change.action == "reject") or earlier.text != change.text:
            place = f"--{earlier.action}" if earlier.sheet is None else f"line {earlier.sheet.lines[earlier.row]}"
            raise change.error(f"{place} says otherwise of the entry {decision.word!r}. Keep one of the two.")
        if change.action == "reject" and decision.status == ACCEPTED and fold(change.word) != fold(decision.word):
            cure = "To reject the whole entry, name its headword. To take the variant out, use --split."
            raise change.error(f"{change.word!r} is a variant of the accepted term {decision.word!r}. {cure}")

    def _is_spelt_anew(self, change: Change) -> bool:
        """Tell whether a change asks for its word as the headword, as a row does whose word has been corrected."""
        is_respelt = fold(change.word) != fold(self._subject(change.word))
        return change.action == "add" or (change.action == "accept" and change.sheet is not None and is_respelt)

    def _merge_into(self, change: Change, decision: Decision) -> Decision:
        target = self._decision(change.text)
        if target is decision and change.text != decision.word:  # into a variant of its own
            return self._rename(change, decision)
        self._merge(decision, target)
        return root_of(self.decided, decision.word)

    def make(self, change: Change) -> str:
        """Make a change, and return the word of the decision that shows it."""
        self._check_words(change)
        if change.action == "split":
            return self._split(change).word
        decision = self._decision(change.word, as_typed=self._is_spelt_anew(change))
        self._check_meaning(change, decision)
        # A merged word stands for its entry, except to take it out of that, and in a sheet, where it has its own row.
        is_own = change.action in ("reject", "undo") or (change.sheet and change.action in _FIELDS)
        entry = decision if is_own else root_of(self.decided, decision.word)
        if change.action in _STATUSES:
            if change.action == "undo" and entry.status == PROPOSED:
                note(f"{entry.word!r} has no status to take back.")
            entry.status, entry.merged_into = _STATUSES[change.action], None
        elif change.action in _FIELDS:
            setattr(entry, _FIELDS[change.action], change.text or None)
        elif change.action == "merge":
            entry = self._merge_into(change, decision)
        else:
            entry = self._rename(change, entry)
        return entry.word


def _without_idle_marks(db: Database, changes: list[Change]) -> list[Change]:
    """Leave out the kinds that a sheet has only because it was exported with them."""
    kinds = dict(db.rows("SELECT headword, kind FROM _entries")) if any(change.sheet for change in changes) else {}
    return [
        change
        for change in changes
        if not (change.sheet and change.action == "mark" and kinds.get(change.word, change.text) == change.text)
    ]


def edit(db: Database, changes: list[Change]) -> list[str]:
    """Make some changes, and return the headwords of the entries that they are about."""
    changes = _without_idle_marks(db, changes)
    editor = _Editor(db, changes)
    headwords = list(dict.fromkeys(map(editor.make, changes)))
    if missing := editor.not_in_text:
        note(f"The text does not have {counted(len(missing), 'term')}, kept all the same: {listed(missing)}.")
    decisions.write(db, editor.decided)
    standings.update(db)
    return headwords
