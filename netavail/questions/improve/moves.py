"""The moves that `improve` may choose from: edits to the network, each with its price."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from netavail.edits.draft import Edit, edited
from netavail.edits.equipment import ChangePart, ShortenRepair
from netavail.edits.links import BuildLink
from netavail.edits.risks import SeparateRisk
from netavail.edits.routes import with_routes
from netavail.edits.services import ChangeProtection, under_scheme
from netavail.model.materials.parts import Assembly, Part
from netavail.model.rows.network import Risk, Service
from netavail.model.schemes import SCHEMES
from netavail.model.study import Element, Study
from netavail.model.topology.layers import Layers
from netavail.protection.layering import with_lengths
from netavail.questions.improve.new_links import near_links


@dataclass(frozen=True, eq=False)
class Move:
    """An edit on offer. Moves of one `group` exclude each other. A price of None is unknown."""

    edit: Edit
    kind: str
    description: str
    price: float | None
    group: Hashable

    @classmethod
    def of(cls, study: Study, edit: Edit, kind: str, group: Hashable) -> "Move":
        return cls(edit, kind, edit.describe(study), edit.price(study), group)

    @property
    def part_change(self) -> ChangePart | None:
        """Its edit, if that changes one line of one element. Such a move needs no evaluation."""
        return self.edit if isinstance(self.edit, ChangePart) else None


def applied(study: Study, moves: Iterable[Move]) -> Study:
    return edited(study, (move.edit for move in moves))


def named_carriers(study: Study) -> list[str]:
    """Return the services on which a link or a candidate rides."""
    names = (link.carried_by for link in study.links + study.candidates if not link.route_carrier)
    return list(dict.fromkeys(filter(None, names)))


def moves_of(study: Study, services: Sequence[Service], near: bool) -> list[Move]:
    """Return the moves on equipment, repairs, risks and links; with `near`, on new links too."""
    measured = with_lengths(study)
    moves: list[Move] = []
    for element in _elements_that_matter(study, services, near=near):
        moves += _part_moves(measured, element)
    for offer in study.offers:
        if offer.mdt_h and offer.mdt_h < study.item[offer.item].whole_mdt_h:
            moves.append(Move.of(study, ShortenRepair(offer), "mdt", ("mdt", offer.item)))
    has_prices = any(item.price is not None for item in study.catalog)
    for risk in study.risks:
        if len(risk.members) > 1 and (risk.separation_cost is not None or not has_prices):
            group = Element("risk", risk.risk)
            moves.append(Move.of(study, SeparateRisk(risk.risk), "separate", group))
    for link in (*study.candidates, *(near_links(study) if near else ())):
        moves.append(Move.of(study, BuildLink(link), "build", ("build", link.link)))
    return moves


def carrier_moves(study: Study, schemes: Sequence[str]) -> list[Move]:
    """A carrier's scheme bears on the services above it, and so is a move on the network."""
    moves = []
    for name in named_carriers(study):
        for choice in protection_choices(study, study.service[name], schemes)[1:]:
            edit = ChangeProtection(choice)
            changed = edited(study, [edit])
            all_built = replace(changed, links=changed.links + changed.candidates)
            if not any(Layers(all_built).loops()):
                moves.append(Move.of(study, edit, "scheme", ("scheme", name)))
    return moves


def protection_choices(study: Study, service: Service, schemes: Sequence[str]) -> list[Service]:
    """Return the service as it is; then under each scheme that is no weaker, on its given routes
    and on chosen ones.
    """
    choices = [service]
    strength = service.scheme.strength
    for scheme in (SCHEMES[name] for name in SCHEMES if name in (service.protection, *schemes)):
        if strength is None or scheme.strength is None or scheme.strength < strength:
            continue
        variant = service if scheme is service.scheme else under_scheme(study, service, scheme.name)
        choices.append(variant)
        if not scheme.restores or scheme.routes_chosen > 1:  # else its route makes no difference
            choices.append(with_routes(study, variant, ()))
    return list(dict.fromkeys(choices))


def why_impossible(study: Study, move: Move) -> str | None:
    """Say why the study would be refused with this move made, if it would."""
    if isinstance(move.edit, BuildLink) and any(r.area and r.shared_km for r in study.risks):
        built = applied(study, [move])
        link = built.link[move.edit.link.link]
        if built.shared_km(link) > link.km:
            return "It is shorter than the shared_km of the areas that it passes through."
    return None


def _elements_that_matter(
    study: Study, services: Sequence[Service], *, near: bool
) -> list[Element]:
    """Leave out the equipment that none of these services, or their carriers, could use."""
    ending = (*services, *study.carrier.values())
    degree = Counter(end for link in study.links + study.candidates for end in (link.a, link.b))
    usable = {
        "terminal": {end for service in ending for end in (service.source, *service.targets)},
        "service": {service.service for service in services}.union(named_carriers(study)),
        "transit": {node for node in study.node if degree[node] > 1 or near},
    }
    return [e for e in study.elements() if e.kind not in usable or e.name in usable[e.kind]]


def _part_moves(study: Study, element: Element) -> Iterator[Move]:
    row = study.row_and_bom_column(element)[0]
    # Separating copies a risk's equipment, so improving that too would be counted too cheaply.
    excludes_separation = isinstance(row, Risk) and row.separation_cost is not None
    for index, part in enumerate(study.pieces(element)):
        if isinstance(part, Assembly) or not part.quantity:
            continue
        group = element if excludes_separation else (element, index)
        for edit in _part_edits(study, element, index, part):
            yield Move.of(study, edit, "1+1" if edit.keeps_item else "replace", group)


def _part_edits(study: Study, element: Element, index: int, part: Part) -> Iterator[ChangePart]:
    item = part.item
    takes_spare = part.line.group.units == 1 and not item.per_km and not part.line.test_interval_h
    if takes_spare and item.can_duplicate:
        yield ChangePart.to(element, index, part, item, spare=True)
    for offer in study.offers:
        if offer.item == item.item and offer.replacement and offer.replacement != item.item:
            replacement = study.item[offer.replacement]
            yield ChangePart.to(element, index, part, replacement, spare=False)
            if takes_spare and replacement.can_duplicate:
                yield ChangePart.to(element, index, part, replacement, spare=True)
