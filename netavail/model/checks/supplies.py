"""Warnings where one outside supply, such as the mains, counts as several that fail apart.

A node's *site* is another node at which it stands, such as the building of a router.
"""

from collections import defaultdict
from collections.abc import Iterator

from netavail.messages import message
from netavail.model.materials.supplies import repeated_supplies, supplies_in
from netavail.model.notation.text import first_few
from netavail.model.notation.units import MINUTES_PER_YEAR
from netavail.model.problem import Problem
from netavail.model.study import Study


def check_supplies(study: Study) -> Iterator[Problem]:
    """Yield a warning wherever an outside supply seems to be the spare of itself."""
    yield from _check_redundant_lines(study)
    yield from _check_nodes_at_one_site(study)


def _check_redundant_lines(study: Study) -> Iterator[Problem]:
    """Warn of each line of a bill of material (BOM) in use that has a supply more than once."""
    for line in study.boms:
        if line.origin.refused_cells or line.bom not in study.boms_in_use:
            continue
        for supply in repeated_supplies(study, line):
            warning = message(
                "equipment_checks.supply_repeated_in_line",
                supply=supply,
                bom=line.bom,
                consequence=_consequence(study, supply),
            )
            yield line.origin.warning("item", warning)


def _check_nodes_at_one_site(study: Study) -> Iterator[Problem]:
    """Warn of nodes at one site that each have their own copy of a supply.

    Two routers in one building protect each other, but not against a power cut.
    """
    nodes_by_site_and_supply = defaultdict(list)
    for node in study.nodes:
        if not node.site or node.origin.refused_cells:
            continue
        site = study.sites_under(node.node)[-1]
        supplies = []
        for bom in (node.bom, node.terminal_bom, node.transit_bom):
            supplies += supplies_in(study, bom)
        for supply in dict.fromkeys(supplies):
            nodes_by_site_and_supply[site, supply].append(node)
    for (site, supply), nodes in nodes_by_site_and_supply.items():
        if len(nodes) > 1:
            warning = message(
                "equipment_checks.supply_repeated_at_site",
                nodes=first_few(node.node for node in nodes),
                site=site,
                supply=supply,
                consequence=_consequence(study, supply),
            )
            yield nodes[1].origin.warning("site", warning)


def _consequence(study: Study, supply: str) -> str:
    """Say how much down time is missed if the copies of a supply are really one."""
    item = study.item[supply]
    down_over_up = item.rate * item.down_h(study.settings.measure)
    minutes = MINUTES_PER_YEAR * down_over_up / (1 + down_over_up)
    return message("equipment_checks.supplies_count_apart", minutes=minutes)
