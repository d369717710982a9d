"""The working and spare units that a study has in service."""

from netavail.model.rows.bom_line import Units
from netavail.model.study import Study


def installed_units(study: Study) -> dict[str, Units]:
    """Count the units, or the km, of each item that is in use, by the item's name.

    A node's terminal equipment counts only if some service ends at that node.

    `spares` sizes the stock from these counts, and `estimate` takes them as the units observed.
    """
    service_ends: set[str] = set()
    for service in study.all_services.values():
        service_ends.update((service.source, *service.targets))

    units_by_item: dict[str, Units] = {}
    for element in study.elements():
        if element.kind == "terminal" and element.name not in service_ends:
            continue
        for part in study.parts(element):
            name = part.item.item  # the item's name in the catalog
            # `part.units` counts the part's working units and its installed spares.
            units_by_item[name] = units_by_item.get(name, Units()).plus(part.units)
    return units_by_item
