"""Files in and out: JSON, benchmark text, workbooks and CSV.

A reader turns a file into a document: plain dicts and lists, which the classes in `instances` then validate. `tables`
holds what all problems share for spreadsheets, and each problem has a module or subpackage with its own tables.
"""
