"""Deciding which line of a study's geometry file belongs to which link.

A *feature* is one named thing in the file, and may have several lines. A *line* is an array with a
row of longitude and latitude for each point, while a *position* has its latitude first. The *tips*
of some lines are the two line ends that lie farthest apart, as an array of two rows.

A feature is matched by its name if it can be, and otherwise by the nodes at its tips.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netavail.ground.ellipsoid import norm, to_cartesian
from netavail.ground.legs import length_m
from netavail.model.geometry.drawing import Feature, Line
from netavail.model.geometry.globe import Position
from netavail.model.notation.names import Names
from netavail.model.rows.network import Link

# A tip is at a node if it is within this distance, or within a twentieth of its line's length.
# That is generous, because a node's coordinates may be those of its town.
AT_A_NODE_M = 1000.0
_LINE_LENGTH_PER_GAP = 20
_NAMING_ATTRIBUTES = ("link", "name", "id", "link_id", "link id", "span")


class MatchedLines(NamedTuple):
    """The lines of each link that has any, and the features with the lines that are left."""

    by_link: dict[str, list[Line]]
    unmatched: list[Feature]


def match_lines(
    features: Sequence[Feature],
    links: Mapping[str, Link],
    positions: Mapping[str, Position],
    site_of: Mapping[str, str],
) -> MatchedLines:
    """Give the features' lines to the links.

    Args:
        features: All that the geometry file holds.
        links: The links that can have a line, by their names.
        positions: Where nodes are, by their names in lower case.
        site_of: For a node with no position, the site that it stands at. Both are in lower case.
    """
    link_names = Names(links)
    lines_by_link: dict[str, list[Line]] = {}
    unnamed_features = []
    for feature in features:
        if not feature.lines:
            continue
        link_name = _link_named_by(feature, link_names)
        if link_name:
            lines_by_link.setdefault(link_name, []).extend(feature.lines)
        else:
            unnamed_features.append(feature)
    unmatched = []
    if unnamed_features:
        matcher = _MatcherByEnds(links, positions, site_of, lines_by_link)
        for feature in unnamed_features:
            leftover_lines = matcher.assign(feature.lines)
            if leftover_lines:
                unmatched.append(replace(feature, lines=leftover_lines))
    in_order_of_links = {name: lines_by_link[name] for name in links if name in lines_by_link}
    return MatchedLines(in_order_of_links, unmatched)


def _link_named_by(feature: Feature, link_names: Names) -> str | None:
    """Return the link that a feature's name, or an attribute such as `link_id`, names."""
    texts = [feature.name]
    for attribute, value in feature.attributes.items():
        if attribute.casefold() in _NAMING_ATTRIBUTES:
            texts.append(value)
    for text in texts:
        if link_name := link_names.find(text):
            return link_name
    return None


class _MatcherByEnds:
    """Adds to `lines_by_link` the lines that run between the two nodes of a link with no line."""

    def __init__(
        self,
        links: Mapping[str, Link],
        positions: Mapping[str, Position],
        site_of: Mapping[str, str],
        lines_by_link: dict[str, list[Line]],
    ) -> None:
        from scipy.spatial import KDTree  # slow to import

        self._links = links
        self._lines_by_link = lines_by_link
        self._links_between: dict[frozenset[str], list[str]] = defaultdict(list)
        for name, link in links.items():
            ends = (link.a.casefold(), link.b.casefold())
            sites = frozenset(site_of.get(end, end) for end in ends)
            self._links_between[sites].append(name)
        self._nodes = list(positions)
        longitudes_first = np.array([position[::-1] for position in positions.values()])
        self._node_tree = KDTree(to_cartesian(longitudes_first))

    def assign(self, lines: list[Line]) -> list[Line]:
        """Give one feature's lines to links, and return the lines that fit no link.

        The lines are tried together, as the parts of one route. If that fails, each is tried alone.
        """
        if link_name := self._link_for(lines):
            self._lines_by_link[link_name] = lines
            return []
        leftover_lines = []
        for line in lines:
            if link_name := self._link_for([line]):
                self._lines_by_link[link_name] = [line]
            else:
                leftover_lines.append(line)
        return leftover_lines

    def _link_for(self, lines: list[Line]) -> str | None:
        """Return a link that has no line yet and joins the nodes at the tips, or None.

        Of several links between the same nodes, it is the one that is nearest in length.
        """
        drawn_m = length_m(lines)
        gaps_m, nearest_nodes = self._node_tree.query(to_cartesian(tips_of(lines)))
        is_at_node = np.atleast_1d(gaps_m) <= max(AT_A_NODE_M, drawn_m / _LINE_LENGTH_PER_GAP)
        ends = frozenset(self._nodes[index] for index in np.atleast_1d(nearest_nodes)[is_at_node])
        free_links = [name for name in self._links_between[ends] if name not in self._lines_by_link]
        return min(
            free_links, key=lambda name: abs(1000 * self._links[name].km - drawn_m), default=None
        )


def tips_of(lines: Sequence[Line]) -> Line:
    """Return the two line ends that lie farthest apart, as rows of longitude and latitude.

    Two sweeps find them: the end that is farthest from the first end, and the end that is farthest
    from that. This is enough for the parts of one route. The tips show at which nodes a route ends,
    whatever the order and direction of its parts.
    """
    ends = np.concatenate([line[[0, -1]] for line in lines])
    points = to_cartesian(ends)
    far_end = norm(points - points[0]).argmax()
    opposite_end = norm(points - points[far_end]).argmax()
    return ends[[opposite_end, far_end]]
