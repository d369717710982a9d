"""Which cable lies in a trench, where its links have several cables in a row.

A *trench* is all the length along which some links run together. A *cable* is an item of the
catalog, such as buried or aerial fibre, with its own rate of cuts. A link may be typed as several
cables, each with its km, and the trench's risk must take its length and its rate from the right
one.

Points in space are x, y and z in metres. A spot on a line is its position on the measuring *tape*
along which the `Legs` of some lines are laid.

A *leg* is a short straight part of a drawn line.
"""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache, cached_property

import numpy as np

from netavail.ground.ellipsoid import Array, norm, to_cartesian
from netavail.ground.legs import Legs
from netavail.ground.trenches import SHORTEST_STRETCH_M, Trench
from netavail.model.geometry.drawing import Line
from netavail.model.rows.network import Link
from netavail.model.study import Study


class Cables:
    """The cables of a study's links, on the ground.

    A link's cables follow each other from its `from` end, each with its share of the drawn line.
    """

    def __init__(self, study: Study) -> None:
        self._study = study
        self._layouts = cache(self._find_layouts)

    def split(self, trench: Trench) -> list[tuple[Trench, str]]:
        """Return the parts of a trench, the longest first, each with the cable that lies there.

        Where the links have different cables side by side, the part has the worst of them.
        """
        links = [self._study.link[name] for name in trench.links]
        unchanging_cables = [link.cables[0] for link in links if len(link.cables) == 1]
        changing_links = [link.link for link in links if len(link.cables) > 1]
        layouts = [layout for name in changing_links for layout in self._layouts(name)]
        # No link changes its cable along the way, so the trench stays in one part.
        if not layouts:
            return [(trench, self._worst(unchanging_cables))]
        legs = Legs(trench.lines)
        change_points = [point for layout in layouts for point in layout.change_points]
        starts, ends = _cut_at(legs, change_points)
        middles = legs.points_at((starts + ends) / 2)
        lengths_m = (ends - starts).tolist()
        metres_of_cable: dict[str, float] = defaultdict(float)
        lines_of_cable: dict[str, list[Line]] = defaultdict(list)
        for middle, length_m, line in zip(
            middles, lengths_m, legs.parts(starts, ends), strict=True
        ):
            cables_here = [*unchanging_cables, *(layout.cable_at(middle) for layout in layouts)]
            cable = self._worst(cables_here)
            metres_of_cable[cable] += length_m
            lines_of_cable[cable].append(line)
        return _share_out(trench, metres_of_cable, lines_of_cable)

    def capped_at_typed_km(self, links: Iterable[str], cable: str, measured_km: float) -> float:
        """Return a measured length of one cable, or the typed length if that is a few metres less.

        The typed length is the most that any of the links has of that cable. Otherwise the noise of
        the drawing would make a risk that is longer than its cable.
        """
        typed_km = 0.0
        for link in links:
            stretches = self._study.stretches_of(self._study.link[link])
            link_km = sum(stretch.km for stretch in stretches if stretch.cable == cable)
            typed_km = max(typed_km, link_km)
        excess_km = measured_km - typed_km
        return typed_km if 0 < excess_km < SHORTEST_STRETCH_M / 1000 else measured_km

    def _worst(self, cables: Iterable[str]) -> str:
        """Return the cable of which a km is down for most of the time. Ties go by name."""

        def down_share_per_km(cable: str) -> float:
            """Return a km's cut rate times its down time, which is about its unavailability."""
            item = self._study.item[cable]
            return item.rate * item.down_h(self._study.settings.measure)

        return max(sorted(cables), key=down_share_per_km)

    def _find_layouts(self, link_name: str) -> list["_Layout"]:
        """Return how a link's cables lie; both ways round if nothing says which end is which."""
        study = self._study
        link = study.link[link_name]
        drawn_lines = list(study.geometry.lines[link_name])
        from_position = study.position(link.a)
        if from_position:
            latitude, longitude = from_position
        else:
            first_line = drawn_lines[0]
            longitude, latitude = first_line[0]
        lines = _end_to_end(drawn_lines, np.array([longitude, latitude]))
        layouts = [_Layout(study, link, lines)]
        if not self._ends_are_known(link):
            layouts.append(_Layout(study, link, [line[::-1] for line in reversed(lines)]))
        return layouts

    def _ends_are_known(self, link: Link) -> bool:
        """Return whether it is known which end of a link's drawing is its `from` end.

        An end is known by its coordinates, or by a drawn link from it to some third node.
        """
        study = self._study
        ends = {link.a, link.b}
        if any(study.node[site].position for end in ends for site in study.sites_under(end)):
            return True
        return any(self._drawn_neighbours[end] - ends for end in ends)

    @cached_property
    def _drawn_neighbours(self) -> dict[str, set[str]]:
        """For each node, the nodes to which it has a drawn link."""
        neighbours = defaultdict(set)
        for link in self._study.links:
            if link.link in self._study.geometry.lines:
                neighbours[link.a].add(link.b)
                neighbours[link.b].add(link.a)
        return neighbours


