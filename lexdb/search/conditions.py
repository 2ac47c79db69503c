"""A condition on metadata to a tree. The one grammar serves `--where` and the tags of CQL.

    any_of:     all_of (("|" | "or") all_of)*
    all_of:     one (("&" | "and")? one)*
    one:        ("!" | "not") one | "(" any_of ")" | key operator value

In a tag, a key is one word, and a value has quotes if it has a space. On its own, a condition needs no quotes, and
`journal=R&D Management & year>1990` has two parts. So there a sign joins only where another comparison follows it, and
the corpus is asked what its keys are.
"""

import re
from typing import Protocol

from lexdb.base import budget
from lexdb.search import quoting, tree
from lexdb.search.quoting import FLAGS, STRING
from lexdb.search.tree import MAX_DEPTH, Comparison, Misplaced, Path, Test, Text

# Each way to write an operator, with the longer ones first. ~ takes a regular expression.
_OPERATORS = {
    "==": "==",
    "=~": "~",
    "=>": "=>",
    "=<": "=<",
    "!=": "!=",
    "!~": "!~",
    "<>": "!=",
    "<=": "<=",
    ">=": ">=",
    "=": "=",
    "~": "~",
    "<": "<",
    ">": ">",
    "≠": "!=",
    "≤": "<=",
    "≥": ">=",
}
_OPERATOR = "|".join(_OPERATORS)
_SET_OPERATOR = r"\b(?:not\s+)?(?:contains|matches)\b"
_VALUE_IN_TAG = r"[\w.:,+-]++(?:/\w[\w.:-]*+)*+"
_COMPARED_IN_TAG = rf"\s*+(?:{_OPERATOR}|{_SET_OPERATOR})\s*+(?:(?:{STRING})(?:\s*+{FLAGS})?|{_VALUE_IN_TAG})"
# How far the conditions in a tag go. They begin with an operator in CQP's <text_year="1999">.
IN_TAG = rf"(?:\s++|(?![<>]){_COMPARED_IN_TAG}|[&|!()]|[\w.]++{_COMPARED_IN_TAG}|(?i:and|or|not)\b)++"

_LONGEST_KEY = 200
_MOST_SIGNS_BEFORE_KEY = 200
_KEY_IN_TAG = re.compile(rf"(?P<key>[\w.]*+)\s*+(?P<operator>{_OPERATOR}|{_SET_OPERATOR})\s*+")
_SET_OPERATOR_FIRST = re.compile(rf"(?P<key>)(?P<operator>{_SET_OPERATOR})\s*+(?=[\"'])")
_KEY = re.compile(rf"(?P<key>{STRING}|.{{1,{_LONGEST_KEY}}}?) ?(?P<operator>{_OPERATOR}) ?", re.S)
_ONE_WORD = re.compile(r"[^\W\d][\w.-]*")
_QUOTED_VALUE = re.compile(rf"(?P<string>{STRING})(?:\s*+(?P<flags>{FLAGS}))?(?=[\s&|)]|$)", re.S)
_BARE_VALUE_IN_TAG = re.compile(_VALUE_IN_TAG)
_SPACE = re.compile(r"\s*")
_OR = re.compile(r"\s*+(?:\|\|?|or\b)", re.I)
_AND = re.compile(r"\s*+(?:&&?|and\b)", re.I)
_NOT = re.compile(r"!|not\b", re.I)
_OPENING = re.compile(r"\(")
_CLOSING = re.compile(r"\s*+\)")
_JOINER = re.compile(r" ?(?P<sign>&&?|\|\|?|(?<= )(?:and|or)(?=[ (!])) ?| |(?P<comma>[,;] ?)", re.I)
_BEFORE_KEY = re.compile(rf"(?:[!( ]|not\b){{0,{_MOST_SIGNS_BEFORE_KEY}}}", re.I)
_IN_REGEX = re.compile(r"\\.|\[\^?\]?(?:[^\]\\]|\\.)*+\]?", re.S)  # where no sign is a bracket or a joiner
_LOOKS_LIKE_REGEX = re.compile(r"\.[*+.?{]|\d\.$|[|\[\\]")

_HOW_TO_WRITE = "Write a condition as party=Whig, year>=1990 or title~.*cancer.*, and join several with & or |."


