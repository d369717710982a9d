"""Applying the setting `geometry`: links get their lines from a route file, and nodes positions.

A *drawing* is the content of that file. A *line* is an array with a row of longitude and latitude
for each point, while a *position* has its latitude first. The *tips* of a link's lines are the two
line ends that lie farthest apart. Node names are in lower case wherever they are keys.

Lines never change a link's length. They show where links share a duct and which links cross an
area, so each line is checked against its link, and a doubtful line gets a warning.

A *draft* is a study that has not been checked yet. A *candidate* is a link that could be built. A
node's *site* is the node that houses it. A *feature* is one named thing in the drawing.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from math import isnan, nan
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netavail.formats.study.line_matching import AT_A_NODE_M, MatchedLines, match_lines, tips_of
from netavail.ground.ellipsoid import norm, rows_of, to_cartesian
from netavail.ground.legs import Legs, length_m
from netavail.messages import message, sentences
from netavail.model.geometry.drawing import Drawing, Feature, Geometry, Line
from netavail.model.geometry.globe import Position
from netavail.model.notation.text import first_few
from netavail.model.problem import Problem
from netavail.model.rows.network import Link
from netavail.model.study import Source, Study
from netavail.model.topology.sites import placing_sites

# A line is not its link's if every end of the link is farther from it than both of these.
_FAR_M = 25_000.0
_FAR_M_PER_KM = 500  # half the line's length
# A line stops short if an end is farther from it than both AT_A_NODE_M and this.
_SHORT_OF_END_M_PER_KM = 100  # a tenth of the line's length
# A line may have this share of its link's length with no warning. Cable has slack and loops, so a
# line is often shorter than its link, but it should not be longer.
_LEAST_SHARE = 0.75
_GREATEST_SHARE = 1.1
_ROUNDING_KM = 0.1  # Typed lengths are rounded, which matters for a very short link.
_NAME_CHARACTERS_SHOWN = 40


class _KnownPositions(NamedTuple):
    """Where the links' ends are, before any line is looked at."""

    by_node: dict[str, Position]
    site_of: dict[str, str]  # for an end with no position of its own, the site that it stands at


class _Measures(NamedTuple):
    """How long a link's lines are, and how far they are from each end that has a position."""

    drawn_km: float
    gaps_m: list[float]


def with_geometry(draft: Study, drawing: Drawing, problems: list[Problem]) -> Study:
    """Return the unchecked study with its links' lines, and positions for the nodes at their ends.

    Warnings are appended to `problems`. A line that is far from its link's ends is left out. The
    route file joins the study's sources.
    """
    links = _links_on_the_ground(draft)
    positions, site_of = _known_positions(draft, drawing)
    matched = match_lines(drawing.features, links, positions, site_of)
    positions |= {node: positions[site] for node, site in site_of.items()}
    problems += [_warning_about(drawing, text) for text in drawing.warnings]
    if matched.unmatched:
        problems.append(_unmatched_lines_warning(drawing, matched))
    lines_by_link = {}
    for name, (drawn_km, gaps_m) in _measure(links, matched.by_link, positions).items():
        # If neither end has a position, there are no gaps, and the line is trusted.
        if min(gaps_m, default=0) > max(_FAR_M, _FAR_M_PER_KM * drawn_km):
            far_away = message("study_geometry.line_far_from_link", link=name)
            problems.append(_warning_about(drawing, far_away))
            continue
        lines_by_link[name] = matched.by_link[name]
        if warning := _length_warning(links[name], drawn_km, gaps_m):
            problems.append(warning)
    positions = _with_positions_from_lines(positions, links, lines_by_link)
    # A node that stands at a site gets no position of its own, so that it follows the site.
    node_positions = {
        name: positions[name.casefold()]
        for name in _node_names(draft, links)
        if name.casefold() in positions and name.casefold() not in site_of
    }
    return replace(
        draft,
        geometry=Geometry(drawing.file, lines_by_link, node_positions),
        sources=(*draft.sources, Source(drawing.file, drawing.sha256)),
    )


