"""The type of a cell."""

from datetime import date, datetime, time, timedelta

# A CSV file has only text, and a workbook has them all. None is an empty cell.
Cell = str | bool | int | float | date | datetime | time | timedelta | None
