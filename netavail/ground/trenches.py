"""The stretches along which links run together, and the places where they only meet.

Two links are *near* wherever they are within a given distance of each other. A *run* is a near part
in which they go side by side for some length, so that one digger could cut both. A near part with
no run in it, such as a crossing, is a *meeting*. A *trench* is all the length along which one set
of links runs together. A link's *company* at a spot is the set of links that it runs with there,
itself included.

Links are known here by their index. Spots on their lines are positions on the measuring *tape*
along which all lines are laid; see `legs`.

A *leg* is a short straight part of a drawn line.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import groupby
from typing import NamedTuple

import numpy as np

from netavail.ground.ellipsoid import Flags, Indices, to_degrees
from netavail.ground.legs import Legs
from netavail.ground.nearness import Intervals, LegIndex
from netavail.model.geometry.drawing import Line

# The distances that every comparison reports: from one trench, over one road, to one corridor.
DISTANCES_M = (10.0, 50.0, 100.0, 500.0)
SHORTEST_STRETCH_M = 20.0  # Less is within the precision of any drawing.
_NEGLIGIBLE_M = 1
# The longest near part that a mere crossing makes, in multiples of the distance that counts as
# near. Even lines that cross at only 10 degrees are near for just 11.5 times that distance.
_LONGEST_CROSSING = 12
_SCHEMATIC_STEP_M = 5000.0  # No road or railway is straight for so long, most of the way.

_Company = frozenset[int]
_Part = tuple[float, float]  # from one position on the tape to another
_PartsByCompany = dict[_Company, list[_Part]]
_MetresByCompany = dict[_Company, float]


class Trench(NamedTuple):
    """All the length along which exactly these links run together. It may be in several parts."""

    links: tuple[str, ...]
    km: float
    lines: list[Line]  # where it is, for a map


class Meeting(NamedTuple):
    """A place at which two links are near, but do not run together."""

    links: tuple[str, str]
    latitude: float
    longitude: float
    at_an_end: bool  # of one of the first link's lines, where the two may just share a node


class _Contacts(NamedTuple):
    """The parts of all links that are near another link. Each has that other link as its key."""

    near: Intervals
    runs: Intervals
    meetings: Intervals


class Trenches:
    """Finds where links run together, given the lines of each link by its name.

    Attributes:
        names: The links, in the order given.
        km: The drawn length of each link, by its name.
    """

    def __init__(self, lines: Mapping[str, Sequence[Line]]) -> None:
        self.names = list(lines)
        self._legs = Legs([line for link_lines in lines.values() for line in link_lines])
        line_counts = [len(link_lines) for link_lines in lines.values()]
        link_of_line = np.repeat(np.arange(len(lines)), line_counts)
        self._link_of_leg: Indices = link_of_line[self._legs.line_index]
        self._index = LegIndex(self._legs)
        self._contacts = cache(self._find_contacts)
        lengths_km = np.bincount(self._link_of_leg, self._legs.leg_lengths_m) / 1000
        self.km = dict(zip(lines, lengths_km, strict=True))

    def schematic(self) -> list[str]:
        """Return the links that are drawn mostly in long straight steps, as no real route is.

        `diversity` warns of them, since such a drawing cannot show a shared trench.
        """
        is_in_long_step = self._legs.step_length_m > _SCHEMATIC_STEP_M
        straight_lengths_m = np.where(is_in_long_step, self._legs.leg_lengths_m, 0.0)
        straight_m = np.bincount(self._link_of_leg, straight_lengths_m)
        return [
            name
            for name, metres in zip(self.names, straight_m, strict=True)
            if metres > 1000 * self.km[name] / 2
        ]

    def near_km(self, within_m: float) -> list[float]:
        """Return, for each link, how much of it is near any other link, crossings included."""
        near = self._contacts(within_m).near
        by_own_link = near._replace(keys=self._links_of(near)).united()
        near_m = np.bincount(by_own_link.keys, by_own_link.lengths_m, len(self.names))
        return list((near_m / 1000).tolist())

    def runs_of(self, link: str, within_m: float) -> list[Line]:
        """Return the parts of a link that run with another, once for each other link."""
        runs = self._contacts(within_m).runs
        runs = runs.where(self._links_of(runs) == self.names.index(link))
        return self._legs.parts(runs.starts, runs.ends)

    def pair_km(self, within_m: float) -> dict[tuple[str, str], float]:
        """Return how far each two links run together, by their names in the order of `names`.

        The length is measured along both links, and the shorter counts, since one may wind.
        """
        runs = self._contacts(within_m).runs
        km_along_first: dict[tuple[int, int], float] = defaultdict(float)
        for link, other, metres in zip(
            self._links_of(runs), runs.keys, runs.lengths_m, strict=True
        ):
            km_along_first[link, other] += metres / 1000
        return {
            (self.names[link], self.names[other]): min(km, km_along_first[other, link])
            for (link, other), km in km_along_first.items()
            if link < other and (other, link) in km_along_first
        }

    def meetings(self, within_m: float) -> list[Meeting]:
        """Return the places at which two links cross or touch, each once."""
        parts = self._contacts(within_m).meetings
        # Each meeting is found from both links. That on the link with the lower index is kept.
        parts = parts.where(self._links_of(parts) < parts.keys)
        lines = self._legs.line_at(parts.starts)
        from_line_start_m = parts.starts - self._legs.line_start[lines]
        to_line_end_m = self._legs.line_end[lines] - parts.ends
        is_at_an_end = np.minimum(from_line_start_m, to_line_end_m) < _NEGLIGIBLE_M
        middles = to_degrees(self._legs.points_at((parts.starts + parts.ends) / 2)).tolist()
        rows = zip(self._links_of(parts), parts.keys, middles, is_at_an_end, strict=True)
        return [
            Meeting((self.names[link], self.names[other]), latitude, longitude, bool(at_an_end))
            for link, other, (longitude, latitude), at_an_end in rows
        ]

    def stretches(self, within_m: float) -> list[Trench]:
        """Return the trenches, the longest first. A metre of a link is in one trench at most."""
        trench_m, trench_parts = _match_companies(self._parts_by_company(within_m))
        companies = [company for company in trench_m if trench_m[company] > SHORTEST_STRETCH_M]
        companies.sort(key=lambda company: -trench_m[company])
        # All parts are cut out in one call, and then dealt out to their trenches in order.
        all_parts = [part for company in companies for part in trench_parts[company]]
        starts, ends = np.array(all_parts).reshape(-1, 2).T
        lines = iter(self._legs.parts(starts, ends))
        return [
            Trench(
                links=tuple(self.names[link] for link in sorted(company)),
                km=float(trench_m[company]) / 1000,
                lines=[next(lines) for _ in trench_parts[company]],
            )
            for company in companies
        ]

    def _links_of(self, parts: Intervals) -> Indices:
        """Return the link that each interval is a part of."""
        return self._link_of_leg[self._legs.leg_at(parts.starts)]

    def _find_contacts(self, within_m: float) -> _Contacts:
        """Find the near parts of all links, and divide them into runs and meetings.

        A run lasts from the first to the last metre of a near part at which the two links are side
        by side. So it ends where they part, and not only when they are the whole distance apart.
        """

        def are_of_different_links(leg: Indices, other_leg: Indices) -> Flags:
            is_different: Flags = self._link_of_leg[leg] != self._link_of_leg[other_leg]
            return is_different

        near, alongside = self._index.parts_near(
            self._legs, within_m, self._link_of_leg, line_filter=are_of_different_links
        )
        # A near part with nothing side by side keeps inf and -inf, so its run has a length of -inf.
        run_starts = np.full(len(near.keys), np.inf)
        run_ends = np.full(len(near.keys), -np.inf)
        containing_part = near.indices_containing(alongside)
        np.minimum.at(run_starts, containing_part, alongside.starts)
        np.maximum.at(run_ends, containing_part, alongside.ends)
        # A line that zigzags beside another is never aligned with it. But it stays near for longer
        # than any crossing could, so then the whole near part is a run.
        crossing_m = _LONGEST_CROSSING * within_m
        unaligned_m = near.lengths_m - (run_ends - run_starts)
        is_winding = (near.lengths_m > crossing_m) & (unaligned_m > crossing_m)
        run_starts = np.where(is_winding, near.starts, run_starts)
        run_ends = np.where(is_winding, near.ends, run_ends)
        has_run = run_ends - run_starts > SHORTEST_STRETCH_M
        runs = Intervals(near.keys, run_starts, run_ends).where(has_run)
        return _Contacts(near, runs, meetings=near.where(~has_run))

    def _parts_by_company(self, within_m: float) -> dict[int, _PartsByCompany]:
        """Return, for each link that has runs, its parts by the company that it keeps in them.

        The tape is swept from start to end. At either end of a run, the other link of that run
        joins the company or leaves it.
        """
        runs = self._contacts(within_m).runs
        links = self._links_of(runs).tolist()
        others = runs.keys.tolist()
        changes = [
            *zip(runs.starts.tolist(), links, others, strict=True),
            *zip(runs.ends.tolist(), links, others, strict=True),
        ]
        parts_of_link: dict[int, _PartsByCompany] = {}
        for link, changes_on_link in groupby(sorted(changes), key=_link_of_change):
            parts_of_link[link] = defaultdict(list)
            company = frozenset([link])
            previous_position = 0.0
            for position, _, other in changes_on_link:
                if len(company) > 1 and position > previous_position:
                    parts_of_link[link][company].append((previous_position, position))
                company ^= {other}
                previous_position = position
        return parts_of_link


def _link_of_change(change: tuple[float, int, int]) -> int:
    """Return the link on which a change lies. A change is a position, that link and another."""
    _, link, _ = change
    return link


def _match_companies(
    parts_of_link: dict[int, _PartsByCompany],
) -> tuple[_MetresByCompany, _PartsByCompany]:
    """Return the metres of each trench, and the parts of the tape that show it, by its links.

    Each link has its own view of who it runs with, and for how far. Largest company first, such a
    view is matched with those of the other links in it. The least length among the matched views
    goes to the trench, and is taken from them all, so that no metre is used twice.
    """
    unmatched_m = {link: _metres_of(parts) for link, parts in parts_of_link.items()}
    views = [(link, company) for link, companies in unmatched_m.items() for company in companies]
    trench_m: _MetresByCompany = defaultdict(float)
    trench_parts: _PartsByCompany = defaultdict(list)
    for link, company in sorted(views, key=_largest_company_first):
        while unmatched_m[link][company] > _NEGLIGIBLE_M:
            matched = _matching_views(link, company, unmatched_m)
            # No other link has length left to match, and one link alone is no trench.
            if len(matched) < 2:
                break
            shared_m = min(unmatched_m[member][view] for member, view in matched.items())
            for member, view in matched.items():
                unmatched_m[member][view] -= shared_m
            trench_m[frozenset(matched)] += shared_m
            trench_parts[frozenset(matched)] += parts_of_link[link][company]
    return trench_m, trench_parts


def _metres_of(parts_by_company: _PartsByCompany) -> _MetresByCompany:
    """Return the total length of a link's parts with each company."""
    return {
        company: sum(end - start for start, end in parts)
        for company, parts in parts_by_company.items()
    }


def _largest_company_first(view: tuple[int, _Company]) -> tuple[int, int, list[int]]:
    """Return the sort key of a link and one of its companies. Ties go by the links' indices."""
    link, company = view
    return -len(company), link, sorted(company)


def _matching_views(
    link: int, company: _Company, unmatched_m: dict[int, _MetresByCompany]
) -> dict[int, _Company]:
    """Return the links of one trench, each with the company that it keeps there in its own view.

    The search spreads breadth first from one link's company. Each link that is named takes, of its
    views that have length left and name the naming link in turn, the most similar. So where A is
    near B and B is near C, all three are one trench: a metre of B cannot be in two.
    """
    matched = {link: company}
    named_links = set(company)
    queue = [(other, link) for other in sorted(company - {link})]
    for other, naming_link in queue:  # The queue grows while it is gone through.
        views = [
            view
            for view, metres in unmatched_m.get(other, {}).items()
            if metres > _NEGLIGIBLE_M and naming_link in view
        ]
        if views:
            matched[other] = min(views, key=lambda view: len(view ^ matched[naming_link]))
            queue += [(further, other) for further in sorted(matched[other] - named_links)]
            named_links |= matched[other]
    return matched
