"""What the page tells of each service, link and failure when it is chosen."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from netavail.model.notation.units import MINUTES_PER_YEAR
from netavail.model.study import Study
from netavail.report.fields import format_value

if TYPE_CHECKING:
    from netavail.contingency.single_failures import SingleFailures
    from netavail.questions.evaluate.network_map import NetworkMap, ServiceDetails


def _minutes(value: float) -> str:
    return format_value("amount", value, {})


def _listed(labels: Iterable[str], table: pd.DataFrame) -> list[tuple[str, str]]:
    return list(zip(labels, map(_minutes, table["minutes_per_year"]), strict=True))


def _details(details: ServiceDetails) -> dict[str, Any]:
    spots = (
        f"{row.element} (single point)" if row.single_point_for else str(row.element)
        for row in details.elements.itertuples()
    )
    blocks = [
        (c.heading, _minutes(c.figures.down * MINUTES_PER_YEAR), ", ".join(map(str, c.elements)))
        for c in details.calculation.columns
    ]
    return {
        "blocks": blocks,
        "common": [n for n, column in enumerate(details.calculation.columns) if column.common],
        "paths": details.calculation.paths,
        "spots": _listed(spots, details.elements),
        "cuts": _listed(details.cut_sets["cut_set"], details.cut_sets),
    }


def _services(study: Study, network: NetworkMap, table: pd.DataFrame) -> list[dict[str, Any]]:
    node = {name: number for number, name in enumerate(study.node)}
    link = {name: number for number, name in enumerate(study.link)}
    services = []
    for row, (service, routes) in enumerate(zip(network.services, network.routes, strict=True)):
        result = table.iloc[row]
        figure = f"{service.protection}: {_minutes(result['minutes_per_year'])} min/year"
        services.append(
            {
                "name": service.service,
                "ends": [node[end] for end in (service.source, *service.targets)],
                "routes": [[link[name] for name in route.links] for route in routes],
                "facts": [figure, result["note"]],
                "working": result["working"],
                "backup": result["backup"],
            }
        )
        if row in network.details:
            services[-1] |= _details(network.details[row])
    return services


def _users(
    network: NetworkMap, services: list[dict[str, Any]], table: pd.DataFrame
) -> list[list[list[Any]]]:
    """For each link: the services' rows, how they use it, and the minutes that it costs them."""
    users: list[dict[int, list[Any]]] = [{} for _ in network.caused]
    for row, service in enumerate(services):
        for index, route in reversed(list(enumerate(service["routes"]))):
            for link in route:
                users[link][row] = [row, "backup" if index else "working", ""]
    for row, details in network.details.items():
        noticeable = 1e-4 * table["minutes_per_year"].iat[row]
        for link in np.flatnonzero(details.caused).tolist():
            if row in users[link] or details.caused[link] > noticeable:
                _, use, _ = users[link].get(row, [row, "detour", ""])
                users[link][row] = [row, use, _minutes(details.caused[link])]
    return [list(each.values()) for each in users]


def _failures(failures: SingleFailures) -> dict[str, Any]:
    """Pack the impacts, of which a large network has millions.

    A failure is a number, by its kind and its place on its sheet. A service has runs of failures
    with the same outcome: twice the impact's place among the `words`, plus 1 if it is rerouted.
    """
    numbers: dict[str, list[int]] = {"link": [], "node": [], "risk": []}
    for number, element in enumerate(failures.failed):
        numbers[element.kind].append(number)
    outcomes = 2 * failures.impacts.impact + failures.impacts.rerouted
    runs = []
    for of_service in outcomes.T:
        starts = np.flatnonzero(np.diff(of_service, prepend=-1))
        runs.append({"starts": starts.tolist(), "outcomes": of_service[starts].tolist()})
    return {"numbers": numbers, "words": failures.words, "runs": runs}


def network_view(study: Study, network: NetworkMap, table: pd.DataFrame) -> dict[str, Any]:
    services = _services(study, network, table)
    users, link = _users(network, services, table), {k: n for n, k in enumerate(study.link)}
    links = [
        {
            "name": k.link,
            "facts": f"{k.a} to {k.b}, {k.km:g} km. "
            f"It causes {_minutes(network.caused[n])} min/year in all.",
            "users": users[n],
        }
        for n, k in enumerate(study.links)
    ]
    members = {risk: [link[k] for k in own] for risk, own in study.links_of_risks.items()}
    caveats = []
    if not network.failures.room_is_fully_judged:
        caveats.append(
            "More services may be unprotected, because a second failure would leave them no "
            "room. This network is too large to judge that for every failure: use run --down."
        )
    if len(table) > len(services):
        caveats.append(f"Only the first {len(services):,} services are tried.")
    return {
        "services": services,
        "links": links,
        "nodes": list(study.node),
        "risks": [{"name": name, "links": own} for name, own in members.items()],
        "failures": _failures(network.failures),
        "caveats": caveats,
    }
