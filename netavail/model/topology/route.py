"""A way through the network."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Route:
    nodes: tuple[str, ...]
    links: tuple[str, ...]
