import pytest
from samples import pdf, placed

LEFT = ["The farmers moved all their sheep", "uphill when the river rose, and so"]
RIGHT = ["they lost none of them in the long", "flood of that year."]
STORY = " ".join(LEFT + RIGHT)


def test_words_that_are_parted_by_character_spacing(lines):
    page = "BT /F 10 Tf 50 700 Td 5 Tc [(w)500(er)500(o)500(w)]TJ ET"
    assert lines("a.pdf", pdf(page)) == ["we row"]


@pytest.mark.parametrize(
    "columns",
    [
        placed(50, 700, *LEFT) + placed(300, 700, *RIGHT),
        placed(300, 700, *RIGHT) + placed(50, 700, *LEFT),
        "".join(placed(50, 700 - 12 * n, LEFT[n]) + placed(240, 700 - 12 * n, RIGHT[n]) for n in range(2)),
    ],
    ids=["in order", "right first", "row by row"],
)
def test_columns_are_read_in_order(lines, columns):
    title = "On the great floods of the valley, and what came after"
    assert lines("a.pdf", pdf(columns + placed(100, 750, title, size=14))) == [title, STORY]


def test_a_table_is_read_across(lines):
    table = placed(50, 700, "Year", "1999", "2001") + placed(300, 700, "Height", "3.5", "4.1")
    assert " ".join(lines("a.pdf", pdf(table))) == "Year Height 1999 3.5 2001 4.1"


def test_a_sentence_goes_on_past_heads_numbers_and_footnotes(lines, caplog):
    def page(number, body):
        head = "Valley Studies" if number % 2 else f"{number + 40} Floods"
        return placed(50, 770, head) + placed(50, 700, *body) + placed(300, 30, f"- {number} -")

    footnote = placed(50, 100, "1 As the parish book has it.", size=7)
    pages = [page(1, LEFT) + footnote, page(2, RIGHT), page(3, ["The end came."]), page(4, ["It was dry."])]
    assert lines("a.pdf", pdf(*pages)) == [STORY, "1 As the parish book has it.", "The end came.", "It was dry."]
    assert "running heads and page numbers are left out: a.pdf ('Valley Studies')" in caplog.text


def test_pages_that_are_all_the_same_keep_their_text(lines):
    assert lines("a.pdf", pdf(*[placed(50, 700, "Mind the gap.")] * 2)) == ["Mind the gap."] * 2


@pytest.mark.parametrize(
    "first, second, joined",
    [
        ("The riv-", "er rose.", "The river rose."),
        ("It is a well-", "known river.", "It is a well-known river."),
        ("It is out-", "of-the-way.", "It is out-of-the-way."),
        ("It is long-stand-", "ing.", "It is long-standing."),
        ("It is non-", "European.", "It is non-European."),
        ("We had pre-", "and post-war floods.", "We had pre- and post-war floods."),
        ("A co-op is a co-", "op.", "A co-op is a co-op."),
        ("It binds IL-", "2 in the cell.", "It binds IL-2 in the cell."),
    ],
)
def test_words_that_are_broken_at_a_line_end(lines, first, second, joined):
    assert lines("a.pdf", pdf(placed(50, 700, first, second))) == [joined]


def test_gibberish_is_reported(lines, caplog):
    lines("sound.pdf", pdf(placed(50, 700, *LEFT, *RIGHT)))
    lines(
        "finnish.pdf", pdf(placed(50, 700, "Kaikki ihmiset syntyvät vapaina, mutta eivät aina tiedä sitä itse vielä."))
    )
    assert not caplog.messages
    shifted = "".join(chr(ord(letter) - 29) if "e" <= letter <= "w" else letter for letter in STORY)
    lines("a.pdf", pdf(placed(50, 700, shifted)))
    assert "looks like gibberish: a.pdf" in caplog.text


def test_glyphs_without_characters_and_pages_without_text_are_reported(lines, caplog):
    data = pdf(placed(50, 700, "It fell to \\0012 degrees."), "", encoding="<</Differences[1/C0]>>")
    assert lines("a.pdf", data) == ["It fell to 2 degrees."]
    assert "gives no character are left out: a.pdf (1)" in caplog.text
    assert "have no text of their own: a.pdf (1)" in caplog.text


def test_headings_and_sentences_of_the_text_may_recur(lines):
    def case(number):
        return placed(50, 760, f"Case {number}", size=16) + placed(
            50, 700, f"{'ABCD'[number - 1]} came.", "", "", "None died.", "", "", f"So {'abcd'[number - 1]}."
        )

    watermark = placed(300, 690, "DRAFT", size=40)
    found = lines("a.pdf", pdf(*(case(number) + watermark for number in range(1, 5))))
    assert found[:4] == ["Case 1", "A came.", "None died.", "So a."]


def test_the_line_numbers_of_a_manuscript(lines):
    text = [f"{line} and" for line in LEFT + RIGHT] * 2
    assert " ".join(lines("a.pdf", pdf(placed(20, 700, *"12345678") + placed(60, 700, *text)))) == " ".join(text)


def test_pages_that_differ_only_in_a_number_keep_their_text(lines, caplog):
    pages = [placed(50, 770, "Pumps") + placed(50, 700, f"This is page {n}.") + placed(300, 30, n) for n in "123"]
    assert lines("a.pdf", pdf(*pages)) == ["This is page 1.", "This is page 2.", "This is page 3."]
    assert "OCR" not in caplog.text
