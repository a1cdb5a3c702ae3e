import zipfile

import pytest

from maintopt import InputError
from maintopt.formats.tables.sheet import Address, MergedCells
from maintopt.formats.tables.sheets import read_sheets, xlsx_xml


def rows_of(path):
    (sheet,) = read_sheets(path)
    return {row.number: list(row.cells) for row in sheet.rows}


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        # Both marks split each line in two, and the commas lose the tie.
        ("a,b;c\n1,5;2", {1: ["a,b", "c"], 2: ["1,5", "2"]}),
        ("sep=|\na|b;c;d\n\n1|2;3;4", {2: ["a", "b;c;d"], 4: ["1", "2;3;4"]}),
        ("'=1+1,'text", {1: ["=1+1", "'text"]}),
    ],
)
def test_a_csv_file_is_split_at_its_delimiter_and_keeps_its_row_numbers(tmp_path, text, rows):
    (tmp_path / "jobs.csv").write_text(text)
    assert rows_of(tmp_path / "jobs.csv") == rows


def test_a_wide_cell_of_a_web_page_keeps_the_columns_in_line(tmp_path):
    (tmp_path / "jobs.xls").write_text("<table><tr><td colspan=2>a<td>b<tr><td>1<td>2<td>3</table>")
    assert rows_of(tmp_path / "jobs.xls") == {1: ["a", "", "b"], 2: ["1", "2", "3"]}


def test_a_web_page_with_merged_rows_is_refused(tmp_path):
    (tmp_path / "jobs.xls").write_text("<table><tr><td rowspan=2>a<td>b<tr><td>c</table>")
    with pytest.raises(InputError, match="save it as .xlsx"):
        read_sheets(tmp_path / "jobs.xls")


def test_runs_of_equal_rows_and_cells_in_an_ods_file_are_spelt_out(tmp_path):
    names = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("table", "office", "text")
    )
    content = f"""<table:table {names} table:name="jobs">
        <table:table-row table:number-rows-repeated="2"><table:table-cell/></table:table-row>
        <table:table-row table:number-rows-repeated="2">
            <table:table-cell table:number-columns-repeated="2"/>
            <table:table-cell><text:p>a<text:s text:c="2"/>b</text:p></table:table-cell>
            <table:table-cell office:value-type="boolean" office:boolean-value="true"/>
        </table:table-row>
    </table:table>"""
    with zipfile.ZipFile(tmp_path / "jobs.ods", "w") as archive:
        archive.writestr("content.xml", content)
    assert rows_of(tmp_path / "jobs.ods") == {3: [None, None, "a  b", True], 4: [None, None, "a  b", True]}


def test_a_worksheets_xml_tells_of_hidden_rows_merged_cells_and_unsaved_formulas():
    xml = (
        b'<row r="1"><c r="A1"><f>1+1</f><v>2</v></c><c r="AB1"><f>1+1</f><v></v></c></row>'
        b'<row r="2" hidden="1"><c r="A2" t="str"><f>""</f><v></v></c></row>'
        b'<mergeCell ref="C1:D2"/>'
    )
    assert xlsx_xml.hidden_rows(xml) == [2]
    assert xlsx_xml.merged_cells(xml) == [MergedCells(column=2, first_row=1, last_row=2)]
    assert xlsx_xml.unsaved_formulas(xml) == [Address(row=1, column=27)]  # AA is 26


def test_a_sheet_with_one_far_cell_is_not_compact():
    assert xlsx_xml.is_compact(b'<c r="A1"><v>1</v></c><c r="Z50000"><v>1</v></c>')
    assert not xlsx_xml.is_compact(b'<c r="A1"><v>1</v></c><c r="XFD50000"><v>1</v></c>')
