import contextlib

import pytest
from helpers import jsonl, rows, told
from hypothesis import given, settings
from hypothesis import strategies as st

import lexdb

FIELDS = {
    "year": [1899, 1900, 1949, 1950],
    "party": ["Whig", "Republican", None, "Whig"],
    "title": ["Café", "War and Peace", "a & year=1900", '"Quoted"'],
    "url": ["http://x/?a=1&b=2", "R&D", "f(x)", "O'Brien"],
    "Publication Year": [2001, "n/a", 2003, "soon"],
    "vague": ["2020", "1960-1974", "1990s", "2020-03-14"],
    "doubtful": ["01/02/2020", "02/01/2020", "03/04/2021", "05/05/2021"],
    "dotted": ["01.02.2020", "02.01.2020", "03.04.2021", "05.05.2021"],
    "count": ["900", "1,200", "15,000", "7"],
    "tweet": ["1234567890123456789", "1234567890123456788", "1", "2"],
    "mesh": [["a", "b"], ["b"], [], "c"],
    "season": ["1999-00", "2009-10", "2012-13", "2019-20"],
    "pubmed": ["2020 Spring", "1998 Dec 7-13", "2021", "-0044-03-15"],
    "month": [202003, 201912, 202101, 202001],
    "short": ["20-03-14", "21-11-05", "19-01-30", "20-01-01"],
    "section": ["1.1", "1.10", "2", "3"],
    "serial": [43831, 43904, 44197, 44198],
}


@pytest.fixture(scope="module")
def corpus(make_once):
    columns = {"id": "abcd", "text": ["word"] * 4, **FIELDS}
    return make_once("a.jsonl", jsonl(*({key: column[n] for key, column in columns.items()} for n in range(4))))


def names(corpus, where):
    return "".join(corpus.search("word", where=where)["document"].to_pylist())


@pytest.mark.parametrize(
    "condition, expected",
    [
        ("year>=1900 & year<1950", "bc"),
        ("year>=1900 year<1950", "bc"),
        ("year<1900 | year>1900 & party=Whig", "ad"),
        ("year ≥ １９４９", "cd"),
        ("year=1900-1949", "bc"),
        ("year.decade=1940s", "c"),
        ("party!=Whig", "bc"),
        ("party<>Whig", "bc"),
        ("party=", "c"),
        ("party!=", "abd"),
        ('party="Whig|Rep.*"', "abd"),
        ('party="whig"%c', "ad"),
        ("party!~W.*", "bc"),
        ("text_year=1900 or doc.party=Whig", "abd"),
        (r"title~\w+", "a"),
        (r"title~.*\bcaf\w\b.*|(?i:café)", "a"),
        ("title~(War|Love) and Peace and year=1900", "b"),
        ("title=War and Peace and year=1900", "b"),
        ("title=a & year=1900", "c"),
        ('title="Quoted"', "d"),
        ("url=http://x/?a=1&b=2 | url=R&D", "ab"),
        ("(url=f(x) | url=O'Brien)", "cd"),
        ("Publication Year>2001 & year>0", "c"),
        ('"publication year"=2001', "a"),
        ("Publication Year=n/a", "b"),
        ("vague<1980", "b"),
        ("vague=2020", "ad"),
        ("doubtful>=2021", "cd"),
        ("doubtful=01/02/2020 & doubtful.year=2020", "a"),
        ("dotted>=2020-02", "acd"),
        ("tweet=1234567890123456789", "a"),
        ("mesh=b", "ab"),
        ("serial>=2020-03-01 & serial<44198", "bc"),
        ("name>b", "cd"),
        ("year.decade<=1900", "ab"),
        ('year="19.."', "bcd"),
        ("season<2010", "a"),
        ("pubmed<2021", "ab"),
        ("month>=2020", "acd"),
    ],
)
def test_documents(corpus, condition, expected):
    assert names(corpus, condition) == expected


@pytest.mark.parametrize(
    "condition, expected, said",
    [
        ("party=republican", "", "Did you mean 'Republican'"),
        ("title=Peace", "", "Did you mean 'War and Peace'"),
        ("party=Whig|Republican", "", "party~a|b"),
        ("title~Peace", "", "all matched by 'Peace'"),
        ("year=1901", "", "from 1899 to 1950"),
        ("year<1900 & year>1900", "", "No text meets"),
        ("Publication Year<3000", "ac", "no number, such as 'soon'"),
        ("Publication Year!=2001", "cd", "1 document has no Publication Year"),
        ("vague>=2020-03", "d", "too vague to compare with 2020-03, such as '2020'"),
        ("serial>=2020", "abcd", "--type serial=date"),
        ("short>=2014", "a", "--type short=year-first"),
        ("section=1.1", "ab", "--type section=text"),
        ("count>1000", "bc", "--type count=decimal-point"),
    ],
)
def test_what_could_not_be_judged_is_said(corpus, condition, expected, said):
    chosen, notes = told(names, corpus, condition)
    assert chosen == expected
    assert said in notes


