"""One service's calculation table."""

from __future__ import annotations

from collections import Counter
from functools import reduce
from typing import TYPE_CHECKING, Any

import pandas as pd
from xlsxwriter.utility import xl_col_to_name

from netavail.model.materials.parts import Part
from netavail.model.notation.units import FIT, HOURS_PER_YEAR, MINUTES_PER_YEAR
from netavail.model.rows.catalog import Units
from netavail.report.excel.book import TOP, Workbook, lines_needed, percent_format
from netavail.report.excel.diagram import write_diagram
from netavail.report.excel.inputs import ADDITIVE, Inputs, mtbf
from netavail.report.excel.sums import Addend
from netavail.report.fields import MISSED, is_empty, percentage

if TYPE_CHECKING:
    from netavail.questions.evaluate.calculation import Calculation, ElementColumn

_ONE_PAGE = 80  # rows of a table that is shrunk a little, and not broken
_LEFT = 5  # the first column of quantities


def _quantity(parts: list[Part], width: int) -> str | float:
    """Word an item's cell: a plain count, or its working and spare units above their groups."""
    units = reduce(Units.plus, (part.units for part in parts))
    if not units.spare:
        return round(units.working)
    groups: Counter[str] = Counter()
    for part in parts:
        if part.line.redundancy:
            groups[str(part.line.redundancy)] += round(part.quantity)
    words = str(units)
    lines = [words if len(words) <= width else words.replace(" + ", "\n+ ")]
    lines += [f"{count}×({group})" for group, count in sorted(groups.items())]
    return "\n".join(lines)


