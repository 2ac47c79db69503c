"""XML of any vocabulary that has an element for each word, as lines of a vertical file.

    <s><w pos="NNS" lemma="valve">Valves</w> <w pos="VBP" lemma="leak" join="right">leak</w><pc>.</pc></s>

A word's annotation is in its attributes, or in its children. The usual names for tags, lemmas and relations are
understood, and any other becomes a column of its own. Heads are given by ids, or by ParlaMint's links. A word with
words inside it is a `fused` one. Text outside the words is cut by the rules for English.
"""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

from lxml import etree

from lexdb.text import limits
from lexdb.text.document import Document
from lexdb.text.languages import ENGLISH, language
from lexdb.text.punctuation import FULL_STOPS
from lexdb.text.readers import element_names as names
from lexdb.text.readers.markup import (
    Element,
    ElementTest,
    among,
    folded_name,
    has_words,
    local_key,
    local_name,
    outermost,
    unbroken_text,
)
from lexdb.text.readers.vertical_columns import attribute_name
from lexdb.text.token_rules import tokenizations
from lexdb.text.writing import FUSED, FUSED_FORM, start_tag

_MARKS = frozenset(["pc", "c", "punct", "pun"])
_WORD_SHARE = 1 / 3  # of an element's text, if it is to count as cut into words
# Other layers of annotation, which repeat the words.
_is_layer = among("parse dependencies coreference linkGrp spanGrp")
_is_copy_of_sentence = among("t text source")

# For each column, the attributes and children that may hold it, in order of preference.
_SOURCES = {
    "word": ("form", "word", "t", "orth", "text", "norm"),  # where the element has no text of its own
    "pos": ("pos", "xpos", "postag", "tag", "ctag", "c5", "p", "ana", "type"),
    "lemma": ("lemma", "hw", "lem", "l", "base"),
    "deprel": ("deprel", "relation", "rel"),
}
_FIRST_COLUMNS = ("word", "pos", "lemma", "msd")
# These tell of the file, and not of the word.
_NO_COLUMNS = re.compile(r"n|join|part|rend\w*|space|facs|from|to|start|end|\w{0,20}offset\w{0,20}|\W.*|\d.*")

# An end tag alone is enough to part two sentences.
_SENTENCE_BREAK = "</s>\n"
ROOT = "0"  # as a head
_NO_SPACE = "<g/>\n"
_JOINS_LEFT = re.compile(r"[.,;:!?)\]”]+|['’]s|n['’]t")
_JOINS_RIGHT = ("(", "[", "“")


@dataclass
class _Token:
    values: dict[str, str]  # by column; also its `id`, and in `head` the id of its head
    join: str | None = None  # the sides on which no space stands, as TEI says it, where the file tells


def _is_word(element: Element) -> bool:
    return folded_name(element) in names.WORDS


def _is_token(element: Element) -> bool:
    return _is_word(element) or folded_name(element) in _MARKS


def has_tokens(unit: Element) -> bool:
    """Tell whether an element of an unknown vocabulary has its text in elements for words."""
    words = outermost(unit, _is_word)
    in_words = sum(len(piece.strip()) for word in words for piece in word.itertext())
    in_all = sum(len(piece.strip()) for piece in unit.itertext()) if words else 0
    is_in_attributes = not in_words and any(key in word.attrib for word in words[:1] for key in _SOURCES["word"])
    return is_in_attributes or (len(words) > 1 and in_words >= _WORD_SHARE * in_all > 0)


def document_of(unit: Element, is_block: ElementTest, is_dropped: ElementTest, is_region: ElementTest) -> Document:
    """Return an element as a document in the vertical layout. Without elements for sentences, final marks end them."""
    items = list(_items(unit, is_block, is_dropped, is_region))
    tokens = [item for item in items if isinstance(item, _Token)]
    _add_links(unit, tokens)
    _number_heads(items)
    keys = dict.fromkeys(key for token in tokens for key in token.values if key != "id")
    columns = tuple(dict.fromkeys([*_FIRST_COLUMNS, *keys]))[: limits.MAX_COLUMNS]
    is_spacing_known = any(token.join for token in tokens)
    lines = (item if isinstance(item, str) else _lines(item, columns, is_spacing_known) for item in items)
    return Document("".join(lines), "vertical", columns=columns)


def _items(
    unit: Element, is_block: ElementTest, is_dropped: ElementTest, is_region: ElementTest
) -> Iterator[_Token | str]:
    """Yield the tokens in order, with the lines of tags between them."""
    has_sentences = any(folded_name(element) in names.SENTENCES for element in unit.iter())
    # The BNC has the space after a word inside its element.
    has_inner_spaces = any(_is_word(element) and _ends_in_space(element) for element in unit.iter())
    open_sentences = 0
    walker = etree.iterwalk(unit, events=("start", "end"))
    for event, element in walker:
        is_start = event == "start"
        is_skipped = _is_token(element) or is_dropped(element) or _repeats_words(element)
        if is_skipped and is_start:
            walker.skip_subtree()
            if _is_token(element):
                yield from _token_items(element, is_dropped, has_inner_spaces=has_inner_spaces)
            if not has_sentences and (element.text or "").strip() in FULL_STOPS:
                yield _SENTENCE_BREAK
            continue
        if folded_name(element) in names.SENTENCES:
            open_sentences += 1 if is_start else -1
            is_outermost = open_sentences == (1 if is_start else 0)
            yield from _sentence_tags(element, is_start=is_start, is_outermost=is_outermost)
        elif not is_skipped and element is not unit:
            if not open_sentences and is_block(element):
                yield _SENTENCE_BREAK
            if is_region(element):
                yield _start_tag(local_name(element), element) if is_start else f"</{local_name(element)}>\n"
        tail = None if element is unit else element.tail
        yield from _loose_tokens(element.text if is_start else tail)


