"""Checks on BOMs within BOMs, and on items in parallel."""

from collections.abc import Iterator

from netavail import limits
from netavail.model.problem import Problem
from netavail.model.rows.catalog import BomLine
from netavail.model.study import Study
from netavail.model.topology.dependencies import dependency_cycles, dependency_order

_REPAIR_MODEL = ("standby_fit", "standby", "crews", "coverage", "common_cause", "test_interval_h")


def check_nesting(study: Study) -> Iterator[Problem]:
    boms = study.all_boms
    inner = {
        name: [bom for line in lines for bom in boms.within(line)]
        for name, lines in study.bom.items()
    }
    ordered = dependency_order(inner)
    for loop in dependency_cycles(inner, ordered):
        line = next(line for line in study.bom[loop[0]] if loop[1] in boms.within(line))
        message = f"BOM '{loop[0]}' contains itself: {' > '.join(loop)}."
        remedy = "Take one of these lines out. If an item is meant, add it to the Catalog."
        yield line.origin.error("item", message, remedy)
    depth, size = dict[str, int](), dict[str, int]()
    for name in ordered:
        depth[name] = 1 + max((depth[bom] for bom in inner[name]), default=0)
        size[name] = len(study.bom[name]) + sum(size[bom] for bom in inner[name])
        if not inner[name]:
            continue
        error = next(line for line in study.bom[name] if boms.within(line)).origin.error
        if depth[name] == limits.BOM_DEPTH + 1:
            message = f"BOM '{name}' has more than {limits.BOM_DEPTH} levels of BOMs."
            yield error("item", message, "That is the limit: list some of them in place.")
        elif size[name] > limits.BOM_LINES >= max(size[bom] for bom in inner[name]):
            message = f"BOM '{name}' stands for more than {limits.BOM_LINES:,} lines."
            yield error("item", message, "That is the limit: name each BOM once, with a quantity.")


def check_assembly(study: Study, line: BomLine) -> Iterator[Problem]:
    error, boms = line.origin.error, study.all_boms
    within = boms.lines_reached(boms.within(line))
    for name in line.choices:
        if name in study.item and study.item[name].per_km:
            remedy = "Put it in a BOM of its own, with its length, and name that."
            yield error("item", f"The cable '{name}' has no length here.", remedy)
    if line.every_km and any(inner.every_km for inner in within):
        message = f"'{line.item}' already has sites every so many km."
        yield error("every_km", message, "Give the spacing in one place.")
    if line.independent:
        return
    simple = all(
        k.independent and k.group.units == 1 and not k.ride_through_h and not k.in_parallel
        for k in within
    )
    if line.in_parallel or not simple:
        blank = BomLine()
        column = next(c for c in _REPAIR_MODEL if getattr(line, c) != getattr(blank, c))
        message = f"{column} needs like units of one item, or of a BOM of lone units in series."
        remedy = "Clear it, or put it on a line within a BOM that this line names."
        yield error(column, message, remedy)
