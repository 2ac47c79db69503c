"""The geometry of the workbench's pictures. The templates turn it into SVG."""

from itertools import pairwise
from typing import Any

import numpy as np
from rich.cells import cell_len

from lexdb.operations.internal.workbench import WordTree

_TIPS, _ROW, _TREE_WIDTH = 36, 22, 380
_LETTER, _ARC_STEP = 8.4, 17


def dendrogram(tree: WordTree, root: int | None, word: str) -> dict[str, Any]:
    """The subtree under `root`, or around `word`, opened from the top until it has enough tips."""
    words = tree.words
    parents = np.full(len(tree.sizes), -1)
    parents[tree.children] = np.arange(tree.leaves, len(parents))[:, None]
    lowered = [own.lower() for own in words]
    found = words.index(word) if word in words else lowered.index(word.lower()) if word.lower() in lowered else None
    way = [] if found is None else [found]
    while way and parents[way[-1]] >= 0:
        way.append(int(parents[way[-1]]))
    if root is None or root >= len(parents):
        root = next((node for node in way if tree.sizes[node] >= _TIPS // 2), len(parents) - 1)

    def children(node: int) -> list[int]:
        return [] if node < tree.leaves else list(tree.children[node - tree.leaves].tolist())

    opened = {node for node in way[1:] if node <= root}
    while len(opened) < _TIPS and (
        closed := [n for n in {root, *(c for o in opened for c in children(o))} - opened if n >= tree.leaves]
    ):
        opened.add(max(closed))
    tips: list[dict[str, Any]] = []
    joins: list[dict[str, Any]] = []

    def commonest(node: int) -> list[str]:
        leaves, waiting = [], [node]
        while waiting:
            leaves += [own] if (own := waiting.pop()) < tree.leaves else []
            waiting += children(own)
        return [words[leaf] for leaf in sorted(leaves, key=lambda leaf: -tree.frequencies[leaf])[:6]]

    order, waiting = [], [root]
    while waiting:
        order.append(node := waiting.pop())
        waiting += children(node)[::-1] if node in opened else []
    places: dict[int, tuple[int, float]] = {}  # the steps up from the tips, and the height on the page
    for node in (node for node in order if node not in opened):
        places[node] = 0, _ROW * (len(tips) + 0.7)
        tips.append(
            {
                "node": node,
                "y": places[node][1],
                "size": int(tree.sizes[node]),
                "words": commonest(node),
                "found": node == found,
            }
        )
    for node in sorted(opened & set(order)):
        (a, top), (b, bottom) = (places[child] for child in children(node))
        places[node] = max(a, b) + 1, (top + bottom) / 2
        joins.append(
            {
                "node": node,
                "steps": (places[node][0], a, b),
                "top": top,
                "bottom": bottom,
                "similarity": tree.similarities[node - tree.leaves],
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
    """Words in a row, and an arc from each head to what may attach to it. A longer arc passes above a shorter one."""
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
