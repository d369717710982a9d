"""The loads, the three sizings, and the study that one of them gives."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from netavail import limits
from netavail.analysis.analysis import Analysis
from netavail.analysis.assumptions import Scope, stated
from netavail.analysis.options import Options
from netavail.analysis.positions import positions
from netavail.analysis.service_table import service_table
from netavail.analysis.sizing import sized_for_targets
from netavail.analysis.variants import with_capacities
from netavail.analysis.warnings import warnings_of
from netavail.analysis.workers import Workers
from netavail.contingency.allocation.holdings import capacities, misfits
from netavail.engine.structures.structure import Array
from netavail.model.answer import Answer, Basis
from netavail.model.layers import Layers
from netavail.model.problem import raise_errors, refusal, suggest
from netavail.model.study import Study
from netavail.model.text import some
from netavail.model.units import MINUTES_PER_YEAR
from netavail.questions.capacity.worst import Loads

SIZINGS = {
    "single": "every single failure",
    "double": "every double failure",
    "targets": "the targets",
}
_SHOWN = (
    "service protection minutes_per_year cut_off_minutes_per_year short_minutes_per_year method "
    "error_bound target_minutes_per_year meets_target"
).split()


@dataclass(frozen=True, eq=False)
class Capacity(Answer):
    """The `links` with their loads, the `sizings`, and the `services` of the sized `study`."""

    shown_by = "capacity"
    study: Study
    size_for: str
    links: pd.DataFrame
    sizings: pd.DataFrame
    services: pd.DataFrame
    positions: tuple[Array, bool] = field(repr=False)  # for the map


def capacity(
    study: Study,
    *,
    size_for: str = "single",
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Capacity:
    """Each link's load, and the capacity that it needs. It need not have one yet.

    Args:
        study: From `load`, `from_frames` or `from_graph`. Every service needs a bandwidth.
        size_for: single or double, to survive every such failure; or targets, to meet those.
        seed: For the states that are sampled.
        workers: Cores to use. Default: all. The result does not depend on it.
        scheduler: The address of a Dask scheduler to run on.

    Returns:
        links: In Gb/s, each way: each `link`'s `capacity_gbps`; its `load_gbps` with nothing
            failed; its `worst_gbps` after the `worst_failure`; `minutes_over_capacity` a year; and
            `needed_gbps`, which is one of `single_gbps`, `double_gbps` and `targets_gbps`. On a
            large network, those not asked for are empty.
        sizings: For each `sizing`: `capacity_gbps_km`, the part of it that is `spare_gbps_km`, and
            its `cost`.
        study: With `needed_gbps` as its capacities. `save` writes it.
        services: Their down time in that study.
        size_for: As given.

    >>> links = netavail.capacity(netavail.load("examples/capacity")).links.set_index("link")
    >>> float(links.worst_gbps["A-E"]), links.worst_failure["A-E"]
    (190.0, 'link A-D')
    """
    options = Options(seed=seed, workers=Workers(workers, scheduler))
    _check(study, size_for)
    analysis = Analysis(study, None, options, must_fit=False)
    loads = Loads(analysis)
    needed = {name: _sized(loads, name) for name in _affordable(loads, size_for)}
    over, sampled = loads.over_capacity()
    links = pd.DataFrame(
        {
            "link": list(study.link),
            "capacity_gbps": np.array([link.capacity_gbps for link in study.links], float),
            "load_gbps": loads.intact.load,
            "worst_gbps": loads.single.load,
            "worst_failure": [loads.failure(index) for index in range(len(study.links))],
            "minutes_over_capacity": over * MINUTES_PER_YEAR,
            "needed_gbps": needed[size_for],
            **{f"{name}_gbps": needed.get(name, np.nan) for name in SIZINGS},
        }
    )
    sized = _with(study, needed[size_for])
    after = Analysis(sized, None, options)
    services = service_table(after)[_SHOWN]
    warnings = [str(problem) for problem in misfits(analysis.study, analysis.sharing.held)]
    warnings += [*warnings_of(after), *_beyond_carriers(sized)]
    if missed := services.loc[services["meets_target"].eq(False), "service"].tolist():
        warnings.append(f"Sized for {SIZINGS[size_for]}, {some(missed)} would miss the target.")
    notes = [
        f"The needed capacity is that for {SIZINGS[size_for]}. Services are shown with it.",
        "Loads are each way, on the routes that services would take with unlimited capacity.",
    ]
    if size_for == "targets":
        notes.append(
            "It is the least found, not proved least. A service with no target gets no capacity "
            "for its restoration; one that misses it anyway may lose as much again."
        )
    if left_out := [name for name in SIZINGS if name not in needed]:
        notes.append(
            f"Not worked out: {some(left_out)}. Ask with --size-for; targets need a target."
        )
    if sampled:
        notes.append("Minutes over capacity are in part estimated from a sample of rare states.")
    return Capacity(
        sized,
        size_for,
        links,
        _totals(analysis.study, loads.intact.load, needed),
        services,
        positions(study),
        notes=tuple(notes),
        **stated("evaluate", [Scope.of(after)], warnings, Basis(study)),
    )


def _check(study: Study, size_for: str) -> None:
    if size_for not in SIZINGS:
        remedy = suggest(size_for, SIZINGS, f"Use one of: {', '.join(SIZINGS)}.")
        raise refusal(f"Links cannot be sized for '{size_for}'.", remedy)
    if not study.services:
        raise refusal(
            "There are no services, and so no loads.", "Add a Services sheet.", study.name
        )
    if size_for == "targets" and all(service.target is None for service in study.services):
        raise refusal("No service has a target.", "Give some, or size for failures.", study.name)
    raise_errors(
        s.origin.error(
            "bandwidth_gbps", "This service has no bandwidth.", "Fill in bandwidth_gbps."
        )
        for s in study.services
        if not s.bandwidth_gbps
    )


def _affordable(loads: Loads, asked: str) -> list[str]:
    """The others are worked out too where that takes only seconds."""
    quick = loads.pairs * loads.allocator.work < limits.REROUTES / 10
    targets = any(service.target is not None for service in loads.analysis.services)
    cheap = {"single": True, "double": quick, "targets": quick and targets}
    return [name for name in SIZINGS if name == asked or cheap[name]]


def _with(study: Study, gbps: Array) -> Study:
    return with_capacities(study, dict(zip(study.link, gbps.tolist(), strict=True)))


def _sized(loads: Loads, sizing: str) -> Array:
    """A route in carried_by holds what its link needs, so each layer is settled by those above."""
    analysis, study = loads.analysis, loads.analysis.study

    def needed(loads: Loads) -> Array:
        if sizing == "double":
            return loads.double()
        return loads.single.needed if sizing == "single" else loads.intact.needed

    gbps, on_routes = needed(loads), [link.link for link in study.links if link.route_carrier]
    for _ in range(max(map(Layers(study).of_link, on_routes), default=0)):
        gbps = needed(Loads(Analysis(_with(study, gbps), None, analysis.options, must_fit=False)))
    if sizing != "targets":
        return gbps
    return capacities(sized_for_targets(_with(study, gbps), list(study.service), analysis.options))


def _beyond_carriers(study: Study) -> list[str]:
    links = [
        name
        for name, carrier in study.carrier.items()
        if (study.link[name].capacity_gbps or 0) > (carrier.bandwidth_gbps or 0)
    ]
    if not links:
        return []
    return [
        f"{some(links)} would need more than the carrier's bandwidth. Raise that, and size again."
    ]


def _totals(study: Study, load: Array, needed: dict[str, Array]) -> pd.DataFrame:
    km, rate = np.array([link.km for link in study.links]), study.settings.cost_per_gbps_km
    given = capacities(study)
    each = ({"as given": given} if (given < np.inf).all() else {}) | needed
    whole = np.array([gbps @ km for gbps in each.values()])
    return pd.DataFrame(
        {
            "sizing": list(each),
            "capacity_gbps_km": whole,
            "spare_gbps_km": [(gbps - load).clip(0) @ km for gbps in each.values()],
            "cost": whole * (np.nan if rate is None else rate),
        }
    )