class Vocabulary(Protocol):
    """What a corpus can tell the parser."""

    def is_key(self, key: str) -> bool:
        """Tell whether a key names a field."""

    def has_value(self, key: str, value: str) -> bool:
        """Tell whether a field has a value, exactly as it is written."""


def parse(condition: str, vocabulary: Vocabulary) -> Test:
    """Return the tree of a condition, in which spaces are single. Raise `Misplaced` if it is none."""
    whole = _KEY.match(condition)
    if whole and whole["operator"] in ("=", "!=") and vocabulary.is_key(whole["key"]):
        value = condition[whole.end() :]
        if vocabulary.has_value(whole["key"], value):  # whatever signs or quotes it has
            return Comparison(Path((whole["key"],)), whole["operator"], Text(value, "l", whole.end()))
    return _FreeParser(condition, vocabulary).whole()


def parse_tag(conditions: str, at: int, name: str) -> Test:
    """Return the tree of what follows the `name` in a tag, at a place in a query. There a string is a pattern."""
    return _TagParser(conditions, at, name).whole()


def _comparison(key: Path, operator: str, text: Text) -> Test:
    """Return the tree for one of the operators, given a text that is marked as literal or not."""
    if operator in ("=>", "=<"):
        raise Misplaced(f"There is no operator {operator}. Write {operator[::-1]}.", key.at)
    if operator.startswith("not"):
        return tree.Not(Comparison(key, operator.split()[-1], text))
    return Comparison(key, {"==": "=", "~": "=", "!~": "!="}.get(operator, operator), text)


class _Parser:
    """The grammar, but for how one comparison is read."""

    def __init__(self, text: str, offset: int = 0) -> None:
        self._text = text
        self._offset = offset  # of the text, in what the user wrote
        self._at = 0
        self._open_brackets = 0

    def whole(self) -> Test:
        """Read all of the text."""
        test = self._any_of(0)
        if self._text[self._at :].strip():
            raise self._fault(f"This does not fit here. {_HOW_TO_WRITE}")
        return test

    def _fault(self, problem: str) -> Misplaced:
        return Misplaced(problem, self._offset + self._at)

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        taken = pattern.match(self._text, self._at)
        if taken:
            self._at = taken.end()
        return taken

    def _any_of(self, depth: int) -> Test:
        tests = [self._all_of(depth)]
        while self._take(_OR):
            tests.append(self._all_of(depth))
        return tests[0] if len(tests) == 1 else tree.Some(tuple(tests))

    def _all_of(self, depth: int) -> Test:
        tests = [self._one(depth)]
        while self._take(_AND) or not self._is_at_end_of_conjunction():
            tests.append(self._one(depth))
        return tests[0] if len(tests) == 1 else tree.All(tuple(tests))

    def _is_at_end_of_conjunction(self) -> bool:
        self._take(_SPACE)
        return self._at == len(self._text) or any(end.match(self._text, self._at) for end in (_OR, _CLOSING))

    def _one(self, depth: int) -> Test:
        budget.check()
        self._take(_SPACE)
        if depth > MAX_DEPTH:
            raise self._fault(f"The condition is nested over {MAX_DEPTH} deep, the limit.")
        if self._is_at_key():
            return self._comparison()
        if self._take(_NOT):
            return tree.Not(self._one(depth + 1))
        if not self._take(_OPENING):
            return self._comparison()
        self._open_brackets += 1
        test = self._any_of(depth + 1)
        if not self._take(_CLOSING):
            raise self._fault("A bracket is never closed.")
        self._open_brackets -= 1
        return test

    def _is_at_key(self) -> bool:
        """Tell whether a key is next, even if it begins like a negation or a bracket."""
        raise NotImplementedError

    def _comparison(self) -> Test:
        raise NotImplementedError


