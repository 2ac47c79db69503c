"""Play a user who goes through the proposed terms page by page, and accepts those that a public list has."""

import shutil

import numpy as np
from common import DATA, WORK
from term_weights import analyzed

import lexdb

PAGE = 50
PAGES = 10


def is_listed(corpus, words, listed):
    """Tell, for each headword, whether the list has it or any of its variants."""
    variants = corpus.sql("SELECT word, lower(variant) FROM term_variants")
    right = {word for word, variant in zip(*variants.to_pydict().values(), strict=True) if variant in listed}
    return [word in right or word.lower() in listed for word in words]


def play(path):
    """Return the right terms on each page, in the first order and with re-ranking."""
    listed = set(path.read_text("utf-8").splitlines())
    with analyzed(path) as corpus:
        corpus.extract()
    with lexdb.open(shutil.copy(corpus.path, WORK / "deciding.lexdb")) as corpus:
        words = corpus.glossary(limit=PAGE * PAGES)["word"].to_pylist()
        unchanged = np.reshape(is_listed(corpus, words, listed), (PAGES, PAGE)).sum(1)
        reranked = []
        for _ in range(PAGES):
            words = corpus.glossary(status="proposed", limit=PAGE)["word"].to_pylist()
            verdicts = is_listed(corpus, words, listed)
            corpus.glossary(decisions=[{"word": w, "status": v} for w, v in zip(words, verdicts, strict=True)])
            reranked.append(sum(verdicts))
    return np.array([unchanged, reranked])


if __name__ == "__main__":
    shares = []
    for path in sorted((DATA / "gold/terms").glob("*.txt")):
        shares.append(play(path) * 100 / PAGE)
        unchanged, reranked = shares[-1][:, 1:].mean(1)
        print(f"{path.stem}: {unchanged:.1f}% right on pages 2 to {PAGES}, and {reranked:.1f}% with re-ranking")
    for label, by_page in zip(["first order", "re-ranked"], np.mean(shares, 0), strict=True):
        print(f"{label}: {by_page[1:].mean():.1f}%; by page", by_page.round().astype(int))
