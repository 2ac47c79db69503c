"""What the readers of DOCX, ODT and RTF share."""

from lexdb.text.findings import Remark

BESIDE_THE_TEXT = Remark("Documents whose headers, footers or comments are left out")
EMBEDDED = Remark("Documents whose embedded files or formulas are left out")

# The font Symbol has Greek letters and signs in the places of Latin ones. Word also writes them for private use.
_LATIN = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ£³´»¹®·Ö¸¥¢"
_SYMBOLS = "αβχδεφγηιϕκλμνοπθρστυϖωξψζΑΒΧΔΕΦΓΗΙϑΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖ≤≥×≈≠→•√÷∞′"
_PRIVATE_BASE = 0xF000
_FROM_PRIVATE_USE = {_PRIVATE_BASE + code: code for code in range(0x20, 0x100)}
_FROM_LATIN = str.maketrans(_LATIN, _SYMBOLS)


def in_symbol_font(text: str) -> str:
    """Return what some characters show in the font Symbol, such as μ for m."""
    return text.translate(_FROM_PRIVATE_USE).translate(_FROM_LATIN)
