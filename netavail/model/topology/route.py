"""A route through the network."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Route:
    """The names of a route's nodes and links in order. Link i joins the nodes i and i + 1."""

    nodes: tuple[str, ...]
    links: tuple[str, ...]
