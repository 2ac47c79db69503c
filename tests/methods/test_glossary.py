"""People's decisions on terms: making them, keeping them, searching them, and exporting them."""

import csv
import random
import shutil

import lxml.html
import openpyxl
import pytest
from helpers import column, rows, told
from translate.storage import tbx

import lexdb

DRUGS = ["risperidone", "morphine", "insulin", "haloperidol"]
ORGANS = ["renal", "hepatic", "cardiac", "pulmonary", "adrenal", "ovarian"]
TEXTS = {
    "a.txt": "Congestive heart failure (CHF) is a chronic disease. We treated heart failure with beta-blockers. "
    "A beta blocker can prevent CHF. Cardiac failure was rare. The tumour grew, and the tumours spread in vitro.",
    "b.txt": " ".join(f"We gave {drug} to the patients. The nurses liked {drug}." for drug in DRUGS),
    "c.txt": " ".join(f"We saw {organ} fibrosis in mice. They took a {organ} biopsy." for organ in ORGANS),
}


@pytest.fixture(scope="module")
def extracted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("glossary")
    for name, text in TEXTS.items():
        (folder / name).write_text(text, "utf-8")
    with lexdb.open(folder / "field.lexdb") as corpus:
        corpus.ingest([folder / name for name in TEXTS], language="en")
        corpus.tag()
        corpus.extract(threshold=0.01)
    return folder


@pytest.fixture
def corpus(extracted, tmp_path):
    shutil.copytree(extracted, tmp_path, dirs_exist_ok=True)
    with lexdb.open(tmp_path / "field.lexdb") as corpus:
        yield corpus


def decided(corpus):
    return {word: tuple(filter(None, rest)) for word, *rest in rows(corpus.sql("FROM glossary"))}


def counts(corpus):
    return dict(rows(corpus.sql("SELECT word, frequency FROM terms")))


def hits(corpus, query):
    return corpus.search(query)["hit"].to_pylist()


def assert_counts_are_hits(corpus):
    of_terms = rows(
        corpus.sql("SELECT query, frequency FROM terms SEMI JOIN glossary USING (word) WHERE frequency > 0")
    )
    assert of_terms == [(query, corpus.matches(query).num_rows) for query, _ in of_terms]


def test_any_variant_names_an_entry_and_a_rejected_one_leaves_the_terms(corpus):
    changed = corpus.glossary(accept=["chf", "Tumours"], reject="nurses", note="CHF=See the guideline.")
    assert decided(corpus) == {
        "congestive heart failure": ("accepted", "See the guideline."),
        "nurses": ("rejected",),
        "tumour": ("accepted",),
    }
    assert set(changed["word"].to_pylist()) == set(decided(corpus))
    assert "nurses" not in counts(corpus)
    statuses = corpus.glossary()["status"].to_pylist()
    assert (set(statuses[:-3]), statuses[-3:]) == ({"proposed"}, ["accepted", "accepted", "rejected"])


def test_undoing_everything_gives_back_the_first_list(corpus):
    before = rows(corpus.sql("FROM terms")), rows(corpus.sql("FROM word_candidates ORDER BY word"))
    corpus.glossary(accept="tumour", reject="insulin", add="in vitro", merge="cardiac failure=heart failure")
    corpus.glossary(undo=["tumour", "insulin", "in vitro", "cardiac failure"])
    assert decided(corpus) == {}
    assert (rows(corpus.sql("FROM terms")), rows(corpus.sql("FROM word_candidates ORDER BY word"))) == before


def test_an_added_term_gets_its_count_and_examples_from_the_text(corpus):
    _, notes = told(corpus.glossary, add=["in vitro", "give risperidone", "zebra mussel"])
    assert [counts(corpus)[word] for word in ("in vitro", "give risperidone", "zebra mussel")] == [1, 1, 0]
    assert "zebra mussel" in notes
    assert column(corpus, "SELECT text FROM term_examples WHERE word = 'give risperidone'") == [
        "We gave risperidone to the patients."
    ]
    assert_counts_are_hits(corpus)


@pytest.mark.parametrize(
    "options, message",
    [
        ({"accept": ["tumour", "insuline"]}, "Did you mean 'insulin'"),
        ({"accept": "tumour", "reject": "tumours"}, "--accept says otherwise"),
        ({"accept": "tumour", "merge": "tumour=neoplasm"}, "--rename"),
        ({"rename": "tumour=insulin"}, "--merge"),
        ({"split": "tumour"}, "is a headword"),
        ({"mark": "tumour=place"}, "term or name"),
        ({"define": "tumour"}, "TERM=TEXT"),
        ({"add": " "}, "needs a term"),
    ],
)
def test_a_slip_is_refused_and_nothing_is_changed(corpus, options, message):
    with pytest.raises(lexdb.LexdbError, match=message):
        corpus.glossary(**options)
    assert decided(corpus) == {}


