"""Paragraphs to sentences.

A stop is a mark that can end a sentence. A pattern finds each one, and rules judge it by the words on either side.
The wide stops of Chinese and Japanese have no space after them, and get a pass of their own.
"""

import re
from collections.abc import Iterator

from lexdb.text.languages import Language

# Lengths are in characters. The first three also keep the work at each stop from growing with the paragraph.
_LONGEST_WORD = 60  # how much of the word before a period is looked at
_LONGEST_ASIDE = 120  # a bracket that is further than this from a stop does not keep it from ending a sentence
_BEFORE_INITIAL = 25  # how far back the word before a single letter is sought
_LONGEST_ORDINAL = 2  # "am 3. Oktober"; a longer number is rather a year
_NUMBER_START = 3  # a word with a digit this near its start is a number, as in "Fig. S2"
_LONGEST_UNLISTED_ABBREVIATION = 4  # a word up to this long is taken for one if a small letter follows its period
_LONGEST_FUNCTION_WORD = 4  # "by J. Smith" and "with A. Jones"
# The endings of words that come before a name, as in "professor A. Jones" and "named J. Smith".
_ENDINGS_BEFORE_NAME = ("er", "or", "ist", "ent", "ing", "ed", "ian")
_NEVER_FIRST = ",;:.)]"  # no sentence begins with one of these

CLOSERS = "\"'”’»)\\]}"  # as the inside of a character class
_OPENERS = "\"'“‘„«([{¿¡"
# A run of stops is matched from its first one only, and never given back, which keeps the time linear.
_STOPS = r"[.!?…؟।۔](?<![.!?…].)[.!?…]*+"
_BRACKETED_CITATION = r"\[[\d,–\- ]{1,30}\]"  # "as was shown.[3]"
_BARE_CITATION = r"(?<=[a-z]{3}\.)\d{1,3}(?:[,–-]\d{1,3})*"  # "as was shown.12,13"
_POSSIBLE_END = re.compile(rf"(?P<stop>{_STOPS})(?P<closers>[{CLOSERS}]*)({_BRACKETED_CITATION}|{_BARE_CITATION})? ")
_NEXT_WORD = re.compile(rf"[{re.escape(_OPENERS)}]{{0,4}}([^ ]{{0,40}})")
_DOTTED_ABBREVIATION = re.compile(r"(?:[^\W\d_]{1,2}\.)+[^\W\d_]")  # "p.m" and "Ph.D"
_SECTION_NUMBER = r"\d{1,3}(?:\.\d{1,2})*"
_ROMAN_NUMBER = r"[IVX]{1,5}|[ivx]{1,4}"
_ITEM_LABEL = re.compile(rf"\(?(?:{_SECTION_NUMBER}|{_ROMAN_NUMBER}|[A-Za-z])")

_WIDE_STOPS = "。！？｡"
_WIDE_OPENERS = "「『（"
_WIDE_CLOSERS = "」』）"
_WIDE_CLOSER_OF = dict(zip(_WIDE_OPENERS, _WIDE_CLOSERS, strict=True))
_WIDE_STOP_OR_BRACKET = re.compile(f"[{_WIDE_STOPS}]+[{_WIDE_CLOSERS}”’]*|[{_WIDE_OPENERS}]|[{_WIDE_CLOSERS}]")


def sentences(paragraph: str, language: Language) -> list[str]:
    """Return the sentences of a paragraph that has single spaces."""
    texts = []
    start = 0
    for end in _POSSIBLE_END.finditer(paragraph):
        if _ends_sentence(paragraph, start, end, language):
            next_start = end.end()
            texts.append(paragraph[start : next_start - 1])
            start = next_start
    texts.append(paragraph[start:])
    if not paragraph.isascii() and any(stop in paragraph for stop in _WIDE_STOPS):
        return [sentence for text in texts for sentence in _split_at_wide_stops(text)]
    return texts


def is_abbreviation(word: str, language: Language) -> bool:
    """Tell whether a word, without its last period, is a listed abbreviation, a single letter, or dotted letters."""
    lowered = word.lower()
    return (
        lowered in language.titles
        or lowered in language.abbreviations
        or (len(word) == 1 and word.isalpha())
        or bool(_DOTTED_ABBREVIATION.fullmatch(word))
    )


def _ends_sentence(paragraph: str, start: int, end: re.Match[str], language: Language) -> bool:
    """Tell whether the sentence that begins at `start` ends with `end`, which is a match of `_POSSIBLE_END`.

    The first rule that applies decides. This runs for every sentence, so only the rare cases make further calls.
    """
    stop_at, next_start = end.span()
    following = _NEXT_WORD.match(paragraph, next_start)
    next_word = following[1] if following else ""
    if not next_word or next_word[0] in _NEVER_FIRST:
        return False
    if end["stop"] != ".":
        return _ends_at_other_stop(end["stop"], next_word, language)

    earliest = max(start, stop_at - _LONGEST_WORD)
    word_start = max(earliest, paragraph.rfind(" ", earliest, stop_at) + 1)
    word = paragraph[word_start:stop_at].lstrip(_OPENERS)
    lowered = word.lower()
    if word_start == start and _ITEM_LABEL.fullmatch(word) and not end["closers"]:
        return False  # "1. A list item"
    if lowered in language.titles and not _only_looks_like_title(word):
        return False  # "Dr. Smith"
    if language.ordinal_period and word.isdigit() and len(word) <= _LONGEST_ORDINAL:
        return next_word.lower() in language.starters and not _is_uncapitalized(next_word)
    if lowered in language.before_numbers and not end["closers"] and _is_number(next_word):
        return False  # "Fig. 2"
    if is_abbreviation(word, language) and not _is_acronym(word):
        return _ends_at_abbreviation(paragraph, start, end, word_start, word, next_word, language)
    if next_word[0].islower() and _is_uncapitalized(next_word):
        may_be_abbreviation = len(word) <= _LONGEST_UNLISTED_ABBREVIATION
        return not (may_be_abbreviation or end["closers"] or _is_in_aside(paragraph, start, stop_at))
    return not _is_in_aside(paragraph, start, next_start)


