"""The tags that a word cannot have, by the rules of its language's tagging.toml."""

import regex

from lexdb.methods.shared.lemmas import Lemmatizer
from lexdb.methods.shared.source import Source, annotation_key
from lexdb.methods.shared.spelling import last_part
from lexdb.text import languages


class BarredTags:
    """A language's rules, but for those with a tag that the source lacks."""

    def __init__(self, source: Source, lemmatizer: Lemmatizer) -> None:
        self._source = source
        self._lemmatizer = lemmatizer
        rules = languages.tagging_rules(source.language)
        spellings = rules.get("spellings", {})
        self._patterns = {tag: regex.compile(spellings[tag]) for tag in source.tags if tag in spellings}
        endings = rules.get("needs_base", {}) if lemmatizer.has_lemmas else {}
        self._endings: dict[str, str] = {tag: endings[tag] for tag in source.tags if tag in endings}

    def of(self, word: str) -> tuple[str, ...]:
        """Return the tags that a word cannot have."""
        misspelled = [tag for tag, pattern in self._patterns.items() if not pattern.fullmatch(word, concurrent=False)]
        part = annotation_key(last_part(word))
        baseless = [tag for tag in self._endings if not self._has_base(part, tag)]
        return *misspelled, *baseless

    def _has_base(self, word: str, tag: str) -> bool:
        """Tell whether the source has a word with a tag, or else it has the tag's ending on a word that exists."""
        if (word, tag) in self._source.entries:
            return True
        return word.endswith(self._endings[tag]) and self._lemmatizer.lemma(word, tag).text != word
