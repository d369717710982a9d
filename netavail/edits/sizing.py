"""The least capacity found with which every service meets its target.

Each state has the capacities that would carry everything in it. To cover a state is to raise the
links to those. Again and again, the state is covered that removes most of the down time above the
targets for the Gb/s x km that it adds. Since more room also changes the routes in other states, all
are judged anew whenever half of that excess should be gone. The likeliest states go first: they
settle most, and are few. Last, each link is lowered as far as the targets allow.

A carrier's bandwidth is sized like a link's capacity, at the km that it holds in the layers below.

Sampled states are drawn apart from those of `run`, which then checks the result: capacity that is
fitted to a sample would look too good on that sample.
"""

from dataclasses import replace
from functools import cache
from math import inf

import numpy as np
from scipy.sparse import csr_array, vstack

from netavail import limits
from netavail.analysis.analysis import Analysis
from netavail.analysis.options import Options
from netavail.analysis.results.loads import demand_in, rounded_up
from netavail.analysis.solving.shortage import StateList
from netavail.contingency.allocation.allocator import Blocked
from netavail.contingency.allocation.arrays import SLACK
from netavail.contingency.allocation.holdings import holdings_of
from netavail.edits.costs import capacity_charges
from netavail.edits.fitting import made_to_fit, sizes_of, with_sizes
from netavail.engine.structures.structure import Array
from netavail.model.study import Study
from netavail.model.topology.layers import Layers
from netavail.protection.capacity import reserved_capacity
from netavail.protection.routed_network import RoutedNetwork
from netavail.protection.routing import Router

_CHECKS = 6  # each aims lower than the one before
_DOUBT = 0.02  # of what a target allows: left for states that are not looked at
_SHARE = 1 / 4  # of the budget of states
_FIRST_STATES, _GROWTH = 500, 8
_HALVINGS = 4  # of a link's spare capacity, in looking for the least that will do
_LEAST_KM = 1.0  # a link with no length has ports all the same


def allowed_short(analysis: Analysis) -> Array:
    """For each service. One that misses its target anyway may lose as much again."""
    outcome = analysis.outcome
    targets = np.array([inf if s.target is None else s.target for s in analysis.services])
    slack = targets - (outcome.unavailability - outcome.short) - analysis.solvers.unlimited.bound
    return np.asarray(np.where(slack > 0, slack, targets))


def sized_for_targets(study: Study, names: list[str], options: Options, most: float = inf) -> Study:
    """Return the study with the capacity that the targets of some services need.

    Links and carriers only rise, by at most `most` Gb/s x km in all layers together, beyond what
    circuits hold. Links that have no capacity stay unlimited.
    """
    study = made_to_fit(study, given=study)[0]
    if most < inf and study.carrier:
        # The search takes all that lies under a carrier as bought, though some may be there.
        unbounded = _sized(study, names, options, inf)
        if _added_gbps_km(study, unbounded) <= most * SLACK:
            return unbounded
    return _sized(study, names, options, most)


def _sized(study: Study, names: list[str], options: Options, most: float) -> Study:
    # A raised carrier asks more of the layer under it, which only the next check sees.
    lower_layers = max(map(Layers(study).of_link, study.carrier), default=0)
    spendable = most
    for check in range(_CHECKS + lower_layers):
        analysis = Analysis(study, [study.service[name] for name in names], options, must_fit=False)
        if analysis.sharing.allocator is None:
            break
        sizing = _Sizing(analysis, check, spendable)
        if check and not sizing.any_missed():
            break
        raised = made_to_fit(with_sizes(study, sizing.capacity_for_targets()), given=study)[0]
        spent = _added_gbps_km(study, raised) if most < inf and study.carrier else sizing.spent()
        if spent > most * SLACK:
            # Carriers have grown with their links, beyond what the states needed.
            spendable = sizing.spent() * most / spent
            continue
        most -= spent
        spendable = most
        study = raised
    return study


def _added_gbps_km(before: Study, after: Study) -> float:
    charges = capacity_charges(RoutedNetwork(before, ()), RoutedNetwork(after, ()))
    return sum(max(charge.gbps_km or 0.0, 0.0) for charge in charges)


def _km_per_gbps(router: Router) -> Array:
    """Return the Gb/s x km that one more Gb/s takes, in all layers, in the order of `sizes_of`."""
    study = router.network.study

    @cache
    def under(carrier_of: str) -> float:
        """Return the km that the carrier of a link holds, with all that lies under those links."""
        carrier = replace(study.carrier[carrier_of], bandwidth_gbps=1.0)
        held = {holding.link: holding.gbps for holding in holdings_of(router, carrier)}
        # Where a link is unlimited, a service also pays for its share of restoration.
        charged = reserved_capacity(router, carrier, double_cuts=True).held
        held |= {k: times for k, times in charged.items() if study.link[k].capacity_gbps is None}
        return sum(times * (study.link[k].km + below(k)) for k, times in held.items())

    def below(link: str) -> float:
        return under(link) if link in study.carrier else 0.0

    links = [
        max(link.km, _LEAST_KM) + (under(link.link) if link.route_carrier else 0.0)
        for link in study.links
    ]
    carriers = [max(under(links[0]), _LEAST_KM) for links in study.links_on_carrier.values()]
    return np.array(links + carriers)


