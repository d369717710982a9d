"""The trenches that are found on the ground, set against the shared risks that a study lists.

A *trench* is all the length along which some links run together, and a *stretch* is the part of a
trench that has one kind of cable. A *risk* with a `shared_km` is the study's own statement that its
links share so many km. Links that share a trench which no risk lists would count as independent,
and that overstates availability. So each stretch that is not listed in full gets a new risk for the
rest.

A link's *typed* length is that in the study's row, and its *drawn* length is that of its line on
the map.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from netavail.ground.cables import Cables
from netavail.ground.trenches import Trench, Trenches
from netavail.model.rows.network import Risk
from netavail.model.study import Study

# A typed length that falls short of the measured one by less than either of these is that stretch.
_TOLERATED_SHARE = 0.02
_TOLERATED_KM = 0.1
_ROUNDING_M = 1e-6  # keeps 2.9999999 m from being rounded down to 2
_KM_DECIMALS = 9  # Further digits are the noise of adding and subtracting.


@dataclass
class SharedStretch:
    """A stretch of one cable along which some links run together."""

    trench: Trench
    cable: str
    km: float  # It is less than is drawn, if a link is typed as shorter than its line.
    listed_km: float = 0.0  # how much of it the study's risks cover
    listed_as: list[str] = field(default_factory=list)  # the names of those risks
    new_risk: Risk | None = None  # a risk for the rest, if one is needed


class SharedStretches(NamedTuple):
    """All stretches, and the changes to the study's own risks that their new risks need."""

    stretches: list[SharedStretch]
    shortened: dict[str, float]  # the km that are left to each risk that gave some to a new risk


def trenches_of(study: Study) -> Trenches | None:
    """Return the finder of trenches for a study's drawn links, or None if there is no such link.

    Links without a cable, such as radio hops, are left out: nothing of them can be dug up.
    """
    lines = study.geometry.lines
    lines_of_cabled_links = {
        link.link: lines[link.link]
        for link in study.links
        if link.link in lines and link.cable and link.km
    }
    return Trenches(lines_of_cabled_links) if lines_of_cabled_links else None


def find_shared_stretches(study: Study, trenches: Trenches, within_m: float) -> SharedStretches:
    """Find the stretches in which links run so near, and the risks that the study lacks for them.

    Where a risk lists only some of a stretch's links, that length moves from it to the new risk.
    """
    stretches = _measure_stretches(study, trenches, within_m)
    account = _RiskAccount(study)
    most_links_first = sorted(stretches, key=lambda stretch: -len(stretch.trench.links))
    # The closest fits are matched first, so that a looser fit cannot use up their km.
    for same_links in (True, False):
        for same_cable in (True, False):
            for stretch in most_links_first:
                account.match(stretch, same_links=same_links, same_cable=same_cable)
    for stretch in stretches:
        unlisted_km = stretch.km - stretch.listed_km
        tolerated_km = max(_TOLERATED_KM, _TOLERATED_SHARE * stretch.km)
        if not stretch.listed_as or unlisted_km > tolerated_km:
            stretch.new_risk = account.new_risk(stretch.trench.links, unlisted_km, stretch.cable)
    return SharedStretches(stretches, account.shortened_risks())


def _measure_stretches(study: Study, trenches: Trenches, within_m: float) -> list[SharedStretch]:
    """Return the stretches, scaled down where a link is typed as shorter than it is drawn."""
    cables = Cables(study)
    stretches = []
    for trench in trenches.stretches(within_m):
        # `trenches.km` has the drawn length of each link.
        typed_per_drawn = (study.link[link].km / trenches.km[link] for link in trench.links)
        scale = min(1, *typed_per_drawn)
        for part, cable in cables.split(trench):
            km = cables.capped_at_typed_km(trench.links, cable, part.km * scale)
            stretches.append(SharedStretch(part, cable, km))
    return stretches


