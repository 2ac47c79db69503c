"""Texts in TEI, for the reader of XML.

Takes: a <TEI> element, of running text or with its words marked as <w>.

Yields: a document without the header and the editors' matter, in which a correction is read in place of what it
corrects. Metadata: title, author, and the year of the source. Its language is the element's xml:lang.

- Running text has a paragraph to a line, and the notes come last.
- A text with <w> keeps its tokens. It is in the vertical layout, with the columns word, pos, lemma and msd, and with
  regions for its divisions, speeches and names. Text outside the tokens is cut by the rules for English.

Refuses: nothing; what is missing is left out.
"""

import html
import re
from collections.abc import Iterator

from lxml import etree

from lexdb.text.document import Document
from lexdb.text.readers.markup import (
    WALK_EVENTS,
    Element,
    among,
    first_text,
    local_key,
    local_name,
    running_text,
    text_line,
    year_of,
)
from lexdb.text.tokenizer import tokenizations

_XML_LANG = "{http://www.w3.org/XML/1998/namespace}lang"
_SPACED = ("l", "lb", "pb", "cb", "s")  # verses, sentences, and the breaks of lines, pages and columns
_is_block = among(
    "p head ab lg item cell u speaker stage note trailer byline opener closer dateline salute signed "
    "titlePart docAuthor div text label"
)
_is_editorial = among("teiHeader fw del figDesc desc rdg facsimile standOff")
_is_source_form = among("sic orig abbr")
_is_token = among("w pc c")
_is_region = among("p head div u sp l name rs persName placeName quote note")

# The vertical layout. An end tag alone is enough to part two sentences.
_COLUMNS = ("word", "pos", "lemma", "msd")
_SENTENCE_BREAK = "</s>"
_NO_SPACE = "<g/>"

_FINAL_MARKS = (".", "!", "?")
_JOINS_LEFT = re.compile(r"[.,;:!?)\]”]+|['’]s|n['’]t")
_JOINS_RIGHT = ("(", "[", "“")


def document_of(tei: Element) -> Document:
    """Return a <TEI> element as a document."""
    meta = {
        "title": first_text(tei, "titleStmt/title"),
        "author": first_text(tei, "titleStmt/author"),
        "year": _year_of_source(tei),
    }
    language = tei.get(_XML_LANG)
    if tei.find(".//{*}w") is None:
        return Document(_paragraphs(tei), "paragraphs", meta=meta, language=language)
    body = "\n".join([*_vertical_lines(tei), ""])
    return Document(body, "vertical", meta=meta, columns=_COLUMNS, language=language)


def _year_of_source(tei: Element) -> int | None:
    date = tei.find(".//{*}sourceDesc//{*}date")
    return None if date is None else year_of(date.get("when") or date.text)


def _is_dropped(element: Element) -> bool:
    """Tell whether an element is editors' matter, or the source's form in a choice that also has its correction."""
    return _is_editorial(element) or (_is_source_form(element) and local_name(element.getparent()) == "choice")


def _paragraphs(tei: Element) -> str:
    """Return the running text, with a paragraph to a line."""
    # A note stands inside its sentence, so it is read after the text, as a paragraph of its own.
    notes = _take_out_notes(tei)
    return "\n".join(running_text(part, _is_block, _is_dropped, _SPACED) for part in [tei, *notes])


def _take_out_notes(tei: Element) -> list[Element]:
    """Remove the outermost notes from the text, and return them."""
    notes = [note for note in tei.iterfind("{*}text//{*}note") if not _is_inside_note(note)]
    for note in notes:
        # The text after an element would go with it, so an empty element stays behind to hold that.
        anchor = etree.Element("anchor")
        anchor.tail = note.tail
        note.tail = None
        note.getparent().replace(note, anchor)
    return notes


def _is_inside_note(element: Element) -> bool:
    return any(local_name(ancestor) == "note" for ancestor in element.iterancestors())


def _vertical_lines(tei: Element) -> Iterator[str]:
    """Yield the lines of a vertical file for a text with <w>. Without <s>, sentences end at their final marks."""
    has_sentences = tei.find(".//{*}s") is not None
    walker = etree.iterwalk(tei, events=WALK_EVENTS)
    for event, element in walker:
        is_start = event == "start"
        is_token = is_start and _is_token(element)
        if is_token or (is_start and _is_dropped(element)):
            walker.skip_subtree()
            if is_token:
                yield from _token_lines(element)
            if not has_sentences and (element.text or "").strip() in _FINAL_MARKS:
                yield _SENTENCE_BREAK
            continue
        name = local_name(element)
        if name == "s" or _is_block(element):
            yield _SENTENCE_BREAK
        if _is_region(element):
            yield _start_tag(element) if is_start else f"</{name}>"
        loose_text = element.text if is_start else element.tail
        for stretch in (loose_text or "").split():
            _, tokens_at_sentence_end = tokenizations(stretch)
            yield from map(_cell, tokens_at_sentence_end)


def _token_lines(token: Element) -> Iterator[str]:
    """Yield a token's line, with a sign on each side on which it joins its neighbour. An empty token has none."""
    word = text_line(token)
    if not word:
        return
    tag = token.get("pos") or token.get("c5") or token.get("ana", "").lstrip("#") or token.get("type")
    lemma = token.get("lemma") or token.get("hw")
    # Space between the elements is seldom the author's, so it goes by `join` and by the usual places of marks.
    join = token.get("join")
    if join in ("left", "both") or (not join and _JOINS_LEFT.fullmatch(word)):
        yield _NO_SPACE
    yield "\t".join(map(_cell, (word, tag, lemma, token.get("msd"))))
    if join in ("right", "both") or word in _JOINS_RIGHT:
        yield _NO_SPACE


def _start_tag(element: Element) -> str:
    """Return an element's start tag on one line, without namespaces."""
    parts = [local_name(element)]
    for key, value in element.attrib.items():
        escaped = html.escape(" ".join(value.split()))
        parts.append(f'{local_key(key)}="{escaped}"')
    return f"<{' '.join(parts)}>"


def _cell(value: str | None) -> str:
    """Return a value as a column of a vertical file holds it: on one line, escaped, and _ for none."""
    return html.escape(" ".join((value or "").split()), quote=False) or "_"
