"""What happens over many simulated years?"""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from netavail import limits
from netavail.analysis.analysis import Analysis
from netavail.analysis.caveats.assumptions import Scope, collect_caveats
from netavail.analysis.caveats.warnings import hidden_on_working_routes
from netavail.analysis.execution.workers import Workers
from netavail.analysis.options import Options
from netavail.analysis.periods import period_hours, target_periods
from netavail.analysis.selection import select_services
from netavail.model.answer import Answer
from netavail.model.notation.text import first_few
from netavail.model.notation.units import HOURS_PER_YEAR
from netavail.model.problem import input_error
from netavail.model.study import Study
from netavail.protection.routing import Router
from netavail.questions.simulate.simulator.capacity import Ranking
from netavail.questions.simulate.simulator.run import Simulator, Tally
from netavail.questions.simulate.tables import Tables


@dataclass(frozen=True, eq=False)
class Simulation(Answer):
    """By service: means with their limits, down time in a period, availability over a cycle.

    `together` says how often at least so many services are down at once.
    """

    services: pd.DataFrame
    periods: pd.DataFrame
    cycles: pd.DataFrame
    together: pd.DataFrame


def simulate(
    study: Study,
    *,
    years: int = 10_000,
    seed: int = 0,
    period: str | None = None,
    confidence: float = 0.95,
    customer: str | None = None,
    services: Sequence[str] = (),
    workers: int | None = 1,
    scheduler: str | None = None,
) -> Simulation:
    """The whole study, failure by failure: a check that shares no code with the exact methods.

    Args:
        study: From `load`, `from_frames` or `from_graph`.
        years: How many to simulate.
        seed: The same seed gives the same result, wherever it runs.
        period: month (730 h), quarter or year, for all. Default: each service's own, as in `sla`.
        confidence: Of the limits, as a fraction.
        customer: Only this customer's services.
        services: Only the services of these names.
        workers: Processes to use; None is all cores, once the work is long enough.
        scheduler: The address of a Dask scheduler to run on.

    Returns:
        services: `unavailability`, `minutes_per_year` and `outages_per_year`, each also `_low` and
            `_high`; the `outages` seen; `switchovers_per_year`.
        periods: `breach_probability` with its limits, and percentiles of the minutes down in a
            `period`.
        cycles: The share of up-and-down cycles that are above each availability.
        together: How often, and how many minutes a year, at least so many services are down at
            once.

    >>> study = netavail.load("examples/sdh-ring")
    >>> row = netavail.simulate(study, years=2000).services.iloc[0]
    >>> bool(row.minutes_per_year_low < 5.4 < row.minutes_per_year_high)
    True
    """
    options = Options()
    if not 1 <= years <= limits.SIMULATED_YEARS or seed < 0 or not 0.5 <= confidence < 1:
        raise input_error(
            f"Give 1 to {limits.SIMULATED_YEARS:,} years, a seed from 0, and a confidence "
            "from 0.5 to below 1."
        )
    asked = select_services(study, customer, services)
    wanted = {service.service for service in asked}
    theirs = Analysis(study, asked, options)
    routes = {
        name: theirs.routed.router.routing(s).routes for name, s in study.all_services.items()
    }
    judged = target_periods(study.services, period)
    hours = [period_hours(each) for each in judged]
    simulator = Simulator(theirs.study, routes, ranking_of(theirs.routed.router), seed, hours)
    plant, tally = simulator.plant, Tally.empty(len(study.services))
    if plant.events_per_h * (HOURS_PER_YEAR + 40 * plant.longest_h) > limits.EVENTS_IN_YEAR:
        raise input_error(
            "Too much happens in one year, or within one repair, to simulate.",
            "Check the rates and MDTs.",
        )
    blocks = simulator.blocks(years)
    for block in Workers(workers, scheduler).map(simulator, blocks, "Simulating", options.progress):
        tally.add(block)
    warnings = [*study.warnings, *hidden_on_working_routes(theirs)]
    at_rest, _ = simulator.services.judge([])
    names = [study.services[row].service for row in sorted(set(at_rest) - simulator.services.never)]
    if no_room := [name for name in names if name in wanted]:
        warnings.append(f"With nothing failed, {first_few(no_room)} cannot be carried.")
    if plant.crews and plant.crew_load > 0.7 * plant.crews:
        warnings.append(
            "The cable crews are nearly always busy. Queues may not have settled, so down "
            "time may be understated."
        )
    notes = (
        f"{years:,} years, seed {seed}. Limits are at {100 * confidence:g} % confidence.",
        "A cycle is an up time and the outage that ends it; the table gives the share of "
        "cycles above each availability.",
        "Services down together are counted over the whole study.",
    )
    tables = Tables(simulator, tally, years, tail=(1 - confidence) / 2)
    by_service = (tables.services(), tables.periods().assign(period=judged), tables.cycles())
    means, periods, cycles = (
        t[t["service"].isin(wanted)].reset_index(drop=True) for t in by_service
    )
    return Simulation(
        means,
        periods,
        cycles,
        tables.together(),
        notes=notes,
        **collect_caveats("simulate", [Scope.of(theirs, solved=False)], warnings),
    )


def ranking_of(router: Router) -> Ranking:
    network, graph = router.network, router.network.graph
    return Ranking(
        {edge.name: edge.needs for edge in graph.edges},
        dict(zip(network.vertex_index, graph.passing, strict=True)),
        dict(zip(network.vertex_index, graph.ending, strict=True)),
        graph.shared,
        router.weights,
    )