class _TagParser(_Parser):
    def __init__(self, text: str, offset: int, name: str) -> None:
        super().__init__(text, offset)
        self._name = name

    def _is_at_key(self) -> bool:
        return self._text.startswith(("!=", "!~"), self._at) or bool(self._leading_set_operator())

    def _leading_set_operator(self) -> re.Match[str] | None:
        """Match the operator in CQP's <np_agr contains "Sg">, which would pass for a key."""
        return _SET_OPERATOR_FIRST.match(self._text, self._at)

    def _comparison(self) -> Test:
        key_at = self._offset + self._at
        head = self._leading_set_operator() or _KEY_IN_TAG.match(self._text, self._at)
        if not head:
            raise self._fault('Write a condition in a tag as <doc year>=1990 & party="Whig">.')
        self._at = head.end()
        operator = _OPERATORS.get(head["operator"], head["operator"])
        value_at = self._offset + self._at
        if quoted := self._take(_QUOTED_VALUE):
            flags = quoting.flag_letters(quoted["flags"]) + ("l" if operator == "==" else "")
            text = Text(quoting.unquoted(quoted["string"]), flags, value_at)
        elif bare := self._take(_BARE_VALUE_IN_TAG):
            text = Text(bare[0], "l", value_at)
        else:
            raise self._fault("Put a space or a sign after this value.")
        return _comparison(Path((head["key"] or self._name,), key_at), operator, text)


class _FreeParser(_Parser):
    def __init__(self, text: str, vocabulary: Vocabulary) -> None:
        super().__init__(text)
        self._vocabulary = vocabulary

    def _key_at(self, at: int) -> str | None:
        head = _KEY.match(self._text, at)
        if not head:
            return None
        key = head["key"]
        return quoting.unquoted(key) if re.fullmatch(STRING, key) else key

    def _is_known_key_at(self, at: int) -> bool:
        key = self._key_at(at)
        return key is not None and self._vocabulary.is_key(key)

    def _is_at_key(self) -> bool:
        return self._is_known_key_at(self._at)

    def _comparison(self) -> Test:
        key_at = self._at
        key = self._key_at(key_at)
        head = self._take(_KEY)
        if key is None or head is None:
            raise self._fault(f"This is not a condition. {_HOW_TO_WRITE}")
        operator = _OPERATORS[head["operator"]]
        value_at = self._at
        is_regex = operator in ("~", "!~")
        flags = ""
        if quoted := self._take(_QUOTED_VALUE):
            value = quoting.unquoted(quoted["string"])
            flags = quoting.flag_letters(quoted["flags"])
            # As in a tag, party="Whig|Tory" is a regular expression, unless it is a value just as it is.
            if operator in ("=", "!=") and _LOOKS_LIKE_REGEX.search(value) and self._vocabulary.is_key(key):
                is_regex = not self._vocabulary.has_value(key, value)
        else:
            self._at = self._end_of_bare_value(is_regex=is_regex)
            value = self._text[value_at : self._at].strip()
        return _comparison(Path((key,), key_at), operator, Text(value, flags + ("" if is_regex else "l"), value_at))

    def _end_of_bare_value(self, *, is_regex: bool) -> int:
        """Return where a value without quotes ends: at a bracket that it did not open, or before another comparison."""
        text = self._text
        at = self._at
        own_brackets = 0
        while at < len(text):
            budget.check()
            if is_regex and (escape_or_class := _IN_REGEX.match(text, at)):
                at = escape_or_class.end()
                continue
            if text[at] == "(":
                own_brackets += 1
            elif text[at] == ")" and own_brackets:
                own_brackets -= 1
            elif not own_brackets and ((text[at] == ")" and self._open_brackets) or self._joins_at(at)):
                break
            at += 1
        return at

    def _joins_at(self, at: int) -> bool:
        """Tell whether a sign, a word or a space joins what is before it to another comparison."""
        joiner = _JOINER.match(self._text, at)
        if not joiner:
            return False
        before_key = _BEFORE_KEY.match(self._text, joiner.end())
        key_at = before_key.end() if before_key else joiner.end()
        if self._is_known_key_at(joiner.end()) or self._is_known_key_at(key_at):
            if joiner["comma"]:
                raise Misplaced("Join conditions with & for both, or with | for either.", at)
            return True
        # A misspelt key is taken for a key too, and then refused. Without spaces it may be part of an address.
        is_set_apart = bool(joiner["sign"]) and " " in joiner[0]
        return is_set_apart and bool(_ONE_WORD.fullmatch(self._key_at(key_at) or ""))
