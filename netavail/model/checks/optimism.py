"""Warnings where the model is known to give too good a figure."""

from collections.abc import Iterator
from itertools import pairwise
from math import expm1, isclose

from netavail.model.notation.stretches import OwnStretch
from netavail.model.problem import Problem
from netavail.model.rows.network import Link
from netavail.model.study import Element, Study

_SAME_LENGTH = 1e-3  # two surveyed routes hardly ever agree so well
_UNDERSTATED = 0.05  # of a cable's unavailability; well within what its cut rate is known to


def check_optimism(study: Study) -> Iterator[Problem]:
    sound = [
        link for link in study.links if link.cable and link.km and not link.origin.refused_cells
    ]
    yield from _one_cable(study, sound)
    for link in sound + [k for k in study.candidates if k.cable and not k.origin.refused_cells]:
        for stretch in study.stretches_of(link):
            yield from _long_cable(study, link, stretch)
    for line in study.boms:
        if line.crews and line.group.units == 1 and line.crews < (line.quantity or 0):
            message = (
                f"crews counts only within a redundant group. Each '{line.item}' is repaired at "
                "once."
            )
            yield line.origin.warning("crews", message, "Put the waiting into its MDT.")


def _one_cable(study: Study, links: list[Link]) -> Iterator[Problem]:
    def risks(link: Link) -> set[str]:
        return {risk.risk for risk in study.risks_on.get(Element("link", link.link), ())}

    # Ends in the opposite order have a warning of their own.
    alike = sorted(links, key=lambda link: (sorted((link.a, link.b)), link.cable, link.km))
    for one, other in pairwise(alike):
        same = {one.a, one.b} == {other.a, other.b} and one.cable == other.cable
        way_back = one.a != other.a and one.km == other.km
        if not same or way_back or not isclose(one.km, other.km, rel_tol=_SAME_LENGTH):
            continue
        drawn = {one.link, other.link} <= study.geometry.lines.keys()  # then their lines tell
        if not drawn and risks(one).isdisjoint(risks(other)):
            message = (
                f"{one.link} and {other.link} have the same ends and length, like two pairs in "
                "one cable, but they count as two cables that are cut independently."
            )
            remedy = (
                "If they are one, list both in a risk with that length as shared_km. If not, "
                "give each its true length, or a risk for what they do share."
            )
            yield other.origin.warning("length_km", message, remedy)


def _long_cable(study: Study, link: Link, stretch: OwnStretch) -> Iterator[Problem]:
    item = study.item[stretch.cable]
    if item.origin.refused_cells or not item.per_km or not item.whole_mdt_h or not item.has_rate:
        return
    x = item.rate * stretch.own_km * item.down_h(study.settings.measure)
    one_unit, independent = x / (1 + x), -expm1(-x)
    if one_unit < (1 - _UNDERSTATED) * independent:
        message = (
            f"The cable of {link.link} counts as one unit, which is not cut again while it is "
            f"down: U is {one_unit:.3f}. Independent cuts give {independent:.3f}."
        )
        remedy = "Split it into shorter links, if each cut is repaired by itself."
        yield link.origin.warning("length_km", message, remedy)
