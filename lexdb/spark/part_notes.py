"""The notes of a search in a whole store, from those of its parts."""

import re
from collections import Counter

from lexdb.base.notes import counted

_NUMBER_THAT_HAVE = re.compile(r"(?P<number>[\d,]+) (?P<noun>document|<\S+> region)s? ha(?:s|ve) (?P<rest>.*)")
_LACK = re.compile(r"There is no (?P<attribute>\S+) in (?P<number>[\d,]+) of [\d,]+ documents.*")
_EXAMPLE = re.compile(r", such as .*?(?=[:.] |\.$)")


def joined(notes_by_part: list[list[str]]) -> list[str]:
    """Return what holds for the whole store. Counts of documents are added, and any other note needs all the parts.

    A word or a value that only some parts lack is no news.
    """
    if len(notes_by_part) == 1:
        return notes_by_part[0]
    having: Counter[tuple[str, str]] = Counter()
    lacking: Counter[str] = Counter()
    others: Counter[str] = Counter()
    for notes in notes_by_part:
        for note in notes:
            if found := _NUMBER_THAT_HAVE.fullmatch(note):
                having[found["noun"], _EXAMPLE.sub("", found["rest"])] += int(found["number"].replace(",", ""))
            elif found := _LACK.fullmatch(note):
                lacking[found["attribute"]] += int(found["number"].replace(",", ""))
        others.update({_first_sentence(note) for note in notes if not _is_count(note)})
    return [
        *(f"{counted(n, noun)} {'has' if n == 1 else 'have'} {rest}" for (noun, rest), n in having.items()),
        *(
            f"There is no {attribute} in {counted(n, 'document')} of the store, so the answer misses their tokens, "
            "or for a negated test counts them all."
            for attribute, n in lacking.items()
        ),
        *(sentence for sentence, parts in others.items() if parts == len(notes_by_part)),
    ]


def _is_count(note: str) -> bool:
    return bool(_NUMBER_THAT_HAVE.fullmatch(note) or _LACK.fullmatch(note))


def _first_sentence(note: str) -> str:
    """Return a note without its advice, which goes by one part's own words and values."""
    statement, stop, _ = note.partition(". ")
    return statement + stop.strip()