class ServiceSheet:
    def __init__(
        self,
        book: Workbook,
        inputs: Inputs,
        services: pd.DataFrame,
        calculation: Calculation,
        name: str,
    ) -> None:
        self.book, self.inputs, self.calculation = book, inputs, calculation
        self.result: dict[str, Any] = {str(k): v for k, v in services.iloc[calculation.row].items()}
        result, columns = self.result, calculation.columns
        remark = (
            f"{result['from']} to {result['to']}  ·  protection {result['protection']}  ·  "
            f"method {result['method']}"
        )
        self.sheet = book.sheet(name, result["service"], remark)
        self.letters = [xl_col_to_name(_LEFT + index) for index in range(len(columns))]
        quantity_width = 13 if len(columns) > 3 else 21
        self.widths = [32, 11, 10, 9, 14, *[quantity_width] * len(columns), 9, 9]
        self.pixels = book.columns(self.sheet, self.widths)
        self.sheet.freeze_panes(TOP + 1, 1)
        book.link(self.sheet, 2, 0, "Summary", "Back to the summary", "")
        self.row = TOP

    def write(self) -> None:
        self._items()
        self._columns()
        ends = self.result["from"], self.result["to"]
        self.row = write_diagram(
            self.book, self.sheet, self.row, self.calculation, ends, self.pixels
        )
        if self.calculation.terms is None:
            self._from_engine()
        else:
            self._result(*self._terms())
        self._routes()
        if self.row < _ONE_PAGE:
            self.sheet.fit_to_pages(1, 1)

    def _say(self, text: str, looks: str = "muted") -> None:
        self.row = self.book.paragraph(self.sheet, self.row, text, self.widths, looks)

    def _items(self) -> None:
        book, sheet, calculation, study = (
            self.book,
            self.sheet,
            self.calculation,
            self.inputs.study,
        )
        headings = [
            "Item",
            "FIT",
            "MTBF years",
            "MDT h",
            "Unavailability",
            *(c.heading for c in calculation.columns),
            "Installed units",
            "Total FIT each",
        ]
        book.header(sheet, TOP, headings, self.widths)
        last = len(headings) - 1
        for name, source in self.inputs.items.items():
            if name not in calculation.installed:
                continue
            self.row += 1
            item, row = study.item[name], self.row
            book.put(
                sheet,
                row,
                0,
                (item.name or name) + (", per km" if item.per_km else ""),
                "cell wrap",
            )
            values = (
                item.rate / FIT,
                mtbf("", item.rate)[1],
                item.down_h(self.inputs.measure),
                self.inputs.workings.unit_down[name],
            )
            for column, (letter, value, number) in enumerate(
                zip("EFGH", values, ("#,##0", "#,##0.0", "", "small"), strict=True), 1
            ):
                book.formula(sheet, row, column, f"Catalog!{letter}{source}", value, number)
            lines = lines_needed(item.name or name, self.widths[0])
            for column, each in enumerate(calculation.columns, _LEFT):
                parts = each.quantities.get(name)
                if parts and item.per_km:
                    book.formula(
                        sheet,
                        row,
                        column,
                        self._km(each, name),
                        sum(p.quantity for p in parts),
                        'General" km"',
                    )
                else:
                    quantity = _quantity(parts, self.widths[column]) if parts else None
                    book.put(sheet, row, column, quantity, "cell right wrap")
                    lines = max(lines, lines_needed(str(quantity), self.widths[column]))
            book.fit_row(sheet, row, lines)
            book.put(sheet, row, last - 1, calculation.installed[name] or None)
            if item.per_km:
                book.put(sheet, row, last, None)
            else:
                book.formula(sheet, row, last, f"Catalog!I{source}", item.total_rate / FIT, "#,##0")
        ranges = [
            f"{letter}{TOP + 2}:{letter}{self.row + 1}"
            for letter in map(xl_col_to_name, (last - 1, last))
        ]
        self.installed = f"SUMPRODUCT({','.join(ranges)})" if calculation.installed else "0"
        self.row += 1

    def _km(self, column: ElementColumn, item: str) -> str:
        inputs = self.inputs
        cells = [
            Addend(f"Elements!D{row}", part.quantity)
            for e in column.elements
            for row, (part, _) in zip(
                inputs.cables[e], inputs.workings.elements[e].cables, strict=True
            )
            if part.item.item == item
        ]
        fixed = sum(part.quantity for part in column.quantities[item] if part.line.bom)
        return self.inputs.sums.of([*cells, Addend(repr(fixed), fixed)] if fixed else cells)

    def _columns(self) -> None:
        book, inputs, top = self.book, self.inputs, self.row + 1
        self.fit_row, self.hazard_row, self.down_row = top, top + 3, top + 4
        labels = (
            "FIT",
            "MTBF years",
            "Failures a year",
            ADDITIVE,
            "Unavailability",
            "Down time min/year",
            "Availability",
        )
        for offset, label in enumerate(labels):
            for place in range(len(self.widths)):
                book.put(
                    self.sheet, self.row + offset, place, None if place else label, "cell total"
                )
        for place, (letter, column) in enumerate(
            zip(self.letters, self.calculation.columns, strict=True), _LEFT
        ):
            figures, fit, down = column.figures, f"{letter}{top}", f"{letter}{self.down_row}"
            rates, hazards = inputs.sums_over(column.elements)
            cells = (
                (rates, figures.rate / FIT, "#,##0"),
                (*mtbf(fit, figures.rate), "#,##0.0"),
                (f"{self._frequency(fit, down)}", figures.frequency * HOURS_PER_YEAR, "rate"),
                (hazards, figures.hazard, "small"),
                (inputs.down_of(f"{letter}{self.hazard_row}"), figures.down, "small"),
                (f"{down}*525600", figures.down * MINUTES_PER_YEAR, "amount"),
                _availability(down, figures.down, {}),
            )
            for offset, (formula, value, number) in enumerate(cells):
                book.formula(
                    self.sheet, self.row + offset, place, formula, value, number, "cell total"
                )
        self.row += len(labels)
        self._say(
            inputs.hazard_note
            + " The FIT of a redundant group is the rate at which the group fails."
        )
        self.row += 1

    def _frequency(self, fit: str, down: str) -> str:
        return f"{fit}*8760/1E9" + ("" if self.inputs.first_order else f"*(1-{down})")

    def _terms(self) -> tuple[str, str]:
        """Writes the terms. Returns the formulas of unavailability and of outages a year."""
        book, sheet, terms, first_order = (
            self.book,
            self.sheet,
            self.calculation.terms or [],
            self.inputs.first_order,
        )
        if not self.letters:
            return "0", "0"
        title = (
            "Minimal cut sets (1 marks a member)"
            if first_order
            else "Paths and their overlaps (1 marks a member)"
        )
        headings = [
            title,
            "Counts",
            "" if first_order else ADDITIVE,
            "Failures a year",
            "Unavailability",
            *(c.heading for c in self.calculation.columns),
        ]
        book.header(sheet, self.row, headings, self.widths)
        first, span = self.row + 2, f"{self.letters[0]}{{0}}:{self.letters[-1]}{{0}}"
        for number, term in enumerate(terms, 1):
            self.row += 1
            n, within = (
                self.row + 1,
                [
                    i
                    for i, path in enumerate(self.calculation.paths, 1)
                    if set(path) <= set(term.columns)
                ],
            )
            book.put(
                sheet,
                self.row,
                0,
                f"Cut set {number}" if first_order else f"Path {' and '.join(map(str, within))}",
            )
            book.put(sheet, self.row, 1, term.coefficient, "cell", "+0;-0")
            for index in range(len(self.letters)):
                book.put(sheet, self.row, _LEFT + index, 1 if index in term.columns else None)
            if first_order:
                downs = [f"{self.letters[c]}{self.down_row}" for c in term.columns]
                rates = [
                    "*".join([f"{self.letters[c]}{self.fit_row}", *downs[:i], *downs[i + 1 :]])
                    for i, c in enumerate(term.columns)
                ]
                down, fit = "*".join(downs), f"({'+'.join(rates)})"
                book.put(sheet, self.row, 2, None)
            else:
                hazard, fit = (
                    f"SUMPRODUCT({span.format(n)},{span.format(row)})"
                    for row in (self.hazard_row, self.fit_row)
                )
                book.formula(sheet, self.row, 2, hazard, term.hazard, "small")
                down = self.inputs.down_of(f"C{n}")
            book.formula(
                sheet,
                self.row,
                3,
                self._frequency(fit, f"E{n}"),
                term.frequency * HOURS_PER_YEAR,
                "rate",
            )
            book.formula(sheet, self.row, 4, down, term.down, "small")
        down, outages = (
            f"SUMPRODUCT(B{first}:B{self.row + 1},{c}{first}:{c}{self.row + 1})" for c in "ED"
        )
        self.row += 2
        return down, outages

    def _line(
        self, label: str, formula: str | None, value: Any, number: str, looks: str = "cell"
    ) -> str:
        for column in range(_LEFT - 1):
            self.book.put(self.sheet, self.row, column, None if column else label, looks)
        if formula is None:
            self.book.put(self.sheet, self.row, _LEFT - 1, value, looks + " right", number)
        else:
            self.book.formula(self.sheet, self.row, _LEFT - 1, formula, value, number, looks)
        self.row += 1
        return f"E{self.row}"

    def _result(self, down_formula: str | None, outage_formula: str | None) -> None:
        result, calculation, total = self.result, self.calculation, self.result["unavailability"]
        self.book.header(self.sheet, self.row, ["The service", "", "", "", ""], self.widths)
        self.row += 1
        outages, rest = result["outages_per_year"], total - calculation.down
        if down_formula and abs(rest) > 1e-9 * total:
            own = self._line(
                "Unavailability from failures", down_formula, calculation.down, "small"
            )
            label = "Switching, planned work and lack of capacity (does not recalculate)"
            down_formula = f"{own}+{self._line(label, None, rest, 'small')}"
        if (
            outage_formula
            and abs(more := outages - calculation.frequency * HOURS_PER_YEAR) > 1e-9 * outages
        ):
            outage_formula += f"{more:+.15G}"
        down = self._line("Unavailability", down_formula, total, "small", "cell total")
        self._line(
            "Down time min/year",
            f"{down}*525600",
            result["minutes_per_year"],
            "amount",
            "cell total",
        )
        self._line("Availability", *_availability(down, total, result), "cell total")
        yearly = self._line("Outages a year", outage_formula, outages, "rate")
        rate = (
            outages / HOURS_PER_YEAR / (1 if self.inputs.first_order or total >= 1 else 1 - total)
        )
        up = "" if self.inputs.first_order or total >= 1 else f"/(1-{down})"
        fit = self._line("FIT of the traffic path", f"{yearly}*1E9/8760{up}", rate / FIT, "#,##0")
        self._line("MTBF of the traffic path, years", *mtbf(fit, rate), "#,##0.0")
        fit = self._line(
            "Total FIT of all the equipment above",
            self.installed,
            calculation.installed_rate / FIT,
            "#,##0",
        )
        self._line(
            "MTBF of all the equipment above, years",
            *mtbf(fit, calculation.installed_rate),
            "#,##0.0",
        )
        if not is_empty(result["target_minutes_per_year"]):
            target = self._line(
                "Target min/year", None, result["target_minutes_per_year"], "amount"
            )
            bound = (
                ""
                if is_empty(result["error_bound"]) or not result["error_bound"]
                else f"+{result['error_bound']:.15G}"
            )
            verdict = "yes" if result["meets_target"] else MISSED
            self._line(
                "Target met",
                f'IF(({down}{bound})*525600<={target},"yes","{MISSED}")',
                verdict,
                "",
                "cell total",
            )
        self._line(
            "Down time on the summary, min/year (does not recalculate)",
            None,
            result["minutes_per_year"],
            "amount",
            "cell muted",
        )
        self.row += 1

    def _from_engine(self) -> None:
        why = "has too many paths for formulas" if self.calculation.columns else "has no route"
        bound = (
            ""
            if is_empty(self.result["error_bound"])
            else f", with an error bound of {self.result['error_bound']:.0e}"
        )
        self._say(
            (
                f"This service {why}. Its result comes from the method "
                f"{self.result['method']}{bound}, and does not recalculate."
            ),
            "miss",
        )
        self.row += 1
        self._result(None, None)
        self.book.header(
            self.sheet, self.row, ["Main cut sets", "", "", "", "min/year"], self.widths
        )
        self.row += 1
        cuts = self.inputs.workings.main_cuts[self.calculation.row]
        for name, minutes in zip(cuts["cut_set"], cuts["minutes_per_year"], strict=True):
            self.book.paragraph(self.sheet, self.row, name, self.widths[: _LEFT - 1], "cell")
            self.book.put(self.sheet, self.row, _LEFT - 1, minutes, "cell", "amount")
            self.row += 1
        self.row += 1

    def _routes(self) -> None:
        for label in ("working", "backup", "note"):
            if self.result[label]:
                self._say(f"{label.capitalize()}: {self.result[label]}")
        for column in self.calculation.columns:
            if (members := ", ".join(map(str, column.elements))) != column.heading:
                self._say(f"{column.heading}: {members}")


def _availability(cell: str, down: float, row: dict[str, Any]) -> tuple[str, float, str]:
    """Capped, so that no change of input can make it read 100 %."""
    value, decimals = percentage("availability", 1 - down, row | {"unavailability": down or 1e-9})
    formula, cap = f"MIN(1-{cell},1-1E-{decimals + 2})", 1 - 10.0 ** -(decimals + 2)
    return formula, min(value, cap), percent_format(decimals)
