r"""What \w, \d, \s, \b and the POSIX classes mean: all of Unicode, as in CQP, and the same in both engines.

RE2 keeps them to ASCII, and the backtracking engine has its own ideas. So they are spelt out before either sees them.
"""

import re

from lexdb.search.tree import Misplaced

# What stands inside square brackets for each class, and for its complement.
_WORD = r"\pL\pM\pN\p{Pc}"
_SPACE = r"\t-\r\x85\pZ"
_VISIBLE = r"\pL\pM\pN\pP\pS\p{Cf}"
_ESCAPES = {
    "w": _WORD,
    "W": r"\p{Pd}\p{Ps}\p{Pe}\p{Pi}\p{Pf}\p{Po}\pS\pZ\pC",
    "d": r"\p{Nd}",
    "D": r"\P{Nd}",
    "s": _SPACE,
    "S": rf"\x00-\x08\x0e-\x1f\x7f-\x84\x86-\x9f\p{{Co}}{_VISIBLE}",
}
_POSIX = {
    "alpha": r"\pL\pM",
    "upper": r"\p{Lu}",
    "lower": r"\p{Ll}",
    "digit": r"\p{Nd}",
    "alnum": r"\pL\pM\pN",
    "word": _WORD,
    "punct": r"$+<=>^`|~\pP",
    "space": _SPACE,
    "blank": r"\t\p{Zs}",
    "graph": _VISIBLE,
    "print": rf"{_VISIBLE}\p{{Zs}}",
    "cntrl": r"\p{Cc}",
}
_BOUNDARIES = {
    "b": f"(?:(?<=[{_WORD}])(?![{_WORD}])|(?<![{_WORD}])(?=[{_WORD}]))",
    "B": f"(?:(?<=[{_WORD}])(?=[{_WORD}])|(?<![{_WORD}])(?![{_WORD}]))",
}

_PIECE = re.compile(
    r"""
      \\Q (?P<quoted> .*? ) (?: \\E | $ )
    | \\ (?P<escaped> . )
    # A class that is never closed takes the rest, or it would be looked for anew from every [ in it.
    | (?P<class> \[ \^? \]? (?: \[:\^?[a-z]{1,6}:\] | [^\]\\] | \\. )*+ \]? )
    | \{ , (?P<most> \d++ ) \}
    """,
    re.S | re.X,
)
_IN_CLASS = re.compile(r"\\(?P<escaped>.)|\[:(?P<posix>[a-z]{1,6}):\]", re.S)
_BARE_POSIX = re.compile(r"\[:\^?[a-z]{1,6}:\]")


def check(pattern: str, at: int) -> None:
    """Refuse a POSIX class without its outer brackets, which would match its own letters."""
    for piece in _PIECE.finditer(pattern):
        if _BARE_POSIX.fullmatch(piece[0]):
            raise Misplaced(f"A POSIX class goes inside brackets of its own. Write [{piece[0]}].", at)


def needs_backtracking(pattern: str) -> bool:
    """Tell whether a pattern has a sign that cannot be spelt out for RE2: a boundary, or a negated POSIX class."""
    return any(piece["escaped"] in _BOUNDARIES or "[:^" in piece[0] for piece in _PIECE.finditer(pattern))


def _kept(escape: re.Match[str]) -> str:
    """Return an escape that is no class. RE2 wants a backslash before ASCII signs only."""
    return escape[0] if escape["escaped"].isascii() else escape["escaped"]


def _in_class(piece: re.Match[str]) -> str:
    if piece["posix"]:
        return _POSIX.get(piece["posix"], piece[0])
    return _ESCAPES.get(piece["escaped"]) or _kept(piece)


def spelt_out(pattern: str, *, with_boundaries: bool = False) -> str:
    """Return a pattern with Unicode's properties for its classes, and if asked with look-around for its boundaries."""

    def rewritten(piece: re.Match[str]) -> str:
        sign = piece["escaped"]
        if piece["quoted"] is not None:
            return spelt_out(re.escape(piece["quoted"]))
        if piece["class"]:
            return _IN_CLASS.sub(_in_class, piece["class"])
        if piece["most"]:
            return f"{{0,{piece['most']}}}"
        if sign in _ESCAPES:
            return f"[{'^' if sign.isupper() else ''}{_ESCAPES[sign.lower()]}]"
        return _BOUNDARIES[sign] if with_boundaries and sign in _BOUNDARIES else _kept(piece)

    return _PIECE.sub(rewritten, pattern)