def _ends_at_other_stop(stop: str, next_word: str, language: Language) -> bool:
    """Tell whether a stop other than a single period ends its sentence. An ellipsis needs a starter after it."""
    if next_word[0].islower():
        return False
    is_ellipsis = stop[-1] in ".…"
    return not is_ellipsis or next_word.lower() in language.starters


def _ends_at_abbreviation(
    paragraph: str, start: int, end: re.Match[str], word_start: int, word: str, next_word: str, language: Language
) -> bool:
    """Tell whether the period of the abbreviation `word` also ends the sentence that begins at `start`.

    `end` is as for `_ends_sentence`, and `word_start` is where the abbreviation begins in the paragraph.
    """
    if _is_uncapitalized(next_word) or next_word[0].isdigit():
        return False
    if next_word.lower().rstrip(",") in language.starters:
        return True  # "in the U.S. The rest"
    if end["closers"]:
        return next_word[0].isupper() and not _is_in_aside(paragraph, start, end.end())
    return len(word) == 1 and not _is_initial(paragraph, word_start, word, next_word)


def _is_uncapitalized(word: str) -> bool:
    """Tell whether a word has a small letter where it would have a capital if it began a sentence.

    Such words as "mRNA", "p53" and "β-actin" keep their small letter there, and so do not count.
    """
    if not (word[0].islower() and word.isascii()):
        return False
    return not any(character.isupper() or character.isdigit() for character in word)


def _is_number(word: str) -> bool:
    return any(character.isdigit() for character in word[:_NUMBER_START])


def _is_acronym(word: str) -> bool:
    """Tell whether a word is in capitals, as "CO" is, and so is not the abbreviation that has its letters."""
    return len(word) > 1 and word.isalpha() and word.isupper()


def _only_looks_like_title(word: str) -> bool:
    """Tell whether a word with the letters of a title is something else: "MS" in capitals, or "ms" for milliseconds."""
    return word == "ms" or (len(word) > 1 and word.isupper())


def _is_initial(paragraph: str, letter_start: int, letter: str, next_word: str) -> bool:
    """Tell "John F. Kennedy" and "by J. Smith" from "vitamin D. Patients" and "for 2 h. Cells"."""
    words_before = paragraph[max(0, letter_start - _BEFORE_INITIAL) : letter_start].split()
    previous = words_before[-1] if words_before else ""
    if not letter.isupper():
        is_unit = previous[-1:].isdigit()
        return not is_unit
    follows_common_word = previous.isalpha() and previous.islower()
    if next_word.endswith(".") or not follows_common_word:
        return True
    return len(previous) <= _LONGEST_FUNCTION_WORD or previous.endswith(_ENDINGS_BEFORE_NAME)


def _is_in_aside(paragraph: str, start: int, position: int) -> bool:
    """Tell whether a position lies in a short bracket that opened inside the sentence that begins at `start`."""
    opened = paragraph.rfind("(", max(start + 1, position - _LONGEST_ASIDE), position)
    if opened < 0 or paragraph.find(")", opened, position) >= 0:
        return False
    if paragraph[opened - 2] in ".!?":
        return False  # a bracket after a stop and a space holds sentences of its own
    closed = paragraph.find(")", position, position + _LONGEST_ASIDE)
    return closed >= 0 and paragraph.find("(", position, closed) < 0


def _split_at_wide_stops(text: str) -> Iterator[str]:
    """Yield the sentences that end at 。！？, but end none inside brackets that close again soon."""
    start = 0
    brackets_end = 0  # just past the furthest closer of the brackets that have opened
    for match in _WIDE_STOP_OR_BRACKET.finditer(text):
        mark = match[0]
        mark_end = match.end()
        if mark in _WIDE_CLOSER_OF:
            closer_at = text.find(_WIDE_CLOSER_OF[mark], mark_end, mark_end + _LONGEST_ASIDE)
            brackets_end = max(brackets_end, closer_at + 1)
            continue
        if mark in _WIDE_CLOSERS or mark_end < brackets_end:
            continue
        if mark_end == brackets_end and _carries_on(text[mark_end : mark_end + 1]):
            continue
        yield text[start:mark_end].strip()
        start = mark_end
    if rest := text[start:].strip():
        yield rest


def _carries_on(character: str) -> bool:
    """Tell whether the character after a closing bracket carries the sentence on, as a particle or a comma does."""
    is_hiragana = "ぁ" <= character <= "ゟ"
    return is_hiragana or character in ("、", "。")
