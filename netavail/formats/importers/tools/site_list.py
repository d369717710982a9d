"""A list of sites with their coordinates, for a file of routes that has none."""

from pathlib import Path

from netavail.formats.containers.books import read_book
from netavail.formats.containers.files import read_bytes
from netavail.formats.drawings.reader import is_drawing, read_drawing
from netavail.formats.headers.kinds import STUDY_KINDS
from netavail.formats.importers.topology import Site
from netavail.formats.tables.decimals import decimal_mark
from netavail.formats.tables.ledger import Ledger
from netavail.formats.tables.regions import regions_of
from netavail.formats.tables.table import Table
from netavail.formats.tables.tentative import TentativeReading, read_tentatively
from netavail.formats.values.numbers import mark_named
from netavail.model.problem import group_problems, input_error, raise_errors
from netavail.model.rows.network import Node


def read_sites(path: Path, decimal: str | None) -> tuple[list[Site], list[str]]:
    """The sites, and what there is to say about the list. It is a table, or a file of points."""
    data = read_bytes(path)
    if is_drawing(data, str(path)) or data.lstrip().startswith(b"{"):
        drawing = read_drawing(path)
        sites = [Site(f.name or "site", at) for f in drawing.features for at in f.points]
        return sites, drawing.warnings
    grids = read_book(path).grids

    def read(trial: TentativeReading) -> tuple[list[Site], list[str]]:
        ledger = Ledger(trial)
        ledger.open(grids)
        regions = [each for grid in grids for each in regions_of(grid, [STUDY_KINDS["Nodes"]])]
        tables = [Table(region, Node, ledger) for region in regions]
        tables = [table for table in tables if table.has("latitude", "longitude")]
        if not tables:
            remedy = f"It needs name, latitude and longitude. {ledger.unread_headers(grids)}"
            raise input_error("No list of sites can be found in it.", remedy.strip(), str(path))
        marks = [decimal_mark(table, tables, mark_named(decimal)) for table in tables]
        nodes = [row for t, mark in zip(tables, marks, strict=True) for row in t.read(mark) or ()]
        ledger.problems += [
            node.origin.error("latitude", f"{node.node} has no coordinates.", "Fill them in.")
            for node in nodes
            if not node.position and not node.origin.refused_cells
        ]
        problems = raise_errors(group_problems(ledger.problems))
        said = [str(problem) for problem in problems if problem.severity == "warning"]
        return [Site(node.node, node.position) for node in nodes], said

    return read_tentatively(read)
