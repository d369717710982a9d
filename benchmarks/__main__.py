"""Run the benchmarks, and print their results as a Markdown table.

    python -m benchmarks [NAME ...]

With no name, all of them run. The exit status is 1 if netavail and another tool disagree.
"""

import os
import sys
from importlib.metadata import version

from benchmarks import comparisons, comparisons_of_capacity
from benchmarks.table import Table

BENCHMARKS = {
    "all_pairs": comparisons.all_pairs,
    "one_pair": comparisons.one_pair,
    "large": comparisons.large,
    "scaling": comparisons.scaling,
    "reading": comparisons.reading,
    "compare": comparisons.compare,
    "simulate": comparisons.simulate,
    "improve": comparisons.improve,
    "multipoint": comparisons.multipoint,
    "over_fibre": comparisons.over_fibre,
    "congestion": comparisons_of_capacity.congestion,
    "restoration": comparisons_of_capacity.restoration,
    "sizing": comparisons_of_capacity.sizing,
}


def main(names):
    """Run the named benchmarks, and return the exit status."""
    if not set(names) <= set(BENCHMARKS):
        raise SystemExit(f"Choose from: {' '.join(BENCHMARKS)}")
    # The jobs' processes inherit these settings, so that every tool is timed on one core.
    os.environ["OMP_NUM_THREADS"] = "1"
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    packages = ("repyability", "graphillion", "numpy")
    print(", ".join(f"{package} {version(package)}" for package in packages), "\n")
    table = Table()
    table.print_header()
    for name in names:
        BENCHMARKS[name](table)
    if table.disagreements:
        print("\n".join(table.disagreements))
        return 1
    print("\nAll answers agree.")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or list(BENCHMARKS)))
