"""Words in scripts without spaces, by the dictionaries of the extras `zh` and `th`. Japanese has its own file."""

from collections.abc import Callable
from functools import cache
from importlib.util import find_spec
from typing import NamedTuple

from lexdb.text.languages import Language


def _by_icu(letters: str) -> list[str]:
    """Return the words that ICU finds. It picks a dictionary by the script, whatever the locale."""
    from icu4py.breakers import WordBreaker

    return list(WordBreaker(letters, "en"))


def _by_jieba(letters: str) -> list[str]:
    """Return the words of Chinese. Jieba knows only the simplified characters, so ICU has the traditional ones."""
    import rjieba

    try:
        letters.encode("gb2312")
    except UnicodeEncodeError:
        return _by_icu(letters)
    return list(rjieba.cut(letters))


class Segmenter(NamedTuple):
    """One way to cut a run of letters into words."""

    cut: Callable[[str], list[str]]
    extra: str  # of lexdb, which installs it
    modules: tuple[str, ...]


# By the names that language.toml gives them.
SEGMENTERS = {
    "icu": Segmenter(_by_icu, extra="th", modules=("icu4py",)),
    "jieba": Segmenter(_by_jieba, extra="zh", modules=("icu4py", "rjieba")),
}


@cache
def installed_for(language: Language) -> Segmenter | None:
    """Return a language's segmenter, or None if it has none or that is not installed."""
    segmenter = SEGMENTERS.get(language.segmenter or "")
    return segmenter if segmenter and all(map(find_spec, segmenter.modules)) else None