def _links_on_the_ground(draft: Study) -> dict[str, Link]:
    """Return, by name, the links and candidates that have both ends and ride on no lower layer."""
    links = {
        link.link: link
        for link in draft.links + draft.candidates
        if link.link and link.a and link.b
    }
    return {name: link for name, link in links.items() if not link.carried_by}


def _node_names(draft: Study, links: Mapping[str, Link]) -> list[str]:
    """Return the names of the nodes as they were typed: on the sheet Nodes, or else on Links."""
    listed_names = [node.node for node in draft.nodes if node.node]
    if listed_names:
        return listed_names
    return [end for link in links.values() for end in (link.a, link.b)]


def _known_positions(draft: Study, drawing: Drawing) -> _KnownPositions:
    """Return the positions of the links' ends, and of the sites at which such ends stand.

    A node's position is its coordinates in the study, or else the drawing's point of its name.
    """
    positions = {
        feature.name.casefold(): feature.points[0] for feature in drawing.features if feature.points
    }
    for node in draft.nodes:
        if node.node and node.position:
            positions[node.node.casefold()] = node.position
    ends = {end.casefold() for link in draft.links for end in (link.a, link.b) if end}
    placed_nodes = {name for name in draft.node if name and name.casefold() in positions}
    site_of = {
        node.casefold(): site.casefold()
        for node, site in placing_sites(draft, placed_nodes).items()
        if node.casefold() in ends
    }
    needed_nodes = sorted(ends.union(site_of.values()) & positions.keys())
    return _KnownPositions({name: positions[name] for name in needed_nodes}, site_of)


def _warning_about(drawing: Drawing, text: str, remedy: str = "") -> Problem:
    return Problem(text, remedy, drawing.file, severity="warning")


def _unmatched_lines_warning(drawing: Drawing, matched: MatchedLines) -> Problem:
    """Return the warning that some of the drawing's lines belong to no link.

    If no line has found a link, the remedy adds that the coordinates may be swapped.
    """
    lines = [line for feature in matched.unmatched for line in feature.lines]
    warning = message(
        "study_geometry.unmatched_lines",
        km=length_m(lines) / 1000,
        names=first_few(_shown_name(feature) for feature in matched.unmatched),
    )
    if matched.by_link:
        return _warning_about(drawing, warning)
    remedy = sentences([warning.remedy, message("study_geometry.perhaps_swapped")])
    return _warning_about(drawing, warning, remedy)


def _shown_name(feature: Feature) -> str:
    if not feature.name:
        return message("study_geometry.unnamed_line")
    return f"'{feature.name[:_NAME_CHARACTERS_SHOWN]}'"


def _measure(
    links: Mapping[str, Link],
    lines_by_link: Mapping[str, list[Line]],
    positions: Mapping[str, Position],
) -> dict[str, _Measures]:
    """Return the measures of each drawn link, by its name. All links are measured at once."""
    # Legs are the straight pieces between the lines' points. Those of one link follow each other.
    legs = Legs([line for lines in lines_by_link.values() for line in lines])
    line_counts = np.array([len(lines) for lines in lines_by_link.values()], dtype=np.intp)
    link_of_leg = np.repeat(np.arange(len(line_counts)), line_counts)[legs.line_index]
    first_legs = np.searchsorted(link_of_leg, np.arange(len(line_counts)))

    def gaps_to_nodes_m(nodes: list[str]) -> list[float]:
        """Return how far each link's lines are from its node, or NaN if that has no position."""
        latitudes_first = [positions.get(node.casefold(), (nan, nan)) for node in nodes]
        points = to_cartesian(np.reshape(latitudes_first, (-1, 2))[:, ::-1])
        gaps_to_legs_m, _ = legs.nearest(rows_of(points, link_of_leg))
        return list(np.minimum.reduceat(gaps_to_legs_m, first_legs).tolist())

    drawn_km = (np.add.reduceat(legs.leg_lengths_m, first_legs) / 1000).tolist()
    gaps_to_a_m = gaps_to_nodes_m([links[name].a for name in lines_by_link])
    gaps_to_b_m = gaps_to_nodes_m([links[name].b for name in lines_by_link])
    rows = zip(lines_by_link, drawn_km, gaps_to_a_m, gaps_to_b_m, strict=True)
    return {
        name: _Measures(km, [gap_m for gap_m in gaps_m if not isnan(gap_m)])
        for name, km, *gaps_m in rows
    }