def test_a_merged_entry_has_the_variants_and_the_decisions_of_both(corpus):
    corpus.glossary(accept="cardiac failure", define="cardiac failure=A weak heart.")
    corpus.glossary(merge=["cardiac failure=CHF", "CHF=heart failure"])
    assert decided(corpus)["heart failure"] == ("accepted", "A weak heart.")
    assert column(corpus, "SELECT DISTINCT merged_into FROM glossary WHERE status = 'merged'") == ["heart failure"]
    variants = column(corpus, "SELECT variant FROM term_variants WHERE word = 'heart failure' ORDER BY 1")
    assert variants == ["CHF", "Cardiac failure", "Congestive heart failure", "heart failure"]
    assert counts(corpus)["heart failure"] == 5  # one of them is inside another
    assert "cardiac failure" not in counts(corpus)
    assert_counts_are_hits(corpus)


def test_merging_back_changes_the_headword(corpus):
    corpus.glossary(accept="heart failure", merge="cardiac failure=heart failure")
    corpus.glossary(merge="heart failure=cardiac failure")
    assert decided(corpus) == {"cardiac failure": ("accepted",), "heart failure": ("merged", "cardiac failure")}


@pytest.mark.parametrize("headword", ["CHF", "weak heart"])
def test_a_new_headword_outlasts_extract(corpus, headword):
    corpus.glossary(accept="CHF", rename={"congestive heart failure": headword})
    for _ in range(2):
        assert counts(corpus)[headword] == 3
        assert "congestive heart failure" not in counts(corpus)
        assert hits(corpus, f'<term word="{headword}"/>') == ["Congestive heart failure", "CHF", "CHF"]
        corpus.extract(threshold=0.01)


def test_decisions_outlast_new_text_other_runs_removal_and_compact(corpus, tmp_path):
    corpus.glossary(accept="tumour", reject="insulin", add="zebra mussel", define="tumour=A growth.")
    before = decided(corpus)
    (tmp_path / "d.txt").write_text("We cut the tumor out. " * 5 + "Two zebra mussels died. They took insulin.")
    corpus.ingest(tmp_path / "d.txt", language="en")
    assert "lexdb analyze" in told(corpus.glossary)[1]
    corpus.tag(new=True)
    corpus.extract(threshold=0.01)
    assert [counts(corpus).get(word) for word in ("tumour", "tumor", "zebra mussel", "insulin")] == [7, None, 1, None]
    assert_counts_are_hits(corpus)
    corpus.extract(preset="paper")
    assert counts(corpus)["tumour"] == 2
    corpus.remove("a.txt")
    corpus.compact()
    assert decided(corpus) == before
    assert "tumour" in corpus.glossary(status="accepted")["word"].to_pylist()


def test_an_added_term_gains_the_spellings_of_new_text(corpus, tmp_path):
    corpus.glossary(add="in vitro")
    (tmp_path / "d.txt").write_text("In vitro, the cells grew well.")
    corpus.ingest(tmp_path / "d.txt", language="en")
    corpus.extract(max_length=1)
    assert hits(corpus, "<term/>") == ["in vitro", "In vitro"]


def test_new_text_changes_the_meaning_of_no_decided_entry(make, tmp_path):
    corpus = make("We saw the DC fall. They cut the AC off. We know the tip speed ratio (TSR) well. We raised the TSR.")
    corpus.tag()
    corpus.extract(threshold=0)
    corpus.glossary(accept=["DC", "TSR"], reject="AC")
    (tmp_path / "new.txt").write_text(
        "We saw the data center (DC) there. We know the total shareholder return (TSR) well. "
        "They use an alternating current (AC) here."
    )
    corpus.ingest(tmp_path / "new.txt", language="en")
    corpus.tag()
    for _ in range(2):
        corpus.extract(threshold=0)
        corpus.glossary(accept="alternating current")
        words = ["DC", "data center", "tip speed ratio", "total shareholder return", "alternating current", "AC"]
        assert [counts(corpus).get(word) for word in words] == [2, 1, 4, 1, 1, None]
        assert_counts_are_hits(corpus)


def test_a_variant_that_is_split_off_stays_apart(corpus):
    corpus.glossary(accept="congestive heart failure")
    with pytest.raises(lexdb.LexdbError, match="--split"):
        corpus.glossary(reject="CHF")
    corpus.glossary(split="CHF", mark="CHF=name")
    for _ in range(2):
        assert [counts(corpus)[word] for word in ("congestive heart failure", "CHF")] == [1, 2]
        assert hits(corpus, "<term/>") == ["Congestive heart failure"]
        assert column(corpus, "SELECT word FROM terms WHERE kind = 'name'") == ["CHF"]
        corpus.extract(threshold=0.01)
    corpus.glossary(merge="CHF=congestive heart failure")
    assert len(hits(corpus, "<term/>")) == counts(corpus)["congestive heart failure"] == 3


