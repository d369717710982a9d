"""The sheets that calculate in live formulas, so that a reader can check and change each input.

The formulas lead from the sheet Catalog (one unit) over BOMs (a bill of material) and Elements (a
link, a node or a risk) to a calculation table for each service. Nothing is calculated here: every
formula comes with its value from `questions/evaluate/workings.py`.
"""
