"""Reading from the disk, within a limit."""

import os
from pathlib import Path

import pytest

from pytest_reqsanity.specification.files.tree import DISK


@pytest.mark.parametrize("stated", [0, 4, 10])
@pytest.mark.parametrize(("most", "read"), [(9, None), (10, b"0123456789"), (99, b"0123456789")])
def test_the_limit_holds_for_a_file_that_has_grown_since_it_was_measured(
    tmp_path, monkeypatch, stated, most, read
):
    path = tmp_path / "a.csv"
    path.write_bytes(b"0123456789"[:stated])
    earlier = os.stat(path)
    path.write_bytes(b"0123456789")
    with monkeypatch.context() as patch:
        patch.setattr(Path, "stat", lambda path: earlier)
        found = DISK.read(path, most)
    assert found == read
