"""What `improve` is asked for: whose services, and with which moves and schemes."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

from netavail.analysis.selection import select_services
from netavail.edits.schemes import schemes_named, untimed_restoration
from netavail.model.notation.text import first_few
from netavail.model.problem import input_error
from netavail.model.rows.network import Service
from netavail.model.schemes import SCHEMES, one_plus_one, restoration
from netavail.model.study import Study
from netavail.questions.improve.moves import Move, carrier_moves, moves_of, why_impossible

_USUAL_SCHEMES = (one_plus_one.SCHEME.name, restoration.SCHEME.name)


@dataclass(frozen=True)
class Request:
    """`services` are those to improve. If the study is not `priced`, each move counts as 1."""

    study: Study
    services: list[Service]
    moves: list[Move]
    schemes: list[str]
    priced: bool
    budget: float | None
    warnings: list[str]

    @property
    def others(self) -> list[Service]:
        """The services of the other customers."""
        names = {service.service for service in self.services}
        return [service for service in self.study.services if service.service not in names]


def request_for(
    study: Study,
    *,
    budget: float | None = None,
    customer: str | None = None,
    schemes: Sequence[str] = (),
    new_links: bool = False,
) -> Request:
    """Check the arguments of `improve`, and collect the moves that can be made and priced."""
    services = select_services(study, customer)
    if not services:
        raise input_error("There are no services to improve.", "Add a Services sheet.", study.name)
    allowed = _allowed_schemes(services, schemes)
    warnings = untimed_restoration(study, allowed)
    offered = moves_of(study, services, near=new_links)
    has_price = any(move.price is not None for move in offered)
    priced = has_price or study.settings.cost_per_gbps_km is not None
    if budget is not None and not (priced and 0 <= budget < inf):
        remedy = "Fill in price, or leave the budget out."
        raise input_error("A budget needs prices, and must be 0 or more.", remedy)
    warnings += _price_warnings(study, services, offered, priced=priced)
    moves = []
    for move in offered + carrier_moves(study, allowed):
        if priced and move.price is None:
            continue
        if reason := why_impossible(study, move):
            warnings.append(f"Left out: {move.description}. {reason}")
        else:
            moves.append(move)
    return Request(study, services, moves, allowed, priced, budget, warnings)


def _allowed_schemes(services: Sequence[Service], named: Sequence[str]) -> list[str]:
    in_use = [service.protection for service in services if service.scheme.strength is not None]
    allowed = schemes_named(named) if named else [*_USUAL_SCHEMES, *in_use]
    for name in allowed:
        if SCHEMES[name].strength is None:
            message = f"improve does not move services to {name} protection."
            raise input_error(message, "Try it with `compare`.")
    return allowed


def _price_warnings(
    study: Study, services: Sequence[Service], moves: Sequence[Move], *, priced: bool
) -> list[str]:
    if not priced:
        return [
            "The study has no prices: moves are ranked by minutes saved, and the plan has the "
            "fewest moves."
        ]
    warnings = []
    if unpriced := [move.description for move in moves if move.price is None]:
        warnings.append(f"Left out for lack of a price: {first_few(unpriced)}.")
    charged = {service.service: service for service in (*services, *study.carrier.values())}
    if study.settings.cost_per_gbps_km is None:
        warnings.append(
            "Capacity counts as free, and so does a change of scheme: set cost_per_gbps_km."
        )
    elif names := [name for name, service in charged.items() if not service.bandwidth_gbps]:
        warnings.append(
            f"With no bandwidth, a change of scheme counts as free for {first_few(names)}."
        )
    return warnings
