"""Bills of material, with those within them spelt out."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from netavail.model.materials.parts import Assembly, Part, Piece, as_one_item, parts_in
from netavail.model.rows.catalog import BomLine, Item


class Boms:
    """Only `within` and `reached` may be used before the BOMs are known to have no loop."""

    def __init__(
        self, items: Mapping[str, Item], lines: Mapping[str, Sequence[BomLine]], measure: str
    ) -> None:
        self.items, self.lines, self.measure = items, lines, measure
        self._flat: dict[str, list[BomLine]] = {}

    def within(self, line: BomLine) -> list[str]:
        """The BOMs that a line names. An item wins over a BOM of the same name."""
        return [name for name in line.choices if name not in self.items and name in self.lines]

    def reached(self, names: Iterable[str | None]) -> list[str]:
        """These BOMs and all within them."""
        found = list(dict.fromkeys(name for name in names if name and name in self.lines))
        seen = set(found)
        for name in found:
            inner = (bom for line in self.lines[name] for bom in self.within(line))
            fresh = [bom for bom in dict.fromkeys(inner) if bom not in seen]
            found += fresh
            seen.update(fresh)
        return found

    def lines_reached(self, names: Iterable[str | None]) -> list[BomLine]:
        return [line for name in self.reached(names) for line in self.lines[name]]

    def is_plain(self, line: BomLine) -> bool:
        """Whether a line is no more than so many copies of another BOM's lines, in series."""
        if len(line.choices) > 1 or not self.within(line):
            return False
        if line.redundancy or line.ride_through_h or not line.independent:
            return False
        # Two copies of a cable are two units, but twice its length would be one.
        names = (name for inner in self.lines_reached([line.item]) for name in inner.choices)
        has_cable = any(self.items[name].per_km for name in names if name in self.items)
        return not has_cable or (line.quantity == 1 and not line.every_km)

    def flat(self, bom: str | None) -> list[BomLine]:
        """A BOM's lines, with each plain one replaced by those that it stands for."""
        if bom is None or bom not in self.lines:
            return []
        if bom not in self._flat:
            self._flat[bom] = [each for line in self.lines[bom] for each in self._spelt_out(line)]
        return self._flat[bom]

    def _spelt_out(self, line: BomLine) -> list[BomLine]:
        if not self.is_plain(line):
            return [line]
        return [
            replace(
                inner,
                quantity=inner.quantity * line.quantity,
                every_km=inner.every_km or line.every_km,
            )
            for inner in self.flat(line.item)
        ]

    def pieces(self, bom: str | None, length_km: float = 0.0) -> list[Piece]:
        return [self.piece(line, line.quantity_on(length_km), length_km) for line in self.flat(bom)]

    def piece(self, line: BomLine, quantity: float, length_km: float = 0.0) -> Piece:
        if len(line.choices) == 1 and line.item in self.items:
            return Part(self.items[line.item], line, quantity)
        choices = tuple(tuple(self._choice(line, name, length_km)) for name in line.choices)
        if line.independent:
            return Assembly(line, quantity, choices)
        item = as_one_item(line.item, list(parts_in(choices[0])), self.measure)
        return Assembly(line, quantity, choices, Part(item, replace(line, ride_through_h=None), 1))

    def _choice(self, line: BomLine, name: str, length_km: float) -> list[Piece]:
        if name in self.items:
            return [Part(self.items[name], BomLine(line.bom, name, 1, origin=line.origin), 1)]
        return self.pieces(name, length_km)
