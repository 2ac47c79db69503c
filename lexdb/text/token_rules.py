"""The rules that cut one stretch, which is the text between two spaces, into tokens."""

from functools import cache, lru_cache

import regex

from lexdb.errors import bad_file
from lexdb.text import languages, segmenters
from lexdb.text.languages import UNSPACED, Language

# Ends the last stretch of a sentence, where a period is a full stop. Clean text has no control characters.
SENTENCE_END = "\x01"
_MOST_CLITICS = 3  # on one word; "I'd've" has two
_LONGEST_UNLISTED_ABBREVIATION = 3  # letters
_LONGEST_UNSPLIT_TOKEN = 2  # characters: too few for a word and a clitic
_CLOSING_QUOTES = ('"', "”", "“", "'", "’", "»", "«")
_APOSTROPHES = ("'", "’")
_HEART = "<3"  # in mid-sentence it is more likely a bound, as in "<3 years"
_CACHED_STRETCHES = 1 << 16

# The patterns for tokens are in the verbose syntax of the library `regex`, where [A--B] is the class A without B.
# Scripts without spaces are left out of them all, so that each of their characters is a token.
_LETTER = rf"[\p{{L}}--[{UNSPACED}]]"
_WORD_PART = rf"[[\p{{L}}\p{{M}}\p{{N}}_\u200c\u200d]--[{UNSPACED}]]++"

# A URL has brackets in pairs only, and does not take in the punctuation that follows it.
_URL_START = r"(?: (?:https?|ftp):// | www\. )"
_URL_CHARACTER = rf"[^<>\"”“{UNSPACED}()\[\]]"
_URL_BRACKETS = rf"\( {_URL_CHARACTER}{{0,200}} \)"
_URL_LAST_CHARACTER = rf"[\w/=\#--[{UNSPACED}]]"
_URL = rf"{_URL_START} (?: {_URL_CHARACTER} | {_URL_BRACKETS} )* (?: {_URL_LAST_CHARACTER} | {_URL_BRACKETS} )"

_MAILBOX = r"[a-zA-Z0-9] [a-zA-Z0-9._+\-]{0,63}+"
_DOMAIN_PART = r"[a-zA-Z0-9\-]++"
_EMAIL = rf"{_MAILBOX} @ {_DOMAIN_PART} (?: \. {_DOMAIN_PART} )+"

_DOTTED_LETTERS = rf"(?: {_LETTER} \. ){{2,8}}+ (?![\w\-])"  # U.S. and e.g.
_DEGREE = r"(?:Ph|Sc|Ed|LL) \.D\."

# A word, or a number, is some parts with joints between them, and perhaps a sign before or after.
_NUMBER_SIGN = r"(?<![\w.)\]%]) [.\-−] (?=\d)"  # -3 and .05
_DECADE_APOSTROPHE = r"(?<!\w) ['’] (?=\d0s)"  # '90s
_PLAIN_JOINT = r"[\-'’&/·.]"  # IL-2, O'Brien, R&D, km/h, 3.5
_HYPHEN_AFTER_SIGN = r"\.- | \+- (?!\d)"  # St.-Denis and Ca2+-dependent, but not 5+-2
_DIGIT_SEPARATOR = r"(?<=\d) [,:] (?=\d)"  # 1,200 and 10:30
_PLUS_SUFFIX = rf"(?<= {_LETTER} \d{{0,3}} ) \+{{1,2}} (?![\w/\-])"  # CD4+ and C++
_SHARP_SUFFIX = r"(?<=\b[CF]) \#"  # C#
_WORD = rf"""
    (?: {_NUMBER_SIGN} | {_DECADE_APOSTROPHE} )?
    {_WORD_PART}
    (?: (?: {_PLAIN_JOINT} | {_HYPHEN_AFTER_SIGN} | {_DIGIT_SEPARATOR} ) {_WORD_PART} )*+
    (?: {_PLUS_SUFFIX} | {_SHARP_SUFFIX} )?
"""

_HAS_LETTER = rf"(?= [\d_]{{0,20}} {_LETTER} )"  # so that #1 is a number
_HASHTAG = rf"(?<!&) \# {_HAS_LETTER} {_WORD_PART} (?: - {_WORD_PART} )*+"
_MENTION = rf"(?<!\w) @ {_HAS_LETTER} {_WORD_PART} (?: [.\-@] {_WORD_PART} )*+"
_AFTER_NAME = r"(?: ['’]s \b )?"  # is cut off again in a language that has this clitic

# An emoticon with a letter or a slash for its mouth must stand apart from any word.
_EMOTICON = r"""
    (?: [:;] ['\-^]? | = ) (?: \)++ | \(++ ) (?![\w\-+])
  | (?<!\w) [:;] -? [DPpOo/\\|*] (?![\w/\\])
  | \^ [_.\-]? \^ | (?<!\w) [\->] _ [\-<] (?!\w)
"""

