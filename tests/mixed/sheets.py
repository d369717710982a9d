"""A study as plain rows of text, and the folder of CSV files that holds them."""

import csv
import json
import shutil

import netavail
from tests.studies import EXAMPLES

GEOMETRY_FILE = "routes.geojson"


def write_study(sheets, folder):
    """Write each sheet as a CSV file. The entry `geometry` holds the line of each link."""
    folder.mkdir(parents=True)
    for name, rows in sheets.items():
        if name == "geometry":
            _write_lines(rows, folder / GEOMETRY_FILE)
        elif rows:
            _write_rows(rows, folder / f"{name}.csv")
    return folder


def _write_rows(rows, path):
    columns = dict.fromkeys(column for row in rows for column in row)
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(columns))
        writer.writeheader()
        writer.writerows(rows)


def _write_lines(rows, path):
    features = [
        {
            "type": "Feature",
            "properties": {"name": row["link"]},
            "geometry": {"type": "LineString", "coordinates": row["points"]},
        }
        for row in rows
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))


def read_study(folder):
    """The rows of each CSV file in a folder, without their empty cells."""
    return {path.stem: read_rows(path) for path in sorted(folder.glob("*.csv"))}


def read_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    return [{column: cell for column, cell in row.items() if cell} for row in rows]


def settings_of(sheets):
    return {row["setting"]: row.get("value") for row in sheets.get("settings", ())}


def listed(cell):
    """The entries of a cell such as `A; B`."""
    return [entry.strip() for entry in cell.split(";") if entry.strip()]


def example_names():
    """The examples that are studies: the workbooks, and the folders that have links."""
    workbooks = [path.name for path in EXAMPLES.glob("*.xlsx")]
    folders = [path.parent.name for path in EXAMPLES.glob("*/links.csv")]
    return sorted(workbooks + folders)


def example_folder(name, scratch):
    """A copy of an example in the new folder `scratch`, as CSV files."""
    if (EXAMPLES / name).is_dir():
        return shutil.copytree(EXAMPLES / name, scratch)
    netavail.import_network(EXAMPLES / name, scratch)
    return scratch
