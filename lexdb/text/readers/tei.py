"""A TEI text: running text, or tokens where it has <w>."""

import html
import re
from collections.abc import Iterator

from lxml import etree

from lexdb.text.document import Document
from lexdb.text.readers.markup import Element, among, first_text, local, running_text
from lexdb.text.tokenizer import readings

_BLOCKS = among(
    "p head ab lg item cell u speaker stage note trailer byline opener closer dateline salute signed "
    "titlePart docAuthor div text label"
)
_EDITORIAL = among("teiHeader fw del figDesc desc rdg facsimile standOff")
_SET_ASIDE = among("sic orig abbr")
_TOKENS = among("w pc c")
_REGIONS = among("p head div u sp l name rs persName placeName quote note")


def _is_dropped(element: Element) -> bool:
    """Of a choice between what the source has and its correction, the correction is read."""
    return _EDITORIAL(element) or (_SET_ASIDE(element) and local(element.getparent()) == "choice")


def _cell(text: str | None) -> str:
    return html.escape(" ".join((text or "").split()), quote=False) or "_"


def _token_lines(element: Element) -> Iterator[str]:
    word, join = " ".join("".join(element.itertext()).split()), element.get("join", "")
    if word:
        # Space between the elements is seldom the author's, so it goes by `join` and by the usual places of marks.
        if join in ("left", "both") or (not join and re.fullmatch(r"[.,;:!?)\]”]+|['’]s|n['’]t", word)):
            yield "<g/>"
        tag = element.get("pos") or element.get("c5") or element.get("ana", "").lstrip("#") or element.get("type")
        yield "\t".join(map(_cell, (word, tag, element.get("lemma") or element.get("hw"), element.get("msd"))))
        if join in ("right", "both") or word in ("(", "[", "“"):
            yield "<g/>"


def _vertical_lines(root: Element) -> Iterator[str]:
    has_sentences, walker = (
        root.find(".//{*}s") is not None,
        etree.iterwalk(root, events=("start", "end", "comment", "pi")),
    )
    for event, element in walker:
        name, loose = local(element), element.text if event == "start" else element.tail
        if event == "start" and (_is_dropped(element) or _TOKENS(element)):
            walker.skip_subtree()
            lines = list(_token_lines(element)) if _TOKENS(element) else []
            yield from lines
            if not has_sentences and (element.text or "").strip() in (".", "!", "?"):
                yield "</s>"
            continue
        if name == "s" or _BLOCKS(element):
            yield "</s>"
        if _REGIONS(element):
            attributes = "".join(
                f' {key.rpartition("}")[2]}="{html.escape(" ".join(value.split()))}"'
                for key, value in element.attrib.items()
            )
            yield f"<{name}{attributes}>" if event == "start" else f"</{name}>"
        yield from (_cell(token) for stretch in (loose or "").split() for token in readings(stretch)[1])


def read(unit: Element) -> Document:
    date = unit.find(".//{*}sourceDesc//{*}date")
    year = re.search(r"\d{4}", "" if date is None else date.get("when") or date.text or "")
    meta = {
        "title": first_text(unit, "titleStmt/title"),
        "author": first_text(unit, "titleStmt/author"),
        "year": year and int(year[0]),
    }
    language = unit.get("{http://www.w3.org/XML/1998/namespace}lang")
    if unit.find(".//{*}w") is not None:
        return Document(
            "\n".join([*_vertical_lines(unit), ""]),
            "vertical",
            None,
            meta,
            ("word", "pos", "lemma", "msd"),
            language=language,
        )
    # A note stands inside its sentence, so it is read after the text, as a paragraph of its own.
    notes = [
        note for note in unit.iterfind("{*}text//{*}note") if not any(local(a) == "note" for a in note.iterancestors())
    ]
    for note in notes:
        mark = etree.Element("anchor")
        mark.tail, note.tail = note.tail, None
        note.getparent().replace(note, mark)
    body = "\n".join(running_text(part, _BLOCKS, _is_dropped, ("l", "lb", "pb", "cb", "s")) for part in [unit, *notes])
    return Document(body, "paragraphs", meta=meta, language=language)
