"""Evaluating a design: a set of network moves, with every choice open to each service.

Once the network is fixed, services choose independently of one another. So one evaluation of all
the choices together settles the best for each.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from netavail.analysis.analysis import Analysis
from netavail.analysis.options import Options
from netavail.analysis.variants import under_scheme, with_routes
from netavail.engine.structures.structure import Array, Progress
from netavail.equipment.bom import piece_figures
from netavail.model.catalog import Item
from netavail.model.layers import Layers
from netavail.model.network import Service
from netavail.model.schemes import SCHEMES
from netavail.model.study import Study
from netavail.model.written_routes import given_routes
from netavail.protection.capacity import reserved
from netavail.questions.improve.moves import Move, applied, named_carriers

Design = frozenset[int]  # moves, by their place in the list


class ChoiceFigures(NamedTuple):
    """For each choice: unavailability with its error bound added, and cost."""

    down: Array
    cost: Array


def _choices(study: Study, service: Service, schemes: Sequence[str]) -> list[Service]:
    """As it is; then each scheme that is no weaker, on its given routes and on chosen ones."""
    found, strength = [service], service.scheme.strength
    for scheme in (SCHEMES[name] for name in SCHEMES if name in (service.protection, *schemes)):
        if strength is None or scheme.strength is None or scheme.strength < strength:
            continue
        variant = service if scheme is service.scheme else under_scheme(study, service, scheme.name)
        found.append(variant)
        if not scheme.restores or scheme.routes_chosen > 1:  # else its route makes no difference
            found.append(with_routes(study, variant, ()))
    return list(dict.fromkeys(found))


def _gbps_km(analysis: Analysis, service: Service) -> float:
    # What restoration gains over 1+1 comes from its routes round two cuts.
    times = reserved(analysis.routed.router, service, double_cuts=True).held
    km = sum(analysis.study.link[link].km * each for link, each in times.items())
    return (service.bandwidth_gbps or 0) * km


def carrier_moves(study: Study, schemes: Sequence[str]) -> list[Move]:
    """A carrier's scheme bears on the services above it, and so is a move on the network."""
    moves, analysis = [], Analysis(study, ())
    for carrier in (study.service[name] for name in named_carriers(study)):
        for choice in _choices(study, carrier, schemes)[1:]:
            others = (choice if s is carrier else s for s in study.services)
            built = replace(study, links=study.links + study.candidates, services=tuple(others))
            if not any(Layers(built).loops()):
                more = max(0.0, _gbps_km(analysis, choice) - _gbps_km(analysis, carrier))
                cost = more * (study.settings.cost_per_gbps_km or 0)
                text = described(carrier, choice)
                moves.append(Move("scheme", text, cost, carrier, subject=choice))
    return moves


def described(old: Service, new: Service) -> str:
    freed = bool(old.working and not new.working)
    if old.protection == new.protection:
        return f"Move {new.service} to the best routes"
    return f"Protect {new.service} by {new.protection}{' on the best routes' if freed else ''}"


