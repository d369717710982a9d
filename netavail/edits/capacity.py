"""Edits to the capacity of links and the bandwidth of carriers.

They have no price of their own: `costs.capacity_charges` finds what they add, in every layer.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from netavail.edits.draft import Draft, Edit, edited
from netavail.model.study import Study


@dataclass(frozen=True)
class SetCapacity(Edit):
    """Give a link a capacity; None is unlimited. A route in its carried_by holds as much."""

    link: str
    gbps: float | None

    def describe(self, study: Study) -> str:
        return _change_in_words(self.link, study.link[self.link].capacity_gbps, self.gbps)

    def price(self, study: Study) -> float:
        return 0.0

    def apply(self, draft: Draft) -> None:
        link = draft.links[self.link]
        carrier = link.route_carrier and replace(link.route_carrier, bandwidth_gbps=self.gbps)
        draft.links[self.link] = replace(link, capacity_gbps=self.gbps, route_carrier=carrier)


@dataclass(frozen=True)
class SetBandwidth(Edit):
    """Give a service a bandwidth, such as a carrier that must hold more for the links on it."""

    service: str
    gbps: float

    def describe(self, study: Study) -> str:
        return _change_in_words(self.service, study.service[self.service].bandwidth_gbps, self.gbps)

    def price(self, study: Study) -> float:
        return 0.0

    def apply(self, draft: Draft) -> None:
        for rows in (draft.services, draft.kept_carriers):
            if self.service in rows:
                rows[self.service] = replace(rows[self.service], bandwidth_gbps=self.gbps)


def _change_in_words(name: str, old_gbps: float | None, new_gbps: float | None) -> str:
    if new_gbps is None:
        return f"Make {name} unlimited"
    if old_gbps is None:
        return f"Give {name} {new_gbps:g} Gb/s"
    verb = "Lower" if new_gbps < old_gbps else "Raise"
    return f"{verb} {name} from {old_gbps:g} to {new_gbps:g} Gb/s"


def with_capacities(study: Study, gbps: Mapping[str, float]) -> Study:
    """Return the study with these capacities, which are given by the link's name."""
    return edited(study, (SetCapacity(link, capacity) for link, capacity in gbps.items()))
