import pytest

from maintopt.errors import InputError
from maintopt.formats.rescue import Saver


def write_only_json(path):
    if path.suffix != ".json":
        raise InputError(f"{path.name}: cannot hold it")
    path.write_text("{}")


def test_what_its_own_format_cannot_hold_is_rescued_as_json(tmp_path):
    saver = Saver()
    saver.save("saved", write_only_json, tmp_path / "plan.xlsx", fallback_suffix=".json")
    assert saver.rows == [("saved", str(tmp_path / "plan-rescued.json"))]
    with pytest.raises(InputError, match="plan.xlsx: cannot hold it; it is saved as .*plan-rescued.json instead"):
        saver.raise_faults()


def test_an_output_that_no_folder_takes_costs_no_other_output(tmp_path):
    saver = Saver()
    saver.save("report", write_only_json, tmp_path / "plan.html")
    saver.save("saved", write_only_json, tmp_path / "plan.json")
    assert saver.rows == [("saved", str(tmp_path / "plan.json"))]
    with pytest.raises(InputError, match="no other folder took it either"):
        saver.raise_faults()
