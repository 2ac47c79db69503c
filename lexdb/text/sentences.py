"""Paragraphs to sentences.

A stop is a mark that can end a sentence. A pattern finds each one, and rules judge it by the words on either side.
Firm stops, such as those of Chinese, need no space after them and no judging, and get a pass of their own.
"""

import re
from collections.abc import Iterator
from functools import cache

from lexdb.text.languages import Language
from lexdb.text.punctuation import CLOSERS, FIRM_STOPS, OPENERS, SPACED_STOPS, WIDE_BRACKETS
from lexdb.text.token_rules import ROMAN_ORDINAL

# Lengths are in characters. The first three also keep the work at each stop from growing with the paragraph.
_LONGEST_WORD = 60  # how much of the word before a period is looked at
_LONGEST_ASIDE = 120  # a bracket that is further than this from a stop does not keep it from ending a sentence
_BEFORE_INITIAL = 25  # how far back the word before a single letter is sought
_LONGEST_ORDINAL = 3  # "am 3. Oktober"; a longer number is rather a year
_NUMBER_START = 3  # a word with a digit this near its start is a number, as in "Fig. S2"
_LONGEST_UNLISTED_ABBREVIATION = 4  # a word up to this long is taken for one if a small letter follows its period
_LONGEST_FIRST_HALF = 2  # of an abbreviation that is written with a space, as "EE. UU."
_LONGEST_FUNCTION_WORD = 4  # "by J. Smith" and "with A. Jones"
_NEVER_FIRST = ",;:.)]/"  # no sentence begins with one of these

_ALWAYS_CAPITAL = "I"  # a starter whose capital shows nothing

# French has a space inside its quotation marks. In German, » opens a quotation, and then has no space after it.
_DETACHED_QUOTE = r" (?:[»›”]|'')(?![\w¿¡])"
_EMOJI = " ?[\U0001f300-\U0001faff❤☺][\ufe0f\u200d♀♂]*+"  # is a comment on what came before
_CLOSER = rf"[{re.escape(CLOSERS)}]|{_DETACHED_QUOTE}|{_EMOJI}"
_BRACKETED_CITATION = r"\[[\d,–\- ]{1,30}\]"  # "as was shown.[3]"
_BARE_CITATION = r"(?<=[a-z]{3}\.)\d{1,3}(?:[,–-]\d{1,3})*"  # "as was shown.12,13"
_DASH = "(?:[—–] ?|--? )"  # before direct speech, or before the words that say who spoke
_NEXT_WORD = re.compile(rf"(?:{_DASH})?(?:[«‹] |,, ?|[{re.escape(OPENERS)}]){{0,4}}([^ ]{{0,40}})")
_FIRST_PART = re.compile(r"[^\W\d_]*+(?:'(?=\w)|(?![\w.-]))")  # "However" of "However,", and "L'" of "L'hiver"
_DOTTED_ABBREVIATION = re.compile(r"(?:[^\W\d_]{1,2}\.-?)+[^\W\d_]")  # "p.m", "Ph.D" and "J.-P"
_GREEK_LETTER_AS_NAME = re.compile("[α-ω](?![ά-ώ])")  # as in "β-actin"
_SERIES_LETTER = re.compile(r"[LRD]\.")  # before the number of a French law, as in "art. L. 123-4"
_SECTION_NUMBER = r"\d{1,3}(?:\.\d{1,2})*"
_ROMAN_NUMBER = r"[IVX]{1,5}|[ivx]{1,4}"
# What a sentence has before the period of a list's label. Inside a sentence, a list begins after a colon.
_ITEM_LABEL = re.compile(rf"(?:[-*•·–—§] ?)?[(\[]?(?:{_SECTION_NUMBER}|{_ROMAN_NUMBER}|[^\W\d_])")
_INNER_ITEM_LABELS = re.compile(r"(?:: \(?[1a]|; \(?(?:\d\d?|[a-h]))$")
_LONGEST_LABEL = 16
_LETTERED_ITEM = re.compile(r"[a-h]\)|[ivx]{1,4}\)|(?:ii|iii|iv)\.")
_LETTER_OR_DIGIT = re.compile(r"[^\W_]")

_WIDE_OPENERS = "".join(WIDE_BRACKETS)
_WIDE_CLOSERS = "".join(WIDE_BRACKETS.values())
_ENDS_OF_TITLES = ("》", "〉")
_FIRM_STOP = re.compile(f"[{FIRM_STOPS}]")
_FIRM_STOP_OR_BRACKET = re.compile(
    rf"(?!(?<=\d)．\d)[{FIRM_STOPS}]+[{_WIDE_CLOSERS}”’»)]*(?:[\"'](?= |$))?|[{_WIDE_OPENERS}]|[{_WIDE_CLOSERS}]"
)


