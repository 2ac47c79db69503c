import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from lexdb.base.arrays import string_array
from lexdb.search import cache
from lexdb.search.value_lookup import Lookup

VALUES = st.text("abé猫", min_size=1, max_size=20)


@given(st.lists(VALUES, max_size=30), VALUES)
def test_a_value_is_found_alike_by_a_scan_and_by_its_hash(values, other):
    lookup = Lookup(string_array(["", *values]))
    for wanted in [*values, other] * 3:  # the first few are scans
        assert lookup.ids_equal_to(wanted.encode()) == [n for n, value in enumerate(values, 1) if value == wanted]


def test_an_index_file_that_has_passed_is_checked_again_once_it_changes(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "_SECONDS_TO_SETTLE", -1)
    path = tmp_path / "word.ids"
    cache.store(path, [np.arange(100, dtype=np.int32)])
    assert (tmp_path / "word.ids.checked").exists()
    assert cache.load(path)[0].sum() == 4950
    path.write_bytes(path.read_bytes() + bytes([1] * 8))
    assert cache.load(path) is None
