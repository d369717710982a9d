"""How much of each item a study has in service."""

from collections import defaultdict

from netavail.model.catalog import Item
from netavail.model.study import Study


def installed(study: Study) -> dict[str, float]:
    """Units, or km, of each item. Terminal equipment counts where a service ends."""
    ends = {
        end for service in study.all_services.values() for end in (service.source, *service.targets)
    }
    total: dict[str, float] = defaultdict(float)
    for element in study.elements():
        if element.kind != "terminal" or element.name in ends:
            for part in study.parts(element):
                total[part.item.item] += part.quantity * part.line.group.units
    return dict(total)


def items_in_use(study: Study) -> list[Item]:
    """Return the items that some element has, in the order of the catalog."""
    used = {part.item.item for element in study.elements() for part in study.parts(element)}
    return [item for item in study.catalog if item.item in used]
