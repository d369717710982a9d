"""Outside supplies, such as the mains, of which a second mention is seldom a second supply."""

import re
from collections import Counter

from netavail.model.notation.units import HOURS_PER_YEAR
from netavail.model.rows.catalog import BomLine, Item
from netavail.model.study import Study

_SUPPLY_WORDS = re.compile(
    r"\b(mains|(?<!flex )(?<!fixed )(?<!flexible )grid|utility|(commercial|public) (power|supply)"
    r"|ac (feed|input)|stromnetz|netzstrom|netzversorgung"
    r"|secteur|réseau électrique|red eléctrica)\b"
)
# Public grids fail more often than this, and a part such as a mains filter or a subrack far less.
_LEAST_OUTAGES_A_YEAR = 0.1


def is_outside_supply(item: Item) -> bool:
    """Guess it, since no column says so.

    A supply is called just "mains" or the like. Or it fails as often as a grid does, and either
    has such a word in its name or cannot be duplicated.
    """
    if item.origin.refused_cells or not item.has_rate or item.per_km or not item.whole_mdt_h:
        return False
    names = [re.sub(r"[\W_]+", " ", name.casefold()) for name in (item.item, item.name) if name]
    if any(map(_SUPPLY_WORDS.fullmatch, names)):
        return True
    if item.rate * HOURS_PER_YEAR < _LEAST_OUTAGES_A_YEAR:
        return False
    return not item.can_duplicate or any(map(_SUPPLY_WORDS.search, names))


def supplies_in(study: Study, name: str | None) -> list[str]:
    """List the outside supplies in the BOM of this name, and in the BOMs within it."""
    names = (choice for line in study.all_boms.lines_reached([name]) for choice in line.choices)
    items = (study.item[choice] for choice in dict.fromkeys(names) if choice in study.item)
    return [item.item for item in items if is_outside_supply(item)]


def repeated_supplies(study: Study, line: BomLine) -> list[str]:
    """List the outside supplies that a line makes into independent spares of themselves."""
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
