"""The parts of a web page that say themselves that they are not its text: menus, banners, footers and the like."""

import re
from collections import Counter

from lexdb.text.readers.markup import Element, among, has_words, outermost
from lexdb.text.readers.pages import is_hidden

HEADINGS = ("h1", "h2", "h3", "h4", "h5", "h6")
_HOLDERS_OF_TEXT = ("article", "main", "section", "blockquote")
_HOLDERS_OF_MENUS = ("div", "ul", "center", "p")
_BOXES = ("div", "section", "aside", "ul", "ol", "form", "header", "footer")
_PARTS_OF_TABLES = ("tr", "td", "th", "tfoot")
_is_running_text = among("p h2 h3 table blockquote pre section")
_is_furniture_by_tag = among("nav select dialog menu")
_ROLES = re.compile("navigation|banner|contentinfo|complementary|search|dialog|alertdialog|menu|menubar|toolbar")


def _names(stems: str) -> re.Pattern[str]:
    """Return the pattern for a class or an id: a stem, perhaps with its place before it or its shape after it."""
    places = "site|page|main|top|left|right|global|primary|secondary|social|mobile|user"
    shapes = "bar|box|banner|links?|buttons?|wrap(?:per)?|container|posts|articles|stories|list|area|section|signup"
    return re.compile(rf"(?i)(?:(?:{places})[-_]?)?(?:{stems})(?:[-_]?(?:{shapes}))?")


_SURE_NAME = _names(
    r"breadcrumbs?|side[-_]?bar|footer|masthead|toolbar|pagination|share|sharing|newsletter|ads?|advert|advertisement|"
    r"cookies?[-_]?(?:banner|notice|bar|consent|law|popup)|consent[-_]\w++|gdpr|onetrust[\w-]*+|cc-window|popup|modal|"
    r"headerlink|mw-editsection|sr-only|screen-reader-text|visually-hidden"
)
_NAME_OF_LINKS = _names("nav|navbar|navigation|menu|menubar|skip|social|related")  # sure only where it has some
# These are believed only on a page that has other furniture, and outside its article.
_LIKELY_NAME = _names(
    r"comments?|disqus_thread|cookies?|consent|banner|header|foot|copyright|legal|widget|promo|recommended|more|"
    r"see-also|related|social|rightcol|leftcol"
)
_COOKIES = re.compile("(?i)cookie")
_MAIN = ".//main | .//*[@role='main']"
_MOST_OF_PAGE = 0.6  # of its text outside links: what holds more is no furniture, whatever it is called
_SHORT_PAGE_CHARACTERS = 1000  # in a shorter one, a notice may well be longer than the text
_LEAST_LINKS_IN_MENU = 3
_LINK_SHARE = 0.8  # of the text of an element that is only links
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
        return self.linked[element] > _LINK_SHARE * self.characters[element]

    def is_links_with_heading(self, element: Element) -> bool:
        """Tell whether an element has links, and no other text but a heading."""
        in_headings = sum(self.unlinked(heading) for heading in element.iter(*HEADINGS))
        return self.links[element] > 0 and self.unlinked(element) == in_headings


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
    """Return the outermost parts of a page that have text and are furniture, by their tags, roles, names or links.

    Weak signs count only on a page that has a sure one, or that marks its main part.
    """
    page = _Page(root, sizes)
    sure = outermost(root, page.is_surely_furniture)
    if page.main is None and all(part.tag == "sup" for part in sure):
        return sure
    return outermost(root, lambda element: page.is_surely_furniture(element) or page.is_likely_furniture(element))


class _Page:
    """Judges the elements of one page."""

    def __init__(self, root: Element, sizes: Sizes) -> None:
        self._root = root
        self._sizes = sizes
        self.main = main_part(root)
        self._around_main = set() if self.main is None else {self.main, *self.main.iterancestors()}
        self._most_characters = max(_MOST_OF_PAGE * sizes.unlinked(root), _SHORT_PAGE_CHARACTERS)

    def _may_be_furniture(self, element: Element) -> bool:
        sizes = self._sizes
        has_some_of_text = 0 < sizes.characters[element] < sizes.characters[self._root]
        return (
            has_some_of_text and element not in self._around_main and sizes.unlinked(element) <= self._most_characters
        )

    def is_surely_furniture(self, element: Element) -> bool:
        """Tell whether an element says plainly that it is furniture."""
        if not self._may_be_furniture(element):
            return False
        if _is_furniture_by_tag(element) or _ROLES.fullmatch(element.get("role", "")) or self._is_control(element):
            return True
        has_links = self._sizes.links[element] > 0
        is_named = _is_named(element, _SURE_NAME) or (has_links and _is_named(element, _NAME_OF_LINKS))
        if is_named and element.tag not in _PARTS_OF_TABLES and not _is_named_for_heading(element):
            return True
        is_outer_part = element.tag == "footer" or (element.tag in ("header", "aside") and has_links)
        is_notice = bool(_COOKIES.match(element.get("aria-label", "")))
        return (is_outer_part or is_notice or self._is_menu(element)) and not is_inside(element, _HOLDERS_OF_TEXT)

    def is_likely_furniture(self, element: Element) -> bool:
        """Tell whether an element is of a kind that is furniture around an article, though not in a plain document."""
        if not self._may_be_furniture(element) or element.tag not in _BOXES:
            return False
        previous = element.getprevious()
        is_after_article = previous is not None and previous.tag == "article"
        is_further_reading = is_after_article and self._sizes.is_links_with_heading(element)
        is_section_of_text = _is_named_for_heading(element) and is_inside(element, ("section",))
        is_named = (_is_named(element, _LIKELY_NAME) or _is_named(element, _SURE_NAME)) and not is_section_of_text
        if not (element.tag == "aside" or is_named or is_further_reading) or is_inside(element, ("article",)):
            return False
        has_title = element.find(".//h1") is not None
        return not has_title or (self.main is not None and self.main not in element.iterancestors())

    def _is_control(self, element: Element) -> bool:
        """Tell whether an element is a button outside any sentence or heading, or a raised link to a note."""
        if element.tag == "button":
            parent = element.getparent()
            return parent.tag not in HEADINGS and not has_words(parent.text) and not has_words(element.tail)
        return element.tag == "sup" and self._sizes.is_links(element)

    def _is_menu(self, element: Element) -> bool:
        """Tell whether an element is a row of short links. One after a paragraph or a heading is part of the text."""
        links = self._sizes.links[element]
        linked = self._sizes.linked[element]
        if element.tag not in _HOLDERS_OF_MENUS or links < _LEAST_LINKS_IN_MENU or linked > _LONGEST_LABEL * links:
            return False
        previous = element.getprevious()
        return self._sizes.is_links(element) and (previous is None or previous.tag not in ("p", *HEADINGS))


def _is_named(element: Element, pattern: re.Pattern[str]) -> bool:
    return any(map(pattern.fullmatch, [*element.get("class", "").split(), element.get("id", "")]))


def _is_named_for_heading(element: Element) -> bool:
    """Tell whether an element's id is made of its heading, as in a manual with a section called "Sharing"."""
    heading = next(element.iter(*HEADINGS), None) if "id" in element.attrib else None
    return heading is not None and letters_of(element.get("id")) == letters_of("".join(heading.itertext()))


def is_inside(element: Element, tags: tuple[str, ...]) -> bool:
    """Tell whether an element lies inside one that has any of some tags."""
    return next(element.iterancestors(*tags), None) is not None


def letters_of(text: str) -> str:
    """Return a text's letters and digits in lower case, by which two renderings of it can be compared."""
    return _NOT_LETTERS.sub("", text).lower()