def test_a_sure_answer_has_no_note(corpus):
    assert told(names, corpus, "year>=1900 & party=Whig & count>0 & dotted>2020-01") == ("d", "")


@pytest.mark.parametrize(
    "condition, cause",
    [
        ("year", "not a condition"),
        ("year>=1900 & yeer<1950", "Did you mean 'year'"),
        ("year>=1900, year<1950", "Join conditions with &"),
        ("year=>1900", "Write >="),
        ("year>nineteen", "holds numbers"),
        ("year>=1900 and <1950", "holds numbers"),
        ("year>", "is missing"),
        ("(year>1900", "never closed"),
        ("party>1900", "no numbers"),
        ("vague>=31/02/2020", "holds dates"),
        ("doubtful>=2020-02-01", "--type doubtful=day-first"),
        ("doubtful.month=2020-02", "--type doubtful=day-first"),
        ("vague>=03/04/2020", "day or the month first"),
        ("vague.week=1", "no period"),
        ("party.year=1", "no dates"),
        ("title~(", "not a regular expression"),
        ("(" * 60 + "year=1", "nested"),
    ],
)
def test_refusals(corpus, condition, cause):
    with pytest.raises(lexdb.UsageError, match=cause):
        names(corpus, condition)


PIECES = ["year", "party", "vague.year", "=", "!=", ">", "~", "&", "|", " and ", "not ", "!", "(", ")", '"', "“", " "]


@settings(max_examples=max(400, settings().max_examples))
@given(st.lists(st.sampled_from([*PIECES, "1900", "0-", "Whig", "[", "\\", ",", "%c", "\0"]), max_size=9).map("".join))
def test_fuzzed_conditions_raise_only_our_errors(corpus, condition):
    with contextlib.suppress(lexdb.LexdbError):
        assert set(names(corpus, condition)) <= set("abcd")
    with contextlib.suppress(lexdb.LexdbError):
        assert corpus.matches(f"<doc {condition}/>").num_rows <= 4


@pytest.mark.parametrize("condition", ["party!=whig", "year>0 & not (party=Whig,Republican)"])
def test_a_slip_in_what_to_spare_removes_nothing(corpus, condition):
    with pytest.raises(lexdb.UsageError, match="would spare none"):
        corpus.remove(where=condition)


def test_the_items_of_lists_are_listed(corpus):
    assert rows(corpus.metadata("mesh")) == [("a", 1, 1), ("b", 2, 2), ("c", 1, 1)]


def test_periods_leave_out_what_is_too_wide(corpus):
    groups, notes = told(corpus.freq, by="vague.decade")
    assert rows(groups) == [("1990s", 1, 1), ("2020s", 2, 2), (None, 1, 1)]
    assert "no one decade, such as '1960-1974'" in notes


DEBATE = """<text id="a" year="1999">
<s>\nOrder\n</s>
<speech party="Whig" age="70">\n<s>\ntea\ntax\n</s>\n</speech>
<speech party="Tory" age="9">\n<s>\ntea\n</s>\n</speech>
</text>
<text id="b" year="2005">
<speech party="Whig" age="41">\n<s>\ntea\n</s>\n</speech>
</text>
"""


@pytest.fixture(scope="module")
def debate(make_once):
    return make_once("a.vrt", DEBATE)


@pytest.mark.parametrize(
    "condition, positions",
    [
        ("party=Whig", [1, 2, 4]),
        ("speech.party=Whig & year>2000", [4]),
        ("speech_party!=Whig", [3]),
        ("!party=Whig", [0, 3]),
        ("age<10 | year=2005", [3, 4]),
    ],
)
def test_a_regions_attribute_chooses_its_text(debate, condition, positions):
    assert debate.matches("[]", where=condition)["start"].to_pylist() == positions


def test_a_regions_attribute_groups_sorts_and_shows(debate):
    groups = debate.freq("tea", by="party").select(["party", "frequency", "documents", "tokens"])
    assert rows(groups) == [("Tory", 1, 1, 1), ("Whig", 2, 2, 3), (None, 0, 0, 1)]
    assert debate.search("[]", sort="age", show="age")["age"].to_pylist() == ["9", "41", "70", "70", None]


def test_no_document_is_removed_for_a_part_of_it(debate):
    with pytest.raises(lexdb.UsageError, match="whole documents"):
        debate.remove(where="party=Whig")
