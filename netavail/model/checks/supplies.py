"""Warnings where one outside supply counts as several that fail independently."""

from collections import defaultdict
from collections.abc import Iterator

from netavail.model.materials.supplies import repeated_supplies, supplies_in
from netavail.model.notation.text import first_few
from netavail.model.notation.units import MINUTES_PER_YEAR
from netavail.model.problem import Problem
from netavail.model.study import Study


def check_supplies(study: Study) -> Iterator[Problem]:
    yield from _in_redundant_lines(study)
    yield from _at_one_site(study)


def _consequence(study: Study, supply: str) -> str:
    item = study.item[supply]
    down_over_up = item.rate * item.down_h(study.settings.measure)
    minutes = MINUTES_PER_YEAR * down_over_up / (1 + down_over_up)
    return (
        "The copies count as independent supplies. If they are one grid, that overstates "
        f"availability: it is down {minutes:,.0f} min/year, for all of them at once."
    )


def _in_redundant_lines(study: Study) -> Iterator[Problem]:
    for line in study.boms:
        if line.origin.refused_cells or line.bom not in study.boms_in_use:
            continue
        for supply in repeated_supplies(study, line):
            message = (
                f"'{supply}' looks like an outside supply, and this line of BOM '{line.bom}' has "
                f"it more than once. {_consequence(study, supply)}"
            )
            remedy = (
                f"Give '{supply}' a line of its own, with no redundancy. If there are two separate "
                "feeds, make them two items, and write A | B."
            )
            yield line.origin.warning("item", message, remedy)


def _at_one_site(study: Study) -> Iterator[Problem]:
    """Two routers in one building protect each other, but not against a power cut."""
    nodes_on_supply = defaultdict(list)
    for node in study.nodes:
        if node.site and not node.origin.refused_cells:
            site = study.sites_under(node.node)[-1]
            boms = (node.bom, node.terminal_bom, node.transit_bom)
            for supply in dict.fromkeys(name for bom in boms for name in supplies_in(study, bom)):
                nodes_on_supply[site, supply].append(node)
    for (site, supply), nodes in nodes_on_supply.items():
        if len(nodes) > 1:
            message = (
                f"{first_few(node.node for node in nodes)} stand at {site}, and each has its own "
                f"'{supply}'. {_consequence(study, supply)}"
            )
            remedy = "Move it to the BOM of a risk that has these nodes as its members."
            yield nodes[1].origin.warning("site", message, remedy)
