"""Making changes to the glossary: all of them, or none."""

from dataclasses import replace
from typing import assert_never

from lexdb.base.notes import counted, listed, note
from lexdb.errors import near_miss
from lexdb.methods.glossary import decisions, lookup, standings
from lexdb.methods.glossary.changes import Change
from lexdb.methods.glossary.decisions import ACCEPTED, MERGED, PROPOSED, REJECTED, Decision, root_of
from lexdb.search.index import Index
from lexdb.store.database import Database
from lexdb.text.folding import fold

_OFFERED = 20_000  # the best entries, among which a near miss is sought


def unknown(db: Database, word: str) -> str:
    """Return what to say of a word that is neither an entry nor in the text."""
    known = db.column("SELECT headword FROM _entries WHERE is_listed ORDER BY score DESC LIMIT ?", [_OFFERED])
    offer = near_miss(word, known)
    return f"There is no term {word!r}." + (f" {offer}" if offer.endswith("?") else "")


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
        self._word_of = {linked.get(word, fold(word)): word for word in self.decided}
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
        target = self.decided.setdefault(new_word, replace(decision, word=new_word))
        self._merge(decision, target)
        return target

    def _check(self, change: Change) -> None:
        """Refuse a word that is likely a slip. A spreadsheet may be from another corpus, so its words are taken."""
        if change.action == "merge" and not self._is_known(change.text):
            raise change.error(f"{unknown(self._db, change.text)} To give an entry a new headword, use --rename.")
        if not self._is_known(change.word):
            if change.action != "add" and change.sheet is None:
                raise change.error(f"{unknown(self._db, change.word)} To keep one that the text lacks, use --add.")
            self.not_in_text[change.word] = None

    def _check_agreement(self, change: Change, decision: Decision) -> None:
        """Refuse a change that an earlier one of the same call contradicts, since nothing tells which is meant."""
        is_verdict = change.action in ("add", "accept", "reject")
        earlier = self._made.setdefault((decision.word, "verdict" if is_verdict else change.action), change)
        if (earlier.action == "reject") != (change.action == "reject") or earlier.text != change.text:
            place = "an option" if earlier.sheet is None else f"line {earlier.sheet.lines[earlier.row]}"
            raise change.error(f"The term {decision.word!r} gets something else from {place}. Keep one of the two.")

    def make(self, change: Change) -> str:
        """Make a change, and return the word of the decision that shows it."""
        self._check(change)
        decision = self._decision(change.word, as_typed=change.action == "add")
        self._check_agreement(change, decision)
        entry = root_of(self.decided, decision.word)
        match change.action:
            case "add" | "accept":
                entry.status = ACCEPTED
            case "reject" | "undo":  # which takes a merged word out of its entry
                entry = decision
                entry.status, entry.merged_into = REJECTED if change.action == "reject" else PROPOSED, None
            case "define":
                entry = decision if change.sheet else entry  # there a merged word has a row of its own
                entry.definition = change.text or None
            case "note":
                entry = decision if change.sheet else entry
                entry.note = change.text or None
            case "merge":
                self._merge(decision, self._decision(change.text))
                entry = root_of(self.decided, decision.word)
            case "rename":
                entry = self._rename(change, entry)
            case _:
                assert_never(change.action)
        return entry.word


def edit(db: Database, changes: list[Change]) -> list[str]:
    """Make some changes, and return the headwords of the entries that they are about."""
    editor = _Editor(db, changes)
    headwords = list(dict.fromkeys(map(editor.make, changes)))
    if missing := editor.not_in_text:
        note(f"The text does not have {counted(len(missing), 'term')}, kept all the same: {listed(missing)}.")
    decisions.write(db, editor.decided)
    standings.update(db)
    return headwords
