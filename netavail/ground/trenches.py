"""The stretches along which links run together, and the places where they only meet."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import groupby
from typing import NamedTuple

import numpy as np

from netavail.ground.ellipsoid import Indices, to_degrees
from netavail.ground.legs import Legs
from netavail.ground.nearness import Index, Intervals
from netavail.model.geometry.drawing import Line

DISTANCES_M = (10.0, 50.0, 100.0, 500.0)
_LEAST_M = 20.0  # of a stretch; less is within the precision of any drawing
# In multiples of the distance: lines that cross at 10 degrees are near for 11.5.
_LONGER_THAN_A_CROSSING = 12
_SCHEMATIC_M = 5000.0  # no road or railway is straight for so long, most of the way

_Group = frozenset[int]


class Trench(NamedTuple):
    links: tuple[str, ...]
    km: float
    lines: list[Line]


class Meeting(NamedTuple):
    links: tuple[str, str]
    latitude: float
    longitude: float
    at_an_end: bool  # of a line of the first


class _Found(NamedTuple):
    """Parts of each link, with the other link as their key."""

    near: Intervals
    runs: Intervals
    meetings: Intervals  # near, but with no run in them


class Trenches:
    def __init__(self, lines: Mapping[str, Sequence[Line]]) -> None:
        self.names = list(lines)
        self.legs = Legs([line for own in lines.values() for line in own])
        of_line = np.repeat(np.arange(len(lines)), [len(own) for own in lines.values()])
        self._link: Indices = of_line[self.legs.line]
        self._index = Index(self.legs)
        self._found = cache(self._find)
        self.km = dict(zip(lines, np.bincount(self._link, self.legs.length) / 1000, strict=True))

    def schematic(self) -> list[str]:
        long = np.bincount(self._link, self.legs.length * (self.legs.drawn > _SCHEMATIC_M))
        return [name for name, m in zip(self.names, long, strict=True) if m > 500 * self.km[name]]

    def _link_of(self, intervals: Intervals) -> Indices:
        return self._link[self.legs.leg_at(intervals.low)]

    def _find(self, within: float) -> _Found:
        """A run lasts from the first to the last metre at which the two are side by side. So it
        ends where they part, and not only when they are the whole distance apart.
        """
        link = self._link
        near, along = self._index.near(self.legs, within, link, lambda i, j: link[i] != link[j])
        low, high = np.full(len(near.key), np.inf), np.full(len(near.key), -np.inf)
        holder = near.holding(along)
        np.minimum.at(low, holder, along.low)
        np.maximum.at(high, holder, along.high)
        long = near.lengths > _LONGER_THAN_A_CROSSING * within
        winding = long & (near.lengths - (high - low) > _LONGER_THAN_A_CROSSING * within)
        low, high = np.where(winding, near.low, low), np.where(winding, near.high, high)
        runs = high - low > _LEAST_M
        return _Found(near, Intervals(near.key, low, high).where(runs), near.where(~runs))

    def near_km(self, within: float) -> list[float]:
        """For each link, how much of it is near any other."""
        near = self._found(within).near
        near = near._replace(key=self._link_of(near)).united()
        return list((np.bincount(near.key, near.lengths, len(self.names)) / 1000).tolist())

    def runs_of(self, link: str, within: float) -> list[Line]:
        runs = self._found(within).runs
        runs = runs.where(self._link_of(runs) == self.names.index(link))
        return self.legs.parts(runs.low, runs.high)

    def pair_km(self, within: float) -> dict[tuple[str, str], float]:
        """For each two links, in their order, how far they run together."""
        runs = self._found(within).runs
        each: dict[tuple[int, int], float] = defaultdict(float)
        for one, other, metres in zip(self._link_of(runs), runs.key, runs.lengths, strict=True):
            each[one, other] += metres / 1000
        return {
            (self.names[one], self.names[other]): min(km, each[other, one])
            for (one, other), km in each.items()
            if one < other and (other, one) in each
        }

    def meetings(self, within: float) -> list[Meeting]:
        near = self._found(within).meetings
        near = near.where(self._link_of(near) < near.key)
        line = self.legs.line[self.legs.leg_at(near.low)]
        spare = np.minimum(near.low - self.legs.first[line], self.legs.last[line] - near.high)
        places = to_degrees(self.legs.points((near.low + near.high) / 2)).tolist()
        each = zip(self._link_of(near), near.key, places, spare < 1, strict=True)
        return [
            Meeting((self.names[one], self.names[other]), north, east, bool(at_an_end))
            for one, other, (east, north), at_an_end in each
        ]

    def stretches(self, within: float) -> list[Trench]:
        """The longest first. A metre of a link is in one at most."""
        parts = self._by_company(within)
        left = {
            link: {group: sum(high - low for low, high in own) for group, own in groups.items()}
            for link, groups in parts.items()
        }
        metres: dict[_Group, float] = defaultdict(float)
        drawn: dict[_Group, list[tuple[float, float]]] = defaultdict(list)
        order = sorted((-len(g), link, sorted(g)) for link, groups in left.items() for g in groups)
        for _, link, members in order:
            group = frozenset(members)
            while left[link][group] > 1 and len(taken := _partners(link, group, left)) > 1:
                length = min(left[each][own] for each, own in taken.items())
                for each, own in taken.items():
                    left[each][own] -= length
                metres[frozenset(taken)] += length
                drawn[frozenset(taken)] += parts[link][group]
        groups = sorted((g for g in metres if metres[g] > _LEAST_M), key=lambda g: -metres[g])
        places = np.array([part for g in groups for part in drawn[g]]).reshape(-1, 2)
        lines = iter(self.legs.parts(*places.T))
        return [
            Trench(
                tuple(self.names[link] for link in sorted(group)),
                float(metres[group]) / 1000,
                [next(lines) for _ in drawn[group]],
            )
            for group in groups
        ]

    def _by_company(self, within: float) -> dict[int, dict[_Group, list[tuple[float, float]]]]:
        """Each link's parts, by the links that it runs with there, itself among them."""
        runs = self._found(within).runs
        each = zip(*(a.tolist() for a in (self._link_of(runs), *runs)), strict=True)
        events = sorted(
            (place, link, other) for link, other, low, high in each for place in (low, high)
        )
        parts: dict[int, dict[_Group, list[tuple[float, float]]]] = {}
        for link, own in groupby(events, lambda event: int(event[1])):
            parts[link], company, before = defaultdict(list), frozenset([link]), 0.0
            for place, _, other in own:
                if len(company) > 1 and place > before:
                    parts[link][company].append((before, place))
                company, before = company ^ {other}, place
        return parts


def _partners(link: int, group: _Group, left: dict[int, dict[_Group, float]]) -> dict[int, _Group]:
    """For each link in a stretch, the company that it keeps there, as it sees it.

    Where A is near B and B is near C, all three are one stretch: B cannot be in two.
    """
    taken, seen = {link: group}, set(group)
    waiting = [(other, link) for other in sorted(group - {link})]
    for other, named_by in waiting:
        views = [view for view, m in left.get(other, {}).items() if m > 1 and named_by in view]
        if views:
            taken[other] = min(views, key=lambda view: len(view ^ taken[named_by]))
            waiting += [(more, other) for more in sorted(taken[other] - seen)]
            seen |= taken[other]
    return taken