# In Hebrew, a double mark stands before the last letter of an acronym, and a single one changes the letter before it.
_HEBREW = r"[\p{Hebrew}--[׳״־׃]]"
_HEBREW_ACRONYM = rf"""{_HEBREW}{{1,12}}+ (?: ״ {_HEBREW}++ | " {_HEBREW} (?: ים | ות | ית | י )? (?! {_HEBREW} ) )"""
_HEBREW_WITH_GERESH = rf"(?: {_HEBREW}{{1,20}}+ ׳ )++ {_HEBREW}*+"

_ARABIC_NUMBER = r"\d{1,12}+ (?: [٫٬] \d++ )++"  # with the script's own marks for decimals and thousands
_ELISION_BEFORE_ADDRESS = rf"{_LETTER}{{1,6}}+ ['’] (?= {_URL_START} | {_EMAIL} )"

_LONG_PUNCTUATION = r"\+/- | [+\-]/[+\-] | \.{2,} | -{2,} | [!?]{2,} | `` | '' | [<>]= | [*=_]{2,}"
_LOW_QUOTE = r"^ ,, (?!,)"  # as typed for „
CHARACTER = r"\X"  # as a reader sees it, with its accents

# The first kind that matches makes the token. The language's own come after the addresses.
_ADDRESSES = (_URL, _EMAIL)
_WORDS_WITH_SIGNS = (
    _HASHTAG + _AFTER_NAME,
    _MENTION + _AFTER_NAME,
    _HEBREW_ACRONYM,
    _HEBREW_WITH_GERESH,
    _ARABIC_NUMBER,
)
_SIGNS = (_EMOTICON, _LOW_QUOTE)
_PLAIN_KINDS = (_DOTTED_LETTERS, _DEGREE, _WORD, _LONG_PUNCTUATION, CHARACTER)
_SYNTAX = regex.VERBOSE | regex.V1

_IS_ADDRESS = regex.compile(_URL_START, _SYNTAX)
_UNSPACED_LETTERS = regex.compile(rf"([[{UNSPACED}]&&[\p{{L}}\p{{M}}]]+)", regex.V1)
ROMAN_ORDINAL = regex.compile("[IVX]{2,6}")
# Such as "zoo", which is more likely a word than an abbreviation.
_SHORT_WORD = regex.compile(r"(?=.?.?[aeiou])\p{Ll}{3}")
_ELISION = regex.compile(r"(\p{L}+)['’](?=(?P<vowel>[aeiouhàèéìòù])|\w)", regex.IGNORECASE)

# A slash stays in a number or a date, in a short unit such as mg/kg or m/s2, and in a name such as BALB/c.
_UNIT_OR_NUMBER = r"(?: −? [\d.,:\-]*+ (?: [[\p{Latin}\p{Greek}\p{Cyrillic}µ]&&\p{L}]{1,2} [\d²³]? )? )"
_KEEPS_SLASHES = regex.compile(
    rf"""(?! \p{{Lu}}{{2}} / \p{{Lu}}{{2}} $ ) {_UNIT_OR_NUMBER} (?: / {_UNIT_OR_NUMBER} )+
       | [\p{{Lu}}\d]++ / (?: \p{{Ll}} | \d{{1,2}} \p{{Lu}}? )""",
    _SYNTAX,
)
_SLASH_BETWEEN_WORDS = regex.compile(r"((?<!\d)/|/(?!\d))")


@cache
def _token_pattern(language: Language) -> regex.Pattern[str]:
    """Return the pattern that finds one token after another. `_parts` may cut each of those further."""
    own_kinds = [f"(?-x:{pattern})" for pattern in language.token_patterns]
    if language.elided:
        own_kinds.append(_ELISION_BEFORE_ADDRESS)
    try:
        return regex.compile("|".join([*_ADDRESSES, *own_kinds, *_WORDS_WITH_SIGNS, *_SIGNS, *_PLAIN_KINDS]), _SYNTAX)
    except regex.error as error:
        path = languages.data_file(language.code, "language.toml")
        raise bad_file(str(path), f"one of its tokens is no regular expression: {error}. Mend it.") from None


@cache
def _own_token_pattern(language: Language) -> regex.Pattern[str]:
    return regex.compile("|".join(language.token_patterns) or "(?!)", regex.V1)  # the last never matches


@cache
def _clitic_pattern(language: Language) -> regex.Pattern[str]:
    """Return the pattern of a clitic at the end of a word, which is sought from the right."""
    longest_first = sorted(language.clitics, key=len, reverse=True)
    any_clitic = "|".join(regex.escape(clitic).replace("'", "['’]") for clitic in longest_first)
    return regex.compile(rf"(?<=\w)(?:{any_clitic})$", regex.REVERSE | regex.IGNORECASE)


def _is_unsplit(word: str, language: Language) -> bool:
    return word.lower().replace("’", "'") in language.unsplit


def _split_clitics(token: str, language: Language) -> list[str]:
    """Return a word and then its clitics, such as "ca" and "n't", or "a" and "-t-il". "cannot" is two words too."""
    if fused_parts := language.fused.get(token.lower()):
        cut = len(fused_parts[0])
        return [token[:cut], token[cut:]]
    clitics: list[str] = []
    while language.clitics and not token.isalnum() and len(clitics) < _MOST_CLITICS:
        clitic = _clitic_pattern(language).search(token, concurrent=False)
        if not clitic or _is_unsplit(token, language):
            break
        clitics.insert(0, clitic[0])
        token = token[: clitic.start()]
    return [token, *clitics]


