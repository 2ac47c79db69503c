"""Strings in quotes, as queries and conditions write them. Curly quotes and guillemets are quotes too."""

import re

from lexdb.text.cleaning import normalized

# A straight quote inside is doubled or escaped. A curly single quote before a letter is an apostrophe, as in ‘n’t’.
STRING = (
    r'"(?:[^"\\]|\\.|"")*+"'
    r"|'(?:[^'\\]|\\.|'')*+'"
    r'|[“”„‟＂][^“”"＂]*+[“”"＂]'
    r"|[‘’‚‛](?:[^‘’]|’(?=\w))*+[‘’]"
    r"|«[^»]*+»|»[^«»]*+[«»]|‹[^›]*+›|›[^‹›]*+[‹›]"
)
FLAGS = r"%[cdl]+"
DOUBLE_QUOTES = '"“”„‟＂'
QUOTES = f"{DOUBLE_QUOTES}'‘’‚‛«»‹›"

# A string, which takes the rest of the text if it is never closed. So no quote is tried twice.
STRING_OR_REST = rf"{STRING}|[{QUOTES}].*"
_STRINGS = re.compile(STRING_OR_REST, re.S)


def without_strings(query: str) -> str:
    """Return a query with each string blanked out to one straight quote and NULs, so that all else keeps its place."""
    return _STRINGS.sub(lambda string: '"'.ljust(len(string[0]), "\0"), query)


def unquoted(string: str) -> str:
    """Return what is between a string's quotes. A doubled or escaped quote stands for one, even under %l."""
    quote = string[0]

    def unescaped(pair: re.Match[str]) -> str:
        return quote if pair[0][1] == quote else pair[0]

    inside = string[1:-1].strip() if quote in "«»‹›" else string[1:-1]  # French puts spaces inside guillemets
    return normalized("NFC", re.sub(rf"\\.|{quote}{quote}", unescaped, inside, flags=re.S))


def flag_letters(flags: str | None) -> str:
    """Return the letters of flags such as %cd."""
    return flags[1:] if flags else ""
