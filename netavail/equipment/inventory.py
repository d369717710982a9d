"""The working and spare units that a study has in service."""

from collections.abc import Hashable

from netavail.model.rows.bom_line import Units
from netavail.model.study import Study
from netavail.model.topology.element import Element


def contents_key(study: Study, element: Element) -> Hashable:
    """Return a key that elements share only if they consist of the same parts.

    A link or a risk has a length of its own, so it is its own key. Any other element's key is the
    name of its bill of material, which is all that its contents depend on.
    """
    if element.kind in ("link", "risk"):
        return element
    row, bom_column = study.row_and_bom_column(element)
    bom: str | None = getattr(row, bom_column)
    return bom


def installed_units(study: Study) -> dict[str, Units]:
    """Count the units, or the km, of each item that is in use, by the item's name.

    A node's terminal equipment counts only if some service ends at that node.

    `spares` sizes the stock from these counts, and `estimate` takes them as the units observed.
    """
    service_ends: set[str] = set()
    for service in study.all_services.values():
        service_ends.update((service.source, *service.targets))

    units_by_contents: dict[Hashable, list[tuple[str, Units]]] = {}
    units_by_item: dict[str, Units] = {}
    for element in study.elements():
        if element.kind == "terminal" and element.name not in service_ends:
            continue
        key = contents_key(study, element)
        if key not in units_by_contents:
            # Each part gives its item's name in the catalog, and its working units and spares.
            units_by_contents[key] = [(part.item.item, part.units) for part in study.parts(element)]
        for name, units in units_by_contents[key]:
            units_by_item[name] = units_by_item.get(name, Units()).plus(units)
    return units_by_item
