"""What the readers of web pages, EPUB, mail and Markdown share: parsing HTML, and the text that it shows."""

import re
from collections.abc import Iterator

import lxml.html
from lxml import etree

from lexdb.errors import bad_file
from lexdb.text.prose import is_prose
from lexdb.text.readers.markup import Element, Paragraph, among, as_exponent, has_words, outermost, paragraphs_of

_is_block = among(
    "p div h1 h2 h3 h4 h5 h6 li dt dd td th tr caption figcaption blockquote pre section article header footer main "
    "aside ul ol dl table hr address summary details form body nav figure center fieldset legend option dialog menu"
)
# Ruby is a reading above a word, and an annotation is the source of a formula.
_is_never_shown = among(
    "head title script style noscript noembed template svg iframe datalist rt rp annotation annotation-xml audio video"
)
_HIDING_STYLE = re.compile(r"(?i)(?<![\w-])(?:display\s*+:\s*+none|visibility\s*+:\s*+hidden)")
_SPACED = ("br", "button", "del")

# XHTML may close these at once. Read as HTML, they would take in the rest of the page.
_CLOSED_AT_ONCE = re.compile(r"(?i)<(title|script|style|textarea|iframe|noscript|a|span|div|video|audio)\b([^<>]*)/>")
_END_OF_PAGE = re.compile(r"(?i)</(?:body|html)\s*+>")  # browsers show what follows it too, and the parser need not
# The parser lets these through, but no text can be set to them.
_NOT_IN_XML = re.compile("[\0-\x08\x0b-\x1f\ufffe\uffff]")
_EMPTY_LINE = re.compile(r"\n[ \t]*+\n")
_SIGN_OF_HTML = re.compile(r"(?i)</(?:p|div|li|h[1-6]|td|blockquote|a|b|i|em|strong|span|sub|sup)>|<(?:p|br ?/?)>")


def parsed(html: str, label: str) -> Element:
    """Return the root of a page or a fragment, however badly it is formed. Refuse one that is nested too deeply."""
    parser = lxml.html.HTMLParser(encoding="utf-8", huge_tree=True, remove_comments=True, remove_pis=True)
    mended = _END_OF_PAGE.sub("", _CLOSED_AT_ONCE.sub(r"<\1\2></\1>", html.replace("\0", "")))
    root = etree.fromstring(mended.encode("utf-8", "replace") or b" ", parser)
    # This parser recovers from every error, so only its log shows that it gave up.
    for error in parser.error_log:
        if "depth" in error.message or "RESOURCE_LIMIT" in error.type_name:
            problem = "its elements are nested beyond the limit. Close them, or save it as text."
            raise bad_file(label, problem, error.line)
    if root is None:
        return parser.makeelement("html")
    for line_break in root.iter("br"):
        following = line_break.getnext()
        if following is not None and following.tag == "br" and not has_words(line_break.tail):
            line_break.tag = "hr"  # two in a row part paragraphs
    for raised in root.iter("sup"):
        previous = raised.getprevious()
        before = raised.getparent().text if previous is None else previous.tail
        raised.text = as_exponent(_NOT_IN_XML.sub(" ", raised.text or ""), before or "")
    for preformatted in root.iter("pre"):
        _part_at_empty_lines(preformatted)
    return root


def _part_at_empty_lines(preformatted: Element) -> None:
    if len(preformatted):
        return
    preformatted.text, *others = _EMPTY_LINE.split(_NOT_IN_XML.sub(" ", preformatted.text or ""))
    for paragraph in others:
        etree.SubElement(preformatted, "hr").tail = paragraph


def is_hidden(element: Element) -> bool:
    """Tell whether an element is not shown."""
    return _is_never_shown(element) or _is_put_away(element)


def _is_put_away(element: Element) -> bool:
    """Tell whether an element is marked as hidden. A whole page, a tab and a folded part are so only for a while."""
    if element.tag in ("html", "body") or element.get("role") == "tabpanel" or element.get("hidden") == "until-found":
        return False
    is_closed_dialog = element.tag == "dialog" and "open" not in element.attrib
    return "hidden" in element.attrib or is_closed_dialog or bool(_HIDING_STYLE.search(element.get("style", "")))


def has_hidden_prose(root: Element) -> bool:
    """Tell whether a page has a sentence that is marked as hidden."""
    hidden = (element for element in outermost(root, is_hidden) if not _is_never_shown(element))
    return any(is_prose(line.text) for part in hidden for line in paragraphs_of(part, _is_block, _is_never_shown))


def visible_paragraphs(root: Element) -> Iterator[Paragraph]:
    """Yield the paragraphs that an element shows."""
    return paragraphs_of(root, _is_block, is_hidden, _SPACED)


def visible_text(root: Element) -> str:
    """Return what an element shows, with a paragraph to a line."""
    return "\n".join(paragraph.text for paragraph in visible_paragraphs(root))


def without_tags(text: str, label: str) -> str:
    """Return what a field shows if it is HTML, with a paragraph to a line, and else the field as it is."""
    is_html = "<" in text and _SIGN_OF_HTML.search(text)
    return visible_text(parsed(text, label)) if is_html else text
