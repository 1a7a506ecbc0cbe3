"""Writing a file that something else holds open, as a virus scanner does on Windows."""

import os

import pytest

from boresight import files


@pytest.mark.parametrize(("refusals", "expected"), [(3, "new"), (99, "old")])
def test_a_rename_is_tried_again_for_a_while(tmp_path, monkeypatch, refusals, expected):
    path, rename, tries = tmp_path / "a.nec", os.replace, []
    path.write_text("old")

    def held(draft, target):
        tries.append(draft)
        if len(tries) <= refusals:
            raise PermissionError(13, "the file is being used by another process")
        rename(draft, target)

    monkeypatch.setattr(files, "_RENAME_PAUSES", (0.0,) * 5)
    monkeypatch.setattr(os, "replace", held)
    if expected == "new":
        files.write_text(path, "new")
    else:
        with pytest.raises(PermissionError, match=r"a\.nec"):
            files.write_text(path, "new")
    assert path.read_text() == expected
    assert list(tmp_path.iterdir()) == [path]
