"""A guess at the encoding of text that is not UTF-8 and does not say what it is.

Text that is mostly ASCII letters is judged by its alphabet, on which general detectors are weak: it is read in each
Latin code page, and the least odd reading wins. Other text is left to the library `charset_normalizer`.
"""

import re
import unicodedata
from collections import Counter

# In order of preference where they read equally well.
_LATIN_ENCODINGS = ["cp1252", "cp1250", "cp1254", "iso8859-2", "cp1257", "mac-roman", "cp850"]
_OTHER_ENCODINGS = [
    *("cp932", "euc-jp", "gb18030", "big5", "cp949"),
    *("cp1251", "koi8-r", "cp866", "iso8859-7", "cp1253", "cp1255", "cp1256", "cp874"),
]

# Accented letters stand alone or in pairs among ASCII ones, whereas other scripts have longer runs of high bytes.
_LONGEST_LATIN_RUN = 2
_LONG_RUN_SHARE = 0.4  # of the high bytes: text with less than this in longer runs is tried as Latin
_FAVOURITE = _LATIN_ENCODINGS[0]
_FAVOURITES_LEAD = 0.02  # by how much another code page must be less odd to win
_TOO_ODD = 0.34  # just over one odd character in three: such a reading is not believed

# The letters beyond ASCII of the alphabets that the Latin code pages serve. A right reading keeps to one of them.
_ALPHABETS = {
    "French": "àâæçéèêëîïôœùûüÿ",
    "German": "äöüßé",
    "Spanish": "áéíóúüñªº",
    "Portuguese": "áàâãçéêíóôõúªº",
    "Italian": "àèéìíòóùú",
    "Catalan": "àçéèíïòóúü",
    "Swedish": "åäöéü",
    "Danish and Norwegian": "æøåé",
    "Icelandic": "áðéíóúýþæö",
    "Dutch": "éëïèöü",
    "Polish": "ąćęłńóśźż",
    "Czech": "áčďéěíňóřšťúůýž",
    "Slovak": "áäčďéíĺľňóôŕšťúýž",
    "Hungarian": "áéíóöőúüű",
    "Romanian": "ăâîşţ",
    "Croatian": "čćđšž",
    "Turkish": "çğıİöşüâî",
    "Lithuanian": "ąčęėįšųūž",
    "Latvian": "āčēģīķļņšūž",
    "Estonian": "äöõüšž",
}
# Signs that any language may have, and those of them that have no place between two letters.
_TYPOGRAPHY = set("‘’“”„–—…«»•°±×§€£©®™µ·¿¡½¼²³\u00a0\u00ad")
_NEVER_INSIDE_WORDS = _TYPOGRAPHY - set("’–—·\u00a0\u00ad")

_BEYOND_ASCII = r"[^\x00-\x7f]"
_AFTER_SMALL_LETTER = rf"(?<=[a-z]){_BEYOND_ASCII}"
_INSIDE_WORD = rf"(?<=[A-Za-z]){_BEYOND_ASCII}(?=[a-z])"
# What cp1252 makes of a Mac's quotes and dashes: a capital that stands alone, or one before a capitalized word.
_MISREAD_MAC_SIGN = r"(?<!\w)[ÐÑÒÓÔÕ](?![a-zA-Z])|Ò(?=[A-Z][a-z])"


def guess_encoding(sample: bytes) -> str | None:
    """Return the likeliest encoding of some bytes, or None if none fits."""
    if _looks_latin(sample):
        encoding = _best_latin_encoding(sample)
        if encoding:
            return encoding
    from charset_normalizer import from_bytes

    whole_lines = sample[: sample.rfind(b"\n") + 1]  # the sample may stop in the middle of a character
    best = from_bytes(whole_lines or sample, cp_isolation=_OTHER_ENCODINGS + _LATIN_ENCODINGS).best()
    return best.encoding if best else None


def _looks_latin(sample: bytes) -> bool:
    """Tell whether the bytes beyond ASCII are scattered, as accented letters are."""
    run_lengths = [len(run) for run in re.findall(rb"[\x80-\xff]+", sample)]
    in_long_runs = sum(length for length in run_lengths if length > _LONGEST_LATIN_RUN)
    return in_long_runs < _LONG_RUN_SHARE * sum(run_lengths)


def _best_latin_encoding(sample: bytes) -> str | None:
    """Return the Latin code page that gives the least odd reading, or None if even that one is too odd."""
    oddness = {}
    for encoding in _LATIN_ENCODINGS:
        text = sample.decode(encoding, "replace")
        if "\ufffd" not in text:
            oddness[encoding] = _oddness(text)

    def handicapped(encoding: str) -> float:
        return oddness[encoding] if encoding == _FAVOURITE else oddness[encoding] + _FAVOURITES_LEAD

    best = min(oddness, key=handicapped)
    return best if oddness[best] < _TOO_ODD else None


def _oddness(text: str) -> float:
    """Return how unlike any one Latin alphabet a text is, as faults for each character beyond ASCII.

    A character is at fault if it is neither a typographic sign nor of the alphabet that fits best. It is so once more
    if it is a control character, or if it is misplaced.
    """
    counts = Counter(re.findall(_BEYOND_ASCII, text))
    signs = sum(counts[sign] for sign in _TYPOGRAPHY)
    letters = max(_count_letters(counts, alphabet) for alphabet in _ALPHABETS.values())
    foreign = counts.total() - signs - letters
    controls = sum(count for character, count in counts.items() if unicodedata.category(character) == "Cc")
    return (foreign + controls + _count_misplaced(text)) / max(1, counts.total())


def _count_letters(counts: Counter[str], alphabet: str) -> int:
    """Return how many of the counted characters are of an alphabet, in either case."""
    return sum(count for character, count in counts.items() if character in alphabet or character.lower() in alphabet)


def _count_misplaced(text: str) -> int:
    """Return how many characters beyond ASCII stand where no writer would put them."""
    inner_capitals = sum(1 for character in re.findall(_AFTER_SMALL_LETTER, text) if character.isupper())
    inner_signs = sum(1 for character in re.findall(_INSIDE_WORD, text) if character in _NEVER_INSIDE_WORDS)
    mac_signs = len(re.findall(_MISREAD_MAC_SIGN, text))
    return inner_capitals + inner_signs + mac_signs
