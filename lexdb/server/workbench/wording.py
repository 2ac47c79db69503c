"""What the pages call the columns, the attributes and the relations that operations give."""

import re
from typing import get_args

from lexdb.server.workbench.picks import pick_in
from lexdb.text.dates import Period

# By a column's name: its heading, and what it means where that needs saying.
COLUMNS = {
    "per_million": ("per million", "In a million tokens of the same text"),
    "dp": ("clumping", "Gries's DP: 0 for an even spread over the documents, near 1 for a clump"),
    "arf": ("reduced frequency", "The frequency with each burst counted about once"),
    "corpus_frequency": ("in all", "Its frequency in all the chosen texts"),
    "reference_frequency": ("in reference", ""),
    "reference_per_million": ("per million there", ""),
    "log_dice": ("logDice", "Typical partners, whatever the corpus's size; 14 is the most"),
    "mi": ("MI", "Mutual information, which favours rare and exclusive partners"),
    "mi3": ("MI3", "Mutual information, with more weight on frequency"),
    "t_score": ("t-score", "Favours frequent partners"),
    "z_score": ("z-score", "How many standard deviations above the expected frequency"),
    "dice": ("Dice", "The share that the two have of each other's tokens"),
    "log_likelihood": ("log-likelihood", "How sure the difference is; negative where the word is rarer"),
    "log_ratio": ("log ratio", "How large the difference is: 1 is twice as common, and 2 four times"),
    "simple_maths": ("simple maths", "The ratio of the two rates, each with 1 added"),
    "early_per_million": ("earlier, per million", "Per million tokens, in the earlier half of the text"),
    "late_per_million": ("later, per million", "Per million tokens, in the later half of the text"),
    "is_clear": ("beyond chance", "Whether the change runs through enough documents not to be chance"),
    "low": ("at least", "The lower end of the confidence interval"),
    "high": ("at most", "The upper end of the confidence interval"),
    "neighbor": ("word", ""),
    "cpos": ("position", ""),
    "pos": ("tag", "The part of speech"),
    "upos": ("universal tag", ""),
    "deprel": ("relation", "The relation to the word's head in the tree"),
    "doc.language": ("language", ""),
    "doc.name": ("document", ""),
    "doc.doc_id": ("document number", ""),
}
_PLACE = re.compile(r"(?P<side>[LR])(?P<distance>\d+)")
_LETTER = re.compile(r"[^\W\d_]")
_RIGHT_TO_LEFT = re.compile("[\u0590-\u08ff\ufb1d-\ufefc]")  # Hebrew, Arabic and the scripts between them
_PARTNER = re.compile(r"(?<!\S)X(?!\S)")


def column_title(name: str) -> str:
    """Return a column's heading."""
    return COLUMNS[name][0] if name in COLUMNS else key_title(name).replace("_", " ")


def key_title(key: str) -> str:
    """Return the name of something that lines are sorted or counted by, such as "lemma 2 left" for lemma@L2."""
    attribute, _, place = key.partition("@")
    name = COLUMNS[attribute][0] if attribute in COLUMNS else attribute
    if neighbour := _PLACE.fullmatch(place):
        return f"{name} {neighbour['distance']} {'left' if neighbour['side'] == 'L' else 'right'}"
    field, _, period = key.rpartition(".")
    if field and period in get_args(Period):
        return f"{period} of {field}"
    return f"{name} of the marked word" if place == "target" else name


def condition_title(written: str, fields: list[str]) -> str:
    """Return a condition in words, if it is one that was picked from the lists of some fields."""
    picks = (pick_in(written, key) for key in [*fields, "doc.language", "doc.name"])
    return next((f"{key_title(pick.key)}: {pick.in_words}" for pick in picks if pick), written)


def relation_title(relation: str, word: str) -> str:
    """Return a sketch's relation, such as "X of ~", as "… of peace"."""
    return _PARTNER.sub("…", relation).replace("~", word)


def is_right_to_left(text: str) -> bool:
    """Tell whether most of a text's letters are of a script that runs from right to left."""
    return 2 * len(_RIGHT_TO_LEFT.findall(text)) > len(_LETTER.findall(text))
