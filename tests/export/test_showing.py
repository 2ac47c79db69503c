"""Tables for a terminal and for a notebook."""

import lxml.html
import pyarrow as pa
import pytest
from rich.cells import cell_len

import lexdb
from lexdb.export.text_tables import text_table

HIT = "angiotensin-converting enzyme inhibitor"
LINES = pa.table(
    {
        "start": [1_234_567],
        "stop": [1_234_570],
        "document": ["abstracts/2001/volume-12.jsonl#1234"],
        "left_context": ["the patients who had been given nothing but an"],
        "hit": [HIT],
        "right_context": ["were followed for the next twelve months at home"],
    }
)


@pytest.mark.parametrize("room", [80, 100, 120])
def test_a_narrow_concordance_keeps_its_hit_and_the_words_beside_it(room):
    (header, _, line), is_cut, left_out = text_table(LINES, room)
    assert f"nothing but an  {HIT}  were followed" in line
    assert max(map(cell_len, [header, line])) <= room
    assert is_cut
    assert left_out[:2] == ["start", "stop"]


def test_a_concordance_with_room_has_all_its_columns():
    assert text_table(LINES, 200) == text_table(LINES, None)
    assert "1234567" in text_table(LINES, 200).lines[2]


def test_columns_are_left_out_so_that_no_number_wraps():
    table = pa.table({"word": ["cell"], **{f"measure_{n}": [123_456_789] for n in range(12)}})
    lines, is_cut, left_out = text_table(table, 60)
    assert lines[-1].split() == ["cell", *["123456789"] * 5]
    assert (is_cut, left_out) == (False, [f"measure_{n}" for n in range(5, 12)])


def test_headings_are_folded_and_empty_columns_dropped_before_a_measure_is():
    table = pa.table({"word": ["cell"], "note": [None], "reference_frequency": [3], "log_likelihood": [12.5]})
    lines, _, left_out = text_table(table, 30)
    assert [line.split() for line in lines[:2]] == [["reference_", "log_"], ["word", "frequency", "likelihood"]]
    assert left_out == ["note"]


def test_a_document_is_wrapped_and_not_cut(make):
    table = make("One two three four five six.\n\nSeven.").read("0.txt")
    assert text_table(table, 15).lines == ["One two three", "four five six.", "", "Seven.", ""]


def cells(shown):
    return [[cell.text_content() for cell in row] for row in lxml.html.fromstring(shown._repr_html_()).iter("tr")]


def test_a_notebook_shows_a_concordance_with_its_text_as_text(make):
    corpus = make("It costs $5 <b> or $6. " * 3)
    shown = lexdb.show(corpus.search("or", context=5), rows=2)
    assert cells(shown)[:2] == [
        ["document", "left_context", "hit", "right_context"],
        ["0.txt", "$5 <b>", "or", "$6. It costs"],
    ]
    assert "<b>" not in shown._repr_html_()
    assert "2 of 3 rows" in shown._repr_html_()
    assert repr(shown).splitlines()[-1] == "2 of 3 rows"


def test_a_notebook_shows_a_corpus(make, tmp_path):
    corpus = make("One word.")
    assert ["tokens", "3"] in cells(corpus)
    assert cells(lexdb.show(corpus)) == cells(corpus)
    assert lexdb.open(tmp_path / "unmade.lexdb")._repr_html_() is None
    with pytest.raises(lexdb.UsageError, match="not list"):
        lexdb.show([1])