@cache
def _possible_end(language: Language) -> re.Pattern[str]:
    """Return the pattern of a stop, with all that follows it up to where the next sentence would begin."""
    stop = f"[{re.escape(SPACED_STOPS + language.stops)}]"
    # A run of stops is matched from its first one only, and never given back, which keeps the time linear.
    stops = rf"{stop}(?<!{stop}.)(?:(?<=\.)(?: \.){{2,3}}+|{stop}*+)"
    citation = f"{_BRACKETED_CITATION}|{_BARE_CITATION}"
    return re.compile(rf"(?P<stop>{stops})(?P<closers>(?:{_CLOSER})*+)(?:{citation})? ")


def sentences(paragraph: str, language: Language) -> list[str]:
    """Return the sentences of a paragraph that has single spaces."""
    texts = []
    start = 0
    for end in _possible_end(language).finditer(paragraph):
        if _ends_sentence(paragraph, start, end, language):
            next_start = end.end()
            texts.append(paragraph[start : next_start - 1])
            start = next_start
    texts.append(paragraph[start:])
    if not paragraph.isascii() and _FIRM_STOP.search(paragraph):
        return [sentence for text in texts for sentence in _split_at_firm_stops(text)]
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
    """Tell whether the sentence that begins at `start` ends with `end`, which is a match of `_possible_end`.

    The first rule that applies decides. This runs for every sentence, so only the rare cases make further calls.
    """
    stop_at, next_start = end.span()
    following = _NEXT_WORD.match(paragraph, next_start)
    next_word = following[1] if following else ""
    if not next_word or next_word[0] in _NEVER_FIRST:
        return False
    if end["stop"] != ".":
        return _ends_at_other_stop(paragraph, start, end, next_word, language)

    earliest = max(start, stop_at - _LONGEST_WORD)
    word_start = max(earliest, paragraph.rfind(" ", earliest, stop_at) + 1)
    word = _bare_word(paragraph[word_start:stop_at], language)
    lowered = word.lower()
    if end["closers"] in ("", ")") and _is_label(paragraph, start, stop_at):
        return False  # "1. A list item"
    if lowered in language.titles and not _only_looks_like_title(word):
        return False  # "Dr. Smith"
    if language.ordinal_period and _may_be_ordinal(word):
        return _is_starter(next_word, language)
    if lowered in language.before_numbers and not end["closers"] and _is_number(next_word):
        return False  # "Fig. 2"
    if len(word) <= _LONGEST_FIRST_HALF and _are_one_abbreviation(lowered, next_word, language):
        return False  # "44 v. Chr."
    if is_abbreviation(word, language) and not _is_acronym(word):
        return _ends_at_abbreviation(paragraph, start, end, word_start, word, next_word, language)
    if next_word[0].islower() and _is_uncapitalized(next_word) and not _LETTERED_ITEM.fullmatch(next_word):
        is_written_small = paragraph[start].islower() and next_word in language.starters  # "my cat. she sleeps"
        may_be_abbreviation = 0 < len(word) <= _LONGEST_UNLISTED_ABBREVIATION and not is_written_small
        return not (may_be_abbreviation or end["closers"] or _is_in_aside(paragraph, start, stop_at))
    return not _is_in_aside(paragraph, start, next_start)


def _bare_word(stretch: str, language: Language) -> str:
    """Return what stands before a period without its opening marks, and without an elided word: "art" of "(l'art"."""
    word = stretch.lstrip(OPENERS)
    return word.replace("’", "'").rpartition("'")[2] if language.elided else word


def _may_be_ordinal(word: str) -> bool:
    return len(word) <= _LONGEST_ORDINAL if word.isdigit() else bool(ROMAN_ORDINAL.fullmatch(word))


def _is_label(paragraph: str, start: int, stop_at: int) -> bool:
    """Tell whether the period at `stop_at` is that of a list's label, in the sentence that begins at `start`."""
    if stop_at - start <= _LONGEST_LABEL and _ITEM_LABEL.fullmatch(paragraph, start, stop_at):
        return True
    return bool(_INNER_ITEM_LABELS.search(paragraph, max(start, stop_at - _LONGEST_LABEL), stop_at))


def _are_one_abbreviation(word: str, next_word: str, language: Language) -> bool:
    """Tell whether a word in lower case and the next one are the two halves of a listed abbreviation."""
    second_half, period, _ = next_word.lower().partition(".")
    return bool(period) and f"{word}.{second_half}" in language.abbreviations


def _is_starter(word: str, language: Language) -> bool:
    """Tell whether a word, with any signs after it, is a function word whose capital shows that a sentence begins."""
    first_part = _FIRST_PART.match(word.replace("’", "'"))
    return bool(first_part and word[0].isupper() and first_part[0].lower() in language.starters)


