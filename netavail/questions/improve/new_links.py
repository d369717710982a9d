"""Links that could be built between near neighbours, and what is assumed of any new link's route.

A *candidate* is a link that could be built. A link that rides on a lower layer has a `carried_by`;
all others are *physical*.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from netavail import limits
from netavail.edits.draft import claim_unused_name
from netavail.messages import message
from netavail.model.geometry.globe import air_km, cable_km_from_air
from netavail.model.notation.text import first_few
from netavail.model.problem import input_error
from netavail.model.rows.commerce import Candidate
from netavail.model.rows.network import Link
from netavail.model.study import Study
from netavail.model.topology.layers import Layers
from netavail.questions.improve.sea_links import (
    built_links,
    is_at_sea,
    sea_cable_of,
    sea_link_between,
)

_Positions = Mapping[str, tuple[float, float]]  # the latitude and longitude of nodes, by name

_LEAST_KM = 1.0  # Even two nodes in one street are not joined by a straight line.


class _Materials(NamedTuple):
    """What a new link is built of."""

    cable: str | None
    bom: str | None


class _Neighbours(NamedTuple):
    """Two nodes that a new link could join."""

    air_km: float
    node: str
    neighbour: str


def links_between_neighbours(study: Study) -> list[Candidate]:
    """Return a candidate from each node to each of its nearest nodes that it has no link to.

    Its length is estimated from the air distance, and is marked as assumed.
    """
    positions = _positions_of_sites(study)
    if len(positions) < 2 or study.settings.cost_per_km is None:
        raise input_error(message("improve.new_links_need_coordinates"), file=study.name)
    land_materials = _usual_land_materials(study)
    taken_names = {link.link for link in study.links + study.candidates}
    candidates: dict[frozenset[str], Candidate] = {}
    for distance_km, node, neighbour in _nearest_unlinked(study, positions):
        ends = frozenset((node, neighbour))
        if ends in candidates:  # Each of the two is among the other's nearest.
            continue
        materials = _materials_between(study, node, neighbour, land_materials)
        candidates[ends] = Candidate(
            claim_unused_name(f"{node}-{neighbour}", taken_names),
            node,
            neighbour,
            max(_LEAST_KM, round(cable_km_from_air(distance_km), 1)),
            materials.cable,
            materials.bom,
            length_source="ASSUMED from the air distance",
        )
    return list(candidates.values())


def _physical_links(study: Study) -> list[Link]:
    return [link for link in study.links if not link.carried_by]


def _positions_of_sites(study: Study) -> _Positions:
    """Return the nodes at which a new link could end, if their positions are known.

    Those are the nodes of the physical layer at which traffic can be added and dropped.
    """
    layers = Layers(study)
    cable_ends = {end for link in _physical_links(study) for end in (link.a, link.b)}
    positions = {}
    for node in study.nodes:
        is_physical = node.node in cable_ends or layers.node_layer(node.node) == 0
        position = study.position(node.node)
        if node.add_drop and is_physical and position:
            positions[node.node] = position
    return positions


def _nearest_unlinked(study: Study, positions: _Positions) -> Iterator[_Neighbours]:
    """Yield each node with its nearest nodes that no link or candidate joins it to.

    A node at the very same position is no neighbour.
    """
    linked_ends = {frozenset((link.a, link.b)) for link in study.links + study.candidates}
    for node, position in positions.items():
        unlinked = [
            _Neighbours(air_km(position, other_position), node, other)
            for other, other_position in positions.items()
            if other_position != position and frozenset((node, other)) not in linked_ends
        ]
        yield from sorted(unlinked)[: limits.NEAR_NEIGHBOURS]


def _usual_land_materials(study: Study) -> _Materials:
    """Return the cable and BOM that most land links have, or most links if all are at sea."""
    links = _physical_links(study)
    land_links = [link for link in links if not is_at_sea(study, link)]
    counts = Counter(_Materials(_main_cable(study, link), link.bom) for link in land_links or links)
    return max(counts, key=lambda materials: counts[materials])


def _main_cable(study: Study, link: Link) -> str | None:
    """Return the cable of a link's longest stretch, or None if it has no cable."""
    stretches = sorted(study.stretches_of(link), key=lambda stretch: stretch.km)
    return stretches[-1].cable if stretches else None


def _materials_between(
    study: Study, node: str, neighbour: str, land_materials: _Materials
) -> _Materials:
    """Equip a new link like the sea link that it would run beside, or else like a land link."""
    sea_link = sea_link_between(study, node, neighbour)
    if sea_link is None:
        return land_materials
    sea_cable = sea_cable_of(study, sea_link)
    if sea_cable in sea_link.cables:
        return _Materials(sea_cable, sea_link.bom)
    # The cable is in the sea link's BOM, with that link's length. So the BOM fits no other link.
    return _Materials(sea_cable, land_materials.bom)


def unsurveyed_route_warnings(before: Study, after: Study) -> list[str]:
    """Say what is assumed of the routes of the links that a plan builds. It is all optimistic."""
    built = built_links(before, after)
    warnings: list[str] = []
    if built and before.geometry.lines:
        names = first_few(link.link for link in built)
        warnings.append(message("improve.no_shared_trench", links=names))
    if not any(risk.area for risk in before.risks):
        return warnings
    straight_links = []
    unplaced_links = []
    for link in built:
        if link.link in before.geometry.lines:
            continue
        if before.position(link.a) and before.position(link.b):
            straight_links.append(link.link)
        else:
            unplaced_links.append(link.link)
    if straight_links:
        warnings.append(message("improve.straight_route", links=first_few(straight_links)))
    if unplaced_links:
        warnings.append(message("improve.unplaced_route", links=first_few(unplaced_links)))
    return warnings
