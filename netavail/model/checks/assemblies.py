"""Checks on assemblies: lines of a bill of material (BOM) that name another BOM, or A | B.

A | B is two *choices* in parallel. A *repair model*, such as a cold standby or few crews, makes the
units of a line depend on one another; a line without one is `independent`.
"""

from collections.abc import Iterator

from netavail import limits
from netavail.messages import message
from netavail.model.problem import Problem
from netavail.model.rows.bom_line import BomLine
from netavail.model.study import Study
from netavail.model.topology.dependencies import dependency_cycles, dependency_order

# The columns that make a line's units depend on one another, so that it needs a repair model.
_REPAIR_MODEL_COLUMNS = (
    "standby_fit",
    "standby",
    "crews",
    "coverage",
    "common_cause",
    "test_interval_h",
)


def check_nesting(study: Study) -> Iterator[Problem]:
    """Check that no BOM contains itself, and that none is too deep or too large."""
    boms = study.all_boms
    inner_boms: dict[str, list[str]] = {}
    for bom, lines in study.bom.items():
        inner_boms[bom] = [inner for line in lines for inner in boms.inner_boms(line)]
    innermost_first = dependency_order(inner_boms)
    for loop in dependency_cycles(inner_boms, innermost_first):
        bom, next_bom = loop[:2]
        line = next(line for line in study.bom[bom] if next_bom in boms.inner_boms(line))
        error = message("equipment_checks.bom_contains_itself", bom=bom, loop=" > ".join(loop))
        yield line.origin.error("item", error)
    yield from _check_sizes(study, inner_boms, innermost_first)


def _check_sizes(
    study: Study, inner_boms: dict[str, list[str]], innermost_first: list[str]
) -> Iterator[Problem]:
    """Report each BOM that is the first to exceed a limit, and not the BOMs that contain it."""
    depth: dict[str, int] = {}
    line_count: dict[str, int] = {}  # with the BOMs within it spelt out
    for bom in innermost_first:
        inner_counts = [line_count[inner] for inner in inner_boms[bom]]
        depth[bom] = 1 + max((depth[inner] for inner in inner_boms[bom]), default=0)
        line_count[bom] = len(study.bom[bom]) + sum(inner_counts)
        # The limits are on nesting, so a BOM with no BOM in it passes.
        if not inner_counts:
            continue
        if depth[bom] == limits.BOM_DEPTH + 1:
            error = message("equipment_checks.bom_too_deep", bom=bom, limit=limits.BOM_DEPTH)
        elif max(inner_counts) <= limits.BOM_LINES < line_count[bom]:
            error = message("equipment_checks.bom_too_large", bom=bom, limit=limits.BOM_LINES)
        else:
            continue
        first_assembly = next(line for line in study.bom[bom] if study.all_boms.inner_boms(line))
        yield first_assembly.origin.error("item", error)


def check_assembly(study: Study, line: BomLine) -> Iterator[Problem]:
    """Yield the errors of a line that names another BOM, or several choices."""
    error = line.origin.error
    inner_lines = study.all_boms.lines_reached(study.all_boms.inner_boms(line))
    for name in line.choices:
        if name in study.item and study.item[name].per_km:
            yield error("item", message("equipment_checks.cable_as_choice", item=name))
    # every_km repeats a line at intervals along a link, and only one level may do so.
    if line.every_km and any(inner.every_km for inner in inner_lines):
        yield error("every_km", message("equipment_checks.spacing_twice", bom=line.item))
    if line.independent:
        return
    # A repair model needs its unit to have one failure rate and one down time.
    if line.in_parallel or not all(map(_is_unprotected, inner_lines)):
        column = _first_repair_model_column(line)
        yield error(column, message("equipment_checks.repair_model_on_assembly", column=column))


def _is_unprotected(line: BomLine) -> bool:
    """Return whether a line is single units in series, with no spare, battery or repair model."""
    # `group` is the line's redundancy, such as 1+1. `ride_through_h` is how long a battery lasts.
    has_spare = line.group.units > 1 or bool(line.in_parallel)
    return line.independent and not has_spare and not line.ride_through_h


def _first_repair_model_column(line: BomLine) -> str:
    """Return the first column of a repair model in which a line differs from the default."""
    blank = BomLine()
    return next(
        name for name in _REPAIR_MODEL_COLUMNS if getattr(line, name) != getattr(blank, name)
    )
