"""The geometry of the workbench's pictures. The templates turn it into SVG."""

from itertools import pairwise
from typing import Any

import numpy as np
from rich.cells import cell_len

from lexdb.operations.internal.workbench import WordTree

_TIPS, _ROW, _TREE_WIDTH = 36, 22, 380
_LETTER, _ARC_STEP = 8.4, 17
_WORDS_AT_A_TIP = 6


def _children(tree: WordTree, node: int) -> list[int]:
    return [] if node < tree.leaf_count else list(tree.children[node - tree.leaf_count].tolist())


def _commonest(tree: WordTree, top: int) -> list[str]:
    """Return the commonest few words under a node."""
    leaves = []
    waiting = [top]
    while waiting:
        node = waiting.pop()
        if node < tree.leaf_count:
            leaves.append(node)
        waiting += _children(tree, node)
    leaves.sort(key=lambda leaf: -tree.frequencies[leaf])
    return [tree.words[leaf] for leaf in leaves[:_WORDS_AT_A_TIP]]


def dendrogram(tree: WordTree, root: int | None, word: str) -> dict[str, Any]:
    """Lay out the subtree under `root`, or around `word`, opened from the top until it has enough tips."""
    words = tree.words
    parents = np.full(len(tree.sizes), -1)
    parents[tree.children] = np.arange(tree.leaf_count, len(parents))[:, None]
    lowered = [own.lower() for own in words]
    found = words.index(word) if word in words else lowered.index(word.lower()) if word.lower() in lowered else None
    way = [] if found is None else [found]
    while way and parents[way[-1]] >= 0:
        way.append(int(parents[way[-1]]))
    if root is None or root >= len(parents):
        root = next((node for node in way if tree.sizes[node] >= _TIPS // 2), len(parents) - 1)

    opened = {node for node in way[1:] if node <= root}
    while len(opened) < _TIPS and (
        closed := [n for n in {root, *(c for o in opened for c in _children(tree, o))} - opened if n >= tree.leaf_count]
    ):
        opened.add(max(closed))
    tips: list[dict[str, Any]] = []
    joins: list[dict[str, Any]] = []

    order, waiting = [], [root]
    while waiting:
        order.append(node := waiting.pop())
        waiting += _children(tree, node)[::-1] if node in opened else []
    places: dict[int, tuple[int, float]] = {}  # the steps up from the tips, and the height on the page
    for node in (node for node in order if node not in opened):
        places[node] = 0, _ROW * (len(tips) + 0.7)
        tips.append(
            {
                "node": node,
                "y": places[node][1],
                "size": int(tree.sizes[node]),
                "words": _commonest(tree, node),
                "found": node == found,
            }
        )
    for node in sorted(opened & set(order)):
        (a, top), (b, bottom) = (places[child] for child in _children(tree, node))
        places[node] = max(a, b) + 1, (top + bottom) / 2
        joins.append(
            {
                "node": node,
                "steps": (places[node][0], a, b),
                "top": top,
                "bottom": bottom,
                "similarity": tree.similarities[node - tree.leaf_count],
            }
        )
    for join in joins:
        join["x"], join["x_top"], join["x_bottom"] = (
            round(_TREE_WIDTH - (_TREE_WIDTH - 10) * s / places[root][0], 1) for s in join["steps"]
        )
    up = int(parents[root])
    return {
        "tips": tips,
        "joins": joins,
        "height": _ROW * (len(tips) + 0.4),
        "left": _TREE_WIDTH,
        "up": up if up >= 0 else None,
        "missing": bool(word) and found is None,
    }


def arcs(tokens: list[dict[str, Any]], links: list[dict[str, Any]]) -> dict[str, Any]:
    """Lay out words in a row, and an arc from each head to what may attach to it. Longer arcs pass above."""
    edges = np.cumsum([10, *(_LETTER * max(cell_len(token["word"]), len(token["pos"] or "")) + 14 for token in tokens)])
    middles = {
        token["cpos"]: round((a + b) / 2, 1) for token, (a, b) in zip(tokens, pairwise(edges.tolist()), strict=True)
    }
    placed: list[dict[str, Any]] = []
    for link in sorted(links, key=lambda link: abs(link["head_cpos"] - link["cpos"])):
        if link["head_cpos"] in middles and link["cpos"] in middles:
            low, high = sorted((link["head_cpos"], link["cpos"]))
            level = 1 + max(
                (other["level"] for other in placed if other["low"] < high and other["high"] > low), default=0
            )
            placed.append(
                link
                | {
                    "low": low,
                    "high": high,
                    "level": level,
                    "from": middles[link["head_cpos"]],
                    "to": middles[link["cpos"]],
                }
            )
    base = 16 + _ARC_STEP * max((arc["level"] for arc in placed), default=0)
    return {
        "tokens": [token | {"x": middles[token["cpos"]]} for token in tokens],
        "arcs": [arc | {"y": base - _ARC_STEP * arc["level"]} for arc in placed],
        "base": base,
        "width": round(edges[-1]) + 10,
    }
