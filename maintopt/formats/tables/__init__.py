"""The table layer that all problems share: workbooks and CSV files, their headers, and what their cells mean.

A problem describes its tables with a `Table` for each, joined in a `Layout`. `files` then reads in these steps:

1. `sheets` opens a file of any format as `Sheet`s: rows of cells that have no meaning yet.
2. `headers` finds each table's sheet and its row of titles. `titles` says which column is which field, by the names in
   `vocabulary`.
3. `columns` turns each column's cells into values. It settles decimal marks and the order of day and month, and
   `column_units` the unit of time. `values`, `units` and `cells` read a single cell.
4. `records` makes a `Record` of each row, and `notes` tells the user what was read and what was left out.
5. The `Book` holds the records of all tables. The problem's own reader makes a document of them, and `Book.build`
   validates that, naming the row and column of each fault.

`writing` and `workbook` write tables as CSV files and as a workbook.
"""
