"""How much of one carrier's routes lies beside another's?"""

from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from netavail.ground.closest import closest_m
from netavail.ground.legs import Legs, length_m
from netavail.ground.repeats import without_repeats
from netavail.ground.trenches import DISTANCES_M, Trenches
from netavail.model.answer import Answer, Basis
from netavail.model.geometry.drawing import Drawing, Line
from netavail.model.notation.text import count_with_noun
from netavail.model.notation.units import MINUTES_PER_YEAR
from netavail.model.rows.catalog import Item
from netavail.model.study import Source
from netavail.questions.diversity.diversity import EVIDENCE, check_distance

_FAR_APART_M = 2_000_000


@dataclass(frozen=True, eq=False)
class Overlap(Answer):
    """`overlap` has a row for each distance."""

    first: str
    second: str
    first_km: float
    second_km: float
    within_m: float
    closest_m: float
    crossings: float
    overlap: pd.DataFrame
    stretches: pd.DataFrame
    _lines: tuple[list[Line], list[Line], list[Line]] = field(repr=False)

    def lines(self) -> tuple[list[Line], list[Line], list[Line]]:
        """Of the first file, of the second, and of the stretches."""
        return self._lines


def _runs(trenches: Trenches, which: str, within: float) -> list[Line]:
    """A duct and the cable in it are two lines, a few metres apart, but one trench."""
    runs = trenches.runs_of(which, within)
    return without_repeats(runs, DISTANCES_M[0])[0] if runs else []


def overlap_of(drawings: list[Drawing], names: list[str], within: float, cable: Item) -> Overlap:
    check_distance(within)
    first, second = (without_repeats(drawing.lines)[0] for drawing in drawings)
    trenches = Trenches({"first": first, "second": second})
    rows = []
    for metres in sorted({*DISTANCES_M, within}):
        together = min(length_m(_runs(trenches, each, metres)) for each in trenches.names) / 1000
        x = cable.rate * together * cable.down_h("operational")
        rows.append((metres, *trenches.near_km(metres), together, x / (1 + x) * MINUTES_PER_YEAR))
    columns = ["within_m", "first_km", "second_km", "together_km", "minutes_if_one_trench"]
    lines = _runs(trenches, "first", within)
    kms = [length_m([line]) / 1000 for line in lines]
    order = sorted(range(len(lines)), key=lambda n: -kms[n])
    stretches = [(kms[n], *lines[n][len(lines[n]) // 2].round(6)[::-1].tolist()) for n in order]
    closest = closest_m([Legs(first)], [Legs(second)], (), 0) or 0.0
    named = dict(zip(("first", "second"), names, strict=True))
    warnings = [f"{Path(d.file).name}: {text}" for d in drawings for text in d.warnings]
    warnings += [
        f"{named[which]} is too schematic to tell: its points are mostly over 5 km apart."
        for which in trenches.schematic()
    ]
    warnings += [
        f"{name} has {count_with_noun(count, 'polygon')}: areas are not compared, only lines."
        for name, drawing in zip(names, drawings, strict=True)
        if (count := sum(len(feature.polygons) for feature in drawing.features))
    ]
    if closest > _FAR_APART_M:
        warnings.append(
            "The two are over 2,000 km apart. Are latitude and longitude swapped in one?"
        )
    return Overlap(
        names[0],
        names[1],
        float(trenches.km["first"]),
        float(trenches.km["second"]),
        float(within),
        closest,
        float(len(trenches.meetings(within))),
        pd.DataFrame(rows, columns=columns),
        pd.DataFrame(stretches, columns=["km", "latitude", "longitude"]),
        (first, second, [lines[n] for n in order]),
        warnings=tuple(warnings),
        notes=(EVIDENCE, "A line that is drawn twice counts once. Together leaves out crossings."),
        assumptions=[
            f"Minutes are those of a 1+1 pair with one route in each file and all of that length "
            f"in one trench, at {cable.cuts_per_100km_year:g} cuts per 100 km and year and "
            f"{cable.mdt_h:g} h a cut."
        ],
        basis=Basis(other_sources=tuple(Source(d.file, d.sha256) for d in drawings)),
    )
