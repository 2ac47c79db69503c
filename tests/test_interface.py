"""What `help`, editors and type checkers see of a corpus's methods."""

import inspect
import pydoc
import subprocess
import sys

import pytest
from reference import ROOT

import lexdb
from lexdb.operations.catalog import OPERATIONS

KINDS = [lexdb.Corpus, lexdb.RemoteCorpus]


@pytest.mark.parametrize("kind", KINDS)
def test_a_method_has_its_real_signature(kind):
    parameters = inspect.signature(kind.similar).parameters
    assert list(parameters) == ["self", "word", "other", "limit"]
    assert parameters["other"].annotation == str | None
    assert (parameters["limit"].kind, parameters["limit"].default) == (inspect.Parameter.KEYWORD_ONLY, 20)


@pytest.mark.parametrize("kind", KINDS)
def test_help_gives_each_parameter_a_line_and_says_what_it_means(kind):
    for name, operation in OPERATIONS.items():
        page = pydoc.render_doc(getattr(kind, name), renderer=pydoc.plaintext)
        assert max(map(len, page.splitlines())) < 200
        assert "Annotated" not in page
        for parameter in operation.parameters.values():
            assert f"{parameter.name}: {parameter.about.help}" in " ".join(page.split())


def test_a_type_checker_passes_right_calls_and_finds_wrong_ones(tmp_path):
    program = tmp_path / "program.py"
    program.write_text(
        """import lexdb
lexdb.open("a.lexdb").search("cell", sort=["left"], limit=3)
lexdb.connect("localhost").search("cell", sort="left", strategy="all")
lexdb.open("a.lexdb").search("cell", limt=3)
lexdb.connect("localhost").search("cell", strategy="best")
lexdb.connect("localhost").serch("cell")
"""
    )
    done = subprocess.run([sys.executable, "-m", "mypy", program], capture_output=True, text=True, cwd=ROOT)
    errors = [line.partition("program.py:")[2] for line in done.stdout.splitlines() if ": error:" in line]
    assert [error.partition(":")[0] for error in errors] == ["4", "5", "6"], done.stdout
