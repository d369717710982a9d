"""What a plan really gives: its edits made, its capacity bought, and the whole study run afresh.

The search takes capacity as unlimited, and looks only at some of the services. Every figure and
cost that `improve` reports comes from here instead.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import inf

from netavail.analysis.analysis import Analysis
from netavail.analysis.results.service_table import target_verdicts
from netavail.edits.capacity import SetBandwidth, SetCapacity
from netavail.edits.costs import Charge, capacity_charges
from netavail.edits.draft import Edit, edited
from netavail.edits.fitting import made_to_fit
from netavail.edits.routes import with_routes
from netavail.edits.services import ChangeProtection
from netavail.edits.sizing import sized_for_targets
from netavail.model.rows.network import Service
from netavail.model.study import Study
from netavail.protection.routed_network import RoutedNetwork
from netavail.questions.improve.moves import named_carriers
from netavail.questions.improve.request import Request

_ROUND_OFF = 1e-9  # of the budget


@dataclass(frozen=True)
class PlanOutcome:
    study: Study  # as it is saved
    unbought: Study  # the same, before any capacity was bought
    after: Analysis  # of all its services
    purchases: list[SetCapacity | SetBandwidth]
    charges: list[Charge]  # only for what is added: capacity that is freed is not refunded
    cost: float
    broken: list[str]  # other customers' services that met their targets, and no longer do
    misses: int  # among the services to improve

    def overspend(self, budget: float | None) -> float:
        """Return by how much it costs more than the budget, or 0."""
        if budget is None or self.cost <= budget * (1 + _ROUND_OFF):
            return 0.0
        return self.cost - budget


class Planner:
    """Carries out plans on a brief's study. `before` is the analysis of all its services."""

    def __init__(self, brief: Request, before: Analysis) -> None:
        self.brief = brief
        self.before = before
        self._own = [service.service for service in brief.services]
        self._carriers = set(named_carriers(brief.study))
        met = {
            s.service for s, ok in zip(before.services, target_verdicts(before), strict=True) if ok
        }
        # The targets of other customers that are met today, and must stay so.
        self.guarded = [service.service for service in brief.others if service.service in met]

    def unchanged(self) -> PlanOutcome:
        return self._judged(self.brief.study, self.brief.study, price=0.0)

    def carry_out(self, edits: Sequence[Edit], price: float) -> PlanOutcome:
        """Make the edits, whose prices add up to `price`, and buy the capacity that is needed.

        What circuits hold is bought whatever it costs. The rest is bought within the budget, and
        first for the other customers' targets if the plan would break them.
        """
        study = self.brief.study
        if edits:
            study = self._with_others_on_their_routes(edited(study, edits))
        if not study.has_capacities:
            return self._judged(study, study, price)
        fitted = made_to_fit(study, given=self.brief.study)[0]
        outcome = self._judged(study, self._sized(fitted, self._own, price), price)
        if not outcome.broken:
            return outcome
        sized = self._sized(fitted, self.guarded, price)
        return self._judged(study, self._sized(sized, self._own + self.guarded, price), price)

    def bystander(self, name: str) -> Service:
        """Return another customer's service as the search must keep it: on today's routes, and
        with its target only if that is met today.
        """
        study = self.brief.study
        service = study.service[name]
        if self._keeps_its_routes(service):
            service = with_routes(study, service, self.before.routed.router.routing(service).routes)
        return service if name in self.guarded else replace(service, target=None)

    def _keeps_its_routes(self, service: Service) -> bool:
        """Whether another customer's service can have today's routes written down.

        A carrier is a part of the network, which the search routes. And a written route that
        passes its max_km is an error, which a longer carrier under it would bring about.
        """
        study = self.brief.study
        if service.service in self._carriers:
            return False
        routes = self.before.routed.router.routing(service).routes
        is_carried = any(link in study.carrier for route in routes for link in route.links)
        return not (service.max_km and is_carried)

    def _with_others_on_their_routes(self, study: Study) -> Study:
        """Write down the routes of other customers' services that an edit would attract."""
        others = list(filter(self._keeps_its_routes, self.brief.others))
        if not others:
            return study
        router = RoutedNetwork(study, ()).router
        edits = []
        for service in others:
            routes = self.before.routed.router.routing(service).routes
            if router.routing(study.service[service.service]).routes != routes:
                edits.append(ChangeProtection(with_routes(study, service, routes)))
        return edited(study, edits)

    def _sized(self, study: Study, names: list[str], price: float) -> Study:
        """Buy capacity for the targets of these services, with the money that is left."""
        if all(study.service[name].target is None for name in names):
            return study
        rate = study.settings.cost_per_gbps_km
        gbps_km = inf
        if self.brief.budget is not None and rate:
            charges = self._charges(RoutedNetwork(study, ()))
            gbps_km = (self.brief.budget - price - self._cost_of(charges)) / rate
        if gbps_km <= 0:
            return study
        return sized_for_targets(study, names, self.before.options, gbps_km)

    def _charges(self, after: RoutedNetwork) -> list[Charge]:
        if not self.brief.study.settings.cost_per_gbps_km:
            return []
        charges = capacity_charges(self.before.routed, after)
        return [charge for charge in charges if (charge.gbps_km or 0) > 0]

    def _cost_of(self, charges: Sequence[Charge]) -> float:
        return sum(charge.cost(self.brief.study) or 0.0 for charge in charges)

    def _judged(self, unbought: Study, study: Study, price: float) -> PlanOutcome:
        """Run the study afresh. `unbought` is the same study before capacity was bought."""
        after = self.before
        charges = []
        if study is not self.brief.study:
            after = Analysis(study, None, self.before.options)
            charges = self._charges(after.routed)
        is_met = dict(zip(study.service, target_verdicts(after), strict=True))
        return PlanOutcome(
            study,
            unbought,
            after,
            _purchases(unbought, study),
            charges,
            cost=price + self._cost_of(charges),
            broken=[name for name in self.guarded if not is_met[name]],
            misses=sum(is_met[name] is False for name in self._own),
        )


def _purchases(before: Study, after: Study) -> list[SetCapacity | SetBandwidth]:
    """Return the edits that lead from one study to another that has more capacity."""
    purchases: list[SetCapacity | SetBandwidth] = []
    for link in after.links:
        if link.capacity_gbps != before.link[link.link].capacity_gbps:
            purchases.append(SetCapacity(link.link, link.capacity_gbps))
    for service in after.services:
        gbps = service.bandwidth_gbps
        if gbps and gbps != before.service[service.service].bandwidth_gbps:
            purchases.append(SetBandwidth(service.service, gbps))
    return purchases
