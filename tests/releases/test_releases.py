"""The promises of each release: its files open whole, and its names stay. `pin.py` made the folders beside this."""

import json
import lzma
import shutil
from pathlib import Path

import pytest
from releases import pin

import lexdb

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/names.txt"))


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


def unpacked(release, name, folder):
    """Return the path of a released file, among the texts that it was made of, and what it held."""
    shutil.copytree(release / "sources", folder, dirs_exist_ok=True)
    path = folder / f"{name}.lexdb"
    path.write_bytes(lzma.decompress((release / f"{name}.lexdb.xz").read_bytes()))
    return path, json.loads((release / f"{name}.json").read_text("utf-8"))


def assert_whole(corpus, recorded):
    corpus.check()
    for name, expected in recorded["relations"].items():
        assert pin.relation(corpus, name, expected["columns"]) == expected, name
    for operation, arguments, expected in recorded["calls"]:
        assert getattr(corpus, operation)(**arguments).select(list(expected)).to_pydict() == expected


@pytest.mark.parametrize("name", ["corpus", "counted"])
def test_a_released_file_opens_whole_and_stays_so_when_compacted(release, name, tmp_path):
    path, recorded = unpacked(release, name, tmp_path)
    with lexdb.open(path) as corpus:
        assert_whole(corpus, recorded)
        corpus.compact()
        assert_whole(corpus, recorded)


def test_the_pinned_file_has_every_kind_of_result(release):
    relations = json.loads((release / "corpus.json").read_text("utf-8"))["relations"]
    assert [name for name, relation in relations.items() if not relation["rows"]] == []


def test_a_released_model_tags_new_text_as_it_did(release, tmp_path):
    path, recorded = unpacked(release, "corpus", tmp_path)
    with lexdb.open(path) as corpus:
        assert pin.tags_of_new_text(corpus) == recorded["new text"]


def test_no_released_name_is_missing(release, tmp_path):
    released = (release / "names.txt").read_text("utf-8").splitlines()
    assert sorted(set(released) - set(pin.public_names(tmp_path))) == []
