"""Which cable lies in a trench, where its links have several cables in a row."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache

import numpy as np

from netavail.ground.ellipsoid import Array, norm, to_cartesian
from netavail.ground.legs import Legs
from netavail.ground.trenches import Trench
from netavail.model.geometry.drawing import Line
from netavail.model.rows.network import Link
from netavail.model.study import Study

_LEAST_M = 20.0  # of one cable in a trench; less is within the precision of any drawing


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
        throughout = [link.cables[0] for link in links if len(link.cables) == 1]
        changing = [link.link for link in links if len(link.cables) > 1]
        layouts = [layout for name in changing for layout in self._layouts(name)]
        if not layouts:
            return [(trench, self._worst(throughout))]
        legs = Legs(trench.lines)
        starts, ends = _cut_at(legs, [point for layout in layouts for point in layout.changes])
        metres: dict[str, float] = defaultdict(float)
        lines: dict[str, list[Line]] = defaultdict(list)
        middles = legs.points((starts + ends) / 2)
        parts = zip(middles, (ends - starts).tolist(), legs.parts(starts, ends), strict=True)
        for middle, length, line in parts:
            cable = self._worst([*throughout, *(layout.cable_at(middle) for layout in layouts)])
            metres[cable] += length
            lines[cable].append(line)
        longest, *others = sorted(metres, key=lambda cable: -metres[cable])
        for sliver in (cable for cable in others if metres[cable] < _LEAST_M):
            metres[longest] += metres.pop(sliver)
            lines[longest] += lines.pop(sliver)
        km_per_metre = trench.km / sum(metres.values())
        return [
            (Trench(trench.links, metres[cable] * km_per_metre, lines[cable]), cable)
            for cable in (longest, *others)
            if cable in metres
        ]

    def as_typed(self, links: Iterable[str], cable: str, km: float) -> float:
        """Return a measured length of one cable, without the few metres by which it may exceed
        what the links are typed to have of that cable.
        """
        typed_km = 0.0
        for link in links:
            stretches = self._study.stretches_of(self._study.link[link])
            typed_km = max(typed_km, sum(each.km for each in stretches if each.cable == cable))
        return typed_km if 0 < km - typed_km < _LEAST_M / 1000 else km

    def _worst(self, cables: Iterable[str]) -> str:
        """Return the cable of which a km is down for most of the time."""

        def down_time(cable: str) -> float:
            item = self._study.item[cable]
            return item.rate * item.down_h(self._study.settings.measure)

        return max(sorted(cables), key=down_time)

    def _find_layouts(self, name: str) -> list["_Layout"]:
        """Return how a link's cables lie; both ways round if nothing says which end is which."""
        study = self._study
        link = study.link[name]
        lines = list(study.geometry.lines[name])
        latitude, longitude = study.position(link.a) or lines[0][0][::-1]
        lines = _in_order(lines, np.array([longitude, latitude]))
        layouts = [_Layout(study, link, lines)]
        if not self._ends_are_known(link):
            layouts.append(_Layout(study, link, [line[::-1] for line in reversed(lines)]))
        return layouts

    def _ends_are_known(self, link: Link) -> bool:
        """An end is known by its coordinates, or by a drawn link from it to some third node."""
        study = self._study
        ends = {link.a, link.b}
        if any(study.node[site].position for end in ends for site in study.sites_under(end)):
            return True
        drawn = (other for other in study.links if other.link in study.geometry.lines)
        return any(len(ends & {other.a, other.b}) == 1 for other in drawn)


class _Layout:
    """The cables of one link along its lines, which are in order from its `from` end."""

    def __init__(self, study: Study, link: Link, lines: list[Line]) -> None:
        stretches = study.stretches_of(link)
        self._cables = [stretch.cable for stretch in stretches]
        self._legs = legs = Legs(lines)
        shares = np.cumsum([stretch.km for stretch in stretches])[:-1] / link.km
        metres = shares * legs.length.sum()
        # The tape has gaps between lines, so metres along the link are turned into places on it.
        leg_starts = np.cumsum(legs.length) - legs.length
        leg = np.searchsorted(leg_starts, metres, "right") - 1
        self._change_places = legs.at[leg] + metres - leg_starts[leg]
        self.changes = legs.points(self._change_places)

    def cable_at(self, point: Array) -> str:
        place = _nearest_place(self._legs, point)
        return self._cables[int(np.searchsorted(self._change_places, place))]


def _nearest_place(legs: Legs, point: Array, line: int | None = None) -> float:
    """Return the place on the tape that is nearest to a point, on one line or on any."""
    among = np.arange(len(legs)) if line is None else np.flatnonzero(legs.line == line)
    gaps, places = legs.nearest(point, among)
    return float(places[gaps.argmin()])


def _cut_at(legs: Legs, points: list[Array]) -> tuple[Array, Array]:
    """Cut each line where it is nearest to each point. Return the starts and ends of the parts."""
    starts: list[float] = []
    ends: list[float] = []
    for line in range(len(legs.lines)):
        cuts = {_nearest_place(legs, point, line) for point in points}
        places = sorted({float(legs.first[line]), float(legs.last[line]), *cuts})
        starts += places[:-1]
        ends += places[1:]
    return np.array(starts), np.array(ends)


def _in_order(lines: list[Line], start: Array) -> list[Line]:
    """Chain a link's lines from a position on: a file may have them in any order and direction."""
    waiting = list(lines)
    chain = []
    while waiting:
        tips = np.concatenate([line[[0, -1]] for line in waiting])
        nearest = int(norm(to_cartesian(tips) - to_cartesian(start)).argmin())
        index, is_last_point = divmod(nearest, 2)
        line = waiting.pop(index)
        chain.append(line[::-1] if is_last_point else line)
        start = chain[-1][-1]
    return chain
