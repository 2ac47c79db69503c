"""Gathering the forms that are variants of one term: in inflection, case, hyphens, spelling and order."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from lexdb.methods.terms.roles import CONJUNCTION, DETERMINER, IS_MODIFIER, IS_NOUN, LINK, PARTICIPLE, PREPOSITION, VERB
from lexdb.methods.terms.spans import Form
from lexdb.methods.terms.vocabulary import Vocabulary
from lexdb.text.folding import fold

_OF_A_VERB = "to "  # begins the key of a verb
_LABEL = re.compile(r"\w\d*|[IVX]+")
_SHORTEST_PARAPHRASE = 3  # words


@dataclass
class Entry:
    """One term, with all its forms. The first is the commonest that is written out."""

    key: str
    forms: list[Form]
    abbreviations: list[Form] = field(default_factory=list)

    @property
    def all_forms(self) -> list[Form]:
        """The forms that are written out, and then the abbreviations."""
        return self.forms + self.abbreviations

    @property
    def is_verb(self) -> bool:
        """Whether it is a verb."""
        return self.key.startswith(_OF_A_VERB)


def head_of(form: Form, vocabulary: Vocabulary) -> int:
    """Return the place in a form of the noun that the rest is about, or 0 if it has none. In "vitamin D" it is 0."""
    nouns: list[int] = []
    for place, (word, role) in enumerate(zip(form.words, form.roles, strict=True)):
        opens_genitive = IS_MODIFIER[role] and bool(vocabulary.rules.genders)  # as in "Einsatz erneuerbarer Energien"
        if nouns and (role in (PREPOSITION, DETERMINER) or opens_genitive):
            break
        if IS_NOUN[role] and not (nouns and _LABEL.fullmatch(vocabulary.spellings[word])):
            nouns.append(place)
    if not nouns:
        return 0
    return nouns[0] if vocabulary.rules.head_first else nouns[-1]


def joined_stems(form: Form, vocabulary: Vocabulary) -> str:
    """Return the stems of a form run together, without its articles and links."""
    kept = [word for word, role in zip(form.words, form.roles, strict=True) if role not in (DETERMINER, LINK)]
    return "".join(vocabulary.keys[word] for word in kept)


def key_of(form: Form, vocabulary: Vocabulary) -> str:
    """Return what the variants of a term have in common: their joined stems, or the lemma of a verb."""
    if len(form.words) == 1 and vocabulary.roles[form.words[0]] in (VERB, PARTICIPLE):
        return _OF_A_VERB + vocabulary.respelt(fold(vocabulary.usual_lemma(form.words[0])))
    return joined_stems(form, vocabulary)


def _keys_as_compound(form: Form, vocabulary: Vocabulary) -> Iterator[str]:
    """Yield the keys that "Y X" may have, if a form is "X of Y" and X is one word."""
    rules = vocabulary.rules
    if len(form.words) < _SHORTEST_PARAPHRASE or vocabulary.folded[form.words[1]] not in rules.of:
        return
    modifier = form.part(2)
    if PREPOSITION not in modifier.roles and CONJUNCTION not in modifier.roles:
        for letters in "", *rules.linking_letters:
            yield joined_stems(modifier, vocabulary) + letters + joined_stems(form.part(0, 1), vocabulary)


def gathered(forms: Iterable[Form], vocabulary: Vocabulary) -> dict[str, Entry]:
    """Return the entries that some forms make, by every key that leads to one. An entry may have several."""
    forms_by_key = defaultdict(list)
    for form in forms:
        forms_by_key[key_of(form, vocabulary)].append(form)
    entries = {key: Entry(key, own_forms) for key, own_forms in forms_by_key.items() if key}
    for key, entry in list(entries.items()):
        compound_keys = (key for form in entry.forms for key in _keys_as_compound(form, vocabulary))
        compound = next((entries[key] for key in compound_keys if key in entries), None)
        if compound is not None and compound is not entry:
            compound.forms += entry.forms
            entries[key] = compound
    for entry in entries.values():
        entry.forms.sort(key=lambda form: -form.frequency)
    return entries


def distinct(entries: dict[str, Entry]) -> list[Entry]:
    """Return each entry once."""
    return [entry for key, entry in entries.items() if entry.key == key]
