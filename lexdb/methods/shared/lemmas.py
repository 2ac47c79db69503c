"""Lemmas and universal tags, from the source's own and from the endings that it changes."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from os.path import commonprefix

from lexdb.methods.shared.source import Source
from lexdb.methods.shared.spelling import PLAIN
from lexdb.text import languages

_LONGEST_ENDING = 6
Edit = tuple[int, str]  # characters to take off, and what to put on
_UNDOUBLE = "\t"  # to put on nothing, where the first character taken off doubles the last one kept


def classical_singular(word: str, source: Source, field: Mapping[str, int]) -> str | None:
    """Such as "nucleus" for "nuclei"."""
    lower = word.lower()
    for plural, singular in languages.data(source.language, "tagging").get("plurals", {}).get("endings", []):
        if lower.endswith(plural) and len(lower) > len(plural) + 2 and word[1:].islower():
            found = lower[: -len(plural)] + singular
            rivals = field.get(lower + "s", 0) + (
                field.get(lower[:-1], 0) + field.get(lower[:-2], 0) if plural[-1] == "s" else 0
            )
            if field.get(found, 0) > max(rivals, field.get(lower, 0) / 50):
                return str(found)
    return None


class Lemmatizer:
    """Among the edits that an ending allows, one that gives a word of the field is much the likelier."""

    def __init__(self, source: Source, field: Mapping[str, int]) -> None:
        self._field = field
        self._known: dict[tuple[str, str], tuple[str, str]] = {}
        self._edits: defaultdict[tuple[str, str], Counter[Edit]] = defaultdict(Counter)
        universal: defaultdict[str, Counter[str]] = defaultdict(Counter)
        capitals: defaultdict[str, Counter[bool]] = defaultdict(Counter)
        unchanged: Counter[str] = Counter()
        for word, tag, lemma, upos in (line.split("\t") for line in source.annotations):
            self._known[word, tag] = lemma, upos
            universal[tag][upos] += 1
            if lemma:
                capitals[tag][lemma[0].isupper()] += 1
                stem = len(commonprefix([word, lemma.lower()]))
                doubled = stem == len(lemma) and word[stem : stem + 1] == word[stem - 1] and len(word) > stem + 2
                edit = len(word) - stem, _UNDOUBLE if doubled else lemma.lower()[stem:]
                for size in range(min(len(word), _LONGEST_ENDING) + 1):
                    self._edits[tag, word[len(word) - size :]][edit] += size >= edit[0] - doubled
                unchanged[tag] += word == lemma.lower()
        self._universal = {tag: counts.most_common(1)[0][0] for tag, counts in universal.items()}
        self._keeps_case = {tag for tag, counts in capitals.items() if counts[True] > counts[False]}
        self._uninflected = {tag for tag, counts in capitals.items() if unchanged[tag] > 0.8 * counts.total()}
        self._plural = languages.data(source.language, "tagging").get("plurals", {}).get("plural")
        self._has_lemmas, self._source = bool(capitals), source

    def _edited(self, word: str, tag: str) -> str:
        lower, scores = word.lower(), dict[Edit, float]()
        for size in range(min(len(word) - 1, _LONGEST_ENDING) + 1):
            if not (counts := self._edits.get((tag, lower[len(lower) - size :]))):
                break
            total = counts.total() + 2
            scores = {
                edit: (counts[edit] + 2 * scores.get(edit, 0)) / total
                for edit in {*scores, *(e for e, n in counts.items() if n)}
            }
        own = self._field.get(lower, 1)
        for cut, ending in list(scores):
            if ending == _UNDOUBLE:
                score = scores.pop((cut, ending))
                if len(lower) > cut and lower[-cut] == lower[-cut - 1]:
                    scores[cut, ""] = scores.get((cut, ""), 0) + score

        def merit(edit: Edit) -> tuple[float, Edit]:
            seen = self._field.get(lower[: len(lower) - edit[0]] + edit[1], 0) if edit != (0, "") else 0
            return scores[edit] * (1 + 60 * seen / (seen + 1 + own / 50)), edit

        cut, ending = max((edit for edit in scores if edit[0] < len(word) - 1), key=merit, default=(0, ""))
        return word[: len(word) - cut] + ending

    def __call__(self, word: str, tag: str) -> tuple[str | None, str | None]:
        """The lemma and the universal tag, each None where the source has none."""
        plain = word.replace("’", "'").lower()
        lemma, upos = self._known.get((plain, tag)) or ("", self._known.get((plain.translate(PLAIN), tag), ("", ""))[1])
        if lemma and tag in self._uninflected and lemma.lower() != plain:
            # Sources mend their authors' slips in the lemma, and those do not carry over.
            rows, counts = self._source.lowered
            lemma = lemma if counts[rows[plain], self._source.tags.index(tag)] >= 5 else ""
        if not lemma and tag == self._plural:
            lemma = classical_singular(word, self._source, self._field) or ""
        if not lemma or (lemma.lower() == plain and len(lemma) > 1):
            found = (
                word
                if lemma or tag in self._uninflected or not any(map(str.isalpha, word))
                else self._edited(word, tag)
            )
            is_name = tag in self._keeps_case or found[1:] != found[1:].lower() or not found.replace("-", "").isalpha()
            lemma = (
                found.lower()
                if lemma.islower() and tag not in self._keeps_case
                else found
                if is_name or len(found) == 1
                else found.lower()
            )
        return lemma if self._has_lemmas else None, upos or self._universal.get(tag) or None
