"""One service's calculation table: its equipment, its block diagram, its terms and its result.

Throughout, `result` is the service's row of the summary, by the names of its output fields. A
*block* is a set of elements that lie on the same paths of the service, and so are in series.

The *terms* are the rows that add up to the unavailability from failures; a service with too many
paths has none. A *chain* is a run of links that follow each other and act as one. A FIT is one
failure in 1E9 hours of being up.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from netavail.messages import message
from netavail.model.notation.units import FIT, HOURS_PER_YEAR
from netavail.model.topology.chains import Chain, with_chains
from netavail.model.topology.element import Element
from netavail.report.document import SEPARATOR
from netavail.report.excel.book import Workbook
from netavail.report.excel.calculation.diagram import write_diagram
from netavail.report.excel.calculation.equipment import write_block_figures, write_items
from netavail.report.excel.calculation.formulas import minutes_formula, mtbf_formula
from netavail.report.excel.calculation.inputs import Inputs
from netavail.report.excel.calculation.service_sheet import (
    RESULT_COLUMN,
    AvailabilityCell,
    ServiceSheet,
)
from netavail.report.excel.calculation.terms import TermSums, write_terms
from netavail.report.excel.sheet import LEAD_ROW, Destination, Formula, width_px
from netavail.report.excel.styles import ONE_DECIMAL
from netavail.report.excel.table import SUMMARY_TITLE
from netavail.report.fields import MISSED, Row, format_value, is_empty

if TYPE_CHECKING:
    from netavail.questions.evaluate.calculation import Calculation

_MOST_ROWS_ON_ONE_PAGE = 80  # Such a table is shrunk a little, and not broken over two pages.
_ROUNDING_ERROR = 1e-9  # relative


def write_service_sheet(
    book: Workbook, name: str, inputs: Inputs, calculation: Calculation, result: Row
) -> None:
    """Add a sheet of this name with a service's calculation."""
    facts = [
        f"{result['from']} to {result['to']}",
        f"protection {result['protection']}",
        f"method {result['method']}",
    ]
    sheet = book.add_sheet(name, result["service"], SEPARATOR.join(facts))
    table = ServiceSheet(sheet, inputs, calculation)
    sheet.set_column_widths(table.widths)
    sheet.freeze_header()
    sheet.write_link(LEAD_ROW, "Back to the summary", Destination(SUMMARY_TITLE))

    # This writes the rows of equipment, and returns the formula of their total FIT.
    installed_fit = write_items(table)
    block_rows = write_block_figures(table)
    ends = (result["from"], result["to"])
    table.row = write_diagram(sheet, table.row, calculation, ends, width_px(table.widths))
    if calculation.terms is None:
        _explain_missing_formulas(table, result)
        _write_result(table, result, None, installed_fit)
        _write_main_cut_sets(table)
    else:
        term_sums = write_terms(table, calculation.terms, block_rows)
        _write_result(table, result, term_sums, installed_fit)
    _write_routes_and_blocks(table, result)
    if table.row <= _MOST_ROWS_ON_ONE_PAGE:
        sheet.print_on_one_page()


def _explain_missing_formulas(table: ServiceSheet, result: Row) -> None:
    """Say why the result is a plain number, and where it comes from."""
    method = result["method"]
    if not is_empty(result["error_bound"]):
        method = message(
            "report_excel.method_with_bound", method=method, bound=result["error_bound"]
        )
    if table.blocks:
        table.add_paragraph(message("report_excel.too_many_paths", method=method), "miss")
    else:
        table.add_paragraph(message("report_excel.no_route", method=method), "miss")
    table.add_blank_row()


def _write_result(
    table: ServiceSheet, result: Row, term_sums: TermSums | None, installed_fit: str
) -> None:
    """Write the service's figures. With no `term_sums`, they start from plain numbers."""
    table.add_header(["The service", "", "", "", ""])
    unavailability_cell = _add_unavailability(table, result, term_sums)
    minutes = minutes_formula(unavailability_cell, result["unavailability"])
    table.add_result("Down time min/year", minutes, "amount", "cell total")
    availability = AvailabilityCell(unavailability_cell, result["unavailability"], result)
    table.add_result("Availability", availability.formula, availability.number_format, "cell total")
    outages_cell = _add_outages(table, result, term_sums)
    _add_traffic_path_rate(table, result, outages_cell, unavailability_cell)
    _add_installed_rate(table, installed_fit)
    if not is_empty(result["target_minutes_per_year"]):
        _add_verdict(table, result, unavailability_cell)
    label = "Down time on the summary, min/year (does not recalculate)"
    table.add_result(label, result["minutes_per_year"], "amount", "cell muted")
    table.add_blank_row()


def _add_unavailability(table: ServiceSheet, result: Row, term_sums: TermSums | None) -> str:
    """Write the unavailability, and return its cell.

    The terms cover only failures. Down time from other causes is added as a plain number.
    """
    total = result["unavailability"]
    if term_sums is None:
        return table.add_result("Unavailability", total, "scientific", "cell total")
    formula = term_sums.unavailability
    from_failures = table.calculation.unavailability
    from_other_causes = total - from_failures
    if abs(from_other_causes) > _ROUNDING_ERROR * total:
        label = "Unavailability from failures"
        failures_cell = table.add_result(label, Formula(formula, from_failures), "scientific")
        label = "Switching, planned work and lack of capacity (does not recalculate)"
        other_causes_cell = table.add_result(label, from_other_causes, "scientific")
        formula = f"{failures_cell}+{other_causes_cell}"
    return table.add_result("Unavailability", Formula(formula, total), "scientific", "cell total")


