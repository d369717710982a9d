"""Each element's part in each service's down time."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, diags_array

from netavail import limits
from netavail.analysis.analysis import Analysis
from netavail.analysis.solving.coarse import coarse_solution
from netavail.engine.cuts.cut_sets import CutSets, cut_sets
from netavail.engine.paths.search import has_more_paths
from netavail.engine.structures.structure import Array, Connection, incidence, sparse_rows
from netavail.equipment.bom import hazard_by_item
from netavail.model.notation.units import MINUTES_PER_YEAR

TOP_CUTS = 10
_ROUND_OFF = 1e-13  # of a service's unavailability: what is left where terms cancel
DEFINITIONS = (
    "A single point of failure takes a service down by itself.",
    "Services lost when it fails is its Birnbaum importance: U with it down less U with it up.",
    (
        "Minutes saved is what would go if the element were never out, by failure or for planned "
        "work. Savings overlap; they do not add up."
    ),
    "Down time by element splits each outage equally among the elements whose failure it needs, "
    "and an "
    "element's part among its items by their unavailability. The parts add up to the total.",
    "A cut set is a smallest set of elements that takes a service down; its minutes are the time "
    "that all of them are down together.",
)


class Importance:
    """Matrices with a row for each of some services, and a column for each element."""

    def __init__(self, analysis: Analysis, rows: Sequence[int], coarse: bool = False) -> None:
        self.analysis, self.rows = analysis, list(rows)
        whole = self.rows == list(range(len(analysis.services))) and not (
            coarse and analysis.solvers.solution.gradient_cost > 1e7
        )
        if whole:
            self._solution = analysis.solvers.solution
        elif coarse:
            self._solution = coarse_solution(analysis, self.rows)
        else:
            self._solution = analysis.solvers.solve(analysis.options.accuracy, rows=self.rows)
        self._order = analysis.options.cut_order
        if coarse and len(rows) * len(analysis.study.links) > 10_000:
            self._order = min(2, self._order)
        self._cuts: dict[int, tuple[CutSets, list[tuple[float, tuple[int, ...]]]]] = {}

    @cached_property
    def birnbaum(self) -> csr_array:
        return self._gradient(self.analysis.equipment.unavailability)

    def _gradient(self, q: Array) -> csr_array:
        """An element that makes no difference gets exactly 0, not round-off."""
        slopes = csr_array(self._solution.gradient(q))
        noise = _ROUND_OFF * self._solution.evaluate(q).unavailability
        slopes.data[np.abs(slopes.data) <= np.repeat(noise, np.diff(slopes.indptr))] = 0
        slopes.eliminate_zeros()
        return slopes

    @cached_property
    def minutes_saved(self) -> csr_array:
        """Minutes a year that go with an element's failures, its jobs and its switchovers."""
        analysis, equipment = self.analysis, self.analysis.equipment
        saved = self.birnbaum.multiply(equipment.unavailability + equipment.planned)
        if equipment.planned.any():
            # Its failures also meet the others' jobs. Its derivative is linear in each of those.
            step = 1e-3
            raised = (
                self._gradient(equipment.unavailability + step * equipment.planned) - self.birnbaum
            )
            saved = saved + raised.multiply(equipment.unavailability / step)
        hours = sparse_rows(
            [analysis.state.switchover_hours[row] for row in self.rows],
            len(analysis.routed.out_probability),
        )
        hits = csr_array(
            (hours - hours.multiply(self.is_single_point)).multiply(
                equipment.rate + equipment.work_rate
            )
        )
        total = hits.sum(axis=1)
        per_hit = analysis.outcome.switching[self.rows] / np.where(total > 0, total, np.inf)
        saved = saved + diags_array(per_hit) @ hits
        if analysis.outcome.switching[self.rows].any():
            saved = saved - self._switching_gained()
        return csr_array(saved * MINUTES_PER_YEAR)

    def _switching_gained(self) -> csr_array:
        """Return the switching time that is added if an element off the route never fails.

        An outage on the route that meets this element's failure takes the service down. Without
        that failure, the service would switch instead. This holds to first order.
        """
        analysis, equipment = self.analysis, self.analysis.equipment
        step_h = 1e-2
        rate = equipment.rate + equipment.work_rate
        raised = self._gradient(equipment.unavailability + step_h * rate) - self.birnbaum
        outages = csr_array(raised.multiply(equipment.unavailability / step_h))
        on_route = incidence([analysis.state.switchover_hours[row] for row in self.rows], len(rate))
        outages = outages - outages.multiply(on_route)
        switchovers = analysis.outcome.switchovers[self.rows]
        switching = analysis.outcome.switching[self.rows]
        mean_switch_h = switching / np.where(switchovers > 0, switchovers, np.inf)
        return csr_array(diags_array(mean_switch_h) @ outages)

    @cached_property
    def minutes_caused(self) -> csr_array:
        """Aumann-Shapley shares: q times the mean derivative as all q grow from 0 together."""
        q = self.analysis.equipment.unavailability
        points, weights = np.polynomial.legendre.leggauss(3)
        slopes = [w * self._gradient(q * (1 + x) / 2) for x, w in zip(points, weights, strict=True)]
        shares = csr_array((slopes[0] + slopes[1] + slopes[2]).multiply(q))
        shares.data = shares.data.clip(0)  # a rival's failure can free shared capacity
        total = shares.sum(axis=1)
        scale = self.analysis.outcome.failures[self.rows] / np.where(
            (total > 0) & ~self._lost, total, np.inf
        )
        return csr_array(diags_array(scale * MINUTES_PER_YEAR) @ shares)

    @cached_property
    def _lost(self) -> Array:
        """Which are down even when nothing has failed."""
        return np.asarray(
            self._solution.evaluate(0 * self.analysis.routed.out_probability).unavailability > 0.5
        )

    @cached_property
    def is_single_point(self) -> csr_array:
        points = [self.analysis.solvers.failing_points(row) for row in self.rows]
        return incidence(points, len(self.analysis.routed.out_probability))

    def cuts(self, place: int) -> tuple[CutSets, list[tuple[float, tuple[int, ...]]]]:
        """All that were found for one of the services, and the likeliest of them."""
        if place not in self._cuts:
            analysis = self.analysis
            analysis.options.progress("Finding cut sets", place / len(self.rows))
            found = self._cut_sets(self.rows[place])
            self._cuts[place] = (
                found,
                [
                    cut
                    for cut in found.likeliest(analysis.equipment.unavailability, 3 * TOP_CUTS)
                    if cut[1]
                ],
            )
        return self._cuts[place]

    def _cut_sets(self, row: int) -> CutSets:
        analysis = self.analysis
        small = analysis.solvers.small_cuts if self._order == 2 else None
        structure = analysis.state.structures[row]
        # With few paths, all cut sets can be listed.
        many = isinstance(structure, Connection) and has_more_paths(structure, limits.PATH_SETS)
        if many and small and row in small[1] and (found := small[0].cut_sets(small[1][row])).cuts:
            return found
        return cut_sets(structure, analysis.routed.can_fail, self._order)

    def causes(self, places: Sequence[int]) -> pd.DataFrame:
        analysis, minutes = self.analysis, defaultdict[tuple[str, str], float](float)
        equipment, rows = analysis.equipment, [self.rows[place] for place in places]
        caused = self.minutes_caused[list(places)].sum(axis=0)
        for number in np.flatnonzero(caused):
            kind, name = equipment.elements[number]
            if kind == "risk":
                minutes["risk", name] += caused[number]
                continue
            pieces, scale = equipment.pieces[number], caused[number] / equipment.hazard[number]
            for item, hazard in hazard_by_item(
                pieces, equipment.measure, first_order=equipment.first_order
            ):
                minutes["cable" if item.per_km else "equipment", item.item] += hazard * scale
        lost = [self.rows[place] for place in places if self._lost[place]]
        for cause, each in (
            ("switching", analysis.outcome.switching[rows]),
            ("planned work", analysis.outcome.planned[rows]),
            ("no route or capacity", analysis.outcome.failures[lost]),
        ):
            minutes["other", cause] = each.sum() * MINUTES_PER_YEAR
        total = sum(minutes.values())
        records = [
            (cause, kind, m, m / total)
            for (kind, cause), m in minutes.items()
            if m > _ROUND_OFF * total
        ]
        return _ranked(
            pd.DataFrame(records, columns=["cause", "kind", "minutes_per_year", "share"])
        )

    def elements(self, places: Sequence[int]) -> pd.DataFrame:
        equipment, picked = self.analysis.equipment, list(places)
        birnbaum = self.birnbaum[picked].sum(axis=0)
        saved = self.minutes_saved[picked].sum(axis=0)
        (used,) = np.nonzero(saved)
        return _ranked(
            pd.DataFrame(
                {
                    "element": [str(equipment.elements[number]) for number in used],
                    "unavailability": equipment.unavailability[used],
                    "single_point_for": self.is_single_point[picked].sum(axis=0)[used].astype(int),
                    "birnbaum": birnbaum[used],
                    "minutes_saved": saved[used],
                    "minutes_per_year": self.minutes_caused[picked].sum(axis=0)[used],
                }
            )
        )

    def cut_sets(self, places: Sequence[int]) -> pd.DataFrame:
        found: dict[tuple[int, ...], list[float]] = defaultdict(list)
        for place in places:
            for chance, cut in self.cuts(place)[1]:
                found[tuple(sorted(cut))].append(chance * MINUTES_PER_YEAR)
        names = self.analysis.equipment.elements
        cuts = sorted(found, key=lambda cut: -sum(found[cut]))[: 3 * TOP_CUTS]
        records = [
            (" + ".join(str(names[e]) for e in cut), len(cut), len(found[cut]), sum(found[cut]))
            for cut in cuts
        ]
        table = pd.DataFrame(records, columns=["cut_set", "order", "services", "minutes_per_year"])
        if self.analysis.study.carrier:
            lost = map(self.analysis.state.active_routes.carried_links_lost, map(frozenset, cuts))
            table["links_lost"] = ["; ".join(links) for links in lost]
        return table

    def shortages(self, places: Sequence[int]) -> pd.DataFrame:
        """The likeliest failures after which a route exists, but has no room."""
        analysis, records = self.analysis, []
        rows = [self.rows[place] for place in places]
        found = (
            analysis.solvers.shortage.causes(rows, 3 * TOP_CUTS)
            if analysis.solvers.shortage
            else []
        )
        for elements, link, services, chance in found:
            failure = (
                " + ".join(str(analysis.routed.network.elements[e]) for e in elements) or "nothing"
            )
            full = analysis.study.links[link].link if link >= 0 else "none: past its limits"
            records.append((failure, full, services, chance * MINUTES_PER_YEAR))
        return pd.DataFrame(
            records, columns=["failure", "full_link", "services", "minutes_per_year"]
        )

    def notes(self, places: Sequence[int]) -> tuple[str, ...]:
        orders = [order for place in places if (order := self.cuts(place)[0].order) is not None]
        notes = [
            *DEFINITIONS,
            *([f"Cut sets of more than {min(orders)} elements were not sought."] if orders else []),
        ]
        shared = (self.analysis.services[self.rows[place]].scheme.shares_spare for place in places)
        if self.analysis.solvers.shortage or any(shared):
            notes.append(
                "Cut sets and single points leave out the lack of capacity; minutes include it."
            )
        return tuple(notes)


def _ranked(table: pd.DataFrame) -> pd.DataFrame:
    return table.sort_values("minutes_per_year", ascending=False, kind="stable", ignore_index=True)
