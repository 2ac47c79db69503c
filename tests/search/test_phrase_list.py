import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from lexdb.search.phrase_list import PhraseList

WORDS = st.integers(1, 3)


@given(
    st.lists(st.lists(WORDS, min_size=1, max_size=4), max_size=6),
    st.lists(st.lists(WORDS, min_size=1, max_size=8), min_size=1, max_size=3),
)
def test_it_finds_what_a_plain_scan_of_each_sentence_does(phrases, sentences):
    text = [word for sentence in sentences for word in sentence]
    limits = np.repeat(np.cumsum(list(map(len, sentences))), list(map(len, sentences)))
    expected = [
        (start, stop, phrases.index(text[start:stop]))
        for start in range(len(text))
        for stop in range(start + 1, limits[start] + 1)
        if text[start:stop] in phrases
    ]
    found = PhraseList(phrases).find(np.arange(len(text)), limits, np.array(text).take)
    assert list(zip(*found, strict=True)) == expected
