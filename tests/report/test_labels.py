"""From which zoom on a map shows each name."""

import numpy as np

from netavail.report.maps.labels import least_zooms


def test_a_name_is_left_out_only_while_it_would_overlap_another():
    positions = np.random.default_rng(0).uniform(0, 100, (300, 2))
    names = ["n" * (1 + node % 9) for node in range(300)]
    zooms = np.array(least_zooms(positions, names, range(300), major_count=300))
    widths = np.array([7 * len(name) + 6 for name in names])
    for zoom in (1, 4, 16):
        across, down = (abs(positions[:, None] - positions) * zoom).T
        overlaps = (across < (widths[:, None] + widths) / 2) & (down < 15)
        np.fill_diagonal(overlaps, val=False)
        is_shown = zooms <= zoom
        assert (overlaps[:, is_shown].any(axis=1) == ~is_shown).all()
