"""Run a command, and write its exit status, wall time and peak memory to standard error as JSON.

    python stopwatch.py CAP_SECONDS COMMAND...

On Linux a process inherits the peak memory of the process that starts it. So a benchmark, which is
large, has this small script start the command that it measures.
"""

import json
import resource
import subprocess
import sys
import time


def main(cap_s, *command):
    """Run the command for at most `cap_s` seconds. Its status is None if it was stopped then."""
    start = time.perf_counter()
    try:
        status = subprocess.call(command, stderr=subprocess.DEVNULL, timeout=float(cap_s))
    except subprocess.TimeoutExpired:
        status = None
    seconds = time.perf_counter() - start
    megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
    json.dump({"status": status, "seconds": seconds, "megabytes": megabytes}, sys.stderr)


if __name__ == "__main__":
    main(*sys.argv[1:])
