"""The main text of a web page.

A page with no furniture is all content, and loses nothing. A simple page loses its furniture. In a page of a real site
much furniture is not marked as such, so the library trafilatura says which paragraphs are the article. The paragraphs
themselves are still ours, and the article gets back the paragraphs, headings, lists and tables between its first and
its last, some of which the library loses.
"""

import copy

from lexdb.text.readers.furniture import HEADINGS, Sizes, furniture_of, is_inside, letters_of, main_part
from lexdb.text.readers.markup import Element, Paragraph, empty
from lexdb.text.readers.pages import visible_paragraphs
from lexdb.text.readers.web_library import article_of

_LINKS_OF_SITE = 10  # a page with so many links in its furniture, or on lines of their own, belongs to a site
_TELLING_LETTERS = 40  # a paragraph is recognised by so many of its first or last letters
_TEASERS = ("a",)  # a link around whole paragraphs leads to another article
_INSETS = ("figure", "aside")
_RUNNING_BLOCKS = (*HEADINGS, "p", "li", "dt", "dd", "td", "th", "caption", "pre", "blockquote")


def main_paragraphs(root: Element) -> list[Paragraph]:
    """Return the paragraphs of a page's main text. The page is changed."""
    sizes = Sizes(root)
    furniture = furniture_of(root, sizes)
    furniture_links = sum(sizes.links[part] for part in furniture)
    whole_page = copy.deepcopy(root)
    empty(furniture)
    paragraphs = list(visible_paragraphs(root))
    lines_of_links = sum(1 for paragraph in paragraphs if sizes.is_links(paragraph.block))
    if furniture and furniture_links + lines_of_links >= _LINKS_OF_SITE:
        return _article(whole_page, paragraphs, sizes) or paragraphs
    main = main_part(root)
    if main is not None and any(part.tag != "sup" for part in furniture):
        inside = set(main.iter())
        return [paragraph for paragraph in paragraphs if paragraph.block in inside or paragraph.block.tag == "h1"]
    return paragraphs


def _article(whole_page: Element, paragraphs: list[Paragraph], sizes: Sizes) -> list[Paragraph]:
    """Return those of a page's paragraphs that make its article, or none if no article is found."""
    extracted = article_of(whole_page)
    article = letters_of(extracted)
    lines = set(map(letters_of, extracted.split("\n")))
    letters = [letters_of(paragraph.text) for paragraph in paragraphs]
    own = [number for number, paragraph in enumerate(paragraphs) if not is_inside(paragraph.block, _TEASERS)]
    recognised = {number for number in own if _is_part_of(letters[number], article, lines)}
    if not recognised:
        return []
    # A short post in a thread is known by being set as the long ones are.
    settings = {_setting(paragraphs[number].block) for number in recognised} - {None}
    alike = {number for number in own if _setting(paragraphs[number].block) in settings}
    recognised |= {number for number in alike if not sizes.is_links(paragraphs[number].block)}
    first = min(recognised)
    last = max(recognised)
    while first > 0 and letters[first - 1] in lines:
        first -= 1
    while last + 1 < len(paragraphs) and letters[last + 1] in lines:
        last += 1

    def belongs(number: int) -> bool:
        block = paragraphs[number].block
        is_running = block.tag in _RUNNING_BLOCKS and not is_inside(block, _INSETS) and not sizes.is_links(block)
        return number in recognised or letters[number] in lines or is_running

    article_element = next(paragraphs[first].block.iterancestors("article", "main"), None)
    headlines = [paragraph for paragraph in paragraphs[:first] if _is_headline(paragraph, article_element)]
    return headlines + [paragraphs[number] for number in own if first <= number <= last and belongs(number)]


def _setting(block: Element) -> tuple[str, str] | None:
    """Return the tag and the class of a block, or of the one just around a bare paragraph, or None without a class."""
    holder = block.getparent() if block.tag == "p" and "class" not in block.attrib else block
    return (block.tag, holder.get("class")) if holder is not None and holder.get("class") else None


def _is_headline(paragraph: Paragraph, article: Element | None) -> bool:
    return paragraph.block.tag == "h1" and article in paragraph.block.iterancestors()


def _is_part_of(letters: str, article: str, lines: set[str]) -> bool:
    """Tell whether a paragraph is long enough to be recognised, and is a line of the article or overlaps with one."""
    if len(letters) < _TELLING_LETTERS:
        return False
    return letters in lines or letters[:_TELLING_LETTERS] in article or letters[-_TELLING_LETTERS:] in article
