"""A termbase in TBX-Basic, as ISO 30042:2008 has it, which is the version that most translation tools read."""

import re
from typing import Any

from lxml import etree

from lexdb.methods.glossary.decisions import ACCEPTED
from lexdb.stats.word_kinds import patterns_of_pos

_LANGUAGE = "{http://www.w3.org/XML/1998/namespace}lang"
_DOCTYPE = '<!DOCTYPE martif SYSTEM "TBXBasiccoreStructV02.dtd">'
_CONSTRAINTS = "TBXBasicXCSV02.xcs"
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def _add(parent: Any, name: str, text: str | None = None, **attributes: str) -> Any:
    element = etree.SubElement(parent, name, attributes)
    if text is not None:
        element.text = _NOT_IN_XML.sub("\N{REPLACEMENT CHARACTER}", text)
    return element


def _part_of_speech(entry: dict[str, Any], patterns: dict[str, str]) -> str:
    """Return an entry's part of speech. A phrase is a noun, whatever the tag of its head."""
    if entry["kind"] == "name":
        return "properNoun"
    is_word = " " not in entry["word"]
    kinds = (kind for kind in ("verb", "adjective") if is_word and re.fullmatch(patterns[kind], entry["pos"] or ""))
    return next(kinds, "noun")


def _add_term(language_set: Any, term: str, notes: dict[str, str]) -> Any:
    group = _add(language_set, "tig")
    _add(group, "term", term)
    for kind, value in notes.items():
        _add(group, "termNote", value, type=kind)
    return group


def _add_entry(body: Any, entry: dict[str, Any], ids: dict[str, str], language: str, part_of_speech: str) -> None:
    element = _add(body, "termEntry", id=ids[entry["word"]])
    if entry["definition"]:
        _add(element, "descrip", entry["definition"], type="definition")
    if entry["note"]:
        _add(element, "note", entry["note"])
    for relation in "broader", "narrower":
        for other in filter(ids.__contains__, entry[relation] or []):
            _add(element, "ref", f"{relation}: {other}", type="crossReference", target=ids[other])

    language_set = _add(element, "langSet", **{_LANGUAGE: entry["language"] or language})
    of_all = {"partOfSpeech": part_of_speech}
    status = {"administrativeStatus": "preferredTerm-admn-sts"} if entry["status"] == ACCEPTED else {}
    headword = _add_term(language_set, entry["word"], of_all | status)
    # TBX-Basic has one context for a term.
    for sentence in [*(entry["defining_sentences"] or []), *(entry["examples"] or [])][:1]:
        context = _add(headword, "descripGrp")
        _add(context, "descrip", sentence["text"], type="context")
        _add(context, "admin", sentence["document"], type="source")
    for term_type, column in ("abbreviation", "abbreviations"), ("variant", "variants"):
        for variant in entry[column] or []:
            _add_term(language_set, variant, of_all | {"termType": term_type})


def termbase(entries: list[dict[str, Any]], title: str, language: str) -> bytes:
    """Return the file of some rows of queries/glossary/entries.sql. `language` is for those that have none."""
    root = etree.Element("martif", {"type": "TBX-Basic", _LANGUAGE: language})
    header = _add(root, "martifHeader")
    description = _add(header, "fileDesc")
    _add(_add(description, "titleStmt"), "title", title)
    _add(_add(description, "sourceDesc"), "p", f"Made with lexdb from the corpus {title}.")
    _add(_add(header, "encodingDesc"), "p", _CONSTRAINTS, type="XCSURI")
    body = _add(_add(root, "text"), "body")
    ids = {entry["word"]: f"t{number}" for number, entry in enumerate(entries, 1)}
    patterns = patterns_of_pos()
    for entry in entries:
        _add_entry(body, entry, ids, language, _part_of_speech(entry, patterns))
    return bytes(etree.tostring(root, encoding="UTF-8", xml_declaration=True, doctype=_DOCTYPE, pretty_print=True))
