"""The sheets that calculation tables draw on: Catalog, BOMs and Elements, all in live formulas.

Figures in series are added as h = -ln(1 - U). Excel has no log1p or expm1, so ATANH and TANH
stand in for them; 1 - A would lose the digits of a small U.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from netavail.model.notation.units import FIT, HOURS_PER_YEAR
from netavail.model.rows.catalog import Item
from netavail.model.study import Element
from netavail.report.excel.book import TOP, Workbook
from netavail.report.excel.sums import Addend, Sums

if TYPE_CHECKING:
    from netavail.questions.evaluate.workings import Workings

FIRST = TOP + 2  # the first row of data, as Excel numbers it
_AS_FIT = {
    "fit": ("FIT", "{}"),
    "mtbf_h": ("h MTBF", "1E9/{}"),
    "mtbf_years": ("years MTBF", "1E9/8760/{}"),
    "cuts_per_100km_year": ("cuts/100 km/year", "{}*1E9/100/8760"),
}
NEVER, ADDITIVE = "never", "Additive form"


def mtbf(fit_cell: str, rate: float) -> tuple[str, float | str]:
    """The formula for an MTBF in years, and its value."""
    return (
        f'IF({fit_cell}>0,1E9/8760/{fit_cell},"{NEVER}")',
        1 / rate / HOURS_PER_YEAR if rate else NEVER,
    )


class Inputs:
    """The rows of the three sheets, and the formulas that they share. Rows are known beforehand."""

    def __init__(self, book: Workbook, workings: Workings, first_order: bool) -> None:
        study = book.document.answer.basis.study
        assert study
        self.book, self.study, self.workings = book, study, workings
        self.first_order, self.measure = first_order, study.settings.measure
        self.elements: dict[Element, int] = {}
        self.cables: dict[Element, range] = {}  # several cables have a row each, under their link's
        n = FIRST
        for element, figures in workings.elements.items():
            count = len(figures.cables)
            first = n + 1 if count > 1 else n
            self.elements[element], self.cables[element] = n, range(first, first + count)
            n = max(n + 1, first + count)
        self.element_rows = n - FIRST
        self.items = {name: n for n, name in enumerate(workings.unit_down, FIRST)}
        self.lines: dict[int, int] = {}
        self.totals: dict[str, int] = {}
        for name, bom in workings.boms.items():
            start = FIRST + len(self.lines) + len(self.totals)
            self.lines |= {id(each.line): n for n, each in enumerate(bom.lines, start)}
            self.totals[name] = start + len(bom.lines)
        book.taken |= {"catalog", "boms", "elements"}
        self.sums = Sums(book)

    def sums_over(self, elements: Sequence[Element]) -> tuple[str, str]:
        """The formulas of the FIT and the hazard of elements in series."""
        rates, hazards = [], []
        for element in elements:
            n, figures = self.elements[element], self.workings.elements[element].total
            rates.append(Addend(f"Elements!G{n}", figures.rate / FIT))
            hazards.append(Addend(f"Elements!H{n}", figures.hazard))
        return self.sums.of(rates), self.sums.of(hazards)

    def hazard_of(self, down: str) -> str:
        return down if self.first_order else f"2*ATANH({down}/(2-{down}))"

    def down_of(self, hazard: str) -> str:
        return hazard if self.first_order else f"2*TANH({hazard}/2)/(1+TANH({hazard}/2))"

    def unit_down(self, x: str) -> str:
        return x if self.first_order else f"{x}/(1+{x})"

    def hazard_of_product(self, x: str) -> str:
        """Of one unit whose λ·MDT is x."""
        return x if self.first_order else f"2*ATANH({x}/(2+{x}))"

    @property
    def hazard_note(self) -> str:
        if self.first_order:
            return "First-order: unavailability is λ·MDT, and is added over things in series."
        return (
            "Unavailability U is λ·MDT / (1 + λ·MDT). Its additive form, −ln(1 − U), adds up "
            "exactly over things in series."
        )

    def write_catalog(self) -> None:
        book = self.book
        sheet = book.sheet(
            "Catalog",
            "Catalog",
            "Change a blue cell and the calculation tables follow. A cable's figures are per km.",
        )
        headings = [
            "Item",
            "Description",
            "Rate as given",
            "Its unit",
            "FIT",
            "MTBF years",
            "MDT h",
            "Unavailability",
            "Total FIT",
            "Source",
        ]
        book.frame(
            sheet, headings, [20, 34, 11, 18, 11, 11, 9, 18, 11, 54], len(self.items), (0, 1, 3, 9)
        )
        for name, n in self.items.items():
            item, row = self.study.item[name], n - 1
            given, unit, formula = self._rate(item)
            for column, text in ((0, name), (1, item.name), (3, unit), (9, item.source)):
                book.put(sheet, row, column, text, "cell wrap" + (" inset" if column else ""))
            book.put(sheet, row, 2, given, "cell input")
            lines = 1 + max(len(item.source or "") // 56, len(item.name or "") // 36)
            book.fit_row(sheet, row, lines)
            book.formula(sheet, row, 4, formula.format(f"C{n}"), item.rate / FIT, "#,##0.0")
            book.formula(sheet, row, 5, *mtbf(f"E{n}", item.rate), "#,##0.0")
            book.put(sheet, row, 6, item.down_h(self.measure), "cell input")
            book.formula(
                sheet,
                row,
                7,
                self.unit_down(f"E{n}*G{n}/1E9"),
                self.workings.unit_down[name],
                "small",
            )
            if item.total_fit is None:
                book.formula(sheet, row, 8, f"E{n}", item.rate / FIT, "#,##0.0")
            else:
                book.put(sheet, row, 8, item.total_fit, "cell input", "#,##0.0")

    @staticmethod
    def _rate(item: Item) -> tuple[float, str, str]:
        if item.rate_column in _AS_FIT and item.rate:
            return getattr(item, item.rate_column), *_AS_FIT[item.rate_column]
        return item.rate / FIT, *_AS_FIT["fit"]
