"""The manual's examples run, its links lead somewhere, and its generated pages are current."""

import re
import shlex
from pathlib import Path

import pytest
import reference
from helpers import jsonl, toy_text
from typer.testing import CliRunner

import lexdb
from lexdb.cli.main import app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(reference.DOCS.glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def follow(page):
    for line in "".join(blocks(page, "sh")).splitlines():
        program, *arguments = shlex.split(line)
        if program == "printf":
            Path(arguments[2]).write_text(arguments[0].replace("\\n", "\n"))
        else:
            result = CliRunner().invoke(app, arguments, catch_exceptions=False)
            assert result.exit_code == 0, (line, result.output)
            assert "--output" in arguments or len(result.stdout.splitlines()) > 2, f"{line} found nothing"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Where the tutorial has been followed."""
    folder = tmp_path_factory.mktemp("manual")
    (folder / "texts").mkdir()
    extra = (
        " The heart failure rate increased in patients with kidney disease. They measured blood pressure with a cuff."
    )
    records = ({"id": f"d{n}", "year": 2000 + n % 3, "text": toy_text(40, n) + extra * 2} for n in range(12))
    (folder / "texts/abstracts.jsonl").write_text(jsonl(*records))
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        follow(reference.DOCS / "tutorial.md")
        yield folder


@pytest.mark.parametrize("page", [page for page in PAGES[1:] if page.stem != "tutorial"], ids=lambda page: page.stem)
def test_examples_run(folder, page):
    follow(page)
    if examples := blocks(page, "python"):
        exec("".join(examples), names := {})
        assert names["total"] == 24
    with lexdb.open(folder / "field.lexdb") as corpus:
        assert all(corpus.sql(query).num_rows for query in blocks(page, "sql"))


def test_every_query_in_the_table_of_cql_finds_something(folder):
    section = (reference.DOCS / "search.md").read_text("utf-8").split("## ")[2]
    queries = [query.replace("\\|", "|") for query in re.findall(r"^\| `(.*?)` \|", section, re.M)]
    assert len(queries) > 10
    with lexdb.open(folder / "field.lexdb") as corpus:
        assert [query for query in queries if not corpus.matches(query).num_rows] == []


def test_every_query_in_the_table_of_the_simple_syntax_finds_something(folder):
    section = (reference.DOCS / "search.md").read_text("utf-8").split("## ")[4]
    cells = re.findall(r"^\| (`.*?`) \|", section, re.M)
    queries = [query.replace("\\|", "|") for cell in cells for query in re.findall("`(.*?)`", cell)]
    assert len(queries) > 10
    with lexdb.open(folder / "field.lexdb") as corpus:
        assert [query for query in queries if not corpus.matches(query, syntax="simple").num_rows] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("name", reference.GENERATED)
def test_generated_files_are_current(name):
    assert (ROOT / name).read_text("utf-8") == reference.GENERATED[name](), "run make docs"
