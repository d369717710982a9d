"""Time pyNTM on single cuts. This script runs in pyNTM's environment, which has no netavail.

It reads JSON with `links` (pairs of nodes), `demands` (two nodes and Gb/s) and `failures` (indices
of links). Its last line of output is JSON with the fields of `capacity_peers.PyntmFigures`.
"""

import json
import sys
import tempfile
import time

from pyNTM import Model


def build_model(links, demands):
    """Return a model in which all links cost the same, and links and demands run both ways."""
    lines = [
        "INTERFACES_TABLE",
        "node_object_name\tremote_node_object_name\tname\tcost\tcapacity\tcircuit_id",
    ]
    for number, (a, b) in enumerate(links):
        lines.append(f"n{a}\tn{b}\ti{number}\t1\t100000\t{number}")
        lines.append(f"n{b}\tn{a}\ti{number}\t1\t100000\t{number}")
    lines += ["", "NODES_TABLE", "name\tlon\tlat"]
    lines += ["", "DEMANDS_TABLE", "source\tdest\ttraffic\tname"]
    for number, (a, b, gbps) in enumerate(demands):
        lines.append(f"n{a}\tn{b}\t{gbps:g}\td{number}")
        lines.append(f"n{b}\tn{a}\t{gbps:g}\td{number}")
    with tempfile.NamedTemporaryFile("w", suffix=".csv") as file:
        print("\n".join(lines), file=file, flush=True)
        return Model.load_model_file(file.name)


def highest_load_gbps(model):
    """Route all demands anew, and return the highest load on an interface that is up."""
    model.update_simulation()
    return max(interface.traffic for interface in model.interface_objects if not interface.failed)


def main():
    """Cut each of the given links in turn, and print the mean time and the highest loads."""
    request = json.load(sys.stdin)
    model = build_model(request["links"], request["demands"])
    intact_gbps = highest_load_gbps(model)
    after_cut_gbps = 0
    start = time.perf_counter()
    for number in request["failures"]:
        node, _ = request["links"][number]
        model.fail_interface(f"i{number}", f"n{node}")
        after_cut_gbps = max(after_cut_gbps, highest_load_gbps(model))
        model.unfail_interface(f"i{number}", f"n{node}")
    seconds = time.perf_counter() - start
    figures = {
        "seconds_per_cut": seconds / len(request["failures"]),
        "intact_gbps": intact_gbps,
        "after_cut_gbps": after_cut_gbps,
    }
    print(json.dumps(figures))


if __name__ == "__main__":
    main()
