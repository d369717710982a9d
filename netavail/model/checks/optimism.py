"""Warnings for inputs with which the model is known to overstate availability.

A *risk* is something shared, such as a duct, that takes several links down at once. A *stretch* is
a link's length of one kind of cable, and its `own_km` is what no risk shares of it.
"""

from collections.abc import Iterator
from itertools import pairwise
from math import expm1, isclose

from netavail.messages import message
from netavail.model.notation.stretches import MeasuredStretch
from netavail.model.problem import Problem
from netavail.model.rows.network import Link
from netavail.model.study import Study
from netavail.model.topology.element import Element

_SAME_LENGTH_TOLERANCE = 1e-3  # Two surveyed routes hardly ever agree so well.
# The share by which a cable's unavailability may be too low. Its cut rate is less certain still.
_TOLERATED_UNDERSTATEMENT = 0.05


def check_optimism(study: Study) -> Iterator[Problem]:
    """Yield warnings of links that may be one cable, of very long cables, and of ignored crews."""
    links = [link for link in study.links if _has_cable(link) and link.km]
    candidates = [link for link in study.candidates if _has_cable(link)]
    yield from _check_links_in_one_cable(study, links)
    for link in (*links, *candidates):
        for stretch in study.stretches_of(link):
            yield from _check_overlapping_cuts(study, link, stretch)
    # Crews limit repairs only within a redundant group, not among single units in series.
    for line in study.boms:
        if line.crews and line.group.units == 1 and line.crews < (line.quantity or 0):
            warning = message("equipment_checks.crews_without_group", item=line.item)
            yield line.origin.warning("crews", warning)


def _has_cable(link: Link) -> bool:
    """Return whether a link has a cable, and no error in its row."""
    return bool(link.cable) and not link.origin.refused_cells


def _check_links_in_one_cable(study: Study, links: list[Link]) -> Iterator[Problem]:
    """Warn of parallel links that look like two fibre pairs in one cable, but share no risk."""
    # Sorting puts links with the same ends, cable and length next to each other.
    in_order = sorted(links, key=lambda link: (sorted(link.ends), link.cable, link.km))
    for first, second in pairwise(in_order):
        if not _look_like_one_cable(first, second):
            continue
        # If both are drawn, the check of the drawn lines shows whether they share a trench.
        are_drawn = first.link in study.geometry.lines and second.link in study.geometry.lines
        if not are_drawn and _risk_names(study, first).isdisjoint(_risk_names(study, second)):
            warning = message("checks.links_in_one_cable", first=first.link, second=second.link)
            yield second.origin.warning("length_km", warning)


def _look_like_one_cable(first: Link, second: Link) -> bool:
    """Return whether two links have the same ends and cable, and nearly the same length."""
    if set(first.ends) != set(second.ends) or first.cable != second.cable:
        return False
    if first.a != second.a and first.km == second.km:
        return False  # They look like the two directions of a link, which has its own warning.
    return isclose(first.km, second.km, rel_tol=_SAME_LENGTH_TOLERANCE)


def _risk_names(study: Study, link: Link) -> set[str]:
    return {risk.risk for risk in study.risks_on.get(Element("link", link.link), ())}


def _check_overlapping_cuts(
    study: Study, link: Link, stretch: MeasuredStretch
) -> Iterator[Problem]:
    """Warn of a cable that is down so often that a second cut during a repair matters.

    With x as its cut rate times its down time, a cable that counts as one unit has an
    unavailability of x / (1 + x). Cuts that come and are repaired independently give 1 - exp(-x).
    """
    item = study.item[stretch.cable]
    # An item that is no cable, or lacks a rate or a down time, has an error from another check.
    if not item.per_km or not item.has_figures:
        return
    x = item.rate * stretch.own_km * item.down_h(study.settings.measure)
    as_one_unit = x / (1 + x)
    independent = -expm1(-x)
    if as_one_unit < (1 - _TOLERATED_UNDERSTATEMENT) * independent:
        warning = message(
            "checks.overlapping_cuts",
            link=link.link,
            as_one_unit=as_one_unit,
            independent=independent,
        )
        yield link.origin.warning("length_km", warning)
