"""The table layer that all problems share: workbooks and CSV files, their headers, and what their cells mean."""
