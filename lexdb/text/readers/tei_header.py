"""The metadata in the header of a TEI text: its title, its authors, and when it was written."""

import re
from typing import Any

from lexdb.text.readers.markup import Element, among, first_text, one_or_all, running_text, text_line, year_of

# Where the date of writing may be, the surest first. The date in <publicationStmt> is the digital edition's.
_PLACES_OF_DATE = (
    ".//{*}creation//{*}origDate",
    ".//{*}creation//{*}date",
    ".//{*}creation[@date]",  # in the BNC
    ".//{*}correspAction[@type='sent']//{*}date",
    ".//{*}origin//{*}origDate",
    ".//{*}settingDesc//{*}date",
    ".//{*}sourceDesc//{*}bibl[@type='firstEdition']//{*}date",
    ".//{*}sourceDesc//{*}date",
    ".//{*}sourceDesc//{*}origDate",
    ".//{*}creation",
)
_STARTS = ("when", "when-iso", "from", "from-iso", "notBefore", "notBefore-iso", "value", "date")
_ENDS = ("to", "to-iso", "notAfter", "notAfter-iso")
_ISO_DATE = re.compile(r"(-?\d{3,4})(-\d\d(?:-\d\d)?)?(?![\d?])")
_is_about_person = among("author editor person persName birth death respStmt")
_is_no_name = among("date birth death idno note affiliation email")
_NAME_PARTS = ("forename", "surname", "nameLink", "roleName", "addName", "genName", "name", "persName")


def metadata(tei: Element) -> dict[str, Any]:
    """Return the title, the author and the year of a text, and its `date` where that is a day, a month or a period."""
    header = tei.find("{*}teiHeader")
    if header is None:
        return {}
    statement = header.find(".//{*}titleStmt")
    authors = [] if statement is None else statement.findall("{*}author")
    return {
        "title": first_text(header, "titleStmt/title"),
        "author": one_or_all(map(_name_of, authors or header.findall(".//{*}sourceDesc//{*}author")[:1])),
        **(_time_of_writing(header) or _time_on_title_page(tei)),
    }


def _name_of(author: Element) -> str:
    name = running_text(author, lambda _: False, _is_no_name, _NAME_PARTS)
    return name.replace(" ,", ",").rstrip(" ,(-–)") if len(author) else name


def _time_of_writing(header: Element) -> dict[str, Any]:
    for path in _PLACES_OF_DATE:
        for date in header.iterfind(path):
            is_of_life = any(map(_is_about_person, date.iterancestors())) or date.get("type") in ("birth", "death")
            if not is_of_life and (fields := _fields_of(date)):
                return fields
    return {}


def _time_on_title_page(tei: Element) -> dict[str, Any]:
    date = tei.find("{*}text//{*}docDate")
    return {} if date is None else _fields_of(date)


def _fields_of(date: Element) -> dict[str, Any]:
    """Return the `year` and perhaps the `date` that an element gives, or nothing. A period's year is its first."""
    start = _iso_date(date, _STARTS)
    end = _iso_date(date, _ENDS)
    first = start or end
    if first is None:
        year = year_of(text_line(date))
        return {"year": year} if year else {}
    year = int(first[1])
    if year <= 0:  # the BNC writes 0000 for an unknown year, and no date can be read before the common era
        return {"year": year} if year else {}
    if start and end and start[1] != end[1]:
        return {"year": year, "date": f"{start[1]}-{end[1]}"}
    return {"year": year, "date": first[0] if first[2] else None}


def _iso_date(date: Element, attributes: tuple[str, ...]) -> re.Match[str] | None:
    return next(filter(None, (_ISO_DATE.match(date.get(attribute, "")) for attribute in attributes)), None)