class _Sizing:
    """One check. Its capacities are those of the links and then of the carriers."""

    def __init__(self, analysis: Analysis, check: int, most: float) -> None:
        assert analysis.sharing.allocator
        self.analysis = analysis
        self.allocator = analysis.sharing.allocator
        self.check = check
        self.most = most
        self.start = sizes_of(analysis.study)
        self.capacity = self.start.copy()
        self.km = _km_per_gbps(analysis.routed.router)

    def any_missed(self) -> bool:
        analysis = self.analysis
        doubt = analysis.outcome.error_bound - analysis.solvers.unlimited.bound
        return bool((analysis.outcome.short + doubt > allowed_short(analysis)).any())

    def spent(self) -> float:
        limited = self.start < inf
        return float((self.capacity[limited] - self.start[limited]) @ self.km[limited])

    def capacity_for_targets(self) -> Array:
        self._take_states()
        count = _FIRST_STATES
        while self._cover(np.arange(min(count, len(self.chance)))) and count < len(self.chance):
            count *= _GROWTH
        if not self.check:
            self._lower()
            self._cover(np.arange(len(self.chance)))
        return self.capacity

    def _take_states(self) -> None:
        """The likeliest first."""
        analysis, options = self.analysis, self.analysis.options
        ideal = Analysis(analysis.study.without_capacities(), analysis.services, options)
        slack = allowed_short(ideal)
        allowance = _DOUBT * float(slack.min(initial=1))
        self.states = states = StateList(
            self.allocator, analysis.routed.out_probability, analysis.state.down, options
        )
        listed = states.likeliest(allowance, _SHARE)
        failed, chance = listed.failed, states.chances(listed.failed)
        if listed.missing > allowance:
            count = max(failed.shape[0], _FIRST_STATES)
            sample = states.sample(listed, count, 2 + self.check)
            failed = csr_array(vstack([failed, sample], format="csr"))
            chance = np.append(chance, np.full(count, listed.missing / count))
        self.allowed = slack * (1 - 2 * _DOUBT) * 0.9**self.check
        order = np.argsort(-chance, kind="stable")
        self.failed, self.chance = failed[order], chance[order]
        batches = demand_in(
            self.allocator, states.by_element(self.failed), options, "Finding loads"
        )
        self.needed = np.vstack([rounded_up(needed).astype(np.float32) for _, needed in batches])
        self.needed[:, self.start == inf] = 0

    def _judge(self, states: Array, capacity: Array) -> Blocked:
        """With the states numbered as they are here."""
        links, carriers = np.split(capacity, [len(self.analysis.study.links)])
        found = self.states.judge(self.failed[states], links, "Sizing", carriers)
        return found._replace(state=states[found.state])

    def _short(self, blocked: Blocked) -> Array:
        return np.bincount(blocked.row, self.chance[blocked.state], len(self.allowed))

    def _uncovered(self, states: Array) -> Array:
        return np.asarray(
            states[(self.needed[states] > self.capacity.astype(np.float32)).any(axis=1)]
        )

    def _cover(self, states: Array) -> bool:
        """Whether the targets are met in these states, within what may be spent."""
        while True:
            self.blocked = blocked = self._judge(self._uncovered(states), self.capacity)
            excess = (self._short(blocked) - self.allowed).clip(0)
            if not excess.any():
                return True
            states = np.unique(blocked.state)
            if not self._cover_half(blocked, excess):
                return False

    def _cover_half(self, blocked: Blocked, excess: Array) -> bool:
        counts = excess[blocked.row] > 0
        states, place = np.unique(blocked.state[counts], return_inverse=True)
        rows, chance = blocked.row[counts], self.chance[blocked.state[counts]]
        worth = 1 / self.allowed.clip(1e-12)
        lacking = (self.needed[states] - self.capacity.astype(np.float32)).clip(0)
        cost, enough, raised = lacking @ self.km, (excess @ worth) / 2, False
        while excess @ worth > enough:
            gain = np.bincount(place, np.minimum(chance, excess[rows]) * worth[rows], len(states))
            ratio = gain * (cost <= self.most - self.spent()) / cost.clip(1e-9)
            if not ratio.any():
                break
            (links,) = np.nonzero(lacking[best := ratio.argmax()])
            self.capacity[links] = self.needed[states[best], links].astype(float).round(3)
            self.capacity[links] += 0.001 * (self.capacity[links] > 8000)  # past float32's digits
            less = np.minimum(lacking[:, links], lacking[best, links])
            lacking[:, links] -= less
            cost, raised = cost - less @ self.km[links], raised or len(links) > 0
            done = (cost[place] < 1e-4) | (place == best)
            excess = (excess - np.bincount(rows[done], chance[done], len(excess))).clip(0)
            place, rows, chance = place[~done], rows[~done], chance[~done]
        return raised

    def _lower(self) -> None:
        """Only the states that would overflow a link are judged again for it."""
        blocked, work = self.blocked, 0.0
        limited = np.flatnonzero((self.start < inf) & (self.capacity > self.start))
        added = (self.capacity[limited] - self.start[limited]) * self.km[limited]
        for link in limited[np.argsort(-added, kind="stable")].tolist():
            low = self.start[link]
            for _ in range(_HALVINGS):
                lower = self.capacity.copy()
                lower[link] = rounded_up((low + 3 * self.capacity[link]) / 4)
                (states,) = np.nonzero(self.needed[:, link] > lower[link])
                if (
                    work := work + len(states) * self.allocator.route_searches_per_state
                ) > 2 * limits.REROUTES:
                    return
                kept = np.array(blocked)[:, ~np.isin(blocked.state, states)]
                after = Blocked(*np.hstack([kept, self._judge(states, lower)]))
                if (self._short(after) > self.allowed).any():
                    low = lower[link]
                else:
                    self.capacity, blocked = lower, after
