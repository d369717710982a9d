"""The loads, the three sizings, and the study that one of them gives."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from netavail import limits
from netavail.analysis.analysis import Analysis
from netavail.analysis.caveats.assumptions import Scope, collect_caveats
from netavail.analysis.caveats.warnings import warnings_of
from netavail.analysis.execution.workers import Workers
from netavail.analysis.options import Options
from netavail.analysis.results.positions import node_positions
from netavail.analysis.results.service_table import service_table
from netavail.contingency.allocation.holdings import capacities, carrier_overloads, overload_errors
from netavail.edits.fitting import sizes_of, with_sizes
from netavail.edits.sizing import sized_for_targets
from netavail.engine.structures.structure import Array
from netavail.model.answer import Answer, Basis
from netavail.model.notation.text import first_few
from netavail.model.notation.units import MINUTES_PER_YEAR
from netavail.model.problem import input_error, raise_errors, remedy_with_suggestion
from netavail.model.study import Study
from netavail.model.topology.layers import Layers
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

    study: Study
    size_for: str
    links: pd.DataFrame
    sizings: pd.DataFrame
    services: pd.DataFrame
    positions: tuple[Array, bool] = field(repr=False)  # for the map
    carriers: pd.DataFrame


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
        carriers: Each `service` that carries links, with its `bandwidth_gbps` and its
            `needed_gbps`, which is never less.
        study: With `needed_gbps` as its capacities and its carriers' bandwidths. `save` writes it.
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
    studies = {name: _sized(loads, name) for name in _affordable(loads, size_for)}
    needed = {name: capacities(each) for name, each in studies.items()}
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
    # The analysis has filled in the lengths of carried links, which a saved study must not have.
    sized = with_sizes(study, sizes_of(studies[size_for]))
    carriers = _carriers(study, sized)
    after = Analysis(sized, None, options)
    services = service_table(after)[_SHOWN]
    warnings = [str(problem) for problem in overload_errors(analysis.study, analysis.sharing.held)]
    warnings += map(str, carrier_overloads(analysis.study, analysis.sharing.held))
    warnings += warnings_of(after)
    if missed := services.loc[services["meets_target"].eq(False), "service"].tolist():
        warnings.append(
            f"Sized for {SIZINGS[size_for]}, {first_few(missed)} would miss the target."
        )
    notes = [
        f"The needed capacity is that for {SIZINGS[size_for]}. Services are shown with it.",
        "Loads are each way, on the routes that services would take with unlimited capacity.",
        *_raised_carriers(carriers),
    ]
    if size_for == "targets":
        notes.append(
            "It is the least found, not proved least. A service with no target gets no capacity "
            "for its restoration; one that misses it anyway may lose as much again."
        )
    if left_out := [name for name in SIZINGS if name not in needed]:
        notes.append(
            f"Not worked out: {first_few(left_out)}. Ask with --size-for; targets need a target."
        )
    if sampled:
        notes.append("Minutes over capacity are in part estimated from a sample of rare states.")
    return Capacity(
        sized,
        size_for,
        links,
        _totals(analysis.study, loads.intact.load, needed),
        services,
        node_positions(study),
        carriers,
        notes=tuple(notes),
        **collect_caveats("evaluate", [Scope.of(after)], warnings, Basis(study)),
    )


def _check(study: Study, size_for: str) -> None:
    if size_for not in SIZINGS:
        remedy = remedy_with_suggestion(size_for, SIZINGS, f"Use one of: {', '.join(SIZINGS)}.")
        raise input_error(f"Links cannot be sized for '{size_for}'.", remedy)
    if not study.services:
        raise input_error(
            "There are no services, and so no loads.", "Add a Services sheet.", study.name
        )
    if size_for == "targets" and all(service.target is None for service in study.services):
        raise input_error(
            "No service has a target.", "Give some, or size for failures.", study.name
        )
    raise_errors(
        s.origin.error(
            "bandwidth_gbps", "This service has no bandwidth.", "Fill in bandwidth_gbps."
        )
        for s in study.services
        if not s.bandwidth_gbps
    )


def _affordable(loads: Loads, asked: str) -> list[str]:
    """The others are worked out too where that takes only seconds."""
    quick = loads.pairs * loads.allocator.route_searches_per_state < limits.REROUTES / 10
    targets = any(service.target is not None for service in loads.analysis.services)
    cheap = {"single": True, "double": quick, "targets": quick and targets}
    return [name for name in SIZINGS if name == asked or cheap[name]]


def _sized(loads: Loads, sizing: str) -> Study:
    """A carrier holds what its links need, so each layer is settled by those above it."""
    study = loads.analysis.study
    options = loads.analysis.options
    sized = with_sizes(study, _needed(loads, sizing))
    for _ in range(max(map(Layers(study).of_link, study.carrier), default=0)):
        if _carried_gbps(sized) == _carried_gbps(loads.analysis.study):
            break
        loads = Loads(Analysis(sized, None, options, must_fit=False))
        sized = with_sizes(study, _needed(loads, sizing))
    if sizing == "targets":
        return sized_for_targets(sized, list(study.service), options)
    return sized


def _needed(loads: Loads, sizing: str) -> Array:
    if sizing == "double":
        return loads.double()
    return loads.single.needed if sizing == "single" else loads.intact.needed


def _carried_gbps(study: Study) -> list[float | None]:
    return [carrier.bandwidth_gbps for carrier in study.carrier.values()]


def _carriers(study: Study, sized: Study) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "service": pd.Series(list(study.carrier_bandwidth), dtype=str),
            "bandwidth_gbps": np.array(list(study.carrier_bandwidth.values()), float),
            "needed_gbps": np.array(list(sized.carrier_bandwidth.values()), float),
        }
    )


def _raised_carriers(carriers: pd.DataFrame) -> list[str]:
    raised = carriers[carriers["needed_gbps"] > carriers["bandwidth_gbps"]]
    if raised.empty:
        return []
    changes = (f"{name} from {old:g} to {new:g} Gb/s" for name, old, new in raised.to_numpy())
    return [
        f"Carriers are raised too, and the links under them sized for that: {first_few(changes)}."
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