def _ends_in_space(word: Element) -> bool:
    return not len(word) and has_words(word.text) and word.text.endswith(" ") and not word.text[0].isspace()


def _repeats_words(element: Element) -> bool:
    """Tell whether an element has the words again: as a further layer, or as a sentence's text beside its tokens."""
    if _is_copy_of_sentence(element) and not len(element):
        parent = element.getparent()
        return parent is not None and any(map(_is_word, parent.iter()))
    return _is_layer(element)


def _sentence_tags(sentence: Element, *, is_start: bool, is_outermost: bool) -> Iterator[str]:
    if is_outermost:
        yield _SENTENCE_BREAK
    if is_outermost and is_start and sentence.attrib:
        yield _start_tag("s", sentence)


def _start_tag(name: str, element: Element) -> str:
    return start_tag(name, {local_key(key): " ".join(value.split()) for key, value in element.attrib.items()})


def _loose_tokens(text: str | None) -> Iterator[_Token | str]:
    for stretch in (text or "").split():
        _, tokens_at_sentence_end = tokenizations(stretch, language(ENGLISH))
        for number, word in enumerate(tokens_at_sentence_end):
            if number:
                yield _NO_SPACE
            yield _Token({"word": word})


def _token_items(element: Element, is_dropped: ElementTest, *, has_inner_spaces: bool) -> Iterator[_Token | str]:
    """Yield a word's token, or the tokens of the words inside it. An empty one has none."""
    parts = [child for child in element if local_name(child) == local_name(element)]
    tokens = [token for part in parts or [element] if (token := _token(part, is_dropped))]
    if not tokens:
        return
    tokens[-1].join = element.get("join") or (_join_by_spaces(element) if has_inner_spaces else None)
    if parts and has_words(element.text):
        yield start_tag(FUSED, {FUSED_FORM: " ".join(element.text.split())})
        yield from tokens
        yield f"</{FUSED}>\n"
    else:
        yield from tokens


def _join_by_spaces(word: Element) -> str:
    """Return TEI's `join` for a word, in a file that has the space after each inside its element."""
    return "no" if _ends_in_space(word) or word.tail else "right"


def _token(element: Element, is_dropped: ElementTest) -> _Token | None:
    given = {local_key(key).lower(): value for key, value in element.attrib.items()}
    word = element.text
    if any(folded_name(child) in _SOURCES["word"] for child in element):
        given |= {folded_name(child): child.get("class") or child.text or "" for child in reversed(element)}
    elif len(element):
        word = unbroken_text([element], lambda _: False, is_dropped)
    values = {"word": word} if has_words(word) else {}
    for column, sources in _SOURCES.items():
        source = next((source for source in sources if given.get(source)), None)
        if source and column not in values:
            values[column] = given.pop(source).lstrip("#") if source == "ana" else given.pop(source)
    if "word" not in values:
        return None
    further = {attribute_name(key): value for key, value in given.items() if not _NO_COLUMNS.fullmatch(key)}
    return _Token(_from_msd(given.get("msd", "")) | further | values)


def _from_msd(msd: str) -> dict[str, str]:
    """Return the columns that are packed into `msd` where it is as ParlaMint has it: UPosTag=NOUN|Number=Plur."""
    if not msd.startswith("UPosTag="):
        return {}
    features = {feature.partition("=")[0]: feature for feature in msd.split("|")}
    upos = features.pop("UPosTag").partition("=")[2]
    xpos = features.pop("XPosTag", "").partition("=")[2]
    return {"pos": xpos or upos, "upos": upos, "feats": "|".join(features.values())}


def _add_links(unit: Element, tokens: list[_Token]) -> None:
    """Give the tokens the heads and relations that links say, as in <link ana="ud-syn:obj" target="#head #word"/>."""
    by_id = {token.values.get("id"): token for token in tokens}
    for group in unit.iter("{*}linkGrp"):
        if group.get("targFunc") != "head argument" or group.get("type", "UD-SYN") != "UD-SYN":
            continue
        for link in group:
            head, _, dependant = link.get("target", "").replace("#", "").partition(" ")
            if token := by_id.get(dependant.strip()):
                relation = link.get("ana", "").rpartition(":")[2].lstrip("#").replace("_", ":")
                token.values |= {"deprel": relation, "head": head if head in by_id else ROOT}


def _number_heads(items: list[_Token | str]) -> None:
    """Replace the id of each token's head by that head's number in the sentence. One outside it is dropped."""
    for _, sentence in groupby(items, lambda item: item == _SENTENCE_BREAK):
        tokens = [item for item in sentence if isinstance(item, _Token)]
        numbers = {token.values.get("id", str(number)): str(number) for number, token in enumerate(tokens, 1)}
        for token in tokens:
            if head := token.values.get("head", "").lstrip("#"):
                token.values["head"] = ROOT if head == ROOT else numbers.get(head, "")


def _lines(token: _Token, columns: tuple[str, ...], is_spacing_known: bool) -> str:
    """Return a token's line, with a sign on each side on which it joins its neighbour."""
    cells = [html.escape(" ".join(token.values.get(column, "").split()), quote=False) or "_" for column in columns]
    # Space between the elements is seldom the author's, so without `join` it goes by the usual places of marks.
    word = token.values["word"].strip()
    joins_left = token.join in ("left", "both") or (not is_spacing_known and _JOINS_LEFT.fullmatch(word))
    joins_right = token.join in ("right", "both") or (not is_spacing_known and word in _JOINS_RIGHT)
    return (_NO_SPACE if joins_left else "") + "\t".join(cells) + "\n" + (_NO_SPACE if joins_right else "")
