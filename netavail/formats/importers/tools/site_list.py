"""Reading the planner's list of sites, for a route file that has only lines.

A *grid* is the cells of one worksheet or CSV file. A *region* is the part of a sheet that one table
takes: its header, and the rows under it.

A *route file*, such as KML, has cable routes drawn on a map. Its *sites* are where services can
end. The *ledger* accounts for each cell as read or not read, and collects the problems.
"""

from pathlib import Path
from typing import Any, NamedTuple

from netavail.formats.containers.books import read_book
from netavail.formats.containers.cells import Grid
from netavail.formats.containers.files import read_bytes
from netavail.formats.drawings.reader import is_drawing, read_drawing
from netavail.formats.headers.kinds import STUDY_KINDS
from netavail.formats.importers.tools.link_table import rows_of_tables
from netavail.formats.importers.tools.routes import sites_at_points
from netavail.formats.importers.topology import Site
from netavail.formats.tables.ledger import Ledger
from netavail.formats.tables.regions import regions_of
from netavail.formats.tables.table import Table
from netavail.formats.tables.tentative import read_tentatively
from netavail.messages import message
from netavail.model.problem import group_problems, input_error, raise_errors
from netavail.model.rows.network import Node


class SiteList(NamedTuple):
    """Sites, which all have positions, and the warnings about the file that lists them."""

    sites: list[Site]
    warnings: list[str]


def read_site_list(path: Path, decimal: str | None) -> SiteList:
    """Read a table of names, latitudes and longitudes, or the points of a route file.

    `decimal` is the table's decimal mark: "point", "comma" or not known.
    """
    data = read_bytes(path)
    is_json = data.lstrip().startswith(b"{")
    if is_json or is_drawing(data, str(path)):
        drawing = read_drawing(path)
        return SiteList(sites_at_points(drawing), drawing.warnings)
    grids = read_book(path).grids
    # `read_tentatively` reads again without doubtful columns, if only those give errors.
    return read_tentatively(lambda attempt: _read_tables(grids, Ledger(attempt), path, decimal))


def _read_tables(grids: list[Grid], ledger: Ledger, path: Path, decimal: str | None) -> SiteList:
    """Read every table of nodes that has coordinates. A row without them is an error."""
    ledger.open(grids)
    regions = [region for grid in grids for region in regions_of(grid, [STUDY_KINDS["Nodes"]])]
    tables: list[Table[Any]] = [Table(region, Node, ledger) for region in regions]
    tables = [table for table in tables if table.has("latitude", "longitude")]
    if not tables:
        error = message("route_files.no_site_list", headers=ledger.unread_headers(grids))
        raise input_error(error, file=str(path))
    nodes: list[Node] = rows_of_tables(tables, decimal)
    for node in nodes:
        if not node.position and not node.origin.refused_cells:  # A refused cell has its error.
            error = message("route_files.site_without_coordinates", site=node.node)
            ledger.problems.append(node.origin.error("latitude", error))
    problems = raise_errors(group_problems(ledger.problems))
    warnings = [problem.as_message() for problem in problems if problem.severity == "warning"]
    return SiteList([Site(node.node, node.position) for node in nodes], list(warnings))