def test_a_word_that_is_corrected_in_a_sheet_is_the_headword(corpus):
    nothing = float("nan")
    corpus.glossary(define="tumour=A growth.")
    sheet = [{"word": word, "status": "yes", "definition": nothing} for word in ("nurse", "Insulin", "tumour")]
    corpus.glossary(decisions=sheet)
    assert decided(corpus) == {"insulin": ("accepted",), "nurse": ("accepted",), "tumour": ("accepted", "A growth.")}
    assert counts(corpus)["nurse"] == len(DRUGS)


def test_decisions_bring_up_what_is_like_the_accepted(corpus):
    def mean_place(head):
        order = corpus.glossary(status="proposed")["word"].to_pylist()
        return sum(order.index(f"{organ} {head}") for organ in ORGANS[4:]) / 2

    for liked, disliked in ("fibrosis", "biopsy"), ("biopsy", "fibrosis"):
        corpus.glossary(accept=[f"{o} {liked}" for o in ORGANS[:4]], reject=[f"{o} {disliked}" for o in ORGANS[:4]])
        assert mean_place(liked) < mean_place(disliked)


def test_accepted_terms_are_regions(corpus):
    found, notes = told(corpus.matches, "<term/>")
    assert (found.num_rows, "No term has been accepted" in notes) == (0, True)
    corpus.glossary(accept=["CHF", "heart failure"], reject="tumour")
    assert hits(corpus, "<term/>") == ["Congestive heart failure", "heart failure", "CHF", "heart failure", "CHF"]
    assert hits(corpus, '"prevent" <term word="congestive.*"/>') == ["prevent CHF"]
    assert hits(corpus, '"failure" within <term/>') == ["failure"] * 2


def test_the_files_own_term_regions_keep_their_name(make):
    corpus = make({"a.vrt": "<doc>\n<s>\n<term>\nfoo\n</term>\nbar\n</s>\n</doc>\n"})
    corpus.glossary(add="bar")
    assert (hits(corpus, "<term/>"), hits(corpus, "<glossary/>")) == (["foo"], ["bar"])


def test_analyze_counts_added_terms_where_it_cannot_extract(make, tmp_path):
    corpus = make("Kissa istuu puussa ja koira haukkuu.", language="fi")
    corpus.glossary(add="villakoira")
    (tmp_path / "new.txt").write_text("Villakoira juoksee ja villakoira haukkuu.")
    corpus.ingest(tmp_path / "new.txt", language="fi")
    corpus.analyze()
    assert hits(corpus, "<term/>") == ["Villakoira", "villakoira"]


def test_an_exported_workbook_is_filled_in_and_read_back(corpus, tmp_path):
    corpus.export(tmp_path / "review.xlsx")
    book = openpyxl.load_workbook(tmp_path / "review.xlsx")
    cells = {row[0].value: row for row in book.active.iter_rows()}
    assert [cell.value for cell in cells["word"][:5]] == ["word", "status", "definition", "note", "merged_into"]
    cells["tumour"][1].value, cells["tumour"][2].value = "Yes", "A growth."
    cells["insulin"][1].value = 0
    cells["cardiac failure"][4].value = "heart failure"
    book.active.append(["zebra mussel", "accepted"])
    book.save(tmp_path / "review.xlsx")
    corpus.glossary(accept="morphine", note="morphine=Since the export.")
    corpus.glossary(decisions=tmp_path / "review.xlsx")
    assert decided(corpus) == {
        "cardiac failure": ("merged", "heart failure"),
        "insulin": ("rejected",),
        "heart failure": ("proposed",),
        "morphine": ("accepted", "Since the export."),
        "tumour": ("accepted", "A growth."),
        "zebra mussel": ("accepted",),
    }


@pytest.mark.parametrize("name", ["all.csv", "all.xlsx"])
def test_all_decisions_go_to_another_corpus_through_a_sheet(corpus, extracted, tmp_path, name):
    corpus.glossary(
        accept=["tumour", "CHF"],
        reject="insulin",
        add="-itis",
        merge="cardiac failure=heart failure",
        rename="CHF=weak heart",
        define={"tumour": '=1+1, "so" ça'},
    )
    corpus.export(tmp_path / name, status="all")
    if name.endswith("csv"):
        with (tmp_path / name).open(encoding="utf-8-sig") as file:
            assert not any(cell.startswith(("=", "-")) for row in csv.reader(file) for cell in row)
    with lexdb.open(shutil.copy(extracted / "field.lexdb", tmp_path / "other.lexdb")) as other:
        for _ in range(2):
            other.glossary(decisions=tmp_path / name)
            assert decided(other) == decided(corpus)


