"""The code of a language that a user or a record names in any of the usual ways."""

import re
from functools import cache

from lexdb.text import languages

_WITH_REGION = re.compile("([a-z]{2,3})([-_].+)?", re.I)


@cache
def _codes_by_english_name() -> dict[str, str]:
    from babel import Locale

    return {name.lower(): code for code, name in Locale("en").languages.items() if code.isalpha()}


@cache
def code_of(name: str) -> str | None:
    """Return `fr` for "FR", "fra" or "French", and None for what names no language. A region stays: `fr-CA`."""
    from langcodes import standardize_tag, tag_is_valid

    name = name.strip()
    base = languages.base_code(name)
    written = _WITH_REGION.fullmatch(name)
    region = (written and written[2]) or ""
    if languages.has_folder(base):
        return base + region
    if written and tag_is_valid(base):
        return str(standardize_tag(base)).partition("-")[0] + region
    return _codes_by_english_name().get(name.lower())
