"""From rows as they were read to a valid study: names, defaults and services in bulk."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, TypeVar

from netavail.model.checks.capacity import check_capacity
from netavail.model.checks.carriers import check_layers, with_carriers
from netavail.model.checks.catalog import check_equipment
from netavail.model.checks.network import check_network
from netavail.model.checks.optimism import check_optimism
from netavail.model.checks.settings import check_settings
from netavail.model.checks.supplies import check_supplies
from netavail.model.checks.wildcards import expand_wildcards, within_layers
from netavail.model.notation.names import Names
from netavail.model.notation.separators import possible_splits
from netavail.model.notation.stretches import read_stretches, write_stretches
from netavail.model.problem import Problem, raise_errors, remedy_with_suggestion
from netavail.model.rows.catalog import BomLine
from netavail.model.rows.commerce import Candidate
from netavail.model.rows.network import Link, Node, Risk, Service
from netavail.model.schema.columns import Row, columns_of
from netavail.model.study import SHEETS, Study

_MOST_SUGGESTIONS = 200
_WORDS = {"Catalog": "item", "BOMs": "BOM", "Nodes": "node"}
DEFAULTS: dict[type[Row], dict[str, str]] = {
    Node: {
        "bom": "default_node_bom",
        "terminal_bom": "default_terminal_bom",
        "transit_bom": "default_transit_bom",
    },
    Link: {"cable": "default_cable", "bom": "default_link_bom"},
    Candidate: {"cable": "default_cable", "bom": "default_link_bom"},
    Risk: {"cable": "default_cable"},
    Service: {"bom": "default_service_bom"},
}
_Changes = dict[str, Any]
R = TypeVar("R", bound=Row)


def takes_default(row: Row, column: str) -> bool:
    if isinstance(row, Link):
        return column != "cable" or not row.carried_by
    return not isinstance(row, Risk) or bool(row.shared_km)


def validate_study(draft: Study) -> Study:
    """Check a study as read. Raises InputError with every problem, those of reading too."""
    problems = list(draft.problems)
    if not draft.nodes:
        draft = replace(draft, nodes=_nodes_of_links(draft, problems))
    resolver = _Resolver(draft, problems)
    sheets: dict[str, Any] = {
        sheet.attribute: tuple(map(resolver.row, getattr(draft, sheet.attribute)))
        for sheet in SHEETS
    }
    study = replace(draft, settings=resolver.settings, **sheets)
    services = tuple(s for row in study.services for s in expand_wildcards(study, row, problems))
    listed, study = study.service, with_carriers(replace(study, services=services), problems)
    if study.carrier:
        study = within_layers(study, listed)
    study = replace(study, settings=replace(study.settings, format=study.format_needed))
    problems += [*_duplicates(study), *check_equipment(study), *check_network(study)]
    problems += [*check_layers(study), *check_capacity(study), *check_optimism(study)]
    problems += [*check_supplies(study), *check_settings(study.settings)]
    return replace(study, problems=raise_errors(problems))


def _nodes_of_links(draft: Study, problems: list[Problem]) -> tuple[Node, ...]:
    nodes: dict[str, Node] = {}
    for link in draft.links:
        for column, name in (("from", link.a), ("to", link.b)):
            if name is None:
                continue
            first = nodes.setdefault(name.casefold(), Node(name)).node
            if first != name:
                message = f"'{name}' is taken to be the node '{first}'."
                remedy = "Spell them alike, or list both on a Nodes sheet."
                problems.append(link.origin.warning(column, message, remedy))
    return tuple(nodes.values())


class _Resolver:
    """Replaces each reference by the name that it means, and fills in the defaults."""

    def __init__(self, draft: Study, problems: list[Problem]) -> None:
        self.problems = problems
        self.names = {
            "Catalog": Names(draft.item),
            "BOMs": Names(draft.bom),
            "Nodes": draft.names["node"],
        }
        self.items_and_boms = Names([*draft.item, *draft.bom])
        self.members = Names([*draft.link, *draft.node])
        self.labels: dict[tuple[str, str], str] = {}
        self.settings = draft.settings
        self.settings = self.row(draft.settings)

    def row(self, row: R) -> R:
        changes: dict[str, Any] = {}
        unread = set(row.origin.refused_cells)
        for column in columns_of(type(row)):
            if not column.refers_to or column.name in unread:
                continue
            text = getattr(row, column.attribute)
            if text is None:
                setting = DEFAULTS.get(type(row), {}).get(column.name)
                if setting and takes_default(row, column.name):
                    changes[column.attribute] = getattr(self.settings, setting)
                    if setting in self.settings.origin.refused_cells:
                        unread.add(column.name)
                continue
            name = self.names[column.refers_to].find(text)
            is_none = text.casefold() == "none" and not column.required
            if name is None and not is_none and (compound := self._compound(row, column.name)):
                if (found := compound(row, text)) is None:
                    unread.add(column.name)
                changes |= found or {}
                continue
            if name is None and is_none:
                changes[column.attribute] = None
                if isinstance(row, Link) and column.name == "cable":
                    changes["no_cable"] = True
            elif name is not None:
                changes[column.attribute] = name
            elif not (text == "*" and isinstance(row, Service) and column.name == "from"):
                self._unknown(row, column.name, text, column.refers_to)
                unread.add(column.name)
        if isinstance(row, Service):
            targets = self.names["Nodes"].split(";".join(row.targets), ";") if row.targets else []
            changes["targets"] = tuple(dict.fromkeys(targets))
            for name in targets:
                if name not in self.names["Nodes"].exact and targets != ["*"]:
                    self._unknown(row, "to", name, "Nodes")
                    unread.add("to")
        if isinstance(row, Risk) and row.members:
            listed = self.members.split(";".join(row.members), ";")
            changes["members"] = tuple(name for text in listed for name in self._members_in(text))
            changes["area"] = row.area and row.area._replace(members=changes["members"])
        for label in ("ring", "customer"):
            # "West" and "west" are one ring: the first spelling stands for both.
            if text := getattr(row, label, None):
                changes[label] = self.labels.setdefault((label, text.casefold()), text)
        if unread != row.origin.refused_cells:
            changes["origin"] = replace(row.origin, refused_cells=frozenset(unread))
        return replace(row, **changes)

    def _compound(self, row: Row, column: str) -> Callable[[Any, str], _Changes | None] | None:
        """The reader of a cell that may say more than one name. It gives None after an error."""
        if isinstance(row, BomLine) and column == "item":
            return self._assembly
        return self._stretches if isinstance(row, Link) and column == "cable" else None

    def _assembly(self, line: BomLine, text: str) -> _Changes | None:
        def find(name: str) -> str | None:
            return self.names["Catalog"].find(name) or self.names["BOMs"].find(name)

        typed = [text] if find(text) else self.items_and_boms.split(text, "|")
        unknown = [name for name in typed if not find(name)]
        for name in unknown:
            self._unknown(line, "item", name, "Catalog", self.items_and_boms)
        names = tuple(filter(None, map(find, typed)))
        changes = {"item": " | ".join(names), "in_parallel": names if len(names) > 1 else ()}
        return None if unknown else changes

    def _stretches(self, link: Link, text: str) -> _Changes | None:
        cables = self.names["Catalog"]
        try:
            stretches = read_stretches(text, cables, self.settings.decimal)
        except ValueError as error:
            self.problems.append(link.origin.error("cable", *error.args))
            return None
        unknown = [name for name, _ in stretches if name not in cables.exact]
        for name in unknown if stretches else [text]:
            self._unknown(link, "cable", name, "Catalog")
        if unknown or not stretches:
            return None
        changes = {"cable": write_stretches(stretches), "several_cables": tuple(stretches)}
        if link.length_km is None and all(km is not None for _, km in stretches):
            return changes | {"length_km": sum(km or 0 for _, km in stretches)}
        return changes

    def _members_in(self, text: str) -> list[str]:
        """L1, L4 is two members. But A-B may be a misspelt link, and is never two nodes."""
        if self.members.find(text) or not re.search("[,/|+&]", text):
            return [text]
        pieces = len(re.findall("[,/|+&]", text)) + 1
        found = [names for names in possible_splits(text, self.members) if len(names) <= pieces]
        return found[0] if len(found) == 1 else [text]

    def _unknown(
        self, row: Row, column: str, text: str, sheet: str, names: Names | None = None
    ) -> None:
        known = (names or self.names[sheet]).exact if len(self.problems) < _MOST_SUGGESTIONS else ()
        remedy = remedy_with_suggestion(
            text, known, f"Correct the name, or add it to the {sheet} sheet."
        )
        self.problems.append(row.origin.error(column, f"Unknown {_WORDS[sheet]} '{text}'.", remedy))


def _duplicates(study: Study) -> Iterator[Problem]:
    sheets: dict[str, tuple[Row, ...]] = {
        "item": study.catalog,
        "node": study.nodes,
        "link": study.links + study.candidates,
        "risk": study.risks,
        "service": study.services,
    }
    for column, rows in sheets.items():
        seen: dict[str, Row] = {}
        for row in rows:
            name = getattr(row, column)
            first = seen.setdefault(name, row)
            if first is not row and name is not None:
                where = f"{first.origin.sheet} row {first.origin.row}"
                message = f"Duplicate {column} '{name}': it is already in {where}."
                yield row.origin.error(column, message, "Rename or remove one of them.")
