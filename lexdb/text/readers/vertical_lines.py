"""The syntax of single lines in a vertical file: telling tags from tokens, and taking each apart.

Lines repeat, so each distinct one is looked at once.
"""

import re
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lexdb.base.arrays import Array, string_array, to_numpy
from lexdb.text.cleaning import clean_value, without_entities
from lexdb.text.document import Mark
from lexdb.text.readers.lines import Lines, cells
from lexdb.text.readers.stream import PADDING

# These are for Arrow's engine.
_MARKUP = r"^<(/?[\pL_][\pL\d_:.-]*(\s[^\t]*)?/?|[?!][^\t]+)>$"  # a tag, an instruction or a comment
_SENTENCE_TAG = r"(?i)^</?(s|sentence)[\s>]"
_SENTENCE_WITH_ATTRIBUTES = r"(?i)^<(s|sentence)\s"
_GLUE_TAG = r"^<g\s*/?>"

# The groups: the slash of an end tag, the name, the attributes, and the slash of an empty element.
_TAG = re.compile(r"<(/?)([\w:.-]++)(.*?)(/?)>$", re.S)
# The groups: the key, and the value in double quotes, in single quotes or bare.
_ATTRIBUTE = re.compile(r"""(?<![\w:.-])([\w:.-]+)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s"'>]+))""")
_READ_IN_LOWER_CASE = ("S", "P", "SP")  # other regions keep the case of their names


class LineKinds(NamedTuple):
    """The indices of the lines of each kind, in order."""

    tokens: Array
    blanks: Array
    sentence_tags: Array  # start tags and end tags alike
    glue_tags: Array
    region_tags: Array  # all markup but glue; the sentences' tags too, but only if any of them has attributes


class TokenCells(NamedTuple):
    """The cells of the tokens' lines. Each distinct line is one row."""

    rows: pa.ListArray  # (rows,): the cells of each
    row_of_token: pa.Array  # (tokens,)

    def column(self, number: int) -> pa.Array:
        """Return one cell of each row, or null where the row is too short."""
        return cells(self.rows, number)

    def of_tokens(self, values: pa.Array) -> pa.Array:
        """Return a value for each token, given one for each row."""
        return values.take(self.row_of_token)

    def first_wider_than(self, width: int) -> int | None:
        """Return the first token that has more than `width` cells, if any has."""
        is_wider = to_numpy(self.rows.value_lengths()) > width
        if not is_wider.any():
            return None
        return int(is_wider[to_numpy(self.row_of_token)].argmax())


def sort_lines(lines: Lines) -> tuple[LineKinds, TokenCells]:
    """Return which lines are of which kind, and the cells of those that are tokens."""
    coded = lines.texts.dictionary_encode()
    codes = to_numpy(coded.indices)  # (lines,): the place of each among the distinct ones
    # A tab at the start stays, since it ends an empty cell.
    distinct = pc.ascii_ltrim(pc.ascii_rtrim(coded.dictionary, f" \t\n{PADDING}"), " ")
    unindented = pc.ascii_ltrim(distinct, "\t")

    is_blank = to_numpy(pc.equal(distinct, ""))
    is_markup = to_numpy(pc.match_substring_regex(unindented, _MARKUP))
    is_token = ~is_markup & ~is_blank
    tags = unindented.filter(is_markup)
    is_sentence_tag = _matching_tags(tags, is_markup, _SENTENCE_TAG)
    is_glue = _matching_tags(tags, is_markup, _GLUE_TAG)
    is_region = is_markup & ~is_glue
    if not _matching_tags(tags, is_markup, _SENTENCE_WITH_ATTRIBUTES).any():
        is_region &= ~is_sentence_tag

    kinds = LineKinds(
        tokens=np.flatnonzero(is_token[codes]),
        blanks=np.flatnonzero(is_blank[codes]),
        sentence_tags=np.flatnonzero(is_sentence_tag[codes]),
        glue_tags=np.flatnonzero(is_glue[codes]),
        region_tags=np.flatnonzero(is_region[codes]),
    )
    rows = pc.split_pattern(distinct.filter(is_token), "\t")
    row_of_code = np.cumsum(is_token) - 1
    return kinds, TokenCells(rows, pa.array(row_of_code[codes[kinds.tokens]]))


def _matching_tags(tags: pa.Array, is_markup: Array, pattern: str) -> Array:
    """Return, for each distinct line, whether it is markup that fits a pattern. `tags` has the lines of markup."""
    matches = np.zeros_like(is_markup)
    matches[is_markup] = to_numpy(pc.match_substring_regex(tags, pattern))
    return matches


def region_marks(lines: Lines, kinds: LineKinds) -> list[Mark]:
    """Return the starts and ends of the regions. An empty element has both, and a comment has neither."""
    piece_numbers = lines.pieces_of(kinds.region_tags).tolist()
    positions = np.searchsorted(kinds.tokens, kinds.region_tags).tolist()
    texts = lines.texts.take(kinds.region_tags).to_pylist()
    marks = []
    for piece, position, markup in zip(piece_numbers, positions, texts, strict=True):
        if tag := _TAG.match(markup.strip()):
            is_end, name, attributes, is_empty = tag.groups()
            if name in _READ_IN_LOWER_CASE:
                name = name.lower()
            if not is_end:
                marks.append(Mark(piece, position, name, tag_attributes(attributes)))
            if is_end or is_empty:
                marks.append(Mark(piece, position, name, None))
    return marks


def tag_attributes(text: str) -> dict[str, str]:
    """Return the attributes that are written after a tag's name, unescaped and cleaned."""
    return {
        key: clean_value(without_entities(double_quoted or single_quoted or bare))
        for key, double_quoted, single_quoted, bare in _ATTRIBUTE.findall(text)
    }


def unescaped(values: pa.Array) -> pa.DictionaryArray:
    """Return a column coded, with its entities spelt out."""
    coded = values.dictionary_encode()
    has_ampersand = pc.match_substring(coded.dictionary, "&")
    spelt_out = string_array(map(without_entities, coded.dictionary.filter(has_ampersand).to_pylist()))
    dictionary = pc.replace_with_mask(coded.dictionary, has_ampersand, spelt_out)
    return pa.DictionaryArray.from_arrays(coded.indices, dictionary)
