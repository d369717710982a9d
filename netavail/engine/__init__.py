"""The probability that a structure is down, from the probabilities that its elements are.

The engine knows no telecom words, no files and no messages. Start with `structures/structure.py`,
which defines the terms, and with `solve`, which picks a method for each structure.
"""
