"""The marks that end sentences and that stand around them, in every script."""

# These end a sentence where a space follows. The last two are Tibetan.
SPACED_STOPS = ".!?…‼⁇⁈⁉‽།༎"
# These do so whatever follows: those of Chinese and Japanese, of the Arabic script, of India, Burma and Cambodia,
# of Armenia and of Ethiopia.
FIRM_STOPS = "。！？｡．؟۔।॥။។៕։።፧"
STOPS = SPACED_STOPS + FIRM_STOPS
FULL_STOPS = (*".!?", *FIRM_STOPS)  # the tokens that end a sentence, in text that is cut into tokens already

# A quotation mark that opens in one language may close in another, so its place decides.
QUOTES = "\"'“”‘’«»‹›"
# The brackets of Chinese and Japanese, each with the one that closes it.
WIDE_BRACKETS = {"「": "」", "『": "』", "（": "）", "《": "》", "〈": "〉", "【": "】", "〔": "〕"}
OPENERS = QUOTES + "„‚`([{¿¡"
CLOSERS = QUOTES + ")]}" + "".join(WIDE_BRACKETS.values())


def is_finished(line: str) -> bool:
    """Tell whether a line ends as a sentence does."""
    return line.rstrip(CLOSERS + " ").endswith(tuple(STOPS))
