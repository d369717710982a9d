"""What could be done to the network, and the study that results."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from itertools import product
from typing import Any

from netavail.equipment.bom import price
from netavail.model.catalog import BomLine, Redundancy
from netavail.model.commerce import Candidate, Offer
from netavail.model.network import Link, Risk, Service
from netavail.model.parts import Assembly, Part, parts_in
from netavail.model.stretches import write_stretches
from netavail.model.study import Element, Study
from netavail.model.written_routes import given_routes, write_route
from netavail.protection.layering import with_lengths
from netavail.questions.improve.new_links import fresh_name, near_links


@dataclass(frozen=True, eq=False)
class Move:
    """Moves of one `group` exclude each other. A cost of None is unknown."""

    kind: str
    description: str
    cost: float | None
    group: Hashable
    element: Element | None = None
    parts: tuple[Part, Part] | None = None  # a line of the element, before and after
    subject: Offer | Risk | Candidate | Service | None = None
    place: int = 0  # of that line among the element's pieces


def named_carriers(study: Study) -> list[str]:
    names = (link.carried_by for link in study.links + study.candidates if not link.route_carrier)
    return list(dict.fromkeys(filter(None, names)))


def moves_of(study: Study, services: Sequence[Service], near: bool) -> list[Move]:
    named = [study.service[name] for name in named_carriers(study)]
    ends = {end for s in (*services, *study.carrier.values()) for end in (s.source, *s.targets)}
    degree = Counter(end for link in study.links + study.candidates for end in (link.a, link.b))
    matters = {
        "terminal": ends,
        "service": {service.service for service in (*services, *named)},
        "transit": {node for node in study.node if degree[node] > 1 or near},
    }
    elements = [e for e in study.elements() if e.name in matters.get(e.kind, (e.name,))]
    measured = with_lengths(study)
    moves = [move for element in elements for move in _line_moves(measured, element)]
    for offer in study.offers:
        if offer.mdt_h and offer.mdt_h < study.item[offer.item].whole_mdt_h:
            text = f"Cut the MDT of {offer.item} to {offer.mdt_h:g} h"
            moves.append(Move("mdt", text, offer.cost, ("mdt", offer.item), subject=offer))
    priced = any(item.price is not None for item in study.catalog)
    for risk in study.risks:
        if len(risk.members) > 1 and (risk.separation_cost is not None or not priced):
            moves.append(
                Move(
                    "separate",
                    f"Separate {risk.risk}",
                    risk.separation_cost,
                    Element("risk", risk.risk),
                    subject=risk,
                )
            )
    for link in (*study.candidates, *(near_links(study) if near else ())):
        made_of = f"{link.km:,.0f} km of {link.cable or 'no cable'}"
        made_of = f"on {link.carried_by}" if link.carried_by else made_of
        moves.append(
            Move(
                "build",
                f"Build link {link.link} ({made_of})",
                _building_cost(study, link),
                link,
                subject=link,
            )
        )
    return moves


def _line_moves(study: Study, element: Element) -> Iterator[Move]:
    row = study.holder(element)[0]
    for place, old in enumerate(study.pieces(element)):
        if isinstance(old, Assembly):
            continue
        item, line, quantity = old.item, old.line, old.quantity
        others = [
            study.item[o.replacement] for o in study.offers if o.item == item.item and o.replacement
        ]
        lone = line.group.units == 1 and not item.per_km and not line.test_interval_h
        # Separating copies a risk's equipment, so improving it first would be counted too cheaply.
        group = (
            element
            if isinstance(row, Risk) and row.separation_cost is not None
            else (element, place)
        )
        for new, doubled in product([item, *others], (False, True)):
            if (
                not quantity
                or (new is item and not doubled)
                or (doubled and not (lone and new.can_duplicate))
            ):
                continue
            # A warm spare's rate belongs to its item.
            warm = line.standby_fit and line.standby_fit * new.rate / (item.rate or new.rate or 1)
            after = Part(
                new,
                replace(
                    line,
                    item=new.item,
                    standby_fit=warm,
                    redundancy=Redundancy(1, 1) if doubled else line.redundancy,
                ),
                quantity,
                old.link_share,
            )
            bought = quantity * (after.line.group.units - (new is item))
            text = (
                f"Make {item.item} 1+1"
                if new is item
                else f"Replace {item.item} by {new.item}{' 1+1' if doubled else ''}"
            )
            cost = None if new.price is None else new.price * bought
            yield Move(
                "1+1" if new is item else "replace",
                f"{text} at {element}",
                cost,
                group,
                element,
                (old, after),
                place=place,
            )


def _building_cost(study: Study, link: Candidate) -> float | None:
    if link.cost is not None:
        return link.cost
    equipment = price(list(parts_in(study.all_boms.pieces(link.bom, link.km))))
    if link.carried_by:
        return None  # what its carrier costs is not known
    if study.settings.cost_per_km is not None:
        return study.settings.cost_per_km * link.km + equipment
    cables = study.cables_of(link)
    priced = cables and all(part.item.price is not None for part in cables)
    return price(cables) + equipment if priced else None


def _with_cables(row: Link | Risk, cables: dict[int, str]) -> dict[str, Any]:
    """The changes to a row for other cables at some places along it."""
    if not (isinstance(row, Link) and row.several_cables):
        return {"cable": cables[0]}
    stretches = [s._replace(cable=cables.get(n, s.cable)) for n, s in enumerate(row.stretches)]
    return {"cable": write_stretches(stretches), "several_cables": tuple(stretches)}


def applied(study: Study, moves: Iterable[Move]) -> Study:
    """An element whose BOM changes gets its own copy, since others may share the old one."""
    moves = list(moves)
    rows: dict[str, dict[str, Any]] = {
        "node": dict(study.node),
        "link": dict(study.link),
        "risk": dict(study.risk),
        "service": dict(study.service),
    }
    by_element: dict[Element, dict[int, BomLine]] = defaultdict(dict)
    for move in moves:
        if move.element and move.parts:
            by_element[move.element][move.place] = move.parts[1].line
    boms, taken, items = list(study.boms), {*study.bom, *study.item}, dict(study.item)
    for element, changes in by_element.items():
        row, column = study.holder(element)
        cables = {place: line.item for place, line in changes.items() if not line.bom}
        values = _with_cables(row, cables) if cables and isinstance(row, Link | Risk) else {}
        if len(cables) < len(changes):
            values[column] = name = fresh_name(f"{getattr(row, column)} at {element.name}", taken)
            lines = (changes.get(n, piece.line) for n, piece in enumerate(study.pieces(element)))
            boms += [replace(line, bom=name, on_offer=False) for line in lines if line.bom]
        sheet = rows.get(element.kind, rows["node"])
        sheet[element.name] = replace(sheet[element.name], **values)
    subjects = [move.subject for move in moves if move.subject]
    for subject in subjects:
        if isinstance(subject, Offer):
            items[subject.item] = items[subject.item].with_value("mdt_h", subject.mdt_h or 0)
        elif isinstance(subject, Service):
            rows["service"][subject.service] = replace(
                subject, bom=rows["service"][subject.service].bom
            )
        elif isinstance(subject, Risk):
            risk = rows["risk"].pop(subject.risk)
            for member in risk.members:
                name = fresh_name(f"{risk.risk} ({member})", set(rows["risk"]))
                rows["risk"][name] = replace(
                    risk, risk=name, members=(member,), separation_cost=None
                )
        else:
            # Not in a ring: that would no longer be one cycle.
            own = {field.name: getattr(subject, field.name) for field in fields(Link)}
            rows["link"][subject.link] = replace(Link(**own), ring=None)
            for name, risk in rows["risk"].items():  # a member of this name is a node
                members = (f"node:{m}" if m == subject.link else m for m in risk.members)
                rows["risk"][name] = replace(risk, members=tuple(members))
    changed = replace(
        study,
        catalog=tuple(items.values()),
        boms=tuple(boms),
        offers=tuple(
            o for o in study.offers if not (o.mdt_h and o.mdt_h >= items[o.item].whole_mdt_h)
        ),
        candidates=tuple(link for link in study.candidates if link not in subjects),
        nodes=tuple(rows["node"].values()),
        links=tuple(rows["link"].values()),
        risks=tuple(rows["risk"].values()),
        services=tuple(rows["service"].values()),
    )
    if study.carrier and len(changed.links) > len(study.links):
        changed = _with_routes_named_anew(changed)
    if not by_element:
        return changed
    superseded = study.boms_in_use - changed.boms_in_use
    return replace(changed, boms=tuple(line for line in boms if line.bom not in superseded))


def _with_routes_named_anew(study: Study) -> Study:
    """A new link may be parallel to one that a carried_by names by its nodes."""

    def renamed(link: Link) -> Link:
        if link.route_carrier is None:
            return link
        return replace(
            link, carried_by=write_route(study, given_routes(study, link.route_carrier)[0])
        )

    return replace(study, links=tuple(map(renamed, study.links)))
