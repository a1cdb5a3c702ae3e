"""Workbooks of Excel 97 to 2003, read with xlrd."""

import io
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING

from maintopt.formats.tables.cells import Cell
from maintopt.formats.tables.sheet import MergedCells, Sheet, filled_rows
from maintopt.formats.tables.sheets.number_formats import as_shown, whole_as_int

if TYPE_CHECKING:
    import xlrd


def read_xls(path: Path, data: bytes) -> list[Sheet]:
    import xlrd

    workbook = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    sheets = []
    for sheet in workbook.sheets():
        place = f"{path}, sheet {sheet.name}"
        rows = ([_value(workbook, cell) for cell in row] for row in sheet.get_rows())
        # xlrd counts rows from 0, and ends a range one past its last row.
        hidden_rows = [index + 1 for index, row in sheet.rowinfo_map.items() if row.hidden]
        merged = [
            MergedCells(column=left, first_row=top + 1, last_row=bottom) for top, bottom, left, _ in sheet.merged_cells
        ]
        sheets.append(Sheet(sheet.name, place, filled_rows(rows, place), hidden_rows=hidden_rows, merged=merged))
    return sheets


def _value(workbook: "xlrd.Book", cell: "xlrd.sheet.Cell") -> Cell:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code[int(cell.value)]
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return cell.value or None
    number = float(cell.value)
    number_format = _number_format(workbook, cell)
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        return as_shown(whole_as_int(number), number_format)
    is_length_of_time = number < 1 or "[h" in number_format.lower()  # [h]:mm shows hours past 24
    if is_length_of_time:
        return timedelta(seconds=round(number * 86_400))
    return as_shown(xlrd.xldate_as_datetime(number, workbook.datemode), number_format)


def _number_format(workbook: "xlrd.Book", cell: "xlrd.sheet.Cell") -> str:
    style = workbook.xf_list[cell.xf_index or 0]
    number_format = workbook.format_map.get(style.format_key)
    return number_format.format_str if number_format else ""
