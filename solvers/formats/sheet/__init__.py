"""Spreadsheets with a table of parts and tools: CSV, TSV, xlsx, xls and ods.

`delimited` and `books` turn a file into a `cells.Sheet`. `reader` finds its header and its columns,
and hands the rows to `lists` or `matrices`. The other modules each settle one question on the way.

Throughout, a *line* is a row's number and a *row* is its cells. The *key* is the column that names
the rows, and the *members* are the columns that hold their lists or marks.
"""
