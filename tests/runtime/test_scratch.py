"""What `tempfile` would get wrong on Windows."""

import os

import pytest

import maintopt


def test_a_folder_that_refuses_new_files_is_tried_once(tmp_path, monkeypatch):
    plan = maintopt.read("example:four-jobs")
    tries = []

    def refuse(path, *_):
        tries.append(path)
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(os, "open", refuse)
    with pytest.raises(maintopt.InputError, match="plan.json: cannot be written: Access is denied"):
        maintopt.write(plan, tmp_path / "plan.json")
    assert len(tries) == 1


def test_an_output_is_made_in_its_own_folder_and_so_gets_that_folders_rights(tmp_path, monkeypatch):
    honest = os.replace
    folders = []

    def replace_and_note(scratch_file, target):
        folders.append(scratch_file.parent)
        honest(scratch_file, target)

    monkeypatch.setattr(os, "replace", replace_and_note)
    maintopt.write(maintopt.read("example:four-jobs"), tmp_path / "plan.xlsx")
    assert folders == [tmp_path]
