"""Small studies on which each solver is made to stop early, with their exact figures.

Within the usual budgets, each study here is solved exactly. Under one of the `truncations` of its
case, the solver leaves failure states out, and must own up to them in `error_bound`. The exact
figures come from the enumerator, which shares no code with netavail.
"""

from collections.abc import Callable
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations

import pytest

import netavail
from netavail import limits
from tests import studies
from tests.enumerator import Network, written
from tests.stacks import Sold, Stack

REPAIR_H = 10
MINUTES_PER_YEAR = 525_600
SWITCH_TIME_S = 600
JOB_H = 8
JOB_INTERVAL_H = 992
UNLIMITED = 10**9


@dataclass
class Truncation:
    """A way to make a solver stop early: lower values for `limits`, or a coarse tolerance."""

    budgets: dict[str, int] = field(default_factory=dict)
    tolerance: float | None = None

    @contextmanager
    def applied(self):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(limits, "PLAIN_REROUTES", UNLIMITED)  # compiling would take longer
            for name, budget in self.budgets.items():
                patch.setattr(limits, name, budget)
            yield

    def services(self, study):
        """The services of `evaluate`, by name."""
        with self.applied():
            return studies.rows(study, tolerance=self.tolerance)


@dataclass
class Case:
    """A study, the ways to truncate its solver, and each service's exact unavailability."""

    study: netavail.Study
    enumerate_states: Callable[[], dict[str, float]]
    method: str  # that the result names when the solver in question has given it
    truncations: list[Truncation]

    @cached_property
    def exact(self):
        return self.enumerate_states()


# Many budgets are tried, because a bound is only put to the test where it is nearly reached.
FEW_FRONTIER_STATES = [Truncation({"FRONTIER_STATES": states}) for states in range(160, 720, 40)]
MORE_FRONTIER_STATES = [
    Truncation({"FRONTIER_STATES": states}) for states in range(2000, 3000, 200)
]
COARSE = [Truncation(tolerance=tolerance) for tolerance in (0.05, 0.01, 0.001)]
BY_CASES = [replace(coarse, budgets={"LISTED_ROUTES": 1}) for coarse in COARSE]
BY_CUT_SETS = [
    replace(coarse, budgets={"LISTED_ROUTES": 1, "FACTORED_CASES": 1}) for coarse in COARSE
]


def with_target(study, unavailability):
    """The study, with this target for every service."""
    target = f"{unavailability * MINUTES_PER_YEAR:.15f} min/year"
    (parsed,) = studies.network("A-B:1", studies.service(target=target)).services
    services = tuple(replace(service, target=parsed.target) for service in study.services)
    return replace(study, services=services)


def network_of(node_pairs):
    """Links between these pairs of nodes, each with a length and a failure rate of its own."""
    links = {}
    failing = {}
    for number, (a, b) in enumerate(node_pairs):
        links[a + b] = (a, b, 10 + number)
        failing["link", a + b] = (2e-3 * (1 + number / 7), REPAIR_H)
    return Network(links, {}, failing)


def full_mesh(nodes):
    return network_of(combinations(nodes, 2))


def with_a_poor_terminal(network):
    """The terminal at A fails often, so that even a wide bound is small beside the result."""
    network.failing["terminal", "A"] = (2e-2, REPAIR_H)
    return network


def mesh_with_a_spur():
    """A mesh of A to D, with E behind D. Most of the states that are dropped are outages."""
    network = with_a_poor_terminal(network_of([*combinations("ABCD", 2), "DE"]))
    network.failing["node", "C"] = (2e-3, REPAIR_H)
    network.failing["node", "D"] = (3e-3, REPAIR_H)
    return network


def mostly_down(*spurs):
    """Nearly every state is an outage, so a bound that is a little too small shows.

    Node A is seldom up, so it also shows whether the bound allows for the ends' own chances.
    """
    network = network_of([*combinations("ABCD", 2), *spurs])
    network.failing["node", "A"] = (0.3, REPAIR_H)
    for spur in spurs:
        network.failing["link", spur] = (1, REPAIR_H)
    return network


def route(network, nodes):
    """The route through these nodes, as the enumerator writes one."""
    routes = network.routes(nodes[0], [nodes[-1]])
    return next((passed, links) for passed, links in routes if passed == tuple(nodes))


def cut_off(network, source, targets, **route_limits):
    """A function that says whether a set of failures leaves no route to any of the targets."""
    return network.is_down(network.routes(source, list(targets), **route_limits))


def restored(name, source, targets, **columns):
    return studies.service(name, source, list(targets), "restoration", **columns)