def _split_elisions(token: str, language: Language) -> list[str]:
    """Return the elided words at the start of a token, and then the rest of it: "qu'", "l'", "hiver"."""
    elided: list[str] = []
    while language.elided and len(elided) < _MOST_CLITICS and not _is_unsplit(token, language):
        elision = _ELISION.match(token, concurrent=False)
        if not elision:
            break
        is_unlisted_elision = language.elides_any_word and elision["vowel"] and len(elision[1]) > 1
        if elision[1].lower() not in language.elided and not is_unlisted_elision:
            break
        elided.append(elision[0])
        token = token[elision.end() :]
    return [*elided, token]


def _split_at_slashes(token: str, language: Language) -> list[str]:
    """Return the words of a token such as "mp3/flac", and the slashes between them."""
    if "/" not in token or not token[0].isalnum() or _IS_ADDRESS.match(token):
        return [token]
    are_function_words = language.starters.issuperset(token.lower().split("/"))  # "et/ou" only looks like a unit
    if (_KEEPS_SLASHES.fullmatch(token) and not are_function_words) or _own_token_pattern(language).fullmatch(token):
        return [token]
    return list(filter(None, _SLASH_BETWEEN_WORDS.split(token)))


def _parts(token: str, language: Language) -> list[str]:
    """Return the words that one match of the token pattern holds."""
    if len(token) <= _LONGEST_UNSPLIT_TOKEN:
        return [token]
    parts = []
    for between_slashes in _split_at_slashes(token, language):
        *elided, rest = _split_elisions(between_slashes, language)
        parts += [*elided, *_split_clitics(rest, language)]
    return parts


def _keeps_period(word: str, following: str, language: Language) -> bool:
    """Tell whether a period in mid-sentence belongs to the word before it, as to an abbreviation or an ordinal.

    `following` is the token after the period, or empty where a space follows.
    """
    lowered = word.lower()
    if lowered in language.abbreviations:
        return True
    if following in _CLOSING_QUOTES:
        return False  # in `go."` the period ends what is quoted
    if lowered in language.titles or lowered in language.before_numbers:
        return True
    if language.ordinal_period and (word.isdigit() or ROMAN_ORDINAL.fullmatch(word)):
        return True
    return word.isalpha() and len(word) <= _LONGEST_UNLISTED_ABBREVIATION and not _SHORT_WORD.fullmatch(word)


def _matches(stretch: str, language: Language) -> list[str]:
    """Return the matches of the token pattern, and the words that the language's segmenter finds between them."""
    segmenter = segmenters.installed_for(language)
    runs = _UNSPACED_LETTERS.split(stretch) if segmenter else [stretch]  # every second one is of unspaced letters
    matches = []
    for number, run in enumerate(runs):
        if segmenter and number % 2:
            matches += segmenter.cut(run)
        else:
            matches += [match[0] for match in _token_pattern(language).finditer(run, concurrent=False) if match[0]]
    return matches


def _joins_word_before(sign: str, word: str, following: str, language: Language, *, is_last: bool) -> bool:
    """Tell whether a sign belongs to the word before it. `is_last` is whether the stretch ends its sentence."""
    if sign == ".":
        return not is_last and _keeps_period(word, following, language)
    return sign in _APOSTROPHES and word.lower() in language.elided  # as in "dell'«acqua»"


@lru_cache(_CACHED_STRETCHES)
def split_stretch(stretch: str, language: Language) -> list[str]:
    """Return the tokens of a stretch, which ends with `SENTENCE_END` if it is the last of its sentence."""
    if stretch == _HEART + SENTENCE_END:
        return [_HEART]
    is_last = stretch.endswith(SENTENCE_END)
    matches = _matches(stretch.removesuffix(SENTENCE_END), language)
    tokens: list[str] = []
    for match, following in zip(matches, [*matches[1:], ""], strict=False):
        if tokens and _joins_word_before(match, tokens[-1], following, language, is_last=is_last):
            tokens[-1] += match
        else:
            tokens += _parts(match, language)
    return tokens


def tokenizations(stretch: str, language: Language) -> list[list[str]]:
    """Return two lists of tokens: those that a stretch gives inside a sentence, and those at its end."""
    return [split_stretch(stretch, language), split_stretch(stretch + SENTENCE_END, language)]


@cache
def _earlier_token_pattern() -> regex.Pattern[str]:
    return regex.compile("|".join([*_ADDRESSES, *_PLAIN_KINDS]), _SYNTAX)


def earlier_tokenization(stretch: str) -> list[str]:
    """Return the tokens that lexdb 0.1 made of a stretch, apart from its periods. Its files still hold such tokens.

    It cut hashtags, emoticons and the like at their signs, and cut nothing at an elision or a slash.
    """
    english = languages.language(languages.ENGLISH)
    matches = _earlier_token_pattern().findall(stretch, concurrent=False)
    return [part for match in matches for part in _split_clitics(match, english)]
