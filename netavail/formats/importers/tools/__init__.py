"""A module for each format that can be imported. Each reads its files into a `Topology`."""