def _ends_at_other_stop(paragraph: str, start: int, end: re.Match[str], next_word: str, language: Language) -> bool:
    """Tell whether a stop other than a single period ends its sentence. The arguments are those of `_ends_sentence`.

    An ellipsis that stands apart from the word before it is rather a gap, and needs a starter after it.
    """
    stop_at = end.start()
    if next_word[0].islower() or not _LETTER_OR_DIGIT.search(paragraph, max(start, stop_at - _LONGEST_WORD), stop_at):
        return False
    is_ellipsis = not end["stop"].strip(".… ")
    if not is_ellipsis or end["stop"].count(".") > len("..."):
        return True
    if next_word == _ALWAYS_CAPITAL:
        return False
    return _is_starter(next_word, language) or (paragraph[stop_at - 1].isalpha() and next_word[0].isupper())


def _ends_at_abbreviation(
    paragraph: str, start: int, end: re.Match[str], word_start: int, word: str, next_word: str, language: Language
) -> bool:
    """Tell whether the period of the abbreviation `word` also ends the sentence that begins at `start`.

    `end` is as for `_ends_sentence`, and `word_start` is where the abbreviation begins in the paragraph.
    """
    if _is_uncapitalized(next_word) or next_word[0].isdigit():
        return False
    if _is_starter(next_word, language):
        return True  # "in the U.S. The rest"
    if end["closers"] or word.lower() in language.final_abbreviations:
        return next_word[0].isupper() and not _is_in_aside(paragraph, start, end.end())
    return len(word) == 1 and not _is_initial(paragraph, word_start, word, next_word, language)


def _is_uncapitalized(word: str) -> bool:
    """Tell whether a word has a small letter where it would have a capital if it began a sentence.

    Such words as "mRNA", "p53" and "β-actin" keep their small letter there, and so do not count.
    """
    if not word[0].islower() or _GREEK_LETTER_AS_NAME.match(word):
        return False
    return not any(character.isupper() or character.isdigit() for character in word)


def _is_number(word: str) -> bool:
    return any(character.isdigit() for character in word[:_NUMBER_START]) or bool(_SERIES_LETTER.fullmatch(word))


def _is_acronym(word: str) -> bool:
    """Tell whether a word is in capitals, as "CO" is, and so is not the abbreviation that has its letters."""
    return len(word) > 1 and word.isalpha() and word.isupper()


def _only_looks_like_title(word: str) -> bool:
    """Tell whether a word with the letters of a title is something else: "MS" in capitals, or "ms" for milliseconds."""
    return word == "ms" or (len(word) > 1 and word.isupper())


def _is_initial(paragraph: str, letter_start: int, letter: str, next_word: str, language: Language) -> bool:
    """Tell "John F. Kennedy" and "by J. Smith" from "vitamin D. Patients" and "for 2 h. Cells"."""
    words_before = paragraph[max(0, letter_start - _BEFORE_INITIAL) : letter_start].split()
    previous = words_before[-1] if words_before else ""
    if not letter.isupper():
        is_unit = previous[-1:].isdigit()
        return not is_unit
    follows_common_word = previous.isalpha() and previous.islower()
    if next_word.endswith(".") or not follows_common_word or not language.before_names:
        return True
    return len(previous) <= _LONGEST_FUNCTION_WORD or previous.endswith(language.before_names)


def _is_in_aside(paragraph: str, start: int, position: int) -> bool:
    """Tell whether a position lies in a short bracket that opened inside the sentence that begins at `start`."""
    opened = paragraph.rfind("(", max(start + 1, position - _LONGEST_ASIDE), position)
    if opened < 0 or paragraph.find(")", opened, position) >= 0:
        return False
    if paragraph[opened - 2] in ".!?":
        return False  # a bracket after a stop and a space holds sentences of its own
    closed = paragraph.find(")", position, position + _LONGEST_ASIDE)
    return closed >= 0 and paragraph.find("(", position, closed) < 0


def _split_at_firm_stops(text: str) -> Iterator[str]:
    """Yield the sentences that end at firm stops, but end none inside wide brackets that close again soon."""
    start = 0
    brackets_end = 0  # just past the furthest closer of the brackets that have opened
    for match in _FIRM_STOP_OR_BRACKET.finditer(text):
        mark = match[0]
        mark_end = match.end()
        if mark in WIDE_BRACKETS:
            closer_at = text.find(WIDE_BRACKETS[mark], mark_end, mark_end + _LONGEST_ASIDE)
            brackets_end = max(brackets_end, closer_at + 1)
            continue
        if mark in _WIDE_CLOSERS or mark_end < brackets_end:
            continue
        if mark_end == brackets_end and _carries_on(mark, text[mark_end : mark_end + 1]):
            continue
        yield text[start:mark_end].strip()
        start = mark_end
    if rest := text[start:].strip():
        yield rest


def _carries_on(mark: str, character: str) -> bool:
    """Tell whether a sentence goes on after a stop and its closing brackets: after a title, or with a particle."""
    is_hiragana = "ぁ" <= character <= "ゟ"
    return mark.endswith(_ENDS_OF_TITLES) or is_hiragana or character in ("、", "，", "。")
