"""The search for overlapping boxes, against a comparison of every box with every other."""

import numpy as np
import pytest

from netavail.ground.bundles import Bundles


def random_lines(random, count):
    """Return the starts, ends and lines of so many segments, in lines of any length."""
    lines = np.sort(random.integers(count // 6 + 1, size=count))
    origins = random.integers(400, size=(count, 2))[lines]
    steps = random.integers(-3, 4, size=(count, 2))  # Whole numbers make many boxes just touch.
    ends = origins + np.cumsum(steps, axis=0)
    return (ends - steps) * 1.0, ends * 1.0, lines


@pytest.mark.parametrize(("count", "margin"), [(0, 1), (1, 500), (300, 20), (4000, 0), (4000, 2)])
def test_exactly_the_overlapping_boxes_are_paired(count, margin):
    random = np.random.default_rng(count)
    first = random_lines(random, count)
    second = random_lines(random, 700)
    lower = np.minimum(*first[:2])[:, None] - margin
    upper = np.maximum(*first[:2])[:, None] + margin
    overlaps = (lower <= np.maximum(*second[:2])) & (np.minimum(*second[:2]) <= upper)
    batches = Bundles(*first, margin).overlapping_pairs(Bundles(*second))
    pairs = [pair for batch in batches for pair in np.column_stack(batch).tolist()]
    assert sorted(pairs) == np.argwhere(overlaps.all(axis=2)).tolist()
    assert bool(pairs) == bool(count)


def test_a_line_filter_drops_exactly_the_pairs_of_the_lines_that_it_refuses():
    starts, ends, lines = random_lines(np.random.default_rng(1), 4000)
    bundles = Bundles(starts, ends, lines, margin=2)

    def are_of_different_lines(segments, others):
        return lines[segments] != lines[others]

    def pairs(line_filter):
        batches = bundles.overlapping_pairs(bundles, line_filter)
        return np.concatenate([np.column_stack(batch) for batch in batches])

    all_pairs = pairs(None)
    wanted = all_pairs[are_of_different_lines(*all_pairs.T)]
    assert 0 < len(wanted) < len(all_pairs)
    assert pairs(are_of_different_lines).tolist() == wanted.tolist()
