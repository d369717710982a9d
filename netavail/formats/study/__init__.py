"""From a workbook or a folder of CSV files to a study, and from a study back to its files.

Reading starts in `reader.py`, and writing in `writer.py`.
"""
