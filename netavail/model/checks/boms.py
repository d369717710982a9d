"""Checks on bills of material and their lines."""

from collections.abc import Iterator

from netavail.model.problem import Problem, closest_name
from netavail.model.rows.catalog import BomLine, Item
from netavail.model.study import Study


def check_line(line: BomLine, item: Item) -> Iterator[Problem]:
    """For an assembly, `item` is a piece of that name."""
    error = line.origin.error
    if item.per_km:
        for column in ("redundancy", "every_km", "test_interval_h", "ride_through_h"):
            if getattr(line, column) is not None:
                remedy = "Clear it. A second cable is a second link."
                yield error(column, f"{column} does not apply to the cable '{item.item}'.", remedy)
    elif line.quantity != int(line.quantity):
        message = f"{line.quantity:g} is not a whole number of '{item.item}'."
        yield error("quantity", message, "Count pieces, or make the item's unit km.")
    if line.in_km and not item.per_km and not item.origin.refused_cells:
        yield error("quantity", f"'{item.item}' is counted in pieces, not km.", "Give a count.")
    of_groups = {
        "standby": line.standby in ("warm", "cold"),
        "standby_fit": line.standby_fit is not None,
        "coverage": line.coverage != 1,
        "common_cause": line.common_cause != 0,
    }
    for column, given in of_groups.items():
        if given and not line.group.spares:
            yield error(column, f"{column} needs a spare unit.", "Give a redundancy, or clear it.")
    if line.standby == "warm" and line.standby_fit is None:
        yield error("standby", "A warm spare needs its own rate.", "Fill in standby_fit.")
    if (
        line.standby == "hot"
        and line.standby_fit is not None
        or (line.standby == "cold" and line.standby_fit)
    ):
        message = f"standby_fit contradicts a {line.standby} standby."
        yield error("standby_fit", message, "Make the standby warm, or clear standby_fit.")
    for column in ("test_duration_h", "left_disabled", "fail_on_demand"):
        if getattr(line, column) and line.test_interval_h is None:
            yield error(column, f"{column} needs a periodic test.", "Fill in test_interval_h.")
    for column in ("left_disabled", "fail_on_demand"):
        if getattr(line, column) == 1:
            yield error(column, "With this the unit would never work.", "Give less than 100 %.")
    if line.test_interval_h and line.test_duration_h >= line.test_interval_h:
        yield error("test_duration_h", "The test outlasts its interval.", "Check both units.")


def unused_boms(study: Study) -> Iterator[Problem]:
    """Lines that were meant for a BOM in use are missing from it. A catalog's are only on offer."""
    if any(row.origin.refused_cells for row in (*study.nodes, *study.links, *study.services)):
        return
    for name, lines in study.bom.items():
        if name is None or name in study.boms_in_use:
            continue
        like = closest_name(name, sorted(study.boms_in_use), 0.8 if lines[0].on_offer else 0.6)
        if like or not lines[0].on_offer:
            remedy = f"Did you mean '{like}'? " if like else ""
            remedy += "Name it where it is needed, or delete it."
            yield lines[0].origin.warning("bom", f"BOM '{name}' is not used.", remedy)


def check_spacing(study: Study) -> Iterator[Problem]:
    spaced = {line.bom for line in study.boms if line.every_km}
    if spaced:
        spaced = {name for name in study.bom if spaced.intersection(study.all_boms.reached([name]))}
    for row in (*study.nodes, *study.risks, *study.services):
        for column in ("bom", "terminal_bom", "transit_bom"):
            if (bom := getattr(row, column, None)) and bom in spaced:
                message = f"BOM '{bom}' has sites every so many km, which only a link can."
                yield row.origin.error(column, message, "Use a BOM without every_km.")
    limited = next((s for s in study.services if s.max_km), None)
    own = (link for link in study.links if not link.carried_by and not link.origin.refused_cells)
    unknown = next((link for link in own if link.length_km is None), None)
    if limited and unknown:
        message = f"Links with no length, such as {unknown.link}, count as 0 km towards max_km."
        yield limited.origin.warning("max_km", message, "Fill in their lengths.")
