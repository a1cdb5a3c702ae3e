"""Opens a workbook, a CSV file or a folder of them as `Sheet`s. Each file format has a module here."""

from maintopt.formats.tables.sheets.opening import csv_files, read_sheets

__all__ = ["csv_files", "read_sheets"]
