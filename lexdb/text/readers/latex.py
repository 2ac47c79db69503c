"""The text of a field in LaTeX, as BibTeX has it. The library pylatexenc does most of the work."""

import logging
import re

from pylatexenc.latex2text import LatexNodes2Text

logging.getLogger("pylatexenc").setLevel(logging.CRITICAL)  # it tells of what it then mends

_CONVERTER = LatexNodes2Text()
_SIGN_OF_LATEX = re.compile(r"[\\{}$~]|--|``|''")
# Exports seldom escape these, and LaTeX would take them for a comment, a column or a parameter.
_BARE_SIGN = re.compile(r"(?<!\\)[%&#]")
_BARE_DOLLAR = re.compile(r"(?<!\\)\$")
_FORMULA = re.compile(r"(?<!\\)\$(?=\S)[^$]{1,200}(?<=[^\s\\])\$(?!\d)")
_APPROXIMATELY = re.compile(r"(?<![^\s(])~")  # with no word before it, a tilde is no space
_ADDRESS = re.compile(r"\\url\{([^{}]{0,2000})\}")
_POINTER = re.compile(r"\\(?:href|cite[a-z]{0,10}|ref|label)\{[^{}]{0,2000}\}")  # the text of a link follows it
_COMMAND = re.compile(r"\\\\|\\([a-zA-Z]+)")
_MISSING_SIGNS = {"textless": "<", "textgreater": ">", "textquotesingle": "'", "par": " "}


def plain_text(latex: str) -> str:
    """Return what a field shows."""
    pieces = _ADDRESS.split(latex)  # every second one is an address, in which no sign is special
    return "".join(piece if number % 2 else _shown(piece) for number, piece in enumerate(pieces)).strip()


def _shown(latex: str) -> str:
    if not _SIGN_OF_LATEX.search(latex):
        return latex
    mended = latex
    if _BARE_DOLLAR.search(_FORMULA.sub("", mended)):  # so they are prices, and no formulas
        mended = _BARE_DOLLAR.sub(r"\\$", mended)
    mended = _BARE_SIGN.sub(r"\\\g<0>", _APPROXIMATELY.sub("∼", _POINTER.sub("", mended)))
    try:
        return str(_CONVERTER.latex_to_text(_COMMAND.sub(_known_command, mended))).replace("\n", " ")
    except Exception:  # the library lets through whatever a command with wrong arguments causes
        return latex


def _known_command(command: re.Match[str]) -> str:
    r"""Return a command that the library knows as it is. It would drop any other with its argument.

    So the name of one such as \texttt goes, and one such as \LaTeX is its own text.
    """
    name = command[1]
    if name in _MISSING_SIGNS:
        return _MISSING_SIGNS[name]
    if name is None or _CONVERTER.latex_context.get_macro_spec(name) is not None:
        return command[0]
    return "" if name.islower() else name
