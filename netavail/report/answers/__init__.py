"""What each answer shows: a file for each question, under its name in `registry.py`."""
