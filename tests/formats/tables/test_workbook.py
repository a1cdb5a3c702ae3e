from datetime import date, datetime

import pytest
from openpyxl import load_workbook

from maintopt.formats.tables.workbook import write_workbook

TEXTS = ["=1+1", "007", "http://example.com", "<r>bold</r>", "<r><t>a</t></r>", "a & <b>"]
OTHERS = [0.1 + 0.2, 1e9 - 1e-6, 7, True, datetime(2027, 3, 1, 8, 30), datetime(2027, 3, 1, 8, 30, 15)]


@pytest.mark.parametrize(
    ("value", "read_back"),
    [*((value, value) for value in TEXTS + OTHERS), (date(1899, 1, 1), "1899-01-01"), (float("inf"), None)],
)
def test_a_cell_gives_back_what_was_written(tmp_path, value, read_back):
    write_workbook(path := tmp_path / "book.xlsx", {"sheet": [["title"], [value]]})
    cell = load_workbook(path)["sheet"]["A2"]
    assert cell.value == read_back and type(cell.value) is type(read_back)
    assert cell.data_type != "f" and cell.hyperlink is None
