"""Reports: a finished answer as terminal text, CSV, JSON, Excel, HTML, PDF or a map file.

This package computes nothing. `render.py` is its entrance. A file of `answers/` turns an answer
into a `Document` of tables and charts, and one writer for each format turns that into a file.
"""
