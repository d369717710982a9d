"""How much of each item a study has in service."""

from netavail.equipment.inventory import installed_units
from netavail.model.rows.catalog import Item
from netavail.model.study import Study


def installed_quantities(study: Study) -> dict[str, float]:
    """Units, or km, of each item. Terminal equipment counts where a service ends."""
    return {name: units.total for name, units in installed_units(study).items()}


def items_in_use(study: Study) -> list[Item]:
    """Return the items that some element has, in the order of the catalog."""
    used = {part.item.item for element in study.elements() for part in study.parts(element)}
    return [item for item in study.catalog if item.item in used]