def to_any_end(network, **ends_by_service):
    """Restored services from A, each of which needs any one of its ends."""
    services = [restored(name, "A", ends) for name, ends in ends_by_service.items()]

    def enumerate_states():
        return {
            name: network.unavailability(cut_off(network, "A", ends))
            for name, ends in ends_by_service.items()
        }

    return Case(network.study(*services), enumerate_states, "frontier", FEW_FRONTIER_STATES)


def to_several_ends(network, ends, needed):
    """A restored service from A that needs so many of its ends."""
    legs = [cut_off(network, "A", end) for end in ends]

    def is_down(failed):
        return sum(not is_cut(failed) for is_cut in legs) < needed

    study = network.study(restored("s", "A", ends, ends_needed=needed))
    return Case(
        study, lambda: {"s": network.unavailability(is_down)}, "frontier", FEW_FRONTIER_STATES
    )


def within_limits(truncations, **route_limits):
    """A restored service on a full mesh, whose routes have a limit on length or hops."""
    network = full_mesh("ABCDE")
    is_down = cut_off(network, "A", "E", **route_limits)
    study = network.study(restored("s", "A", "E", **route_limits))
    return Case(study, lambda: {"s": network.unavailability(is_down)}, "bounds", truncations)


def with_very_rare_failures():
    """A spur gives nearly all the down time, so the cases of the mesh are not even split."""
    network = network_of([*combinations("ABCD", 2), "DE"])
    for link in network.links.keys() - {"DE"}:
        network.failing["link", link] = (2e-4, REPAIR_H)
    is_down = cut_off(network, "A", "E", max_hops=3)
    study = network.study(restored("s", "A", "E", max_hops=3))
    return Case(study, lambda: {"s": network.unavailability(is_down)}, "bounds", BY_CASES)


def stack_case(stack, names, method, truncations):
    """A case of services in layers, or of services that compete for capacity."""

    def enumerate_states():
        exact = dict.fromkeys(names, 0.0)
        for failed, chance in stack.network.states():
            for name in stack.down(failed) & exact.keys():
                exact[name] += chance
        return exact

    return Case(stack.study(), enumerate_states, method, truncations)


def over_restored_waves(method, truncations):
    """A ring of three routers, whose links ride on restored waves."""
    network = full_mesh("ABCD")
    stack = Stack(network)
    for a, b in combinations("ABC", 2):
        wave = Sold(f"wave {a}{b}", "restoration", a, [b], {None: [route(network, a + b)]})
        stack.services.append(wave)
        stack.carrier[f"ip{a}{b}"] = wave
        network.links[f"ip{a}{b}"] = (f"r{a}", f"r{b}", 0)
    working = route(network, ["rA", "rB"])
    stack.services.append(Sold("s", "restoration", "rA", ["rB"], {None: [working]}, layer=1))
    return stack_case(stack, ["s"], method, truncations)


def without_bandwidths(case):
    """A carrier with a bandwidth limits its links, and so brings in the solver for capacity."""
    services = tuple(replace(service, bandwidth_gbps=None) for service in case.study.services)
    return replace(case, study=replace(case.study, services=services))


def few_cases_over_waves():
    """With no room to lay the waves out as links or to list their routes, cases are split."""
    no_other_way = {"GATE_EDGES": -UNLIMITED, "PATH_SETS": 1}
    return [Truncation(no_other_way | {"FACTORED_CASES": cases}) for cases in range(8, 16)]


def sharing_spare_capacity():
    """Three backups run over link A-E, whose spare capacity is enough for one of them."""
    network = full_mesh("ABCDE")
    stack = Stack(network, spare=dict.fromkeys(network.links, 1))
    for priority, end in enumerate("BCD", start=1):
        routes = [route(network, f"A{end}"), route(network, f"AE{end}")]
        stack.services.append(Sold(end, "shared", "A", [end], {None: routes}, priority=priority))
    return stack_case(stack, ["C", "D"], "states", COARSE)


def short_of_capacity(method, truncations):
    """Two restored services, on links that have room for only one of them."""
    network = full_mesh("ABCDE")
    del network.failing["link", "DE"]
    stack = Stack(network, capacity=dict.fromkeys(network.links, 1))
    for priority, end in enumerate("BC", start=1):
        routes = {None: [route(network, f"A{end}")]}
        stack.services.append(Sold(end, "restoration", "A", [end], routes, priority=priority))
    return stack_case(stack, ["B", "C"], method, truncations)


def one_link_to_spare():
    """IP traffic that fills six of seven parallel links: any two failures congest it."""
    links = {f"L{number}": ("A", "B", 10) for number in range(7)}
    network = Network(links, {}, {("link", link): (2e-5, REPAIR_H) for link in links})
    stack = Stack(network, capacity=dict.fromkeys(links, 1))
    stack.services.append(Sold("s", "ecmp", "A", ["B"], {None: network.routes("A", ["B"])}, gbps=6))
    return stack_case(stack, ["s"], "states", [Truncation({"FAILURE_STATES": 30})])


