import pytest
from hypothesis import given
from hypothesis import strategies as st

from lexdb.base.arrays import string_array
from lexdb.text import tokenizer
from lexdb.text.languages import language
from lexdb.text.paragraphs import paragraphs
from lexdb.text.sentences import sentences

ENGLISH = language("en")


def tokens(text, code="en", how="auto"):
    return tokenizer.tokenize(string_array([text]), language(code), how).columns["word"].to_pylist()


@pytest.mark.parametrize(
    "text, expected",
    [
        ("IL-2 rose 3.5-fold (p<0.05).", "IL-2 rose 3.5-fold ( p < 0.05 ) ."),
        (
            "See https://example.org/a_(b)?x=1, or me@example.org.",
            "See https://example.org/a_(b)?x=1 , or me@example.org .",
        ),
        ("They can't, won't and cannot say it's John’s.", "They ca n't , wo n't and can not say it 's John ’s ."),
        ("I'd've seen the dogs' O'Brien.", "I 'd 've seen the dogs ' O'Brien ."),
        (
            "E. coli, e.g. strain K-12, as Li et al. found in the U.S.",
            "E. coli , e.g. strain K-12 , as Li et al. found in the U.S.",
        ),
        ("It costs $1,200.50, or 5%...", "It costs $ 1,200.50 , or 5 % ..."),
        ("CD4+ cells lack vitamin D.", "CD4+ cells lack vitamin D ."),
        ('"Go." he said--twice—now', '" Go . " he said -- twice — now'),
        ("Größe naïve α-helix हिन्दी 👩‍🔬!", "Größe naïve α-helix हिन्दी 👩‍🔬 !"),
        ("京都でDNAを調べる。", "京 都 で DNA を 調 べ る 。"),
    ],
)
def test_tokens(text, expected):
    assert tokens(text) == expected.split()


def test_the_other_tokenizers():
    assert tokens("It's here.", how="whitespace") == ["It's", "here."]
    assert tokens("ab が", how="character") == ["a", "b", "が"]


@given(st.lists(st.text("aB1é.,:()\"'-/nt京", min_size=1, max_size=7), min_size=1, max_size=6))
def test_the_fast_path_equals_the_rules_and_loses_nothing(stretches):
    text = " ".join(stretches)
    tokenized = tokenizer.tokenize(string_array([text]), ENGLISH)
    words = tokenized.columns["word"].to_pylist()
    marked_stretches = (text + tokenizer._SENTENCE_END).split(" ")
    assert words == [token for stretch in marked_stretches for token in tokenizer._split_stretch(stretch, ENGLISH)]
    spaced_words = [word + " " if space else word for word, space in zip(words, tokenized.spaces, strict=True)]
    assert "".join(spaced_words) == text + " "


@pytest.mark.parametrize(
    "marked",
    [
        "Dr. Smith met J. R. Jones in St. Louis.|They left at 5 p.m. on Monday.",
        "We grew E. coli (see Fig. 2).|Li et al. (2001) agree.|mRNA rose.",
        "Cells were kept for 2 h.|Nuclei were stained.|They lack vitamin D.|Patients differ.",
        'She asked "Why?" and left.|"No."|It ended (at last).',
        "It is made in the U.S.|The rest is not.|1. A list item.",
        "雨だ。|「行く？」と聞いた。|はい！",
    ],
)
def test_sentences(marked):
    assert sentences(marked.replace("|", "" if "。" in marked else " "), ENGLISH) == marked.split("|")


def test_wrapped_lines_are_joined_and_headings_are_not():
    text = (
        "Methods\n"
        "The samples that we collected during the winter came from\n"
        "Norway and from Sweden, and all of them were stored at the\n"
        "University of Oslo until they could be tested for a well-\n"
        "known marker.\n"
        "Results\n\n"
        "None was found."
    )
    heading, body, *rest = paragraphs(text, ENGLISH)
    assert [heading, *rest] == ["Methods", "Results", "None was found."]
    assert body.endswith("stored at the University of Oslo until they could be tested for a well-known marker.")
