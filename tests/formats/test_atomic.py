import pytest

from maintopt import InputError
from maintopt.formats.atomic import replacing, require_not_input


def test_a_write_that_fails_leaves_the_old_file_and_nothing_else(tmp_path):
    target = tmp_path / "plan.csv"
    target.write_text("old")
    with pytest.raises(InputError, match="cannot be written: No space left"), replacing(target) as scratch:
        scratch.write_text("half")
        raise OSError(28, "No space left")
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"plan.csv": "old"}


def test_a_table_in_a_folder_that_is_read_counts_as_an_input(tmp_path):
    (tmp_path / "jobs.csv").write_text("id")
    with pytest.raises(InputError, match="is an input of this command"):
        require_not_input(tmp_path / "jobs.csv", [None, tmp_path])
