"""Reports as Excel workbooks.

`reports.py` says which sheets each workbook has. Throughout this package, rows are numbered from 1,
as Excel and its formulas number them, and columns from 0.
"""
