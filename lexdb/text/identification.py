"""Telling the language of texts, with py3langid. One that is too short to tell takes the language of its company."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

from lexdb.text import languages
from lexdb.text.languages import ENGLISH, UNKNOWN
from lexdb.text.prose import is_mostly_words

# A sample is taken from three places, since a text may open with an abstract or a notice in another language.
_SAMPLE_CHARACTERS = 400  # from each

# Loading the library takes most of a second, which plain English is spared.
_ENGLISH_SHARE = 0.12  # of the words, among those that only English has
_FEWEST_ENGLISH_WORDS = 3  # distinct ones

# How much likelier a language is taken to be, before its text is seen, than one that lexdb has no data for.
_ENGLISH_PRIOR = 12
_KNOWN_PRIOR = 4
# The library has these varieties as languages, and easily takes the standard language for them.
_STANDARD_OF = {"wuu": "zh", "yue": "zh", "ary": "ar", "arz": "ar", "hbo": "he", "pcm": ENGLISH}
# It also takes Japanese with few kana for Chinese.
_KANA = re.compile("[ぁ-ヺ]")
_KANA_SHARE = 0.02  # of the characters
_NO_LANGUAGE = "zxx"  # the library's code for figures and markup

# A text tells its own language where that has this probability, and the text this many bytes.
_SURE_PROBABILITY = 0.9
_SURE_BYTES = 40
# Any other takes one of its company's languages, unless its own likeliest is so many times as likely:
_ODDS_FOR_EACH_TEXT = 30  # that the company has in that language,
_HIGHEST_ODDS = 1000  # up to these.
# With no company, a language needs this probability, and one that lexdb has no data for the higher one.
_LIKELY_PROBABILITY = 0.3
_LIKELY_UNLISTED_PROBABILITY = 0.7
# Else a short text counts as English if it is mostly in ASCII. Any other takes a language that lexdb has data for, if
# that is fairly likely.
_SHORT_CHARACTERS = 200
_ASCII_BYTES_PER_CHARACTER = 1.3
_FAIR_PROBABILITY = 0.1
_MOST_POOLED_BYTES = 5000  # of the texts that are read as one, where none is long enough to tell


class Guess(NamedTuple):
    """The language of one text."""

    language: str
    is_sure: bool  # whether the text alone showed it


def sample_of(text: str) -> str:
    """Return as much of a text as its language is told from."""
    if len(text) <= 3 * _SAMPLE_CHARACTERS:
        return text
    starts = [(len(text) - _SAMPLE_CHARACTERS) * tenths // 10 for tenths in (1, 4, 7)]
    return " ".join(text[start : start + _SAMPLE_CHARACTERS] for start in starts)


@cache
def _english_words() -> frozenset[str]:
    return frozenset(languages.data(ENGLISH, "language")["common"].split())


def _is_plainly_english(sample: str) -> bool:
    words = sample.lower().split()
    english = list(filter(_english_words().__contains__, words))
    return len(english) >= _ENGLISH_SHARE * len(words) and len(set(english)) >= _FEWEST_ENGLISH_WORDS


@cache
def _identifier() -> Any:
    from py3langid.langid import MODEL_FILE, LanguageIdentifier

    return LanguageIdentifier.from_model_file(MODEL_FILE, norm_probs=True)


@cache
def _priors() -> dict[str, float]:
    return dict.fromkeys(languages.codes_with("language.toml"), _KNOWN_PRIOR) | {ENGLISH: _ENGLISH_PRIOR}


def _probabilities(sample: str) -> dict[str, float]:
    """Return the probability of each language. They leave out that of the text's being in none."""
    if _is_plainly_english(sample):
        return {ENGLISH: 1}
    weights = dict(_identifier().rank(sample))
    for variety, standard in _STANDARD_OF.items():
        weights[standard] += weights.pop(variety, 0)
    if len(_KANA.findall(sample)) > _KANA_SHARE * len(sample):
        weights["ja"] += weights.pop("zh")
    for code, prior in _priors().items():
        if code in weights:
            weights[code] *= prior
    total = sum(weights.values())
    weights.pop(_NO_LANGUAGE, None)
    return {code: weight / total for code, weight in weights.items()}


def _likeliest(probabilities: Mapping[str, float]) -> str:
    return max(probabilities, key=probabilities.__getitem__)


def _size(sample: str) -> int:
    return len(sample.encode(errors="replace"))