def _length_warning(link: Link, drawn_km: float, gaps_m: list[float]) -> Problem | None:
    """Return a warning if a link's line is too long for it or covers only a part of it, or None.

    `gaps_m` are the distances from the link's ends to the line.
    """
    if link.length_km is not None and drawn_km > _GREATEST_SHARE * link.km + _ROUNDING_KM:
        too_long = message(
            "study_geometry.line_too_long", link=link.link, link_km=link.km, drawn_km=drawn_km
        )
        return link.origin.warning("length_km", too_long)
    is_too_short = drawn_km < _LEAST_SHARE * link.km - _ROUNDING_KM
    stops_short = max(gaps_m, default=0) > max(AT_A_NODE_M, _SHORT_OF_END_M_PER_KM * drawn_km)
    if is_too_short or stops_short:
        partial = message(
            "study_geometry.line_is_partial", link=link.link, link_km=link.km, drawn_km=drawn_km
        )
        return link.origin.warning("length_km", partial)
    return None


def _with_positions_from_lines(
    known_positions: Mapping[str, Position],
    links: Mapping[str, Link],
    lines_by_link: Mapping[str, list[Line]],
) -> dict[str, Position]:
    """Return the known positions, and a position for each other node at which a line ends.

    Nodes with many neighbours are placed first, since the meeting of their lines is a sure sign.
    A node with one neighbour is then placed by that neighbour.
    """
    tips_towards: dict[str, dict[str, Line]] = defaultdict(dict)  # by node, then by its neighbour
    for name, lines in lines_by_link.items():
        node_a = links[name].a.casefold()
        node_b = links[name].b.casefold()
        if node_a in known_positions and node_b in known_positions:
            continue
        tips = tips_of(lines)
        tips_towards[node_a][node_b] = tips
        tips_towards[node_b][node_a] = tips
    positions = dict(known_positions)
    unplaced_nodes = tips_towards.keys() - known_positions.keys()
    for node in sorted(unplaced_nodes, key=lambda node: (-len(tips_towards[node]), node)):
        positions[node] = _tip_at_node(tips_towards[node], positions)
    return positions


def _tip_at_node(
    tips_by_neighbour: Mapping[str, Line], positions: Mapping[str, Position]
) -> Position:
    """Return where a node stands, which is one of the two tips of the first of its links.

    It is the tip that is nearer to the node's other links. If there are no others, it is the tip
    that is farther from the neighbour, or the first tip if the neighbour has no position yet.
    """
    neighbour, *other_neighbours = tips_by_neighbour
    tips = tips_by_neighbour[neighbour]
    choices = [(float(latitude), float(longitude)) for longitude, latitude in tips]

    def gap_to_other_links_m(choice: Position) -> float:
        gaps_m = (_gaps_m(choice, tips_by_neighbour[other]).min() for other in other_neighbours)
        return float(sum(gaps_m))

    if other_neighbours:
        return min(choices, key=gap_to_other_links_m)
    if neighbour in positions:
        return choices[int(_gaps_m(positions[neighbour], tips).argmax())]
    return choices[0]


def _gaps_m(position: Position, tips: Line) -> NDArray[np.float64]:
    """Return the straight distances from a position to each of two tips."""
    return norm(to_cartesian(tips) - _in_space(position))


def _in_space(position: Position) -> NDArray[np.float64]:
    """Return a position as one row of x, y and z, in metres from the earth's centre."""
    latitude, longitude = position
    return to_cartesian(np.array([longitude, latitude]))
