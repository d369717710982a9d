"""The data from which `templates/network.js` describes a service or a failure when it is chosen.

It is written into the page as JSON, so the keys here are the names that the script reads. Services,
links and nodes are known by their indices. Minutes are a year's, and already formatted as text.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from netavail.messages import message
from netavail.model.notation.units import MINUTES_PER_YEAR
from netavail.model.study import Study
from netavail.report.fields import format_minutes

if TYPE_CHECKING:
    from netavail.contingency.single_failures import SingleFailures
    from netavail.questions.evaluate.network_map import NetworkMap, ServiceDetails

# A link off a service's routes is listed for it only if it causes this share of its down time.
_NOTICEABLE_SHARE = 1e-4


class _LinkUse(NamedTuple):
    """What one link means to one service."""

    service: int
    role: str  # working, backup, or detour for a link that only restoration would take
    minutes: str = ""  # of down time that the link causes; empty if that was not calculated


def network_view(study: Study, network: NetworkMap, results: pd.DataFrame) -> dict[str, Any]:
    """Return all that the script needs. `results` has a row for each service."""
    link_index = {name: index for index, name in enumerate(study.link)}
    risks = [
        {"name": risk, "links": _indices(links, link_index)}
        for risk, links in study.links_of_risks.items()
    ]
    caveats = []
    if not network.failures.room_is_fully_judged:
        caveats.append(message("report.room_not_judged"))
    if len(results) > len(network.services):
        caveats.append(message("report.first_services_tried", count=len(network.services)))
    return {
        "services": _service_views(study, network, results, link_index),
        "links": _link_views(study, network, _link_uses(network, results, link_index)),
        "nodes": list(study.node),
        "risks": risks,
        "failures": _packed_impacts(network.failures),
        "caveats": caveats,
    }


def _indices(names: Iterable[str], index_by_name: dict[str, int]) -> list[int]:
    return [index_by_name[name] for name in names]


def _service_views(
    study: Study, network: NetworkMap, results: pd.DataFrame, link_index: dict[str, int]
) -> list[dict[str, Any]]:
    """Return each service's ends, routes and down time, and its details if it was analysed."""
    node_index = {name: index for index, name in enumerate(study.node)}
    views = []
    for row, (service, routes) in enumerate(zip(network.services, network.routes, strict=True)):
        result = results.iloc[row]
        down_time = f"{service.protection}: {format_minutes(result['minutes_per_year'])} min/year"
        view = {
            "name": service.service,
            "ends": _indices((service.source, *service.targets), node_index),
            "routes": [_indices(route.links, link_index) for route in routes],
            "facts": [down_time, result["note"]],
            "working": result["working"],
            "backup": result["backup"],
        }
        if row in network.details:
            view |= _detail_view(network.details[row])
        views.append(view)
    return views


def _detail_view(details: ServiceDetails) -> dict[str, Any]:
    """Return a service's block diagram, its weak spots and its cut sets, each with its minutes."""
    columns = details.calculation.columns
    blocks = []
    for column in columns:
        minutes = format_minutes(column.figures.unavailability * MINUTES_PER_YEAR)
        blocks.append((column.heading, minutes, ", ".join(map(str, column.elements))))
    weak_spot_names = [
        f"{row.element} (single point)" if row.single_point_for else str(row.element)
        for row in details.elements.itertuples()
    ]
    return {
        "blocks": blocks,
        "common": [index for index, column in enumerate(columns) if column.is_common],
        "paths": details.calculation.paths,
        "spots": _with_minutes(weak_spot_names, details.elements),
        "cuts": _with_minutes(details.cut_sets["cut_set"], details.cut_sets),
    }


def _with_minutes(names: Iterable[str], table: pd.DataFrame) -> list[tuple[str, str]]:
    """Pair the name of each row of a table with the row's down time."""
    return list(zip(names, map(format_minutes, table["minutes_per_year"]), strict=True))


def _link_uses(
    network: NetworkMap, results: pd.DataFrame, link_index: dict[str, int]
) -> list[dict[int, _LinkUse]]:
    """Return for each link what it means to the services that depend on it, by their rows."""
    uses_by_link: list[dict[int, _LinkUse]] = [{} for _ in link_index]
    for row, routes in enumerate(network.routes):
        for route_index, route in enumerate(routes):
            use = _LinkUse(row, "working" if route_index == 0 else "backup")
            for link in _indices(route.links, link_index):
                uses_by_link[link].setdefault(row, use)
    for row, details in network.details.items():
        noticeable_minutes = _NOTICEABLE_SHARE * results["minutes_per_year"].iat[row]
        for link in np.flatnonzero(details.minutes_by_link).tolist():
            uses = uses_by_link[link]
            minutes = details.minutes_by_link[link]
            if row in uses:
                uses[row] = _LinkUse(row, uses[row].role, format_minutes(minutes))
            elif minutes > noticeable_minutes:
                uses[row] = _LinkUse(row, "detour", format_minutes(minutes))
    return uses_by_link


def _link_views(
    study: Study, network: NetworkMap, uses_by_link: list[dict[int, _LinkUse]]
) -> list[dict[str, Any]]:
    views = []
    for link, minutes, uses in zip(study.links, network.minutes_by_link, uses_by_link, strict=True):
        facts = message(
            "report.link_facts",
            start=link.a,
            end=link.b,
            km=link.km,
            minutes=format_minutes(minutes),
        )
        views.append({"name": link.link, "facts": facts, "users": list(uses.values())})
    return views


def _packed_impacts(failures: SingleFailures) -> dict[str, Any]:
    """Return the impact of each single failure on each service, in run-length encoding.

    A large network has millions of impacts, but most failures leave a given service alone.

    Returns:
        numbers: The number of each link's, node's and risk's failure, by the kind of element.
        words: The names of the impacts, the worst first.
        runs: For each service, the numbers of the failures at which a run of equal outcomes
            `starts`, and these `outcomes`. An outcome is twice the index of the impact among the
            `words`, plus 1 if the service is rerouted.
    """
    numbers: dict[str, list[int]] = {"link": [], "node": [], "risk": []}
    for number, element in enumerate(failures.failed):
        numbers[element.kind].append(number)
    outcomes = 2 * failures.impacts.impact + failures.impacts.rerouted
    runs = []
    for service_outcomes in outcomes.T:
        starts = np.flatnonzero(np.diff(service_outcomes, prepend=-1))
        runs.append({"starts": starts.tolist(), "outcomes": service_outcomes[starts].tolist()})
    return {"numbers": numbers, "words": failures.words, "runs": runs}