def _sure_language(sample: str, probabilities: Mapping[str, float]) -> str | None:
    best = _likeliest(probabilities)
    return best if probabilities[best] >= _SURE_PROBABILITY and _size(sample) >= _SURE_BYTES else None


def _language_alone(sample: str, probabilities: Mapping[str, float]) -> str:
    best = _likeliest(probabilities)
    if probabilities[best] >= (_LIKELY_PROBABILITY if best in _priors() else _LIKELY_UNLISTED_PROBABILITY):
        return best
    is_mostly_ascii = _size(sample) < _ASCII_BYTES_PER_CHARACTER * len(sample)
    if is_mostly_ascii and len(sample) < _SHORT_CHARACTERS:
        return ENGLISH
    listed = _likeliest({code: probabilities.get(code, 0) for code in _priors()})
    return listed if probabilities.get(listed, 0) >= _FAIR_PROBABILITY and is_mostly_words(sample) else UNKNOWN


def _language_among(company: Counter[str], probabilities: Mapping[str, float]) -> str | None:
    """Return the likeliest of a company's languages, which are counted by their texts, or None if none may be."""
    weights = {code: texts * probabilities.get(code, 0) for code, texts in company.items()}
    best = max(weights, key=weights.__getitem__, default=None)
    return best if best and _ODDS_FOR_EACH_TEXT * weights[best] >= max(probabilities.values()) else None


def guess_language(text: str) -> str:
    """Return the code of the language of a text that has no company, or `UNKNOWN`."""
    sample = sample_of(text)
    return _language_alone(sample, _probabilities(sample))


class Identifier:
    """Tells the languages of one batch's texts, some at a time.

    A text's company is the other texts of its file whose languages are known, or else those of its batch, or else those
    of the corpus that it joins.
    """

    def __init__(self, corpus_languages: Mapping[str, int]) -> None:
        self._of_file: defaultdict[str, Counter[str]] = defaultdict(Counter)
        self._of_batch: Counter[str] = Counter()
        self._of_corpus = Counter(corpus_languages)

    def note(self, file: str, language: str) -> None:
        """Count a text whose language is known."""
        self._of_file[file][language] += 1
        self._of_batch[language] += 1

    def guesses(self, samples: Sequence[str], files: Sequence[str]) -> list[Guess]:
        """Return the language of each of some samples, given the file that each is from."""
        guesses: dict[int, Guess] = {}
        doubtful: dict[int, dict[str, float]] = {}
        for number, sample in enumerate(samples):
            probabilities = _probabilities(sample)
            if language := _sure_language(sample, probabilities):
                self.note(files[number], language)
                guesses[number] = Guess(language, is_sure=True)
            else:
                doubtful[number] = _without_the_unlikely(probabilities)
        self._note_pooled([(files[number], samples[number]) for number in doubtful])
        for number, probabilities in doubtful.items():
            guesses[number] = Guess(self._by_company(samples[number], files[number], probabilities), is_sure=False)
        return [guesses[number] for number in range(len(samples))]

    def _note_pooled(self, files_and_samples: list[tuple[str, str]]) -> None:
        """Read as one text the samples of each file that has no known language, and then all the samples."""
        by_file: defaultdict[str, list[str]] = defaultdict(list)
        for file, sample in files_and_samples:
            by_file[file].append(sample)
        for file, samples in by_file.items():
            if not self._of_file[file] and (language := _pooled_language(samples)):
                self._of_file[file][language] += len(samples)
        if language := _pooled_language([sample for _, sample in files_and_samples]):
            self._of_batch[language] += len(files_and_samples)

    def _by_company(self, sample: str, file: str, probabilities: Mapping[str, float]) -> str:
        for company in self._of_file[file], self._of_batch, self._of_corpus:
            if language := _language_among(company, probabilities):
                return language
        return _language_alone(sample, probabilities)


def _without_the_unlikely(probabilities: dict[str, float]) -> dict[str, float]:
    """Return only the languages that a text's company may decide for."""
    least = max(probabilities.values()) / _HIGHEST_ODDS
    return {code: probability for code, probability in probabilities.items() if probability >= least}


def _pooled_language(samples: list[str]) -> str | None:
    """Return the language that several samples show together, if they do."""
    if len(samples) < 2:
        return None
    pooled = " ".join(samples)[:_MOST_POOLED_BYTES]
    return _sure_language(pooled, _probabilities(pooled))
