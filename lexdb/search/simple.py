"""CQPweb's simple syntax, CEQL, translated to CQL. Case is ignored unless a flag says otherwise.

{light/V}   can_MD   the (old)? cat   walk[s,ed,]   cafe:d   the ++* of   kick <<s>> bucket
"""

import re
from typing import NamedTuple

from lexdb.base import budget
from lexdb.errors import UsageError
from lexdb.search.composing import escaped
from lexdb.search.index import Index
from lexdb.search.parts_of_speech import simple_tag
from lexdb.search.tree import MAX_DEPTH, Misplaced

_PIECE = re.compile(
    r"""
      (?P<space> \s+ )
    | (?P<strategy> \(\? \w+ \) )
    | (?P<proximity> (?: << | >> ) [\w,]+ (?: << | >> ) )
    | (?P<tag> </? \w+ (?: = [^<>\s]+ )? > )
    | (?P<opening> \( )
    | (?P<closing> \) (?: [?*+] | \{ \d* ,? \d* \} )? )
    | (?P<bar> \| )
    | (?P<token> (?: \\. | [^\s()|<>\\] )++ )
    | (?P<stray> . )
    """,
    re.X | re.S,
)
_TOKEN = re.compile(
    r"""
    (?P<target> @ (?: 0: )? (?=.) )?
    (?: \{ (?P<lemma> (?: \\. | [^\\{}/] )++ ) (?: / (?P<lemmas_tag> [^{}]++ ) )? \}
      | (?P<word> (?: \\. | (?! :[cdCD]++ (?: _ | $ ) ) [^\\{}_] )*+ ) )
    (?: : (?P<flags> [cdCD]++ ) )?
    (?: _ (?: \{ (?P<simple_tag> [^{}]++ ) \} | (?P<tag> (?: \\. | (?! :[cdCD]++ $ ) [^\\{}_] )++ ) )
        (?: : (?P<tag_flags> [cdCD]++ ) )? )?
    """,
    re.X | re.S,
)
_TAG = re.compile(r"<(?P<name>/?\w+)(?:=(?P<value>.+?)(?::(?P<flags>[cdCD]+))?)?>")
_PROXIMITY = re.compile(r"(?P<before><<|>>)(?:(?:(?P<least>\d+),)?(?P<most>\d+)|(?P<region>\w+))(?P<after><<|>>)")
_CQL_TEST = re.compile(r"\[\s*+\w++\s*+!?=\s*+[\"']")
_WILDCARDS = {"?": ".", "*": ".*", "+": ".+"}
# In upper case, each of these letters stands for one or more.
_CLASSES = {"a": r"[\pL\pM]", "l": r"(?-i:\p{Ll})", "u": r"(?-i:\p{Lu})", "d": r"\d", "w": r"[\pL\pM\pN'’-]"}
_ESCAPE = "Put \\ before a sign that is meant as it is."


class _Piece(NamedTuple):
    kind: str  # a group's name in `_PIECE`
    text: str
    at: int


def as_cql(query: str, index: Index) -> str:
    """Return the CQL that a simple query stands for, or raise `Misplaced`."""
    pieces = [_Piece(str(piece.lastgroup), piece[0], piece.start()) for piece in _PIECE.finditer(query)]
    pieces = [piece for piece in pieces if piece.kind != "space"]
    if not pieces:
        raise Misplaced("The query is empty. Give a word, a phrase or CQL.")
    if cql_test := _CQL_TEST.search(query):
        raise Misplaced("This is CQL. Leave out `--syntax simple`.", cql_test.start())
    _check_brackets(pieces)
    if any(piece.kind == "proximity" for piece in pieces):
        return f"MU{_Proximity(pieces, index).whole()}"
    return " ".join(_in_phrase(piece, index) for piece in pieces).replace("( ", "(").replace(" )", ")")


def _check_brackets(pieces: list[_Piece]) -> None:
    open_places = []
    for piece in pieces:
        if piece.kind == "opening":
            open_places.append(piece.at)
        elif piece.kind == "closing" and open_places:
            open_places.pop()
        elif piece.kind in ("closing", "stray"):
            raise Misplaced(f"This does not fit here. {_ESCAPE}", piece.at)
        elif piece.kind == "bar" and not open_places:
            raise Misplaced("Put alternatives in brackets, as in (cat|dog) or [cat,dog].", piece.at)
        if len(open_places) > MAX_DEPTH:
            raise Misplaced(f"The query is nested over {MAX_DEPTH} deep, the limit.", piece.at)
    if open_places:
        raise Misplaced(f"This bracket is never closed. {_ESCAPE}", open_places[-1])


def _in_phrase(piece: _Piece, index: Index) -> str:
    budget.check()
    if piece.kind == "tag":
        tag = _TAG.fullmatch(piece.text)
        assert tag
        return f"<{_test(tag['name'], tag['value'], tag['flags'], piece.at)}>" if tag["value"] else piece.text
    if piece.kind != "token":
        return piece.text
    if piece.text.strip("+*"):
        return _token(piece, index)
    # Each + is a token, and each * one that may be there.
    return "[]" if piece.text == "+" else f"[]{{{piece.text.count('+')},{len(piece.text)}}}"


