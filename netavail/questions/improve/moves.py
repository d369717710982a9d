"""What `improve` may choose from: moves on the network, and choices of protection for a service.

A *move* is an edit with its price. A *part* is one BOM line, or one length of cable, of an
*element*: a node, link, risk or service. A *carrier* is a service that links ride on, and a
*candidate* is a link that could be built. A *chain* is a run of links that only splices separate
(see `plant.py`). A move on the parts of links is made on a whole chain.

A *choice* is one way to protect one service: a scheme with its routes.

A *BOM* is a bill of materials. An *offer* is a row that quotes a replacement or a shorter mean down
time (mdt) for an item. A link or node is *usable* if some service's route could run over it; a
`Plant` lists those. To *separate* a risk is to make its members fail independently. A *bridge* is a
link that no route can go round.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace

from netavail.edits.draft import Edit, edited
from netavail.edits.equipment import ChangeAlongChain, ChangePart, ShortenRepair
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
from netavail.model.topology.chains import Chain
from netavail.model.topology.element import Element
from netavail.model.topology.layers import Layers
from netavail.protection.layering import with_lengths
from netavail.questions.improve.new_links import NewLink, offered_links
from netavail.questions.improve.plant import Plant


@dataclass(frozen=True, eq=False)
class Move:
    """An edit on offer."""

    edit: Edit
    kind: str  # as the plan's table shows it: 1+1, replace, mdt, separate, build or scheme
    description: str
    price: float | None  # None if it is not known
    group: Hashable  # Moves of one group exclude each other, such as two replacements of one card.
    bypassed_bridges: tuple[str, ...] = ()  # of a new link, if its effect follows from theirs

    @classmethod
    def from_edit(cls, study: Study, edit: Edit, kind: str, group: Hashable) -> "Move":
        """Describe and price an edit of this study."""
        return cls(edit, kind, edit.describe(study), edit.price(study), group)

    @property
    def part_changes(self) -> tuple[ChangePart, ...]:
        """The changes of parts that the edit consists of. Those need no evaluation of their own."""
        if isinstance(self.edit, ChangeAlongChain):
            return self.edit.changes
        return (self.edit,) if isinstance(self.edit, ChangePart) else ()


def named_carriers(study: Study) -> list[str]:
    """Return the services on which a link or a candidate rides, each once."""
    links = study.links + study.candidates
    # A link with a `route_carrier` has a route in carried_by, and not a service's name.
    names = (link.carried_by for link in links if link.carried_by and not link.route_carrier)
    return list(dict.fromkeys(names))


def network_moves(study: Study, services: Sequence[Service], *, new_links: bool) -> list[Move]:
    """Return the moves on parts, repairs, risks and candidates that could help these services.

    With `new_links`, the links of `new_links.py` are offered too.
    """
    links_to_build = [NewLink(BuildLink(link)) for link in study.candidates]
    if new_links:
        links_to_build += offered_links(study)
    plant = Plant(study, [new_link.edit.link for new_link in links_to_build])
    long_chains = [chain for chain in plant.chains if len(chain.links) > 1]
    in_long_chains = {element for chain in long_chains for element in chain.elements}
    # A carried link is as long as its carrier, and quantities in its BOM may go by that length.
    study_with_lengths = with_lengths(study)
    moves: list[Move] = []
    for element in _usable_elements(study, services, plant, new_links=new_links):
        if element not in in_long_chains:
            moves += _part_moves(study_with_lengths, element)
    for chain in long_chains:
        moves += _chain_moves(study_with_lengths, chain)
    moves += _repair_moves(study)
    moves += _separation_moves(study, plant)
    for edit, bridges in links_to_build:
        move = Move.from_edit(study, edit, "build", group=("build", edit.link.link))
        moves.append(replace(move, bypassed_bridges=bridges))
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
        # With no routes given, netavail chooses them: `routes_chosen` is how many.
        if not scheme.restores or scheme.routes_chosen > 1:
            choices.append(with_routes(study, variant, ()))
    return list(dict.fromkeys(choices))


def _is_no_weaker(scheme: Scheme, present: Scheme) -> bool:
    """Return whether a service may change to a scheme. Some schemes cannot be ranked at all."""
    # `strength` ranks how well a scheme protects.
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
        # `whole_mdt_h` is the item's present mean down time, logistics included.
        if offer.mdt_h and offer.mdt_h < study.item[offer.item].whole_mdt_h:
            yield Move.from_edit(study, ShortenRepair(offer), "mdt", group=("mdt", offer.item))


def _separation_moves(study: Study, plant: Plant) -> Iterator[Move]:
    """Yield a move for each risk with several members that could harm a service.

    If the catalog has prices, a risk with no separation_cost is taken as impossible to separate.
    """
    has_prices = any(item.price is not None for item in study.catalog)
    usable_risks = _usable_risks(study, plant)
    for risk in study.risks:
        is_on_offer = risk.separation_cost is not None or not has_prices
        if len(risk.members) > 1 and is_on_offer and risk.risk in usable_risks:
            group = Element("risk", risk.risk)
            yield Move.from_edit(study, SeparateRisk(risk.risk), "separate", group)


def _usable_risks(study: Study, plant: Plant) -> set[str]:
    """Return the risks that take down a usable link or node, or whose area may get a new link."""
    names = {risk.risk for risk in study.risks if risk.area}
    for member, risks in study.risks_on.items():
        if member.name in (plant.links if member.kind == "link" else plant.nodes):
            names.update(risk.risk for risk in risks)
    return names


def _usable_elements(
    study: Study, services: Sequence[Service], plant: Plant, *, new_links: bool
) -> list[Element]:
    """Return the study's elements, less those that these services and the carriers cannot use.

    Terminal equipment is used only where a service ends, and transit equipment only at a node
    that has, or could get, a second link.
    """
    service_ends: set[str] = set()
    for service in (*services, *study.carrier.values()):
        service_ends.update((service.source, *service.targets))
    degree: Counter[str] = Counter()
    for link in study.links + study.candidates:
        degree.update((link.a, link.b))
    usable_names_by_kind = {
        "node": plant.nodes,
        "link": plant.links,
        "risk": _usable_risks(study, plant),
        "terminal": service_ends,
        "service": {service.service for service in services}.union(named_carriers(study)),
        "transit": {node for node in plant.nodes if degree[node] > 1 or new_links},
    }
    return [
        element
        for element in study.elements()
        if element.name in usable_names_by_kind[element.kind]
    ]


def _part_moves(study: Study, element: Element) -> Iterator[Move]:
    """Yield the moves on the parts of one element."""
    row, _ = study.row_and_bom_column(element)
    # Separating a risk copies its equipment, so an upgrade of that equipment would be needed once
    # for each copy, but paid for once. Such moves are put in the separation's group.
    excludes_separation = isinstance(row, Risk) and row.separation_cost is not None
    for upgrades in _upgrades_by_part(study, element):
        for edit in upgrades:
            group = element if excludes_separation else (element, edit.piece_index)
            yield Move.from_edit(study, edit, _kind_of(edit), group)


def _chain_moves(study: Study, chain: Chain) -> Iterator[Move]:
    """Yield the moves that upgrade all like parts of a chain's links at once.

    Parts are alike if they have the same upgrades. So rival moves change the very same parts.
    """
    like_parts: dict[tuple[str, ...], list[list[ChangePart]]] = defaultdict(list)
    for element in chain.elements:
        for upgrades in _upgrades_by_part(study, element):
            # `action` says what is done but not where, such as "Replace old by new 1+1".
            like_parts[tuple(upgrade.action for upgrade in upgrades)].append(upgrades)
    for actions, upgrades_by_part in like_parts.items():
        for changes in zip(*upgrades_by_part, strict=True):
            edit = ChangeAlongChain(chain, changes)
            yield Move.from_edit(study, edit, _kind_of(changes[0]), group=(chain.links, actions))


def _kind_of(change: ChangePart) -> str:
    # A change that keeps the item only adds a spare.
    return "1+1" if change.keeps_item else "replace"


def _upgrades_by_part(study: Study, element: Element) -> Iterator[list[ChangePart]]:
    """Yield the rival upgrades of each part of an element. An assembly, a nested BOM, gets none."""
    for piece_index, part in enumerate(study.pieces(element)):
        if not isinstance(part, Assembly) and part.quantity:
            yield list(_part_edits(study, element, piece_index, part))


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
