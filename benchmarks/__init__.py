"""Measurements of netavail's speed beside other tools. Run them with `python -m benchmarks`."""