def _token(piece: _Piece, index: Index) -> str:
    """Return the CQL for one token: a word or a lemma, and a tag."""
    parts = _TOKEN.fullmatch(piece.text)
    if not parts:
        raise Misplaced(f"Write a token as word, word_TAG, {{lemma}} or {{lemma/V}}. {_ESCAPE}", piece.at)
    tests = []
    if parts["lemma"]:
        tests.append(_test("lemma", parts["lemma"], parts["flags"], piece.at))
    elif parts["word"] not in ("", "*", "+"):
        tests.append(_test("word", parts["word"], parts["flags"], piece.at))
    if parts["tag"]:
        tests.append(_test("pos", parts["tag"], parts["tag_flags"], piece.at))
    for name in filter(None, [parts["lemmas_tag"], parts["simple_tag"]]):
        try:
            attribute, pattern = simple_tag(index, name.removeprefix("!"))
        except UsageError as error:
            raise Misplaced(str(error), piece.at) from None
        tests.append(f'{attribute}{"!=" if name.startswith("!") else "="}"{pattern}"')
    is_bare_word = len(tests) == 1 and tests[0].startswith("word=")
    token = tests[0].removeprefix("word=") if is_bare_word else f"[{' & '.join(tests)}]"
    return f"@{token}" if parts["target"] else token


def _test(attribute: str, wildcards: str, flags: str | None, at: int) -> str:
    is_negated = wildcards.startswith("!") and len(wildcards) > 1
    pattern = _regex(wildcards[1:] if is_negated else wildcards, at)
    flags = flags or ""
    letters = ("" if "C" in flags else "c") + ("d" if "d" in flags else "")
    return f'{attribute}{"!=" if is_negated else "="}"{pattern}"{"%" + letters if letters else ""}'


def _regex(wildcards: str, at: int) -> str:
    """Return the regular expression for a pattern with wildcards, as it stands between the quotes of CQL."""
    pieces = []
    open_lists = 0
    for sign in re.findall(r"\\.|.", wildcards, re.S):
        character = sign[-1]
        if len(sign) > 1 and character.lower() in _CLASSES:
            pieces.append(_CLASSES[character.lower()] + ("+" if character.isupper() else ""))
        elif sign == "[":
            open_lists += 1
            pieces.append("(")
        elif sign == "]" and open_lists:
            open_lists -= 1
            pieces.append(")")
        elif sign == "," and open_lists:
            pieces.append("|")
        else:
            pieces.append(_WILDCARDS.get(sign) or escaped(character))
    if open_lists:
        raise Misplaced(f"A list of alternatives is never closed. Write it with no spaces, as [s,ed]. {_ESCAPE}", at)
    return "".join(pieces)


class _Proximity:
    """Reads a query such as `(A <<3<< B) <<s>> C`. Tokens with nothing between them are neighbours."""

    def __init__(self, pieces: list[_Piece], index: Index) -> None:
        self._waiting = pieces[::-1]
        self._end = pieces[-1].at + len(pieces[-1].text)
        self._index = index

    def _is_next(self, *kinds: str) -> bool:
        return bool(self._waiting) and self._waiting[-1].kind in kinds

    def _fault(self) -> Misplaced:
        at = self._waiting[-1].at if self._waiting else self._end
        return Misplaced("A query with << or >> can only have tokens and plain brackets, as in kick <<s>> bucket.", at)

    def whole(self) -> str:
        """Read all the pieces."""
        query = self._chain()
        if self._waiting:
            raise self._fault()
        return query

    def _chain(self) -> str:
        query = self._neighbours()
        while self._is_next("proximity"):
            window = _window(self._waiting.pop())
            query = f"(meet {query} {self._neighbours()} {window})"
        return query

    def _neighbours(self) -> str:
        query = self._operand()
        distance = 1
        while self._is_next("token", "opening"):
            query = f"(meet {query} {self._operand()} {distance} {distance})"
            distance += 1
        return query

    def _operand(self) -> str:
        budget.check()
        if self._is_next("token") and (self._waiting[-1].text == "+" or self._waiting[-1].text.strip("+*")):
            return _token(self._waiting.pop(), self._index)
        if not self._is_next("opening"):
            raise self._fault()
        self._waiting.pop()
        query = self._chain()
        while self._is_next("bar"):
            self._waiting.pop()
            query = f"(union {query} {self._chain()})"
        if not self._waiting or self._waiting[-1].text != ")":
            raise self._fault()
        self._waiting.pop()
        return query


def _window(piece: _Piece) -> str:
    """Return the window of `meet` for a sign such as <<3>>, <<2,5<< or <<s>>."""
    sign = _PROXIMITY.fullmatch(piece.text)
    direction = sign["before"] + sign["after"] if sign else ""
    if sign and direction == "<<>>" and not sign["least"]:
        return sign["region"] or f"-{sign['most']} {sign['most']}"
    if sign and sign["most"] and direction == "<<<<":
        return f"-{sign['most']} -{sign['least'] or 1}"
    if sign and sign["most"] and direction == ">>>>":
        return f"{sign['least'] or 1} {sign['most']}"
    raise Misplaced("Write <<3>> for either side, <<3<< for the left, >>3>> for the right, or <<s>>.", piece.at)
