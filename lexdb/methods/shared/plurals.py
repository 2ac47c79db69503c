"""Latin and Greek plurals, by the endings that a language's tagging.toml lists."""

from collections.abc import Iterator, Mapping

from lexdb.methods.shared.dictionary import Dictionary
from lexdb.text import languages

# A supposed singular that is this many times rarer than its plural may well be a slip or another word.
_STRAY_RATIO = 50
_SHORTEST_STEM = 3
_REGULAR_ES = ("ses", "xes", "zes", "hes", "oes")  # so "testes" is no plural of "test"


class ClassicalPlurals:
    """Finds their singulars. `field_frequencies` has the frequency of each word of the field, in lower case."""

    def __init__(self, language: str, dictionary: Dictionary, field_frequencies: Mapping[str, int]) -> None:
        rules = languages.tagging_rules(language).get("plurals", {})
        self.tag: str | None = rules.get("plural")
        self._endings: list[list[str]] = rules.get("endings", [])
        self._dictionary = dictionary
        self._field_frequencies = field_frequencies

    def _singulars(self, word: str) -> Iterator[str]:
        """Yield what each ending that fits a word would make of it."""
        lower = word.lower()
        for plural_ending, singular_ending in self._endings:
            stem = lower.removesuffix(plural_ending)
            if stem != lower and len(stem) >= _SHORTEST_STEM and word[1:].islower():
                yield stem + singular_ending

    def _is_shown_by_field(self, word: str, singular: str) -> bool:
        """Tell whether the field has a singular more often than the forms which would show a word to be regular."""
        frequencies = self._field_frequencies
        regular_forms = [word + "s"]
        if word.endswith("s"):
            regular_forms.append(word.removesuffix("s"))
        if word.endswith(_REGULAR_ES):
            regular_forms.append(word.removesuffix("es"))
        regular_frequency = sum(frequencies.get(form, 0) for form in regular_forms)
        return frequencies.get(singular, 0) > max(regular_frequency, frequencies.get(word, 0) / _STRAY_RATIO)

    def sure_singular(self, word: str) -> str | None:
        """Return the singular of a word that the dictionary or the field shows to be such a plural, or else None."""
        lower = word.lower()
        for singular in self._singulars(word):
            listed = self._dictionary.lemma(lower)
            if listed == lower:
                return None  # it may be a singular itself, as "ammonia" is beside "ammonium"
            # The dictionary gives "corneum" for "cornea", though it has "corneas" too.
            is_listed_plural = listed == singular and not self._dictionary.is_lemma(lower)
            if is_listed_plural or self._is_shown_by_field(lower, singular):
                return singular
        return None

    def singular(self, word: str) -> str | None:
        """Return the singular of a word that is known to be a plural, or None if it is not of this kind."""
        if sure := self.sure_singular(word):
            return sure
        may_be_regular = word.endswith("s")
        return None if may_be_regular else next(filter(self._dictionary.is_lemma, self._singulars(word)), None)
