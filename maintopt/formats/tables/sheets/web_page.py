"""An HTML table, which some maintenance systems export under the ending .xls."""

import re
from html.parser import HTMLParser
from pathlib import Path

from maintopt.errors import InputError
from maintopt.formats.tables.sheet import Sheet, filled_rows

_WIDEST_CELL = 1000  # columns, as in the HTML standard
_MERGED_ROWS_OR_EXCEL_XML = re.compile(r"rowspan\W+[2-9]|urn:schemas-microsoft-com:office:spreadsheet", re.IGNORECASE)


class _TableParser(HTMLParser):
    """Gathers the text of the cells. A page may leave out its closing tags."""

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[list[str]] = [[]]
        self._open_column: int | None = None

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        row = self.rows[-1]
        if tag == "tr" and row:
            self.rows.append([])
            self._open_column = None
        elif tag in ("td", "th"):
            self._open_column = len(row)
            row.extend([""] * _columns_spanned(dict(attrs).get("colspan")))

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "table"):
            self._open_column = None

    def handle_data(self, data: str) -> None:
        if self._open_column is not None:
            self.rows[-1][self._open_column] += data


def _columns_spanned(colspan: str | None) -> int:
    if colspan is None or not colspan.isdecimal():
        return 1
    return min(max(int(colspan), 1), _WIDEST_CELL)


def read_web_page(path: Path, text: str) -> Sheet:
    if _MERGED_ROWS_OR_EXCEL_XML.search(text):
        raise InputError(f"{path}: is XML, or a web page with merged cells; open it, and save it as .xlsx")
    parser = _TableParser()
    parser.feed(text)
    return Sheet(path.stem, str(path), filled_rows(parser.rows, str(path)))
