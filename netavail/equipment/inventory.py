"""The working and spare units that a study has in service."""

from netavail.model.rows.catalog import Units
from netavail.model.study import Study


def installed_units(study: Study) -> dict[str, Units]:
    """Count each item's units, or km. Terminal equipment counts only where a service ends."""
    ends = {
        end for service in study.all_services.values() for end in (service.source, *service.targets)
    }
    units: dict[str, Units] = {}
    for element in study.elements():
        if element.kind != "terminal" or element.name in ends:
            for part in study.parts(element):
                units[part.item.item] = units.get(part.item.item, Units()).plus(part.units)
    return units
