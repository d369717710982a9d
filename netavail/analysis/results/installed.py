"""How much of each item of the catalog a study has in service."""

from netavail.equipment.inventory import installed_units
from netavail.model.rows.catalog import Item
from netavail.model.study import Study


def installed_quantities(study: Study) -> dict[str, float]:
    """Return the units, spares included, or the km of each item in use, by the item's name.

    A node's terminal equipment counts only if some service ends at that node.

    They give the cost of a network or a change, and the units that field data were observed on.
    """
    return {name: units.total for name, units in installed_units(study).items()}


def items_in_use(study: Study) -> list[Item]:
    """Return the items that some node, link, risk or service has, in the order of the catalog.

    `compare`, `sensitivity` and `sweep` need look at no other items.
    """
    names = {part.item.item for element in study.elements() for part in study.parts(element)}
    return [item for item in study.catalog if item.item in names]