def _add_outages(table: ServiceSheet, result: Row, term_sums: TermSums | None) -> str:
    """Write the outages a year, and return their cell. Those that no term covers are a constant."""
    total = result["outages_per_year"]
    if term_sums is None:
        return table.add_result("Outages a year", total, "rate")
    formula = term_sums.outages_per_year
    from_other_causes = total - table.calculation.frequency * HOURS_PER_YEAR
    if abs(from_other_causes) > _ROUNDING_ERROR * total:
        formula += f"{from_other_causes:+.15G}"
    return table.add_result("Outages a year", Formula(formula, total), "rate")


def _add_traffic_path_rate(
    table: ServiceSheet, result: Row, outages_cell: str, unavailability_cell: str
) -> None:
    """Write the FIT and the MTBF of the service, which count its outages in the time it is up."""
    arithmetic = table.inputs.arithmetic
    formula = f"{outages_cell}*1E9/8760"
    rate_per_h = result["outages_per_year"] / HOURS_PER_YEAR
    is_ever_up = result["unavailability"] < 1
    if is_ever_up and not arithmetic.first_order:
        formula = arithmetic.over_availability(formula, unavailability_cell)
        rate_per_h /= 1 - result["unavailability"]
    fit_cell = table.add_result(
        "FIT of the traffic path", Formula(formula, rate_per_h / FIT), "integer"
    )
    mtbf = mtbf_formula(fit_cell, rate_per_h)
    table.add_result("MTBF of the traffic path, years", mtbf, ONE_DECIMAL)


def _add_installed_rate(table: ServiceSheet, installed_fit: str) -> None:
    """Write the FIT and the MTBF of all the equipment, which tell how often a unit is replaced."""
    # This counts the failures of all units, spares included, whether or not they affect traffic.
    rate_per_h = table.calculation.installed_rate
    fit = Formula(installed_fit, rate_per_h / FIT)
    fit_cell = table.add_result("Total FIT of all the equipment above", fit, "integer")
    mtbf = mtbf_formula(fit_cell, rate_per_h)
    table.add_result("MTBF of all the equipment above, years", mtbf, ONE_DECIMAL)


def _add_verdict(table: ServiceSheet, result: Row, unavailability_cell: str) -> None:
    """Write the target, and whether it is met even if the whole error bound is added."""
    target_cell = table.add_result("Target min/year", result["target_minutes_per_year"], "amount")
    worst_case = unavailability_cell
    if not is_empty(result["error_bound"]) and result["error_bound"]:
        worst_case += f"+{result['error_bound']:.15G}"
    formula = f'IF(({worst_case})*525600<={target_cell},"yes","{MISSED}")'
    verdict = format_value("verdict", bool(result["meets_target"]))
    table.add_result("Target met", Formula(formula, verdict), "", "cell total")


def _write_main_cut_sets(table: ServiceSheet) -> None:
    """Write the cut sets that cause most down time, which stand in for the missing terms."""
    table.add_header(["Main cut sets", "", "", "", "min/year"])
    # `calculation.row` is the service's index in the summary, and no row of this sheet.
    cut_sets = table.inputs.workings.main_cuts[table.calculation.row]
    for name, minutes in zip(cut_sets["cut_set"], cut_sets["minutes_per_year"], strict=True):
        table.sheet.write_paragraph(table.row, name, table.widths[:RESULT_COLUMN], "cell")
        table.sheet.write(table.row, RESULT_COLUMN, minutes, "cell", "amount")
        table.row += 1
    table.add_blank_row()


def _write_routes_and_blocks(table: ServiceSheet, result: Row) -> None:
    """Write the routes, the note, and each block's elements.

    A route over chains has too many nodes to read, so it is folded away.
    """
    members_by_block = [with_chains(table.inputs.study, block.elements) for block in table.blocks]
    has_chains = any(isinstance(member, Chain) for block in members_by_block for member in block)
    for field in ("working", "backup"):
        if result[field] and has_chains:
            table.add_paragraph(message("report_excel.folded_route", route=field.capitalize()))
            table.add_folded_paragraph(result[field])
        elif result[field]:
            table.add_paragraph(f"{field.capitalize()}: {result[field]}")
    if result["note"]:
        table.add_paragraph(f"Note: {result['note']}")
    for block, members in zip(table.blocks, members_by_block, strict=True):
        _write_members(table, block.heading, members)


def _write_members(table: ServiceSheet, heading: str, members: list[Element | Chain]) -> None:
    """List a block's elements, unless its heading does. Each chain is a line that can be opened."""
    chains = [member for member in members if isinstance(member, Chain)]
    others = ", ".join(str(member) for member in members if not isinstance(member, Chain))
    if others and others != heading:
        table.add_paragraph(f"{heading}: {others}")
    for chain in chains:
        table.add_paragraph(heading if heading == str(chain) else f"{heading}: {chain}")
        table.add_folded_paragraph(", ".join(map(str, chain.elements)))