class Designs:
    def __init__(
        self,
        study: Study,
        services: Sequence[Service],
        moves: list[Move],
        schemes: Sequence[str],
        priced: bool,
        progress: Progress,
    ) -> None:
        self.study, self.services, self.moves, self.priced = study, services, moves, priced
        self.carriers = set(named_carriers(study))
        each = [
            [s] if s.service in self.carriers else _choices(study, s, schemes) for s in services
        ]
        self.choices = [choice for own in each for choice in own]
        self.first = np.cumsum([0, *map(len, each)])  # where each service's choices begin
        self.owner = np.repeat(np.arange(len(services)), np.diff(self.first))
        self.costs = np.array([move.cost if priced else 1 for move in moves], dtype=float)
        self.size = len(self.choices) * (5 + len(study.links)) + 20 * len(
            study.links
        )  # of one evaluation
        self._progress, self._figures = progress, dict[Design, ChoiceFigures]()
        self.analysis = lru_cache(maxsize=2)(self._analysis)
        self._held = self._capacity(self.analysis(frozenset()))[self.first[self.owner]]

    def improved(self, design: Design, picks: Sequence[int] = ()) -> Study:
        study = applied(self.study, (self.moves[index] for index in sorted(design)))
        picked = {self.choices[pick].service: self.choices[pick] for pick in picks}
        return replace(
            study,
            services=tuple(
                self._in(study, picked.get(s.service) or self.study.service[s.service])
                for s in study.services
            ),
        )

    def _in(self, study: Study, choice: Service) -> Service:
        if choice.service in self.carriers:  # as the design's moves have left it
            choice = study.service[choice.service]
        if choice.working and len(study.links) > len(self.study.links):
            # A new link may be parallel to one that the route names by its nodes.
            choice = with_routes(study, choice, given_routes(self.study, choice))
        return replace(choice, bom=study.service[choice.service].bom)

    def _analysis(self, design: Design) -> Analysis:
        study = self.improved(design)
        choices = [
            study.service[c.service] if c.service in self.carriers else self._in(study, c)
            for c in self.choices
        ]
        return Analysis(study, choices, Options(tolerance=1e-7))

    def _capacity(self, analysis: Analysis) -> Array:
        if not self.study.settings.cost_per_gbps_km:
            return np.zeros(len(self.choices))
        own = analysis.services  # a carrier's is in the cost of its move
        return np.array([0 if s.service in self.carriers else _gbps_km(analysis, s) for s in own])

    def figures(self, design: Design) -> ChoiceFigures:
        if design not in self._figures:
            self._progress(f"Trying design {len(self._figures) + 1}", 0)
            analysis = self.analysis(design)
            cost = (self._capacity(analysis) - self._held).clip(0) * (
                self.study.settings.cost_per_gbps_km or 0
            )
            if not self.priced:
                cost += np.isin(np.arange(len(cost)), self.first, invert=True)
            self._figures[design] = ChoiceFigures(
                analysis.outcome.down + analysis.outcome.bound, cost
            )
        return self._figures[design]

    def with_move(self, design: Design, index: int) -> Design:
        return frozenset(i for i in design if self.moves[i].group != self.moves[index].group) | {
            index
        }

    def hazard_change(self, move: Move, items: dict[str, Item]) -> float:
        assert move.parts
        measure = self.study.settings.measure
        old, new = (piece_figures(p._replace(item=items[p.item.item]), measure) for p in move.parts)
        return float(new.hazard + new.planned - old.hazard - old.planned)

    def effects(self, design: Design, tried: Sequence[int]) -> Array:
        """What each move adds to each choice's unavailability, the rest of the design as it is.

        For a move on a line this comes from the element's importance. The others are evaluated,
        if they are in the design or among those `tried`.
        """
        here, analysis = self.figures(design).down, self.analysis(design)
        slopes = csr_array(
            analysis.solvers.solve(1e-4)
            .gradient(analysis.equipment.down)
            .multiply(analysis.equipment.up)
        ).tocsc()
        numbers, items = analysis.routed.network.number, analysis.study.item
        held = {self.moves[index].group: index for index in design}
        effects = np.zeros((len(self.choices), len(self.moves)))
        for index, move in enumerate(self.moves):
            rival = held.get(move.group)
            if (
                move.element in numbers
                and move.parts
                and (rival is None or self.moves[rival].parts)
            ):
                assert move.element
                now = 0.0 if rival is None else self.hazard_change(self.moves[rival], items)
                change = np.exp(now) * -np.expm1(-self.hazard_change(move, items))
                effects[:, index] = slopes[:, [numbers[move.element]]].toarray()[:, 0] * change
            elif index in tried or rival is not None:
                without = here if rival is None else self.figures(design - {rival}).down
                effects[:, index] = self.figures(self.with_move(design, index)).down - without
        return effects
