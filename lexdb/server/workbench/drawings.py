"""The geometry of the tree of words and of a sentence's tree. The templates turn it into SVG."""

from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np
from rich.cells import cell_len

from lexdb.operations.internal.learned import WordTree
from lexdb.server.workbench.wording import is_right_to_left

_TIPS = 36  # of the tree of words, that are shown at once
_ROW = 24
_TREE_WIDTH = 200
_WORDS_AT_A_TIP = 6
_EDGE = 10

_LONGEST_DRAWN = 120  # tokens of a sentence
_CHARACTER = 8.4  # the width of one
_WORD_GAP = 16
_LEAST_WORD_WIDTH = 46  # so that the name of an arc between neighbours has room
_ARC_STEP = 18


class Tip(NamedTuple):
    """A word, or a closed group of words, at the end of a branch."""

    node: int
    y: float
    size: int
    words: list[str]  # the commonest
    is_sought: bool


class Dendrogram(NamedTuple):
    """A part of the tree of words."""

    tips: list[Tip]
    branches: str  # an SVG path
    height: float
    tips_x: float
    parent: int | None  # the node above this part
    lacks_word: bool


def _children(tree: WordTree, node: int) -> list[int]:
    return [] if node < tree.leaf_count else list(tree.children[node - tree.leaf_count].tolist())


def _ends(tree: WordTree, root: int, opened: set[int] | None = None) -> Iterator[int]:
    """Yield, from left to right, the nodes under a root that are leaves or are not opened. By default all are."""
    waiting = [root]
    while waiting:
        node = waiting.pop()
        if node >= tree.leaf_count and (opened is None or node in opened):
            waiting += reversed(_children(tree, node))
        else:
            yield node


def _commonest(tree: WordTree, top: int) -> list[str]:
    leaves = sorted(_ends(tree, top), key=lambda leaf: -tree.frequencies[leaf])
    return [tree.words[leaf] for leaf in leaves[:_WORDS_AT_A_TIP]]


def _leaf_of(tree: WordTree, word: str) -> int | None:
    if word in tree.words:
        return tree.words.index(word)
    return next((leaf for leaf, own in enumerate(tree.words) if own.lower() == word.lower()), None)


def _opened(tree: WordTree, root: int, way: list[int]) -> set[int]:
    """Return the merges to show: those on the way up from a word to the root, and then the highest, until enough."""
    opened = {node for node in way[1:] if node <= root} if root in way else set()
    while len(opened) < _TIPS and (highest := max(_ends(tree, root, opened))) >= tree.leaf_count:
        opened.add(highest)
    return opened


def dendrogram(tree: WordTree, root: int | None, word: str) -> Dendrogram:
    """Lay out the subtree under `root`, or else one around `word`."""
    parents = np.full(len(tree.sizes), -1)
    parents[tree.children] = np.arange(tree.leaf_count, len(parents))[:, None]
    sought = _leaf_of(tree, word)
    way = [] if sought is None else [sought]
    while way and parents[way[-1]] >= 0:
        way.append(int(parents[way[-1]]))
    if root is None or root >= len(parents):
        root = next((node for node in way if tree.sizes[node] >= _TIPS // 2), len(parents) - 1)
    opened = _opened(tree, root, way)

    tips = [
        Tip(node, _ROW * (row + 0.7), int(tree.sizes[node]), _commonest(tree, node), node == sought)
        for row, node in enumerate(_ends(tree, root, opened))
    ]
    y_of = {tip.node: tip.y for tip in tips}
    steps_up = dict.fromkeys(y_of, 0)
    for node in sorted(opened):  # children before their parents
        upper, lower = _children(tree, node)
        y_of[node] = (y_of[upper] + y_of[lower]) / 2
        steps_up[node] = 1 + max(steps_up[upper], steps_up[lower])
    step = (_TREE_WIDTH - _EDGE) / max(1, steps_up[root])
    x_of = {node: round(_TREE_WIDTH - step * steps, 1) for node, steps in steps_up.items()}
    branches = ""
    for node in opened:
        upper, lower = _children(tree, node)
        branches += f"M{x_of[upper]} {y_of[upper]:.1f}H{x_of[node]}V{y_of[lower]:.1f}H{x_of[lower]}"
    parent = int(parents[root]) if parents[root] >= 0 else None
    return Dendrogram(tips, branches, _ROW * (len(tips) + 0.4), _TREE_WIDTH, parent, bool(word) and sought is None)


class Link(NamedTuple):
    """An arrow from a head to a token, by their positions."""

    head: int
    cpos: int
    label: str
    is_focus: bool = False
    is_rival: bool = False


class Arc(NamedTuple):
    """A link at its place."""

    link: Link
    from_x: float
    to_x: float
    y: float


class Arcs(NamedTuple):
    """A sentence in a row, with arcs above it."""

    tokens: list[dict[str, Any]]  # each with its `x`
    arcs: list[Arc]
    base: float  # where the arcs end
    width: int


def _levels(links: list[Link]) -> list[int]:
    """Return the height of each of some links, which are in order of length. Each passes above those that it meets."""
    spans = [sorted((link.head, link.cpos)) for link in links]
    levels: list[int] = []
    for low, high in spans:
        met = (level for level, (first, last) in zip(levels, spans, strict=False) if first < high and last > low)
        levels.append(1 + max(met, default=0))
    return levels


def arcs(sentence: list[dict[str, Any]], links: list[Link], focus: int) -> Arcs:
    """Lay out a sentence's tokens and some links between them. Of a very long one, only the part around `focus`."""
    is_long = len(sentence) > _LONGEST_DRAWN
    tokens = [token for token in sentence if not is_long or abs(token["cpos"] - focus) <= _LONGEST_DRAWN // 2]
    lengths = (max(cell_len(token[name] or "") for name in ("word", "pos", "lemma")) for token in tokens)
    widths = (max(_LEAST_WORD_WIDTH, _CHARACTER * length + _WORD_GAP) for length in lengths)
    edges = list(accumulate(widths, initial=float(_EDGE)))
    width = round(edges[-1]) + _EDGE
    middles = [(left + right) / 2 for left, right in pairwise(edges)]
    if is_right_to_left(" ".join(token["word"] for token in tokens)):
        middles = [width - middle for middle in middles]
    x_of = {token["cpos"]: round(middle, 1) for token, middle in zip(tokens, middles, strict=True)}

    drawn = [link for link in links if link.head in x_of and link.cpos in x_of]
    drawn.sort(key=lambda link: abs(link.head - link.cpos))
    levels = _levels(drawn)
    base = _ARC_STEP * (1 + max(levels, default=0))
    placed = [
        Arc(link, x_of[link.head], x_of[link.cpos], base - _ARC_STEP * level)
        for link, level in zip(drawn, levels, strict=True)
    ]
    return Arcs([token | {"x": x_of[token["cpos"]]} for token in tokens], placed, base, width)
