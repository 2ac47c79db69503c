"""Fit the weights of methods/terms/evidence.py to the public term lists, and score them on a field that is left out."""

import numpy as np
from common import DATA, WORK
from scipy.special import expit

import lexdb
from lexdb.methods.extraction.settings import DEFAULT_THRESHOLD, ExtractSettings
from lexdb.methods.terms.headwords import Headwords
from lexdb.methods.terms.judging import judge
from lexdb.methods.terms.measure import Measure
from lexdb.methods.terms.reading import Reader
from lexdb.methods.terms.rules import rules_of
from lexdb.search.index import Index

RIDGE = 3
NEWTON_STEPS = 10


def analyzed(path):
    corpus = lexdb.open(WORK / f"terms-{path.stem}.lexdb")
    corpus.ingest(path.with_suffix(".jsonl.gz"), language=path.stem[:2])
    corpus.analyze()
    return corpus


class Field:
    """The entries of one set of texts, with how many variants each has and how many of those are listed."""

    def __init__(self, path):
        self.name = path.stem
        self.subject = path.stem[3:]
        listed = set(path.read_text("utf-8").splitlines())
        with analyzed(path) as corpus, corpus._write() as db:
            reader = Reader(Index(db), Index(db).documents, rules_of(path.stem[:2]))
            judged = judge(reader, Measure(reader, reader, []), ExtractSettings())
            headwords = Headwords(judged.facts)
        variants = [set() for _ in judged.scores]
        for form, entry in enumerate(judged.facts.entries.entry_of_form):
            variants[entry].add(headwords.as_written(form).lower())
        self.names = list(judged.evidence)
        self.evidence = np.column_stack(list(judged.evidence.values()))
        self.variants = np.array(list(map(len, variants)))
        self.right = np.array([len(own & listed) for own in variants])
        self.listed = len(listed)

    def f1(self, weights):
        is_proposed = expit(self.evidence @ weights) >= DEFAULT_THRESHOLD
        return 200 * self.right[is_proposed].sum() / (self.variants[is_proposed].sum() + self.listed)


def fit(fields):
    evidence = np.vstack([field.evidence for field in fields])
    variants = np.concatenate([field.variants for field in fields])
    right = np.concatenate([field.right for field in fields])
    weights = np.zeros(evidence.shape[1])
    for _ in range(NEWTON_STEPS):
        probabilities = expit(evidence @ weights)
        gradient = evidence.T @ (variants * probabilities - right) + RIDGE * weights
        curvature = (evidence.T * (variants * probabilities * (1 - probabilities))) @ evidence
        weights -= np.linalg.solve(curvature + RIDGE * np.eye(len(weights)), gradient)
    return weights


if __name__ == "__main__":
    fields = [Field(path) for path in sorted((DATA / "gold/terms").glob("*.txt"))]
    weights = fit(fields)
    for name, weight in zip(fields[0].names, weights, strict=True):
        print(f'    "{name}": {weight:.2f},')
    for field in fields:
        of_others = fit([other for other in fields if other.subject != field.subject])
        print(f"{field.name}: F1 {field.f1(weights):.1f}; with weights from the other fields {field.f1(of_others):.1f}")
