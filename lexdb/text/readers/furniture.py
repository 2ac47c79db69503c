"""The parts of a web page that say themselves that they are not its text: menus, banners, footers and the like."""

import re
from collections import Counter

from lexdb.text.readers.markup import Element, among, has_loose_text, outermost
from lexdb.text.readers.pages import is_hidden

HEADINGS = ("h1", "h2", "h3", "h4", "h5", "h6")
_HOLDERS_OF_TEXT = ("article", "main", "section", "blockquote")
_HOLDERS_OF_MENUS = ("div", "ul", "center")
_is_running_text = among("p h2 h3 table blockquote pre section")
_is_furniture_by_tag = among("nav select dialog menu")
_ROLES = re.compile("navigation|banner|contentinfo|complementary|search|dialog|alertdialog|menu|menubar|toolbar")
_NAMES = (
    r"nav|navbar|navigation|menu|menubar|breadcrumbs?|sidebar|footer|masthead|toolbar|pagination|skip|"
    r"cookies?[-_]?(?:banner|notice|bar|consent|law|popup)|consent[-_]\w++|gdpr|"
    r"share|sharing|social|newsletter|related|ads?|advert|advertisement|popup|modal|"
    r"headerlink|mw-editsection|sr-only|screen-reader-text|visually-hidden"
)
# A class or an id that is one of those names, perhaps with its place before it or its shape after it.
_PLACES = r"site|page|main|top|left|right|global|primary|secondary|social|mobile"
_SHAPES = r"bar|box|banner|links?|buttons?|wrap|wrapper|container|posts|articles|list|area|signup|notice|tools"
_FURNITURE_NAME = re.compile(rf"(?i)(?:(?:{_PLACES})[-_]?)?(?:{_NAMES})(?:[-_]?(?:{_SHAPES}))?")
_COOKIES = re.compile(r"(?i)(?:cookie|consent)[\w-]*+")
_COMMENTS = re.compile(r"(?i)comments(?:[-_]?(?:area|section|list))?|comment[-_]?list|disqus_thread")
_MAIN = ".//main | .//*[@role='main']"
_MOST_OF_PAGE = 0.6  # of its text outside links: what holds more is no furniture, whatever it is called
_SHORT_PAGE_CHARACTERS = 1000  # in a shorter one, a notice may well be longer than the text
_LEAST_LINKS_IN_MENU = 3
_LINK_SHARE_OF_MENU = 0.8
_LONGEST_LABEL = 25  # characters of a menu's link, on average
_NOT_LETTERS = re.compile(r"[\W_]+")


class Sizes:
    """How much visible text each element of a page has, and how much of that is in links."""

    def __init__(self, root: Element) -> None:
        self.characters: Counter[Element] = Counter()
        self.linked: Counter[Element] = Counter()
        self.links: Counter[Element] = Counter()
        for element in reversed(list(root.iter())):  # children before their parents
            if is_hidden(element):
                self.characters[element] = self.linked[element] = self.links[element] = 0
            else:
                self.characters[element] += _size(element.text)
            if element.tag == "a" and "href" in element.attrib and self.characters[element]:
                self.linked[element] = self.characters[element]
                self.links[element] = 1
            if element is not root:
                parent = element.getparent()
                self.characters[parent] += self.characters[element] + _size(element.tail)
                self.linked[parent] += self.linked[element]
                self.links[parent] += self.links[element]

    def unlinked(self, element: Element) -> int:
        """Return the number of an element's characters that are in no link."""
        return self.characters[element] - self.linked[element]

    def is_links(self, element: Element) -> bool:
        """Tell whether an element has little text but that of links."""
        return self.linked[element] > _LINK_SHARE_OF_MENU * self.characters[element]


def _size(text: str | None) -> int:
    return len(text.strip()) if text else 0


def main_part(root: Element) -> Element | None:
    """Return what a page marks as its main part, or else its only article, unless text stands beside that."""
    marked = root.xpath(_MAIN)
    if len(marked) == 1:
        return marked[0]
    articles = outermost(root, among("article"))
    if len(articles) != 1 or any(map(_is_running_text, articles[0].getparent())):
        return None
    return articles[0]


def furniture_of(root: Element, sizes: Sizes) -> list[Element]:
    """Return the outermost parts of a page that have text and are furniture, by their tags, roles, names or links."""
    main = main_part(root)
    around_main = set() if main is None else {main, *main.iterancestors()}
    most_characters = max(_MOST_OF_PAGE * sizes.unlinked(root), _SHORT_PAGE_CHARACTERS)

    def is_furniture(element: Element) -> bool:
        has_some_of_text = 0 < sizes.characters[element] < sizes.characters[root]
        if element in around_main or not has_some_of_text or sizes.unlinked(element) > most_characters:
            return False
        if _is_furniture_by_tag(element) or _ROLES.fullmatch(element.get("role", "")):
            return True
        if _is_control(element, sizes) or _is_named(element, _FURNITURE_NAME):
            return True
        return _is_furniture_outside_text(element, sizes, has_main=main is not None) and not _is_in_text(element)

    return outermost(root, is_furniture)


def _is_furniture_outside_text(element: Element, sizes: Sizes, *, has_main: bool) -> bool:
    """Tell whether an element is of a kind that is furniture around an article, though not inside one."""
    if element.tag == "footer" or _is_named(element, _COOKIES):
        return True
    if element.tag == "header":
        return sizes.links[element] > 0
    if element.tag == "aside":
        return has_main or sizes.links[element] > 0
    return _is_menu(element, sizes) or (has_main and _is_named(element, _COMMENTS))


def _is_control(element: Element, sizes: Sizes) -> bool:
    """Tell whether an element is a button that is no part of a sentence or a heading, or a raised link to a note."""
    if element.tag == "button":
        parent = element.getparent()
        return parent.tag not in HEADINGS and not has_loose_text(parent)
    return element.tag == "sup" and sizes.is_links(element)


def _is_menu(element: Element, sizes: Sizes) -> bool:
    """Tell whether an element is a row of short links. One after a paragraph or a heading is part of the text."""
    links = sizes.links[element]
    if links < _LEAST_LINKS_IN_MENU or not sizes.is_links(element) or sizes.linked[element] > _LONGEST_LABEL * links:
        return False
    previous = element.getprevious()
    return element.tag in _HOLDERS_OF_MENUS and (previous is None or previous.tag not in ("p", *HEADINGS))


def _is_named(element: Element, pattern: re.Pattern[str]) -> bool:
    """Tell whether a class or the id of an element fits a pattern. An id that is made of a heading does not count."""
    if any(map(pattern.fullmatch, element.get("class", "").split())):
        return True
    identifier = element.get("id")
    if not identifier or not pattern.fullmatch(identifier):
        return False
    heading = next(element.iter(*HEADINGS), None)
    return heading is None or letters_of(identifier) != letters_of("".join(heading.itertext()))


def _is_in_text(element: Element) -> bool:
    return any(ancestor.tag in _HOLDERS_OF_TEXT for ancestor in element.iterancestors())


def letters_of(text: str) -> str:
    """Return a text's letters and digits in lower case, by which two renderings of it can be compared."""
    return _NOT_LETTERS.sub("", text).lower()
