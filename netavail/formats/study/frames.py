"""Making a study from DataFrames or from a NetworkX graph.

Each table becomes a *grid* of cells, as a worksheet does. So it is read by the same code as a file
is, and passes the same checks.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from netavail.formats.containers.books import Book
from netavail.formats.containers.cells import Cell, Grid, cell_of
from netavail.formats.study.reader import read_study_in_book
from netavail.model.study import Study


def study_of_frames(
    tables: Mapping[str, Any], settings: Mapping[str, Any], catalogs: Sequence[str | Path]
) -> Study:
    """Return the checked study that some tables and settings describe.

    `tables` are by the names of their sheets. Each is anything that `pandas.DataFrame` accepts, or
    None for a sheet that the study lacks. File names count from the current folder. A study with
    errors raises an InputError.
    """
    grids = [_grid_of(name, table) for name, table in tables.items() if table is not None]
    settings_table = pd.DataFrame(settings.items(), columns=["setting", "value"], dtype=object)
    grids.append(_grid_of("settings", settings_table))
    study = read_study_in_book(Book(grids, sources=[]), Path(), catalogs).study
    return replace(study, name="study")


def _grid_of(sheet_name: str, table: Any) -> Grid:
    """Return a table as cells, with its header in the first row. A named index is a column too."""
    frame = pd.DataFrame(table)
    if frame.index.name and frame.index.name not in frame:
        frame = frame.reset_index()
    grid = Grid(file="", name=sheet_name)
    grid.add(0, enumerate(map(str, frame.columns)))
    for row_index, row in enumerate(frame.itertuples(index=False), start=1):
        grid.add(row_index, enumerate(map(_as_cell, row)))
    return grid


def _as_cell(value: Any) -> Cell:
    """Return a value as a planner would type it: a list with semicolons, and NaN as nothing."""
    if isinstance(value, list | tuple | set):
        return "; ".join(map(str, value))
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if value is None or (pd.api.types.is_scalar(value) and pd.isna(value)):
        return None
    return cell_of(value)


def graph_tables(graph: Any) -> dict[str, list[dict[str, Any]]]:
    """Return the rows of the tables "nodes" and "links" for an undirected NetworkX graph.

    Attributes become columns. An edge with no attribute `link` is named after its ends: A-B, and
    A-B (2) for a parallel edge. They are what `study_of_frames` needs to make a study of it. A
    directed graph raises a TypeError.
    """
    if graph.is_directed():
        raise TypeError("A link carries both directions: pass an undirected graph.")
    links = []
    times_used: Counter[str] = Counter()
    for node_a, node_b, attributes in graph.edges(data=True):
        name = f"{node_a}-{node_b}"
        times_used[name] += 1
        if times_used[name] > 1:
            name = f"{name} ({times_used[name]})"
        links.append({"link": name, **attributes, "from": str(node_a), "to": str(node_b)})
    nodes = [{**attributes, "node": str(node)} for node, attributes in graph.nodes(data=True)]
    return {"nodes": nodes, "links": links}
