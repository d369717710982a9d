"""The cables of links and of risks, as parts that can fail.

A risk's shared_km is a part of the length of each of its member links. That cable is a part of
the risk, so a link's own parts are only what no risk takes.

Unless a cable's item has maintenance_km, each kind of cable on a link has one planned job in an
interval, whatever its length. That job is shared out by length between the link and its risks.

A *risk* is something shared, such as a duct, that takes several links down at once. A *stretch* is
a link's length of one kind of cable. *Work* is planned maintenance jobs.
"""

from collections.abc import Mapping, Sequence

from netavail.model.materials.parts import Part
from netavail.model.notation.stretches import MeasuredStretch, SharedCable, own_stretches
from netavail.model.rows.bom_line import BomLine
from netavail.model.rows.catalog import Item
from netavail.model.rows.network import Link, Risk
from netavail.model.topology.element import Element


class Cables:
    """The cables of a study, given its catalog by name and the risks on each of its elements."""

    def __init__(
        self, items: Mapping[str, Item], risks_on: Mapping[Element, Sequence[Risk]]
    ) -> None:
        self._items = items
        self._risks_on = risks_on

    def stretches_of(self, link: Link) -> list[MeasuredStretch]:
        """Return a link's stretches of cable, each with the km of it that risks take."""
        shared_cables = [
            SharedCable(risk.risk, risk.cable, risk.shared_km)
            for risk in self._risks_of(link)
            if risk.shared_km
        ]
        return own_stretches(link.stretches, link.km, shared_cables)

    def parts_of_link(self, link: Link) -> list[Part]:
        """Return a part for what no risk takes of each stretch of a link.

        The link keeps the planned work on a shared length if the risk's cable has none.
        """
        risks_with_work = {risk.risk for risk in self._risks_of(link) if self._has_work(risk)}
        parts = []
        for stretch in self.stretches_of(link):
            taken_km = sum(km for risk, km in stretch.shared.items() if risk in risks_with_work)
            kept_km = max(0.0, stretch.km - taken_km)
            # "or 1" avoids a division by zero on a link of no length.
            share_of_work = kept_km / (self._km_of_cable(link, stretch.cable) or 1)
            parts.append(self._part(stretch.cable, stretch.own_km, share_of_work))
        return parts

    def parts_of_risk(self, risk: Risk, member_links: Sequence[Link]) -> list[Part]:
        """Return the part for a risk's shared cable, if it has one.

        Its share of the planned work is its share of the length of its shortest member link.
        """
        shared_km = risk.shared_km or 0.0
        lengths_km = (self._km_of_cable(link, risk.cable) for link in member_links)
        shortest_km = min(lengths_km, default=shared_km)
        # "or 1" avoids a division by zero on a link of no length.
        share_of_work = min(1.0, shared_km / (shortest_km or 1))
        return [self._part(cable, shared_km, share_of_work) for cable in risk.cables]

    def _part(self, cable: str, km: float, share_of_work: float) -> Part:
        """Return a length of cable as a part, with a made-up line since it is in no bill."""
        return Part(self._items[cable], BomLine("", cable, km), km, share_of_work)

    def _risks_of(self, link: Link) -> Sequence[Risk]:
        return self._risks_on.get(Element("link", link.link), ())

    def _km_of_cable(self, link: Link, cable: str | None) -> float:
        """Return the length of one kind of cable on a link, or the link's if it has none such."""
        if not link.several_cables:
            return link.km
        km = sum(stretch.km for stretch in self.stretches_of(link) if stretch.cable == cable)
        return km or link.km

    def _has_work(self, risk: Risk) -> bool:
        """Return whether a risk shares a length of cable that has planned work of its own."""
        if not risk.shared_km:
            return False
        return any(self._items[cable].maintenance_interval_h for cable in risk.cables)
