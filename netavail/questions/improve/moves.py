"""What `improve` may choose from: moves on the network, and choices of protection for a service.

A *move* is an edit with its price. A *part* is one BOM line, or one length of cable, of an
*element*: a node, link, risk or service. A *carrier* is a service that links ride on, and a
*candidate* is a link that could be built.

A *choice* is one way to protect one service: a scheme with its routes.
"""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace

from netavail.edits.draft import Edit, edited
from netavail.edits.equipment import ChangePart, ShortenRepair
from netavail.edits.links import BuildLink
from netavail.edits.risks import SeparateRisk
from netavail.edits.routes import with_routes
from netavail.edits.services import ChangeProtection, under_scheme
from netavail.model.materials.parts import Assembly, Part
from netavail.model.rows.network import Risk
from netavail.model.rows.service import Service
from netavail.model.scheme import Scheme
from netavail.model.schemes import SCHEMES
from netavail.model.study import Study
from netavail.model.topology.element import Element
from netavail.model.topology.layers import Layers
from netavail.protection.layering import with_lengths
from netavail.questions.improve.new_links import links_between_neighbours


@dataclass(frozen=True, eq=False)
class Move:
    """An edit on offer."""

    edit: Edit
    kind: str  # as the plan's table shows it: 1+1, replace, mdt, separate, build or scheme
    description: str
    price: float | None  # None if it is not known
    group: Hashable  # Moves of one group exclude each other, such as two replacements of one card.

    @classmethod
    def from_edit(cls, study: Study, edit: Edit, kind: str, group: Hashable) -> "Move":
        """Describe and price an edit of this study."""
        return cls(edit, kind, edit.describe(study), edit.price(study), group)

    @property
    def part_change(self) -> ChangePart | None:
        """The edit, if it changes one part. Such a move needs no evaluation of its own."""
        return self.edit if isinstance(self.edit, ChangePart) else None


def named_carriers(study: Study) -> list[str]:
    """Return the services on which a link or a candidate rides, each once."""
    links = study.links + study.candidates
    names = (link.carried_by for link in links if link.carried_by and not link.route_carrier)
    return list(dict.fromkeys(names))


def network_moves(study: Study, services: Sequence[Service], *, new_links: bool) -> list[Move]:
    """Return the moves on parts, repairs, risks and candidates that could help these services.

    With `new_links`, links between near neighbours are offered too.
    """
    # A carried link is as long as its carrier, and quantities in its BOM may go by that length.
    study_with_lengths = with_lengths(study)
    moves: list[Move] = []
    for element in _usable_elements(study, services, new_links=new_links):
        moves += _part_moves(study_with_lengths, element)
    moves += _repair_moves(study)
    moves += _separation_moves(study)
    candidates = list(study.candidates)
    if new_links:
        candidates += links_between_neighbours(study)
    for link in candidates:
        moves.append(Move.from_edit(study, BuildLink(link), "build", group=("build", link.link)))
    return moves


def carrier_moves(study: Study, schemes: Sequence[str]) -> list[Move]:
    """Return the changes to carriers' protection. They are moves, as they bear on other services.

    A change is left out if the carrier could then be routed over a link that rides on it.
    """
    moves = []
    for name in named_carriers(study):
        _present, *other_choices = protection_choices(study, study.service[name], schemes)
        for choice in other_choices:
            edit = ChangeProtection(choice)
            changed = edited(study, [edit])
            with_all_candidates = replace(changed, links=changed.links + changed.candidates)
            if not any(Layers(with_all_candidates).loops()):
                moves.append(Move.from_edit(study, edit, "scheme", group=("scheme", name)))
    return moves


def protection_choices(study: Study, service: Service, schemes: Sequence[str]) -> list[Service]:
    """Return the ways to protect a service, each once, beginning with the service as it is.

    Each scheme that is no weaker than the present one is offered twice: on the routes that the
    service is given, and on routes that netavail chooses.
    """
    choices = [service]
    for name, scheme in SCHEMES.items():
        is_offered = name == service.protection or name in schemes
        if not is_offered or not _is_no_weaker(scheme, service.scheme):
            continue
        variant = service if scheme is service.scheme else under_scheme(study, service, name)
        choices.append(variant)
        # Plain restoration is up while any route is, so its working route makes no difference.
        if not scheme.restores or scheme.routes_chosen > 1:
            choices.append(with_routes(study, variant, ()))
    return list(dict.fromkeys(choices))


