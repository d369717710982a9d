"""What the figure behind a battery rests on.

Only the outages that outlast the battery count, so their mean length says little. With a mean of
2 h and a battery of 8 h, lognormal outages (sigma 1.5) cost 13 times what exponential ones do.
"""

from collections.abc import Iterable, Iterator, Sequence

from netavail.model.notation.text import first_few
from netavail.model.rows.catalog import BomLine, Item
from netavail.model.study import Study

# Of an item's MDT. A shorter ride-through saves at most that share, whatever the distribution.
_SHORT_RIDE_THROUGH = 0.05


def _lines_behind(study: Study, line: BomLine) -> list[BomLine]:
    """List the lines whose outages a line's battery bridges: itself, and those within it."""
    if not line.ride_through_h:
        return []
    return [line, *study.all_boms.lines_reached(study.all_boms.within(line))]


def _items_behind(study: Study, line: BomLine) -> Iterator[Item]:
    """Yield the items of a line whose distribution matters to its ride-through."""
    names = (name for behind in _lines_behind(study, line) for name in behind.choices)
    for item in (study.item[name] for name in dict.fromkeys(names) if name in study.item):
        down_h = item.down_h(study.settings.measure)
        if item.rate and (line.ride_through_h or 0) > _SHORT_RIDE_THROUGH * down_h:
            yield item


def rests_on_exponential_outages(study: Study, lines: Iterable[BomLine]) -> bool:
    items = (item for line in lines for item in _items_behind(study, line))
    return any(item.repair_distribution == "exponential" for item in items)


def battery_warnings(study: Study, lines: Sequence[BomLine]) -> list[str]:
    return [*_no_distribution(study, lines), *_distribution_not_counted(study, lines)]


def _distribution_not_counted(study: Study, lines: Iterable[BomLine]) -> Iterator[str]:
    """A repair model is a Markov chain, whose outages have no long tail."""
    for line in lines:
        if all(behind.independent for behind in _lines_behind(study, line)):
            continue
        if any(item.repair_distribution == "lognormal" for item in _items_behind(study, line)):
            message = (
                "This battery bridges a line with standby, crews, coverage, tests or a common "
                "cause. Its outages may count as exponential though its repairs are lognormal, "
                "which overstates availability."
            )
            remedy = "Give the lognormal item a line of its own, without those columns."
            yield str(line.origin.warning("ride_through_h", message, remedy))


def _no_distribution(study: Study, lines: Iterable[BomLine]) -> Iterator[str]:
    """Warn once of all items behind a battery that have no `repair_distribution`."""
    first_line = None
    names: dict[str, None] = {}
    for line in lines:
        for item in _items_behind(study, line):
            if item.given_distribution is None:
                first_line = first_line or line
                names[f"'{item.item}'"] = None
    if first_line:
        message = (
            f"No repair_distribution is given for {first_few(names)}, so the outages that a battery "
            "must bridge are taken as exponential. Real power cuts have a longer tail, which can "
            "cost ten times the down time."
        )
        remedy = (
            "In the Catalog, give lognormal with a repair_sigma, or write exponential to accept it."
        )
        yield str(first_line.origin.warning("ride_through_h", message, remedy))
