from lexdb.spark import part_notes


def test_counts_are_added_and_what_only_some_parts_lack_is_dropped():
    first = [
        "1 document has no year, and a missing value meets no comparison.",
        "No document has the party 'Whig'. There are: 'Tory'.",
        "No document has the colour 'red'. There are: 'blue'.",
        "There is no pos in 2 of 2 documents, so the answer misses 100% of the tokens. Run `lexdb tag`.",
    ]
    second = [
        "1,200 documents have no year, and a missing value meets no comparison.",
        "No document has the colour 'red'. There are: 'green'.",
    ]
    year, pos, colour = part_notes.joined([first, second])
    assert year == "1,201 documents have no year, and a missing value meets no comparison."
    assert pos.startswith("There is no pos in 2 documents of the store")
    assert colour == "No document has the colour 'red'."
