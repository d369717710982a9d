"""The trenches that are found on the ground, set against the risks that a study lists."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from netavail.ground.cables import Cables
from netavail.ground.trenches import Trench, Trenches
from netavail.model.rows.network import Risk
from netavail.model.study import Study

# A typed length that comes this near to the measured one is that stretch.
_SAME_SHARE = 0.02
_SAME_KM = 0.1


@dataclass
class SharedStretch:
    """A stretch of one cable along which some links run together."""

    trench: Trench
    cable: str
    km: float  # less than is drawn, if a link is shorter than its line
    listed_km: float = 0.0
    listed_as: list[str] = field(default_factory=list)  # the risks that have those km
    new: Risk | None = None  # a risk for the rest


class SharedStretches(NamedTuple):
    stretches: list[SharedStretch]
    shortened: dict[str, float]  # the km that are left to the risks that gave some to new ones


def trenches_of(study: Study) -> Trenches | None:
    """Links without a cable are left out: nothing of them is dug up."""
    lines = study.geometry.lines
    cabled = {k.link: lines[k.link] for k in study.links if k.link in lines and k.cable and k.km}
    return Trenches(cabled) if cabled else None


def find_shared_stretches(study: Study, trenches: Trenches, within: float) -> SharedStretches:
    """Find the stretches, and the risks that the study lacks for them.

    A risk with a shared_km stands for stretches of its links. Where it lists only some of a
    stretch's links, that length moves from it to the new risk.
    """
    cables = Cables(study)
    stretches = []
    for trench in trenches.stretches(within):
        scale = min(1, *(study.link[link].km / trenches.km[link] for link in trench.links))
        for part, cable in cables.split(trench):
            km = cables.as_typed(trench.links, cable, part.km * scale)
            stretches.append(SharedStretch(part, cable, km))
    ledger = _Ledger(study)
    most_links_first = sorted(stretches, key=lambda stretch: -len(stretch.trench.links))
    for same_links in (True, False):
        for same_cable in (True, False):
            for stretch in most_links_first:
                ledger.match(stretch, same_links=same_links, same_cable=same_cable)
    for stretch in stretches:
        unlisted_km = stretch.km - stretch.listed_km
        if not stretch.listed_as or unlisted_km > max(_SAME_KM, _SAME_SHARE * stretch.km):
            stretch.new = ledger.new_risk(stretch.trench.links, unlisted_km, stretch.cable)
    return SharedStretches(stretches, ledger.shortened())


class _Ledger:
    """Accounts for the km that risks list, so that no km of a link is in two risks."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.taken_names = {name.casefold() for name in (*study.risk, *study.link, *study.node)}
        self.last_number = 0
        self.km = {risk.risk: risk.shared_km for risk in study.risks if risk.shared_km}
        self.unmatched_km = dict(self.km)
        self.members: dict[str, set[str]] = {name: set() for name in self.km}
        self.risks_on: dict[str, list[str]] = {link: [] for link in study.link}
        for (kind, name), risks in study.risks_on.items():
            for risk in risks:
                if kind == "link" and risk.shared_km:
                    self.members[risk.risk].add(name)
                    self.risks_on[name].append(risk.risk)
        self.own_km = {link.link: link.km - study.shared_km(link) for link in study.links}

    def match(self, stretch: SharedStretch, *, same_links: bool, same_cable: bool) -> None:
        """Set listed km against a stretch: of risks with just its links, or with more links."""
        links = set(stretch.trench.links)
        for risk in self.risks_on[min(links)]:
            fits = self.members[risk] == links if same_links else self.members[risk] > links
            if not fits or same_cable != (self.study.risk[risk].cable == stretch.cable):
                continue
            km = min(stretch.km - stretch.listed_km, self.unmatched_km[risk])
            if km > 0:
                self.unmatched_km[risk] -= km
                stretch.listed_km += km
                stretch.listed_as.append(risk)

    def new_risk(self, links: Sequence[str], km: float, cable: str) -> Risk | None:
        """Return a risk for so many km of these links, or for what they have left."""
        self._take_from_smaller_risks(links, km)
        km = min(km, *(self.own_km[link] for link in links))
        km = int(1000 * km + 1e-6) / 1000  # whole metres, and never more than a link has
        if km <= 0:
            return None
        for link in links:
            self.own_km[link] -= km
        self.last_number += 1
        while f"trench {self.last_number}" in self.taken_names:
            self.last_number += 1
        members = tuple(f"link:{link}" if link in self.study.node else link for link in links)
        return Risk(f"trench {self.last_number}", members, km, cable)

    def _take_from_smaller_risks(self, links: Sequence[str], km: float) -> None:
        freed = dict.fromkeys(links, 0.0)
        for risk in dict.fromkeys(risk for link in links for risk in self.risks_on[link]):
            members = self.members[risk]
            if len(members) > 1 and members < set(links):
                moved = min(self.unmatched_km[risk], km - max(freed[link] for link in members))
                self.unmatched_km[risk] -= moved
                self.km[risk] -= moved
                for link in members:
                    freed[link] += moved
                    self.own_km[link] += moved

    def shortened(self) -> dict[str, float]:
        left = {risk: round(km, 9) for risk, km in self.km.items()}
        typed = {risk: round(self.study.risk[risk].shared_km or 0, 9) for risk in left}
        return {risk: km for risk, km in left.items() if km != typed[risk]}
