"""What makes a study valid, beyond what a single cell shows.

`validation.py` resolves the names and runs all checks. A check yields `Problem`s: an error stops
the study from opening, and a warning is a doubt about its figures. Most checks pass over a row with
`origin.refused_cells`, which has an error already, so that one mistake gives one message.
"""