class _Layout:
    """The cables of one link along its lines, which are in order from its `from` end.

    Attributes:
        change_points: The points in space at which one cable ends and the next begins.
    """

    def __init__(self, study: Study, link: Link, lines: list[Line]) -> None:
        stretches = study.stretches_of(link)
        self._cables = [stretch.cable for stretch in stretches]
        self._legs = Legs(lines)
        leg_lengths_m = self._legs.leg_lengths_m
        change_shares = np.cumsum([stretch.km for stretch in stretches])[:-1] / link.km
        changes_m = change_shares * leg_lengths_m.sum()
        # The tape has gaps between lines, so metres along the link are turned into positions on it.
        leg_starts_m = np.cumsum(leg_lengths_m) - leg_lengths_m
        change_legs = np.searchsorted(leg_starts_m, changes_m, "right") - 1
        leg_positions = self._legs.start_position[change_legs]
        self._change_positions = leg_positions + changes_m - leg_starts_m[change_legs]
        self.change_points = self._legs.points_at(self._change_positions)

    def cable_at(self, point: Array) -> str:
        """Return the cable at the spot of the link that is nearest to a point."""
        position = _nearest_position(self._legs, point)
        changes_passed = int(np.searchsorted(self._change_positions, position))
        return self._cables[changes_passed]


def _share_out(
    trench: Trench, metres_of_cable: dict[str, float], lines_of_cable: dict[str, list[Line]]
) -> list[tuple[Trench, str]]:
    """Divide a trench's km among its cables, in proportion to the metres that each has of it.

    A cable with only a few metres is within the drawing's precision, and goes to the longest.
    """
    longest, *shorter_cables = sorted(metres_of_cable, key=lambda cable: -metres_of_cable[cable])
    kept_cables = [longest]
    for cable in shorter_cables:
        if metres_of_cable[cable] < SHORTEST_STRETCH_M:
            metres_of_cable[longest] += metres_of_cable.pop(cable)
            lines_of_cable[longest] += lines_of_cable.pop(cable)
        else:
            kept_cables.append(cable)
    km_per_drawn_m = trench.km / sum(metres_of_cable.values())
    return [
        (
            Trench(trench.links, metres_of_cable[cable] * km_per_drawn_m, lines_of_cable[cable]),
            cable,
        )
        for cable in kept_cables
    ]


def _nearest_position(legs: Legs, point: Array, line: int | None = None) -> float:
    """Return the position on the tape that is nearest to a point, on one line or on any."""
    searched = np.arange(len(legs)) if line is None else np.flatnonzero(legs.line_index == line)
    distances_m, positions = legs.nearest(point, searched)
    return float(positions[distances_m.argmin()])


def _cut_at(legs: Legs, points: list[Array]) -> tuple[Array, Array]:
    """Cut each line where it is nearest to each point. Return the starts and ends of the parts."""
    starts: list[float] = []
    ends: list[float] = []
    for line in range(len(legs.lines)):
        cuts = {_nearest_position(legs, point, line) for point in points}
        positions = sorted({float(legs.line_start[line]), float(legs.line_end[line]), *cuts})
        starts += positions[:-1]
        ends += positions[1:]
    return np.array(starts), np.array(ends)


def _end_to_end(lines: list[Line], start_degrees: Array) -> list[Line]:
    """Return a link's lines in order from a start; a file may have them in any order and direction.

    The next line is always that with an end nearest to where the last line stopped.
    """
    unused_lines = list(lines)
    ordered_lines = []
    reached = start_degrees
    while unused_lines:
        line_ends = np.concatenate([line[[0, -1]] for line in unused_lines])
        nearest_end = int(norm(to_cartesian(line_ends) - to_cartesian(reached)).argmin())
        index, is_last_point = divmod(nearest_end, 2)
        line = unused_lines.pop(index)
        if is_last_point:
            line = line[::-1]
        ordered_lines.append(line)
        reached = line[-1]
    return ordered_lines
