"""What the figure behind a battery rests on.

A BOM line with a `ride_through_h` has a *battery*: an outage of the line counts only once it has
lasted that long. The line, and all lines of the BOMs within it, are *behind* that battery.

Only the outages that outlast the battery count, so their mean length says little. With a mean of
2 h and a battery of 8 h, lognormal outages (sigma 1.5) cost 13 times what exponential ones do.

A *BOM line* is one row of a bill of material. Its `choices` are the items or BOMs that it names.
"""

from collections.abc import Iterable, Iterator, Sequence

from netavail.messages import message
from netavail.model.notation.text import first_few
from netavail.model.rows.bom_line import BomLine
from netavail.model.rows.catalog import Item
from netavail.model.study import Study

# A battery that lasts less than this share of an item's mean down time saves at most that share
# of it, whatever the distribution.
_SHORT_RIDE_THROUGH = 0.05


def rests_on_exponential_outages(study: Study, lines: Iterable[BomLine]) -> bool:
    """Return whether the battery of one of these lines bridges outages of exponential length.

    An answer then states that distribution among its assumptions.
    """
    items = (item for line in lines for item in _items_behind(study, line))
    return any(item.repair_distribution == "exponential" for item in items)


def battery_warnings(study: Study, lines: Sequence[BomLine]) -> list[str]:
    """Warn where the outages behind these lines' batteries may be longer than they are counted."""
    return [*_no_distribution(study, lines), *_distribution_not_counted(study, lines)]


def _no_distribution(study: Study, lines: Iterable[BomLine]) -> list[str]:
    """Warn once, at the first such battery, of all items that have no `repair_distribution`."""
    first_line_of: dict[str, BomLine] = {}
    for line in lines:
        for item in _items_behind(study, line):
            # The planner left the cell empty, so the default distribution stands in.
            if item.given_distribution is None:
                first_line_of.setdefault(item.item, line)
    if not first_line_of:
        return []
    items = first_few(f"'{name}'" for name in first_line_of)
    text = message("analysis.battery_without_distribution", items=items)
    first_line = next(iter(first_line_of.values()))
    return [first_line.origin.warning("ride_through_h", text).as_message()]


def _distribution_not_counted(study: Study, lines: Iterable[BomLine]) -> Iterator[str]:
    """Warn of each battery with both lognormal repairs and a repair model behind it.

    A line with standby, crews, coverage, tests or a common cause is solved as a Markov chain,
    whose outages have no long tail.
    """
    for line in lines:
        # A line is `independent` if it needs no such repair model.
        if all(behind.independent for behind in _lines_behind(study, line)):
            continue
        if any(item.repair_distribution == "lognormal" for item in _items_behind(study, line)):
            text = message("analysis.battery_before_repair_model")
            yield line.origin.warning("ride_through_h", text).as_message()


def _lines_behind(study: Study, line: BomLine) -> list[BomLine]:
    """List the lines whose outages a line's battery bridges. A line with no battery has none."""
    if not line.ride_through_h:
        return []
    return [line, *study.all_boms.lines_reached(study.all_boms.inner_boms(line))]


def _items_behind(study: Study, line: BomLine) -> Iterator[Item]:
    """Yield the items behind a line's battery whose distribution of down times matters to it."""
    ride_through_h = line.ride_through_h or 0
    names = (name for behind in _lines_behind(study, line) for name in behind.choices)
    for name in dict.fromkeys(names):
        item = study.item.get(name)
        if item is None:
            continue  # It names a BOM, whose lines are among those behind the battery.
        if item.rate and ride_through_h > _SHORT_RIDE_THROUGH * item.down_h(study.settings.measure):
            yield item