def _is_no_weaker(scheme: Scheme, present: Scheme) -> bool:
    """Return whether a service may change to a scheme. Some schemes cannot be ranked at all."""
    if scheme.strength is None or present.strength is None:
        return False
    return scheme.strength >= present.strength


def builds_too_short_a_link(study: Study, move: Move) -> bool:
    """Return whether a move builds a link that would make the study invalid.

    A new link joins each area of risk that it passes through, and takes on that risk's shared_km.
    Those km cannot be more than the link's length.
    """
    if not isinstance(move.edit, BuildLink):
        return False
    if not any(risk.area and risk.shared_km for risk in study.risks):
        return False
    built = edited(study, [move.edit])
    link = built.link[move.edit.link.link]
    return built.shared_km(link) > link.km


def _repair_moves(study: Study) -> Iterator[Move]:
    """Yield a move for each offer that shortens an item's mean down time."""
    for offer in study.offers:
        if offer.mdt_h and offer.mdt_h < study.item[offer.item].whole_mdt_h:
            yield Move.from_edit(study, ShortenRepair(offer), "mdt", group=("mdt", offer.item))


def _separation_moves(study: Study) -> Iterator[Move]:
    """Yield a move for each risk with several members.

    If the catalog has prices, a risk with no separation_cost is taken as impossible to separate.
    """
    has_prices = any(item.price is not None for item in study.catalog)
    for risk in study.risks:
        is_on_offer = risk.separation_cost is not None or not has_prices
        if len(risk.members) > 1 and is_on_offer:
            group = Element("risk", risk.risk)
            yield Move.from_edit(study, SeparateRisk(risk.risk), "separate", group)


def _usable_elements(
    study: Study, services: Sequence[Service], *, new_links: bool
) -> list[Element]:
    """Return the study's elements, less those that these services and the carriers cannot use.

    Terminal equipment is used only where a service ends, and transit equipment only at a node
    that has, or could get, a second link. All links, nodes and risks count as usable.
    """
    service_ends: set[str] = set()
    for service in (*services, *study.carrier.values()):
        service_ends.update((service.source, *service.targets))
    degree: Counter[str] = Counter()
    for link in study.links + study.candidates:
        degree.update((link.a, link.b))
    usable_names_by_kind = {
        "terminal": service_ends,
        "service": {service.service for service in services}.union(named_carriers(study)),
        "transit": {node for node in study.node if degree[node] > 1 or new_links},
    }
    return [
        element
        for element in study.elements()
        if element.kind not in usable_names_by_kind
        or element.name in usable_names_by_kind[element.kind]
    ]


def _part_moves(study: Study, element: Element) -> Iterator[Move]:
    """Yield the moves on an element's parts. An assembly, which is a nested BOM, gets none."""
    row, _ = study.row_and_bom_column(element)
    # Separating a risk copies its equipment, so an upgrade of that equipment would be needed once
    # for each copy, but paid for once. Such moves are put in the separation's group.
    excludes_separation = isinstance(row, Risk) and row.separation_cost is not None
    for piece_index, part in enumerate(study.pieces(element)):
        if isinstance(part, Assembly) or not part.quantity:
            continue
        group = element if excludes_separation else (element, piece_index)
        for edit in _part_edits(study, element, piece_index, part):
            kind = "1+1" if edit.keeps_item else "replace"
            yield Move.from_edit(study, edit, kind, group)


def _part_edits(
    study: Study, element: Element, piece_index: int, part: Part
) -> Iterator[ChangePart]:
    """Yield the upgrades of one part: a spare, and each replacement with and without a spare.

    No spare is offered for a cable, for a part that has spares, or for one whose failures stay
    hidden until a test.
    """
    item = part.item
    takes_spare = part.line.group.units == 1 and not item.per_km and not part.line.test_interval_h
    if takes_spare and item.can_duplicate:
        yield ChangePart.to_item(element, piece_index, part, item, add_spare=True)
    for offer in study.offers:
        if offer.item != item.item or not offer.replacement or offer.replacement == item.item:
            continue
        replacement = study.item[offer.replacement]
        yield ChangePart.to_item(element, piece_index, part, replacement, add_spare=False)
        if takes_spare and replacement.can_duplicate:
            yield ChangePart.to_item(element, piece_index, part, replacement, add_spare=True)
