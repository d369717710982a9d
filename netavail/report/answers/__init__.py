"""What each answer shows: a file for each question, under its name in `registry.py`.

Each file has a function `document`, which chooses the answer's tables, charts and map.
"""
