"""Evaluating a design: a set of network moves, with every choice open to each service.

Once the network is fixed and capacity is taken as unlimited, services choose independently of one
another. So one evaluation of all the choices together settles the best for each.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from netavail.analysis.analysis import Analysis
from netavail.analysis.options import Options
from netavail.edits.costs import held_gbps_km, spare_gbps_km
from netavail.edits.draft import Edit, edited
from netavail.edits.equipment import ChangePart
from netavail.edits.routes import has_new_parallel_link, rewritten
from netavail.edits.services import ChangeProtection
from netavail.engine.structures.structure import Array, Progress
from netavail.equipment.bom import piece_figures
from netavail.model.materials.parts import Part
from netavail.model.problem import InputError
from netavail.model.rows.catalog import Item
from netavail.model.rows.network import Service
from netavail.protection.layering import with_lengths
from netavail.questions.improve.moves import named_carriers, protection_choices
from netavail.questions.improve.request import Request

Design = frozenset[int]  # moves, by their index in the list

_TOLERANCE = 1e-7  # of a design's figures
_SLOPE_TOLERANCE = 1e-4  # of the importances, which are only a guide


class DesignFigures(NamedTuple):
    down: Array  # for each choice: its unavailability, with the error bound added
    cost: Array  # for each choice: the cost of the capacity that it adds
    network_cost: float  # of the capacity that carriers and shared backups add


class Effects(NamedTuple):
    down: Array  # what each move (column) adds to the unavailability of each choice (row)
    costs: Array  # of each move: its price, and the capacity that the network adds for it


class Designs:
    """The designs that a brief's moves make.

    `bystanders` are services of other customers that the search must reckon with. They have no
    choice, but the capacity that they add is charged, and no design may break their targets.
    """

    def __init__(
        self, brief: Request, progress: Progress, bystanders: Sequence[Service] = ()
    ) -> None:
        self.study = edited(brief.study, map(ChangeProtection, bystanders))
        self.moves = brief.moves
        self.priced = brief.priced
        self.services = [*brief.services, *bystanders]
        self.is_bystander = np.arange(len(self.services)) >= len(brief.services)
        self.carriers = named_carriers(self.study)
        by_service = [
            [service]
            if is_bystander or service.service in self.carriers
            else protection_choices(self.study, service, brief.schemes)
            for service, is_bystander in zip(self.services, self.is_bystander, strict=True)
        ]
        self.choices = [choice for choices in by_service for choice in choices]
        self.first = np.cumsum([0, *map(len, by_service)])  # where each service's choices begin
        self.owner = np.repeat(np.arange(len(self.services)), np.diff(self.first))
        self.prices = np.array([move.price if self.priced else 1 for move in self.moves], float)
        links = len(self.study.links)
        self.size = len(self.choices) * (5 + links) + 20 * links  # the work of one evaluation
        self.analysis = lru_cache(maxsize=2)(self._analysis)
        self._progress = progress
        self._figures: dict[Design, DesignFigures] = {}
        self._rate = self.study.settings.cost_per_gbps_km or 0.0
        limited = (s for s in self.study.services if s.max_km and s.written_routes)
        self._can_pass_limits = bool(self.study.carrier) and any(limited)
        as_it_is = self.analysis(frozenset())
        self._held_by_choices = self._choices_hold(as_it_is)[self.first[self.owner]]
        self._held_by_network = self._network_holds(as_it_is)

    def edits(self, design: Design, picks: Iterable[int] = ()) -> list[Edit]:
        """Return the edits of a design, and of those picked choices that change a service."""
        changing = (pick for pick in picks if pick != self.first[self.owner[pick]])
        return [
            *(self.moves[index].edit for index in sorted(design)),
            *(ChangeProtection(self.choices[pick]) for pick in changing),
        ]

    def with_move(self, design: Design, index: int) -> Design:
        """Return the design with this move, in place of any that it excludes."""
        group = self.moves[index].group
        return frozenset(other for other in design if self.moves[other].group != group) | {index}

    def is_possible(self, design: Design) -> bool:
        """Whether the study is valid with these moves: longer carriers can take a given route
        past its max_km.
        """
        if not self._can_pass_limits:
            return True
        try:
            with_lengths(edited(self.study, self.edits(design)))
        except InputError:
            return False
        return True

    def figures(self, design: Design) -> DesignFigures:
        """Evaluate a design. One that is not possible has every service down."""
        if design not in self._figures:
            self._progress(f"Trying design {len(self._figures) + 1}", 0)
            self._figures[design] = self._evaluate(design)
        return self._figures[design]

    def _evaluate(self, design: Design) -> DesignFigures:
        if not self.is_possible(design):
            return DesignFigures(np.ones(len(self.choices)), np.zeros(len(self.choices)), 0.0)
        analysis = self.analysis(design)
        cost = self._rate * (self._choices_hold(analysis) - self._held_by_choices).clip(0)
        if not self.priced:
            cost += np.isin(np.arange(len(cost)), self.first, invert=True)
        added = sum(
            max(0.0, gbps_km - self._held_by_network.get(holder, 0.0))
            for holder, gbps_km in self._network_holds(analysis).items()
        )
        down = analysis.outcome.unavailability + analysis.outcome.error_bound
        return DesignFigures(down, cost, self._rate * added)

    def hazard_change(self, change: ChangePart, items: dict[str, Item]) -> float:
        """Return what a change of a part adds to its element's hazard, with this catalog."""

        def hazard(part: Part) -> float:
            current = part._replace(item=items[part.item.item])
            figures = piece_figures(current, self.study.settings.measure)
            return float(figures.hazard + figures.planned)

        return hazard(change.new) - hazard(change.old)

    def effects(self, design: Design, tried: Sequence[int]) -> Effects:
        """Return what each move does and costs, with the rest of the design as it is.

        For a move on a part this comes from the element's importance. The others are evaluated,
        if they or a move that they exclude are in the design, or if they are among those `tried`.
        """
        if not self.is_possible(design):
            return self.effects(frozenset(), tried)
        here = self.figures(design)
        analysis = self.analysis(design)
        gradient = analysis.solvers.solve(_SLOPE_TOLERANCE).gradient(
            analysis.equipment.unavailability
        )
        slopes = csr_array(gradient.multiply(analysis.equipment.availability)).tocsc()
        numbers = analysis.routed.network.element_index
        items = analysis.study.item
        made = {self.moves[index].group: index for index in design}
        down = np.zeros((len(self.choices), len(self.moves)))
        costs = self.prices.copy()
        for index, move in enumerate(self.moves):
            change = move.part_change
            rival = made.get(move.group)
            rival_change = None if rival is None else self.moves[rival].part_change
            if change and change.element in numbers and (rival is None or rival_change):
                now = self.hazard_change(rival_change, items) if rival_change else 0.0
                factor = np.exp(now) * -np.expm1(-self.hazard_change(change, items))
                down[:, index] = slopes[:, [numbers[change.element]]].toarray()[:, 0] * factor
            elif index in tried or rival is not None:
                without = here if rival is None else self.figures(design - {rival})
                with_it = self.figures(self.with_move(design, index))
                down[:, index] = with_it.down - without.down
                costs[index] += max(0.0, with_it.network_cost - without.network_cost)
        return Effects(down, costs)

    def _analysis(self, design: Design) -> Analysis:
        study = edited(self.study, self.edits(design)).without_capacities()
        must_rewrite = has_new_parallel_link(self.study, study)
        choices = []
        for choice in self.choices:
            row = study.service[choice.service]
            if choice.service in self.carriers:  # its scheme is among the design's moves
                choices.append(row)
                continue
            choice = rewritten(self.study, study, choice) if must_rewrite else choice
            choices.append(choice if choice.bom == row.bom else replace(choice, bom=row.bom))
        return Analysis(study, choices, Options(tolerance=_TOLERANCE))

    def _choices_hold(self, analysis: Analysis) -> Array:
        """Return the Gb/s x km of each choice. That of a carrier counts with the network."""
        held = np.zeros(len(self.choices))
        for index, choice in enumerate(analysis.services if self._rate else ()):
            if choice.service not in self.carriers:
                held[index] = held_gbps_km(analysis.routed, choice)
        return held

    def _network_holds(self, analysis: Analysis) -> dict[tuple[str, str], float]:
        """Return the Gb/s x km of each carrier, and of the spare capacity for shared backups."""
        if not self._rate:
            return {}
        study = analysis.study
        held = {("spare", ""): spare_gbps_km(analysis.routed)}
        for name in self.carriers:
            held["service", name] = held_gbps_km(analysis.routed, study.service[name])
        for link in study.links:
            if link.route_carrier:
                held["link", link.link] = held_gbps_km(analysis.routed, link.route_carrier)
        return held
