"""The BOMs sheet, in live formulas."""

from __future__ import annotations

from typing import TYPE_CHECKING

from netavail.model.notation.units import FIT, MINUTES_PER_YEAR
from netavail.model.rows.catalog import BomLine
from netavail.report.excel.inputs import ADDITIVE, Inputs, mtbf

if TYPE_CHECKING:
    from netavail.questions.evaluate.calculation import LineFigures, SeriesFigures

_COLUMNS = {
    "BOM": 17,
    "Item": 18,
    "Quantity": 12,
    "Redundancy and units": 22,
    "Unit FIT": 9,
    "MDT h": 8,
    "Unit unavailability": 17,
    "Group unavailability": 17,
    "FIT": 10,
    "MTBF years": 10,
    ADDITIVE: 12,
    "Unavailability": 17,
    "Down time min/year": 13,
    "Note": 22,
}


class BomSheet:
    def __init__(self, inputs: Inputs) -> None:
        self.inputs, self.book, self.study = inputs, inputs.book, inputs.study
        remark = f"With a redundancy, the quantity counts groups. {inputs.hazard_note}"
        self.sheet = self.book.sheet("BOMs", "Bills of material", remark)

    def write(self) -> None:
        book, sheet, inputs = self.book, self.sheet, self.inputs
        rows = len(inputs.lines) + len(inputs.totals)
        book.frame(sheet, list(_COLUMNS), list(_COLUMNS.values()), rows, (0, 1, 3, 13))
        for name, (lines, total) in inputs.workings.boms.items():
            for line in lines:
                self._line(line)
            n, whole = inputs.totals[name], [each for each in lines if not each.line.every_km]
            for column in range(len(_COLUMNS)):
                looks = "cell total" + (" inset" if column == 1 else "")
                book.put(sheet, n - 1, column, {0: name, 1: "Total"}.get(column), looks)
            for column, letter, value, number in (
                (8, "I", total.rate / FIT, "#,##0.0"),
                (10, "K", total.hazard, "small"),
            ):
                first = n - len(lines)
                cells = f"{letter}{first}:{letter}{first + len(whole) - 1}" if whole else "0"
                book.formula(sheet, n - 1, column, f"SUM({cells})", value, number, "cell total")
            self._results(n, total, "cell total")

    def _results(self, n: int, figures: SeriesFigures, looks: str) -> None:
        years = mtbf(f"I{n}", figures.rate)
        cells = {
            9: (*years, "[>=100000]0.0E+00;#,##0.0"),
            11: (self.inputs.down_of(f"K{n}"), figures.down, "small"),
            12: (f"L{n}*525600", figures.down * MINUTES_PER_YEAR, "amount"),
        }
        for column, (formula, value, number) in cells.items():
            self.book.formula(self.sheet, n - 1, column, formula, value, number, looks)

    def _line(self, figures: LineFigures) -> None:
        book, sheet, line = self.book, self.sheet, figures.line
        n, item = self.inputs.lines[id(line)], self.study.item.get(line.item)
        is_cable, notes = item is not None and item.per_km, self._notes(figures)
        units = "" if is_cable else str(line.units())
        redundancy = f"{line.redundancy}\n{units}" if line.redundancy else units
        texts = {0: line.bom, 1: line.item, 3: redundancy, 13: " ".join(notes)}
        for column, text in texts.items():
            book.put(sheet, n - 1, column, text, "cell wrap" + (" inset" if column else ""))
        name_lines = 1 + max(len(line.item), len(line.bom)) // 18
        book.fit_row(sheet, n - 1, max(name_lines, 2 if line.redundancy else 1, 3 * len(notes)))
        book.put(sheet, n - 1, 2, line.quantity, "cell", 'General" km"' if is_cable else "")
        fit, mdt, down = self._unit(line, n)
        unit_fit = item.rate / FIT if item else figures.unit.rate / FIT
        book.formula(sheet, n - 1, 4, fit, unit_fit, "#,##0.0")
        book.formula(sheet, n - 1, 5, mdt, figures.unit_down_h, "" if item else "amount")
        book.formula(sheet, n - 1, 6, down, figures.unit.down, "small")
        if figures.polynomial is None:
            book.put(sheet, n - 1, 7, figures.one.down, "cell", "small")
            rate = repr(figures.one.rate / (line.quantity if is_cable else 1) / FIT)
        else:
            down, rate = self._group(figures, n)
            book.formula(sheet, n - 1, 7, down, figures.one.down, "small")
        book.formula(sheet, n - 1, 8, f"C{n}*{rate}", figures.all.rate / FIT, "amount")
        hazard = ("" if is_cable else f"C{n}*") + self.inputs.hazard_of(f"H{n}")
        book.formula(sheet, n - 1, 10, hazard, figures.all.hazard, "small")
        self._results(n, figures.all, "cell")

    def _notes(self, figures: LineFigures) -> list[str]:
        line, boms, notes = figures.line, self.study.all_boms, []
        if line.every_km:
            notes.append(f"For each site, one every {line.every_km:g} km; not in the total.")
        if any(inner.every_km for inner in boms.lines_reached(boms.within(line))):
            fixed = "" if boms.is_plain(line) else ", as a figure that does not recalculate"
            notes.append(f"Its sites along a link are added on Elements{fixed}.")
        if line.ride_through_h:
            notes.append(f"An outage counts only after its first {line.ride_through_h:g} h.")
        if figures.polynomial is None:
            notes.append("From its repair model: these figures do not recalculate.")
        return notes

    def _unit(self, line: BomLine, n: int) -> tuple[str, str, str]:
        """The formulas of one unit's FIT, mean down time and unavailability."""
        inputs = self.inputs
        if line.item in self.study.item:
            source, km = inputs.items[line.item], self.study.item[line.item].per_km
            down = inputs.unit_down(f"{f'C{n}*' if km else ''}E{n}*F{n}/1E9")
            return f"Catalog!E{source}", f"Catalog!G{source}", down
        choices = [
            (f"Catalog!E{inputs.items[name]}", f"Catalog!H{inputs.items[name]}")
            if name in self.study.item
            else (f"I{inputs.totals[name]}", f"L{inputs.totals[name]}")
            for name in line.choices
        ]
        downs, outages = [down for _, down in choices], []
        for place, (fit, down) in enumerate(choices):  # one fails while the others are down
            outages.append(
                "*".join([fit + self._times_up(down), *downs[:place], *downs[place + 1 :]])
            )
        fit = f"({'+'.join(outages)}){self._over_up(f'G{n}')}" if choices[1:] else choices[0][0]
        mdt = f"IF(E{n}>0,G{n}*1E9/(E{n}{self._times_up(f'G{n}')}),1)"
        return fit, mdt, "*".join(downs)

    def _times_up(self, down: str) -> str:
        return "" if self.inputs.first_order else f"*(1-{down})"

    def _over_up(self, down: str) -> str:
        return "" if self.inputs.first_order else f"/(1-{down})"

    def _group(self, figures: LineFigures, n: int) -> tuple[str, str]:
        """The formulas of a group's unavailability and FIT."""
        hours = figures.line.ride_through_h
        if figures.line.group.units == 1 and not hours:
            return f"G{n}", f"E{n}"
        down, repairs = self._sum(figures, 1, n), self._sum(figures, 2, n)
        rate = f"({repairs})/F{n}*1E9{self._over_up(f'H{n}')}"
        if not hours:
            return down, rate
        if figures.outages == "fixed":
            return f"({down})*MAX(0,1-{hours!r}/F{n})", f"{rate}*IF({hours!r}<F{n},1,0)"
        lasting = f"IF(G{n}>0,EXP(-{hours!r}/F{n}*({repairs})/({down})),0)"
        return f"({down})*{lasting}", f"{rate}*{lasting}"

    def _sum(self, figures: LineFigures, which: int, n: int) -> str:
        units, terms = figures.line.group.units, []
        for term in (term for term in figures.polynomial or () if term[which]):
            failed = term[0]
            others = f"*(1-G{n})^{units - failed}" if units > failed else ""
            others = "" if self.inputs.first_order else others
            terms.append(f"{term[which]:.15G}*G{n}^{failed}{others}".removeprefix("1*"))
        return "+".join(terms)
