"""Recognising outside supplies, such as the mains.

Two copies of a card fail independently, but two copies of "mains" in a bill of material (BOM) are
seldom two grids. Counting them as independent overstates availability, so the checks warn of it.

A BOM line's *choices* are the names in its item cell: one, or several in parallel as in A | B.
"""

import re
from collections import Counter

from netavail.model.notation.units import HOURS_PER_YEAR
from netavail.model.rows.bom_line import BomLine
from netavail.model.rows.catalog import Item
from netavail.model.study import Study

# A flex grid or a fixed grid is a plan of wavelengths, and no supply.
_SUPPLY_WORDS = re.compile(
    r"\b(mains|(?<!flex )(?<!fixed )(?<!flexible )grid|utility|(commercial|public) (power|supply)"
    r"|ac (feed|input)|stromnetz|netzstrom|netzversorgung"
    r"|secteur|réseau électrique|red eléctrica)\b"
)
# Public grids fail more often than this, and a part such as a mains filter or a subrack far less.
_LEAST_OUTAGES_A_YEAR = 0.1


def is_outside_supply(item: Item) -> bool:
    """Guess whether an item is an outside supply, since no column says so.

    A supply is called just "mains" or the like. Or it fails as often as a grid does, and either
    has such a word in its name or cannot be duplicated.
    """
    if not item.has_figures or item.per_km:
        return False
    names = [re.sub(r"[\W_]+", " ", name.casefold()) for name in (item.item, item.name) if name]
    if any(_SUPPLY_WORDS.fullmatch(name) for name in names):
        return True
    if item.rate * HOURS_PER_YEAR < _LEAST_OUTAGES_A_YEAR:
        return False
    return not item.can_duplicate or any(_SUPPLY_WORDS.search(name) for name in names)


def supplies_in(study: Study, bom: str | None) -> list[str]:
    """List the outside supplies in a BOM, and in the BOMs within it."""
    return [item.item for item in study.all_boms.items_reached(bom) if is_outside_supply(item)]


def repeated_supplies(study: Study, line: BomLine) -> list[str]:
    """List the outside supplies that a BOM line makes into independent spares of themselves.

    A BOM line does so by its redundancy, or by having the same supply in several choices of A | B.
    """
    # A line with a `common_cause` already says that its units can fail together.
    has_independent_spares = line.group.spares > 0 and not line.common_cause
    if not has_independent_spares and not line.in_parallel:
        return []
    mentions: Counter[str] = Counter()
    for choice in line.choices:
        if choice not in study.item:
            mentions.update(supplies_in(study, choice))
        elif is_outside_supply(study.item[choice]):
            mentions[choice] += 1
    return [supply for supply, count in mentions.items() if has_independent_spares or count > 1]
