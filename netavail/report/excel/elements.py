"""The Elements sheet, in live formulas."""

from math import isclose

from netavail.model.notation.units import FIT, MINUTES_PER_YEAR
from netavail.model.rows.network import Link, Risk
from netavail.model.study import Element
from netavail.report.excel.inputs import ADDITIVE, Inputs
from netavail.report.excel.sums import Addend

_COLUMNS = {
    "Element": 28,
    "Cable": 13,
    "Length km": 10,
    "Own km": 9,
    "BOM": 16,
    "Cable FIT": 10,
    "FIT": 10,
    ADDITIVE: 11,
    "Unavailability": 17,
    "Down time min/year": 12,
}
_Terms = tuple[list[Addend], list[Addend]]  # of an element's FIT, and of its hazard


class ElementSheet:
    def __init__(self, inputs: Inputs) -> None:
        self.inputs, self.book, self.study = inputs, inputs.book, inputs.study
        self.sheet = self.book.sheet(
            "Elements",
            "Elements of the calculation tables",
            "Change a blue length and the tables follow. A length of cable is one unit.",
        )

    def write(self) -> None:
        book, sheet, inputs = self.book, self.sheet, self.inputs
        book.frame(sheet, list(_COLUMNS), list(_COLUMNS.values()), inputs.element_rows, (0, 1, 4))
        for element, n in inputs.elements.items():
            holder, column = self.study.row_and_bom_column(element)
            bom, figures = getattr(holder, column), inputs.workings.elements[element].total
            self._blank(n, {0: str(element), 4: bom})
            if isinstance(holder, Link | Risk):
                km = holder.length_km if isinstance(holder, Link) else holder.shared_km
                book.put(sheet, n - 1, 2, km, "cell input")
            rates, hazards = self._bom_terms(element, bom)
            for place in range(len(inputs.cables[element])):
                rate, hazard = self._cable(element, place)
                rates.append(rate)
                hazards.append(hazard)
            book.formula(sheet, n - 1, 6, inputs.sums.of(rates), figures.rate / FIT, "#,##0.0")
            book.formula(sheet, n - 1, 7, inputs.sums.of(hazards), figures.hazard, "small")
            book.formula(sheet, n - 1, 8, inputs.down_of(f"H{n}"), figures.down, "small")
            book.formula(sheet, n - 1, 9, f"I{n}*525600", figures.down * MINUTES_PER_YEAR, "amount")

    def _blank(self, n: int, texts: dict[int, str | None]) -> None:
        for place in range(len(_COLUMNS)):
            looks = "cell wrap" + (" inset" if place else "")
            self.book.put(self.sheet, n - 1, place, texts.get(place), looks)

    def _cable(self, element: Element, place: int) -> tuple[Addend, Addend]:
        """Writes one of an element's cables. Returns its terms."""
        book, sheet, inputs = self.book, self.sheet, self.inputs
        part, figures = inputs.workings.elements[element].cables[place]
        n, source = inputs.cables[element][place], inputs.items[part.item.item]
        if n != inputs.elements[element]:
            self._stretch(element, place)
        book.put(sheet, n - 1, 1, part.item.item, "cell wrap inset")
        shared = (
            self._shared(self.study.link[element.name], place) if element.kind == "link" else []
        )
        own = f"MAX(0,C{n}-({inputs.sums.of(shared)}))" if shared else f"C{n}"
        book.formula(sheet, n - 1, 3, own, part.quantity)
        book.formula(sheet, n - 1, 5, f"D{n}*Catalog!E{source}", figures.rate / FIT, "#,##0.0")
        hazard = inputs.hazard_of_product(f"Elements!F{n}*Catalog!G{source}/1E9")
        return Addend(f"Elements!F{n}", figures.rate / FIT), Addend(hazard, figures.hazard)

    def _stretch(self, element: Element, place: int) -> None:
        link, rows = self.study.link[element.name], self.inputs.cables[element]
        n, km = rows[place], self.study.stretches_of(link)[place].km
        self._blank(n, {0: f"    stretch {place + 1} of {link.link}"})
        if link.stretches[place].km is not None:
            self.book.put(self.sheet, n - 1, 2, km, "cell input")
            return
        stretches = zip(rows, self.study.stretches_of(link), strict=True)
        others = [Addend(f"Elements!C{row}", stretch.km) for row, stretch in stretches if row != n]
        rest = f"MAX(0,C{self.inputs.elements[element]}-({self.inputs.sums.of(others)}))"
        self.book.formula(self.sheet, n - 1, 2, rest, km)

    def _shared(self, link: Link, place: int) -> list[Addend]:
        """A risk that reaches over several stretches has a fixed part in each."""
        return [
            Addend(f"Elements!C{self.inputs.elements[Element('risk', risk)]}", km)
            if isclose(km, self.study.risk[risk].shared_km or 0)
            else Addend(repr(km), km)
            for risk, km in self.study.stretches_of(link)[place].shared.items()
        ]

    def _bom_terms(self, element: Element, bom: str | None) -> _Terms:
        if bom is None:
            return [], []
        inputs, rates, hazards = self.inputs, [], []
        n, own = inputs.elements[element], inputs.workings.elements[element]
        for line, copies, figures in own.sites:
            sites = f"MAX(0,ROUNDUP(Elements!C{n}/{line.every_km!r}-1E-9,0)-1)"
            sites, row = sites if copies == 1 else f"{copies:.15G}*{sites}", inputs.lines[id(line)]
            rates.append(Addend(f"{sites}*BOMs!I{row}", figures.rate / FIT))
            hazards.append(Addend(f"{sites}*BOMs!K{row}", figures.hazard))
        if own.rest.hazard:
            rates.append(Addend(f"{own.rest.rate / FIT:.15G}", own.rest.rate / FIT))
            hazards.append(Addend(f"{own.rest.hazard:.15G}", own.rest.hazard))
        total_row = inputs.totals[bom]
        total = inputs.workings.boms[bom].total
        return (
            [Addend(f"BOMs!I{total_row}", total.rate / FIT), *rates],
            [Addend(f"BOMs!K{total_row}", total.hazard), *hazards],
        )
