"""What the spelling of a word shows, whatever its language."""

import re

# For `str.translate`: typographic quotes, brackets and dashes as the plain ones that tagged sources have.
PLAIN = str.maketrans(
    {"’": "'", "‘": "'", "“": '"', "”": '"', "[": "(", "]": ")", "{": "(", "}": ")", "–": "-", "−": "-", "—": "--"}
)
_SHAPED_CHARACTERS = 40  # from the end of a word
_LONGEST_SHAPE = 3
_SHORTEST_LAST_PART = 3


def _sign(character: str) -> str:
    if character.isupper():
        return "A"
    if character.isalpha():
        return "a"
    return "0" if character.isdigit() else character


def shape(word: str) -> str:
    """Return a word's pattern of capitals, letters and digits, such as `Aa` for "Paris" and `A-0` for "IL-2".

    A long pattern keeps only whether it has letters (`X`) or not (`N`), whether it has a hyphen, and its last sign.
    """
    if word.isalpha() and word.islower():
        return "a"
    signs = "".join(map(_sign, word[-_SHAPED_CHARACTERS:]))
    signs = re.sub(r"(.)\1+", r"\1", signs)
    if len(signs) <= _LONGEST_SHAPE:
        return signs
    kind = "X" if "a" in signs.lower() else "N"
    hyphen = "-" if "-" in signs else ""
    return kind + hyphen + signs[-1]


def last_part(word: str) -> str:
    """Return what follows a word's last hyphen or slash if that looks like a word, and else the whole word.

    Sources tend to split hyphenated words and fields do not, so such a word takes its cue from its last part.
    """
    last = word.replace("/", "-").rpartition("-")[2]
    is_word = len(last) >= _SHORTEST_LAST_PART and last.isalpha() and last[1:].islower()
    return last if is_word else word
