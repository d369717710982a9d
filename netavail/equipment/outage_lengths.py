"""How long the outages of one unit or group last."""

import numpy as np
from scipy.special import ndtr

from netavail.engine.structures.structure import Array
from netavail.equipment.group import Group, one_repair_outages, solve
from netavail.model.rows.catalog import Item

Curves = tuple[Array, Array]


def _remaining(item: Item, shape: str, x: Array) -> Curves:
    """For a repair of mean 1: the share of its mean that lies past x, and P(it lasts past x)."""
    if shape == "exponential":
        return np.exp(-x), np.exp(-x)
    if shape == "fixed":
        return (1 - x).clip(0), (x < 1).astype(float)
    sigma = item.repair_sigma or 1.0
    z = -np.log(x.clip(1e-300)) / sigma - sigma / 2
    return (ndtr(z + sigma) - x * ndtr(z)).clip(0), ndtr(z)


def _repair_past(item: Item, down_h: float, hours: Array) -> Curves:
    """For a repair time R, and hours of either sign: E[(R - hours)₊²] / 2, E[(R - hours)₊]."""
    x, early = hours.clip(0) / down_h, (-hours).clip(0)
    rest, lasts = _remaining(item, item.repair_distribution, x)
    if item.repair_distribution == "exponential":
        square = rest
    elif item.repair_distribution == "fixed":
        square = rest**2 / 2
    else:
        sigma = item.repair_sigma or 1.0
        z = -np.log(x.clip(1e-300)) / sigma - sigma / 2
        square = (np.exp(sigma**2) * ndtr(z + 2 * sigma) - 2 * x * rest - x**2 * lasts).clip(0) / 2
    return down_h**2 * square + early * (down_h + early / 2), down_h * rest + early


def _until_tested(group: Group, item: Item, down: float, times: Array) -> Curves:
    """A hidden failure lasts through the next test and its repair. The shape is for a small λτ."""
    line, times = group.line, np.append(0, times)
    test_h, cycle = line.test_duration_h, line.test_duration_h + (line.test_interval_h or 0)
    useless = 1 - (1 - line.left_disabled) * (1 - line.fail_on_demand)
    rest = (cycle - times).clip(0)
    sound = (1 - useless) * np.exp(-group.rate * (cycle - test_h))
    in_test = np.where(times < test_h, sound, 0)
    # A failure waits for anything from test_h to the whole cycle, and then for the repair.
    longest, shortest = (_repair_past(item, group.down_h, times - h) for h in (cycle, test_h))
    failed, ended = (1 - useless) * group.rate * np.subtract(longest, shortest).clip(0)
    lasting = useless * rest + in_test * (test_h - times) + failed
    ending = np.where(rest > 0, useless, 0) + in_test + ended
    return down / lasting[0] * lasting[1:], down / lasting[0] * ending[1:]


def outage_survival(group: Group, item: Item, times: Array) -> Curves:
    """P(down now and for each time more), and minus its derivative."""
    down, frequency = solve(group, first_order=False)
    if not down or not frequency:
        return np.full(len(times), down), 0 * times
    if group.hidden:
        return _until_tested(group, item, down, times)
    if group.line.independent:
        # An outage of independent units lasts until the first of their repairs ends.
        repairs = group.line.group.spares + 1
        mean = group.down_h if repairs == 1 else repairs * down / frequency
        rest, lasts = _remaining(item, item.repair_distribution, times / mean)
        return down * rest**repairs, frequency * rest ** (repairs - 1) * lasts
    # One by a common cause or a failed switchover is one repair. The others are exponential.
    begun = min(one_repair_outages(group), frequency, down / group.down_h)
    rest, lasts = _remaining(item, item.repair_distribution, times / group.down_h)
    others, often = down - begun * group.down_h, frequency - begun
    still = np.exp(-times * often / others) if others > 0 else 0 * times
    return begun * group.down_h * rest + others * still, begun * lasts + often * still
