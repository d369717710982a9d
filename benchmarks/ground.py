"""Time the commands that read cable routes on the ground, on 5,000 and on 50,000 drawn lines.

    python -m benchmarks.ground

Each row gives a command, its two times, its peak memory on the larger file, and the times' ratio.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from itertools import product
from pathlib import Path

import numpy as np

from benchmarks.measure import Run

GRID_M = 5000
LINES_PER_ROAD = 5
LEGS_PER_LINE = 9
BEND_M = 200  # A road bends so far to one side.
BEND_SCALE_M = 1591.5  # This is GRID_M / pi, so that a road is half a sine wave.
SURVEY_ERROR_M = 2
SECOND_CABLE_SHIFT_M = 21  # both east and north, which makes 30 m
SOUTH_WEST_DEGREES = (5, 48)  # longitude and latitude
METRES_PER_DEGREE = (71_000, 111_000)  # of longitude and latitude, near that corner


def write_routes(path, line_count, seed):
    """Write GeoJSON of roads on a grid, each drawn as several lines whose ends miss by metres.

    A tenth of the lines are drawn twice, and another tenth have a second cable 30 m away. Every
    seed gives the roads in the same order, so that two files cover nearly the same ground.
    """
    rng = np.random.default_rng(seed)
    # A grid point starts two roads, and so ten lines or more. Reckoning with 8 leaves a margin.
    points_per_side = int((line_count / 8) ** 0.5) + 1
    roads = list(product(range(points_per_side), range(points_per_side), ((1, 0), (0, 1))))
    lines_m = []
    for index in np.random.default_rng(0).permutation(len(roads)):
        lines_m += _drawn_lines(_road_points(*roads[index]), rng)
    coordinates = []
    for line_m in lines_m[:line_count]:
        degrees = line_m / METRES_PER_DEGREE + SOUTH_WEST_DEGREES
        coordinates.append(degrees.round(7).tolist())
    path.write_text(json.dumps({"type": "MultiLineString", "coordinates": coordinates}))


def _road_points(column, row, direction):
    """Return the points, in metres, of the road from a grid point to the next in a direction."""
    start_m = GRID_M * np.array([column, row])
    along_m = np.linspace(0, GRID_M, LINES_PER_ROAD * LEGS_PER_LINE + 1)[:, None]
    aside_m = np.sin(along_m / BEND_SCALE_M) * BEND_M
    sideways = direction[::-1]
    return start_m + along_m * direction + aside_m * sideways


def _drawn_lines(road_m, rng):
    """Return a road as a surveyor might draw it: in shifted lines, of which some are doubled."""
    lines_m = []
    for first in range(0, LINES_PER_ROAD * LEGS_PER_LINE, LEGS_PER_LINE):
        line_m = road_m[first : first + LEGS_PER_LINE + 1] + rng.normal(0, SURVEY_ERROR_M, 2)
        lines_m.append(line_m)
        draw = rng.random()
        if draw < 0.1:
            lines_m.append(line_m)
        elif draw > 0.9:
            lines_m.append(line_m + SECOND_CABLE_SHIFT_M)
    return lines_m


def timed(*arguments):
    """Run netavail with these arguments, and return its wall time and peak memory as a Run."""
    command = [sys.executable, "-m", "netavail", *map(str, arguments)]
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, command
    return Run(time.perf_counter() - start, usage.ru_maxrss / 1024)


def time_commands(folder, line_count):
    """Return each command's Run on files of so many lines, keyed by the command's description."""
    routes = folder / "a.geojson"
    other_routes = folder / "b.geojson"
    study = folder / f"study{line_count}"
    write_routes(routes, line_count, seed=1)
    write_routes(other_routes, line_count, seed=2)
    runs = {"`import`": timed("import", routes, "-o", study)}
    (study / "services.csv").unlink()  # Only the geometry is to be timed.
    runs["`diversity STUDY`, with no services"] = timed("diversity", study)
    report = folder / "both.html"
    runs["`diversity FILE OTHER`"] = timed("diversity", routes, other_routes, "-o", report)
    return runs


def main():
    """Print a row of a Markdown table for each command."""
    with tempfile.TemporaryDirectory() as folder:
        small_runs = time_commands(Path(folder), 5_000)
        large_runs = time_commands(Path(folder), 50_000)
    for description, large in large_runs.items():
        small = small_runs[description]
        print(
            f"| {description} | {small.seconds:.1f} s "
            f"| {large.seconds:.1f} s, {large.megabytes:,.0f} MB "
            f"| {large.seconds / small.seconds:.1f} |"
        )


if __name__ == "__main__":
    main()
