"""The sheet Catalog, where formulas begin: each item's failure rate and mean down time (MDT).

An *item* is a kind of equipment or cable. A FIT is one failure in 1E9 hours of being up. `Inputs`
has the figures (`workings`), the row of each item, BOM and element on its sheet, and the
`arithmetic`, which writes formulas for the exact or the first-order method.
"""

from typing import NamedTuple

from netavail.messages import message
from netavail.model.notation.units import FIT
from netavail.model.rows.catalog import Item
from netavail.report.excel.book import Workbook
from netavail.report.excel.calculation.columns import Catalog
from netavail.report.excel.calculation.formulas import mtbf_formula
from netavail.report.excel.calculation.inputs import Inputs
from netavail.report.excel.sheet import Formula, Sheet
from netavail.report.excel.styles import ONE_DECIMAL, text_looks


class _RateUnit(NamedTuple):
    name: str
    to_fit: str  # the formula that turns the `cell` of such a rate into FIT


# By the column of the study's catalog in which the rate was given.
_RATE_UNITS = {
    "fit": _RateUnit("FIT", "{cell}"),
    "mtbf_h": _RateUnit("h MTBF", "1E9/{cell}"),
    "mtbf_years": _RateUnit("years MTBF", "1E9/8760/{cell}"),
    "cuts_per_100km_year": _RateUnit("cuts/100 km/year", "{cell}*1E9/100/8760"),
}


def write_catalog(book: Workbook, inputs: Inputs) -> None:
    """Add the sheet, with a row for each item that is in use."""
    subtitle = message("report_excel.catalog")
    sheet = Catalog.add_sheet(book, "Catalog", subtitle, len(inputs.item_row))
    for name, row in inputs.item_row.items():
        item = inputs.study.item[name]
        _write_texts(sheet, row, item)
        _write_rates(sheet, row, item)
        sheet.write(row, Catalog.MDT, item.down_h(inputs.study.settings.measure), "cell input")
        formula = inputs.arithmetic.unit_unavailability(
            Catalog.FIT.cell(row), Catalog.MDT.cell(row)
        )
        unavailability = Formula(formula, inputs.workings.unit_unavailability[name])
        sheet.write_formula(row, Catalog.UNAVAILABILITY, unavailability, "scientific")


def _write_texts(sheet: Sheet, row: int, item: Item) -> None:
    """Write the item's id, description and source, in a row that is high enough for them."""
    sheet.write(row, Catalog.ITEM, item.item, text_looks(Catalog.ITEM))
    line_count = 1
    for column, text in ((Catalog.DESCRIPTION, item.name), (Catalog.SOURCE, item.source)):
        sheet.write(row, column, text, text_looks(column))
        letters_a_line = column.width + 2  # Most letters are narrower than a digit.
        line_count = max(line_count, 1 + len(text or "") // letters_a_line)
    sheet.set_row_height(row, line_count)


def _write_rates(sheet: Sheet, row: int, item: Item) -> None:
    """Write the rate in the unit in which it was given, if that is a rate's, and what follows.

    What follows is the FIT, the MTBF, and the total FIT, which also counts the failures that do not
    affect traffic.
    """
    fit = item.rate / FIT
    # `rate_column` is the catalog's column that the rate was taken from. A rate of 0 is shown in
    # FIT, since it has no MTBF.
    if item.rate_column in _RATE_UNITS and item.rate:
        given_rate = getattr(item, item.rate_column)
        unit = _RATE_UNITS[item.rate_column]
    else:
        given_rate = fit
        unit = _RATE_UNITS["fit"]
    sheet.write(row, Catalog.GIVEN_RATE, given_rate, "cell input")
    sheet.write(row, Catalog.RATE_UNIT, unit.name, text_looks(Catalog.RATE_UNIT))
    to_fit = unit.to_fit.format(cell=Catalog.GIVEN_RATE.cell(row))
    sheet.write_formula(row, Catalog.FIT, Formula(to_fit, fit), ONE_DECIMAL)
    fit_cell = Catalog.FIT.cell(row)
    sheet.write_formula(row, Catalog.MTBF, mtbf_formula(fit_cell, item.rate), ONE_DECIMAL)
    if item.total_fit is None:
        sheet.write_formula(row, Catalog.TOTAL_FIT, Formula(fit_cell, fit), ONE_DECIMAL)
    else:
        sheet.write(row, Catalog.TOTAL_FIT, item.total_fit, "cell input", ONE_DECIMAL)