@pytest.mark.parametrize(
    "content, message",
    [
        ("word,status\ntumour,yes\ninsulin,acepted\n", r"line 3.*Did you mean 'accepted'"),
        ("word,status\ntumour,yes\ntumours,no\n", r"line 3.*line 2"),
        ("word,status\n,yes\n", r"line 2.*word is empty"),
        ("word,frequency\ntumour,2\n", "Add a column status"),
        ("name,status\ntumour,yes\n", "word, term"),
    ],
)
def test_a_sheet_that_is_not_understood_changes_nothing(corpus, tmp_path, content, message):
    (tmp_path / "review.csv").write_text(content)
    with pytest.raises(lexdb.LexdbError, match=rf"review\.csv.*{message}"):
        corpus.glossary(decisions=tmp_path / "review.csv")
    assert decided(corpus) == {}


def test_a_column_that_is_not_read_is_named(corpus):
    _, notes = told(corpus.glossary, decisions=[{"Term": "tumour", "Status": "y", "Meaning": "A growth.", "kind": ""}])
    assert "not read: Meaning." in notes


DEFINITION = "A <b>weak</b> heart & more."


@pytest.fixture
def defined(corpus):
    corpus.glossary(accept=["CHF", "heart failure", "tumour"], reject="insulin")
    corpus.glossary(define={"CHF": DEFINITION}, note={"CHF": "Ask."})
    return corpus


def test_translate_toolkit_reads_the_termbase(defined, tmp_path):
    assert rows(defined.export(tmp_path / "terms.tbx")) == [("terms.tbx", "tbx", 3)]
    termbase = tbx.tbxfile.parsestring((tmp_path / "terms.tbx").read_bytes())
    assert [unit.source for unit in termbase.units] == ["congestive heart failure", "heart failure", "tumour"]
    first = termbase.units[0]
    assert (first.getnotes("definition").splitlines()[0], first.getnotes()) == (DEFINITION, "Ask.")
    assert first.xmlelement.xpath(".//tig[termNote='abbreviation']/term/text()") == ["CHF"]
    assert first.xmlelement.xpath(".//descrip[@type='context']/text()") == [TEXTS["a.txt"].partition(" We")[0]]
    assert first.xmlelement.xpath("ref/@target") == [termbase.units[1].getid()]


def test_the_page_keeps_text_as_text_and_links_related_terms(defined, tmp_path):
    defined.export(tmp_path / "terms.html")
    page = lxml.html.parse(tmp_path / "terms.html")
    assert page.xpath("//dfn/text()") == ["congestive heart failure", "heart failure", "tumour"]
    assert DEFINITION in page.xpath("//dd/text()")
    assert [page.xpath(f"//*[@id='{link[1:]}']//dfn/text()")[0] for link in page.xpath("//a/@href")] == [
        "heart failure",
        "congestive heart failure",
    ]


def test_with_nothing_accepted_the_best_proposals_are_exported(corpus, tmp_path):
    _, notes = told(corpus.export, tmp_path / "terms.tbx", top=4)
    units = tbx.tbxfile.parsestring((tmp_path / "terms.tbx").read_bytes()).units
    assert {unit.source for unit in units} == set(column(corpus, "SELECT word FROM terms LIMIT 4"))
    assert "No term has been accepted" in notes
    with pytest.raises(lexdb.LexdbError, match="no terms to export"):
        corpus.export(tmp_path / "none.tbx", status="accepted")
    assert not (tmp_path / "none.tbx").exists()


WORDS = ["CHF", "congestive heart failure", "heart failure", "Cardiac failure", "tumours", "tumour", "in vitro", "zork"]


@pytest.mark.parametrize("seed", range(2))
def test_any_run_of_changes_leaves_a_sound_glossary_that_extract_keeps(corpus, seed):
    pick = random.Random(seed).choice
    for _ in range(15):
        action = pick(["accept", "reject", "add", "undo", "split", "merge", "merge", "rename", "define"])
        before = decided(corpus)
        try:
            corpus.glossary(**{action: pick(WORDS) + f"={pick(WORDS)}" * (action in ("merge", "rename", "define"))})
        except lexdb.UsageError:
            assert decided(corpus) == before
        words = column(corpus, "SELECT word FROM terms")
        statuses = {word: status for word, (status, *_) in decided(corpus).items()}
        assert len(words) == len(set(words))
        assert {statuses.get(word) for word in words} <= {None, "proposed", "accepted"}
        targets = column(corpus, "SELECT merged_into FROM glossary WHERE status = 'merged'")
        assert "merged" not in {statuses[target] for target in targets}
        assert_counts_are_hits(corpus)
    before = decided(corpus), hits(corpus, "<term/>")
    corpus.extract(threshold=0.01)
    assert (decided(corpus), hits(corpus, "<term/>")) == before
