"""What the library trafilatura makes of a web page. It is given parsed pages only, so it fetches nothing."""

import copy
import warnings

from lexdb.text.readers.markup import Element

with warnings.catch_warnings(action="ignore"):  # its HTTP library misses an extra of its own
    import trafilatura

# The library's wider search for a date takes any year on the page, such as that of a copyright.
_DATE_SEARCH = {"extensive_search": False, "original_date": True, "min_date": "1000-01-01", "max_date": "2200-01-01"}


def article_of(page: Element) -> str:
    """Return a page's article with a paragraph to a line, or nothing. The page may be changed."""
    try:
        return trafilatura.extract(page, fast=True, include_comments=False) or ""
    except RecursionError:
        return ""


def description_of(page: Element) -> dict[str, str | None]:
    """Return a page's title, author, date and url, from its tags, its structured data and its byline."""
    try:
        found = trafilatura.extract_metadata(copy.deepcopy(page), date_config=dict(_DATE_SEARCH))
    except (RecursionError, ValueError):
        return {}
    return {"title": found.title, "author": found.author, "date": found.date, "url": found.url}