class _RiskAccount:
    """Accounts for the km that risks list, so that no km of a link is in two risks.

    Risks and links are known by their names. Only risks with a `shared_km` take part.
    """

    def __init__(self, study: Study) -> None:
        self._study = study
        self._taken_names = {name.casefold() for name in (*study.risk, *study.link, *study.node)}
        self._last_trench_number = 0
        self._km_of_risk = {risk.risk: risk.shared_km for risk in study.risks if risk.shared_km}
        self._unmatched_km = dict(self._km_of_risk)  # what no stretch has accounted for yet
        self._links_of_risk: dict[str, set[str]] = {risk: set() for risk in self._km_of_risk}
        self._risks_on_link: dict[str, list[str]] = {link: [] for link in study.link}
        for (kind, name), risks in study.risks_on.items():
            for risk in risks:
                if kind == "link" and risk.shared_km:
                    self._links_of_risk[risk.risk].add(name)
                    self._risks_on_link[name].append(risk.risk)
        # For each link, the length that is in no risk.
        self._unshared_km = {link.link: link.km - study.shared_km(link) for link in study.links}

    def match(self, stretch: SharedStretch, *, same_links: bool, same_cable: bool) -> None:
        """Count the unmatched km of some risks as listing a stretch, as far as it needs them.

        Those risks have exactly the stretch's links if `same_links`, and else those and more. They
        have the stretch's cable if `same_cable`, and else another.
        """
        links = set(stretch.trench.links)
        for risk in self._risks_on_link[min(links)]:  # A risk that fits is on each of the links.
            risk_links = self._links_of_risk[risk]
            links_fit = risk_links == links if same_links else risk_links > links
            has_same_cable = self._study.risk[risk].cable == stretch.cable
            if not links_fit or has_same_cable != same_cable:
                continue
            km = min(stretch.km - stretch.listed_km, self._unmatched_km[risk])
            if km > 0:
                self._unmatched_km[risk] -= km
                stretch.listed_km += km
                stretch.listed_as.append(risk)

    def new_risk(self, links: Sequence[str], wanted_km: float, cable: str) -> Risk | None:
        """Return a risk for so many km of these links, or for as much as they have left.

        Return None if one of the links is wholly in other risks already.
        """
        self._take_from_smaller_risks(links, wanted_km)
        km = min(wanted_km, *(self._unshared_km[link] for link in links))
        km = int(1000 * km + _ROUNDING_M) / 1000  # whole metres, and never more than a link has
        if km <= 0:
            return None
        for link in links:
            self._unshared_km[link] -= km
        # A link that has the same name as a node must be marked as a link.
        members = tuple(f"link:{link}" if link in self._study.node else link for link in links)
        return Risk(self._next_trench_name(), members, km, cable)

    def _next_trench_name(self) -> str:
        """Return "trench 1", "trench 2" and so on, skipping the names that the study has."""
        self._last_trench_number += 1
        while f"trench {self._last_trench_number}" in self._taken_names:
            self._last_trench_number += 1
        return f"trench {self._last_trench_number}"

    def _take_from_smaller_risks(self, links: Sequence[str], wanted_km: float) -> None:
        """Free up to so many km of each link from the risks that have only some of these links.

        Unmatched km of such a risk are taken to be this trench, whose other links the planner did
        not know of. Left where they are, they would count twice.
        """
        freed_km = dict.fromkeys(links, 0.0)
        risks = dict.fromkeys(risk for link in links for risk in self._risks_on_link[link])
        for risk in risks:
            risk_links = self._links_of_risk[risk]
            # A risk on a single link describes no shared trench, so it keeps its km.
            if len(risk_links) < 2 or not risk_links < set(links):
                continue
            still_wanted_km = wanted_km - max(freed_km[link] for link in risk_links)
            moved_km = min(self._unmatched_km[risk], still_wanted_km)
            self._unmatched_km[risk] -= moved_km
            self._km_of_risk[risk] -= moved_km
            for link in risk_links:
                freed_km[link] += moved_km
                self._unshared_km[link] += moved_km

    def shortened_risks(self) -> dict[str, float]:
        """Return the km that are left to each risk that has given some to a new risk."""
        shortened = {}
        for risk, km in self._km_of_risk.items():
            left_km = round(km, _KM_DECIMALS)
            typed_km = round(self._study.risk[risk].shared_km or 0, _KM_DECIMALS)
            if left_km != typed_km:
                shortened[risk] = left_km
        return shortened