def with_switchovers(truncations):
    """A restored service that is down for the switch time whenever its working route fails."""
    network = full_mesh("ABCDE")
    working = route(network, "ABE")
    is_down = cut_off(network, "A", "E")
    is_hit = network.is_down([working])

    def is_switchover(before, after):
        return not is_hit(before) and is_hit(after) and not is_down(after)

    def enumerate_states():
        switching_minutes = network.yearly(is_switchover) * SWITCH_TIME_S / 60
        return {"s": network.unavailability(is_down) + switching_minutes / MINUTES_PER_YEAR}

    study = network.study(
        restored("s", "A", "E", working=written(working)),
        settings={"switch_time_restoration_s": SWITCH_TIME_S},
    )
    return Case(study, enumerate_states, "frontier", truncations)


def with_planned_work(network, worked_on=None, interval_h=JOB_INTERVAL_H):
    """Each element is taken out for a job in its turn, and no two jobs run at the same time."""
    worked_on = worked_on or list(network.failing)
    is_down = cut_off(network, "A", "E")
    share_in_a_job = JOB_H / (interval_h + JOB_H)

    def enumerate_states():
        exact = (1 - share_in_a_job * len(worked_on)) * network.unavailability(is_down)
        for element in worked_on:
            in_its_job = network.unavailability(lambda failed, e=element: is_down(failed | {e}))
            exact += share_in_a_job * in_its_job
        return {"s": exact}

    study = network.study(restored("s", "A", "E"))
    items_worked_on = {f"{kind} {name}" for kind, name in worked_on}
    catalog = tuple(
        replace(item, maintenance_interval_h=interval_h, maintenance_duration_h=JOB_H)
        if item.item in items_worked_on
        else item
        for item in study.catalog
    )
    return Case(replace(study, catalog=catalog), enumerate_states, "frontier", FEW_FRONTIER_STATES)


def with_much_planned_work():
    """Solvers let jobs overlap, so they take a job on B-C with both ends up as too unlikely."""
    network = mostly_down("DE")
    del network.failing["node", "A"]
    worked_on = [("link", "BC"), ("terminal", "A"), ("terminal", "E")]
    network.failing |= dict.fromkeys(worked_on, (1e-6, REPAIR_H))
    return with_planned_work(network, worked_on, interval_h=72)


CASES = {
    "two ends": lambda: to_any_end(mesh_with_a_spur(), s="E"),
    "one pair of homes": lambda: to_any_end(mesh_with_a_spur(), s="DE"),
    "different pairs of homes": lambda: to_any_end(mesh_with_a_spur(), s="DE", t="CE"),
    "two of three ends": lambda: to_several_ends(mesh_with_a_spur(), "CDE", 2),
    "every node": lambda: to_several_ends(with_a_poor_terminal(full_mesh("ABCDE")), "BCDE", 4),
    "two ends, mostly down": lambda: to_any_end(mostly_down("DE"), s="E"),
    "pairs of homes, mostly down": lambda: to_any_end(mostly_down("DE", "BF"), s="EF", t="CE"),
    "three ends, mostly down": lambda: to_several_ends(mostly_down("DE"), "BCE", 3),
    "every node, mostly down": lambda: to_several_ends(mostly_down("DE"), "BCDE", 4),
    "cases too rare to split": with_very_rare_failures,
    "max_km by cases": lambda: within_limits(BY_CASES, max_km=45),
    "max_hops by cases": lambda: within_limits(BY_CASES, max_hops=3),
    "max_km by cut sets": lambda: within_limits(BY_CUT_SETS, max_km=45),
    "max_hops by cut sets": lambda: within_limits(BY_CUT_SETS, max_hops=3),
    "layers by cases": lambda: without_bandwidths(
        over_restored_waves("bounds", few_cases_over_waves())
    ),
    "layers with limited links": lambda: over_restored_waves("states", few_cases_over_waves()),
    "layers by the frontier method": lambda: without_bandwidths(
        over_restored_waves("frontier", MORE_FRONTIER_STATES)
    ),
    "shared spare capacity": sharing_spare_capacity,
    "listed capacity states": lambda: short_of_capacity("states", COARSE),
    "listed capacity states, all short": one_link_to_spare,
    "sampled capacity states": lambda: short_of_capacity(
        "sampled", [Truncation({"FAILURE_STATES": 100})]
    ),
    "switchovers that are estimated": lambda: with_switchovers([Truncation({"SWITCHING_WORK": 0})]),
    "switchovers from few states": lambda: with_switchovers(FEW_FRONTIER_STATES),
    "planned work": lambda: with_planned_work(mesh_with_a_spur()),
    "much planned work": with_much_planned_work,
}
