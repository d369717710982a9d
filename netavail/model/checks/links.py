"""Checks on links: their ends, their cables and their lengths. A BOM is a bill of material.

A *candidate* is a link that could be built. A *carrier* is a service of a lower layer on which a
link rides. A *stretch* is a length of one kind of cable, and a *site* is a node at which another
stands. A row with `origin.refused_cells` has an error already.
"""

from collections.abc import Iterator

from netavail.messages import message
from netavail.model.geometry.globe import air_km
from netavail.model.problem import Problem
from netavail.model.rows.network import Link, Risk
from netavail.model.study import Study

_ROUND_OFF = 1e-9
_LONGEST_LINK_KM = 20_000  # half way round the globe; a greater number is probably metres
_ONE_SITE_KM = 1.0  # Nodes that are no farther apart may be joined by a patch cable.
# A plausible length is from the first to the second of these factors times the distance by air.
# The margins allow for rough coordinates, and for the detours of short links.
_LEAST_ROUTE_FACTOR = 0.8
_GREATEST_ROUTE_FACTOR = 10
_MARGIN_BELOW_KM = 1
_MARGIN_ABOVE_KM = 100


def check_link(study: Study, link: Link) -> Iterator[Problem]:
    """Yield the problems of a link or a candidate. A link on a carrier has no cable to check."""
    origin = link.origin
    if link.a == link.b:
        yield origin.error("to", message("checks.link_is_loop", link=link.link, node=link.a))
    if link.carried_by:
        return
    yield from check_cable(study, link)
    yield from _check_fibre_between_sites(study, link)
    if link.length_km is None:
        # A BOM line with every_km is repeated along the link, so its count needs the length.
        if any(line.every_km for line in study.all_boms.lines_reached([link.bom])):
            yield origin.error("length_km", message("checks.spacing_needs_length", link=link.link))
        return
    if link.several_cables:
        yield from _check_stretches(link)
    yield from _check_plausible_length(study, link)


def check_cable(study: Study, row: Link | Risk) -> Iterator[Problem]:
    """Check that a link or risk has a cable and a length together, and something that can fail."""
    error = row.origin.error
    length_column = "length_km" if isinstance(row, Link) else "shared_km"
    length_km = getattr(row, length_column)
    # `no_cable` says that the planner wrote "none" as the cable.
    is_meant_to_have_none = isinstance(row, Link) and row.no_cable
    not_cables = [study.item[name] for name in row.cables if not study.item[name].per_km]
    if not_cables:
        for item in not_cables:
            if not item.origin.refused_cells:
                yield error("cable", message("checks.not_a_cable", item=item.item))
    elif row.cable and length_km is None:
        text = message("checks.cable_without_length", subject=_subject(row), column=length_column)
        yield error(length_column, text)
    elif length_km and not row.cable and not is_meant_to_have_none:
        yield error("cable", _length_without_cable(row))
    elif not row.bom and not row.cable:
        yield row.origin.warning("cable", message("checks.nothing_to_fail", subject=_subject(row)))
    elif not row.bom and not length_km:
        yield row.origin.warning("cable", message("checks.zero_length", subject=_subject(row)))


def _subject(row: Link | Risk) -> str:
    """Return the words by which a message names a link or a risk."""
    if isinstance(row, Link):
        return message("checks.the_link", name=row.link)
    return message("checks.the_risk", name=row.risk)


def _length_without_cable(row: Link | Risk) -> str:
    """Word that error. Only a link may say that its length is not meant to fail."""
    if isinstance(row, Link):
        return message("checks.link_without_cable", link=row.link)
    return message("checks.risk_without_cable", risk=row.risk)


def _check_stretches(link: Link) -> Iterator[Problem]:
    """Check that a link's stretches of cable make up its length. One may take the rest."""
    written_km = sum(stretch.km or 0 for stretch in link.stretches)
    without_length = [stretch.cable for stretch in link.stretches if stretch.km is None]
    if len(without_length) > 1:
        error = message("checks.stretches_open", cables=without_length, first=without_length[0])
    elif written_km > link.km * (1 + _ROUND_OFF):
        error = message("checks.stretches_too_long", sum_km=written_km, link=link.link, km=link.km)
    elif written_km < link.km * (1 - _ROUND_OFF) and not without_length:
        error = message("checks.stretches_too_short", sum_km=written_km, link=link.link, km=link.km)
    else:
        return
    yield link.origin.error("cable", error)


def _check_plausible_length(study: Study, link: Link) -> Iterator[Problem]:
    """Warn of a length that fits neither the globe nor the distance between the link's ends."""
    warning = link.origin.warning
    if link.km > _LONGEST_LINK_KM:
        yield warning("length_km", message("checks.link_very_long", link=link.link, km=link.km))
    position_a = study.position(link.a)
    position_b = study.position(link.b)
    if not position_a or not position_b:
        return
    distance_km = air_km(position_a, position_b)
    shortest_km = _LEAST_ROUTE_FACTOR * distance_km - _MARGIN_BELOW_KM
    longest_km = _GREATEST_ROUTE_FACTOR * distance_km + _MARGIN_ABOVE_KM
    if link.km < shortest_km or longest_km < link.km <= _LONGEST_LINK_KM:
        text = message("checks.length_and_distance", link=link.link, km=link.km, air_km=distance_km)
        yield warning("length_km", text)


def _check_fibre_between_sites(study: Study, link: Link) -> Iterator[Problem]:
    """Warn of a link between two sites that has equipment, but no fibre that could be cut.

    That is often a router link whose carried_by was forgotten. A link with neither cable nor BOM
    has another warning.
    """
    # `no_cable` says that the planner wrote "none" as the cable, and so means it.
    if link.km or link.no_cable or not link.bom:
        return
    # The last of `sites_under` is the outermost site, or the node itself if it has no site.
    site_a = study.sites_under(link.a)[-1]
    site_b = study.sites_under(link.b)[-1]
    if site_a == site_b:
        return
    position_a = study.position(link.a)
    position_b = study.position(link.b)
    if position_a and position_b:
        is_between_sites = air_km(position_a, position_b) > _ONE_SITE_KM
    else:  # With no positions, only a study that uses the column site tells sites from devices.
        is_between_sites = (site_a, site_b) != link.ends
    has_cable_in_bom = any(item.per_km for item in study.all_boms.items_reached(link.bom))
    if is_between_sites and not has_cable_in_bom:
        column = "carried_by" if "carried_by" in link.origin.columns else "cable"
        warning = message("checks.no_fibre_between_sites", link=link.link, a=site_a, b=site_b)
        yield link.origin.warning(column, warning)


def check_reversed_links(study: Study) -> Iterator[Problem]:
    """Warn of two links of one length with their ends swapped.

    Many tools list each direction as a row. Here the two rows would protect each other.
    """
    links = {(link.a, link.b, link.length_km): link for link in study.links if link.length_km}
    for (a, b, km), link in links.items():
        reverse = links.get((b, a, km))
        if reverse and a and b and a > b:  # With a > b, a pair is reported only once.
            warning = message("checks.reversed_link", link=link.link, other=reverse.link)
            yield link.origin.warning("link", warning)
