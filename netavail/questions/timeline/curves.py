"""One service's figures over time, from a start at which all equipment is up.

The analysis has just that service, in row 0. At each time, the elements' own figures at that time
go through the same solver as those of the steady state. Times are in hours.

An *element* is a node, link, risk or service's own equipment: something that fails as a whole. Its
`q` is its chance of being down. *At rest* means with nothing failed. A *group* is a unit with its
spares. A *battery* rides through the first `ride_through_h` of an outage.
"""

from typing import NamedTuple

import numpy as np

from netavail.analysis.analysis import Analysis
from netavail.engine.structures.structure import Array
from netavail.equipment.bom import group_of
from netavail.equipment.over_time import transient_figures
from netavail.model.problem import InputError

RELIABILITY_BOUND = 1e-6  # A reliability with a larger error bound is left empty.
_RELIABILITY_TOLERANCE = 1e-9
_GAUSS_POINTS, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(8)


class Curves(NamedTuple):
    """The figures with repair, at each of some times. The last three count from time 0."""

    unavailability: Array
    down_h: Array
    outages: Array
    repairs: Array


def is_down_at_rest(analysis: Analysis) -> bool:
    """Return whether the service has no route, or no room, while nothing has failed."""
    return bool(analysis.congested_at_rest) or analysis.state.elements_in_use[0] is None


def curves_with_repair(analysis: Analysis, times: Array) -> Curves:
    """Return the service's figures at each of the times, while failed units are being repaired."""
    unavailability, _ = _figures_at(analysis, times).T
    down_h, changes_by_failures = _integrals_up_to(analysis, times).T
    at_start, _ = _figures_at(analysis, np.zeros(1)).T
    # The outages begun exceed those ended by the rise in unavailability.
    rise = unavailability - at_start
    if is_down_at_rest(analysis):  # A failure elsewhere can make room, and so end an outage.
        outages = (changes_by_failures + rise).clip(0)
        return Curves(unavailability, down_h, outages, repairs=changes_by_failures)
    repairs = (changes_by_failures - rise).clip(0)
    return Curves(unavailability, down_h, outages=changes_by_failures, repairs=repairs)


def _figures_at(analysis: Analysis, times: Array) -> Array:
    """Return a row for each time: the unavailability, and how often a failure changes the service.

    A failure begins an outage; or it ends one, if the service is down at rest.
    """
    element_q, element_frequency = transient_figures(analysis.equipment, times, repair=True)
    known: dict[bytes, tuple[float, float]] = {}  # Late times all have the steady state's figures.
    figures = np.zeros((len(times), 2))
    for index, q in enumerate(element_q):
        analysis.options.progress("Following the service", index / len(times))
        key = q.tobytes()
        if key not in known:
            # The slope, as each element's q grows at its frequency, is the service's frequency.
            result = analysis.solvers.solution.evaluate(q, element_frequency[index])
            known[key] = (result.unavailability[0], result.slope[0])
        figures[index] = known[key]
    if is_down_at_rest(analysis):
        figures[:, 1] *= -1
    return figures.clip(0)


def _integrals_up_to(analysis: Analysis, times: Array) -> Array:
    """Return the integrals of `_figures_at` from 0 to each time, by Gauss-Legendre quadrature."""
    edges = _panel_edges(analysis, times)
    # All the times are 0, so there is nothing to integrate.
    if len(edges) == 1:
        return np.zeros((len(times), 2))
    half_widths = np.diff(edges)[:, None] / 2
    points = edges[:-1, None] + half_widths * (1 + _GAUSS_POINTS)  # a row for each panel
    values = _figures_at(analysis, points.ravel()).reshape(*points.shape, 2)
    weights = half_widths * _GAUSS_WEIGHTS
    panel_integrals = (values * weights[..., None]).sum(axis=1)
    up_to_edges = np.vstack([[0, 0], panel_integrals.cumsum(axis=0)])
    return np.asarray(up_to_edges[np.searchsorted(edges, times)])


def _panel_edges(analysis: Analysis, times: Array) -> Array:
    """Return the edges of the panels to integrate over, among which are all the `times`.

    The figures change quickly at first and then settle. So the first panel is a quarter of the
    shortest time constant, and each further one is twice as long. Behind a battery, the same
    happens again once the battery has run out.
    """
    parts = [part for element_parts in analysis.equipment.parts for part in element_parts]
    settling_rates = []
    for part in parts:
        group, _ = group_of(part, analysis.equipment.measure)
        settling_rates.append((group.rate + 1 / group.down_h) * group.line.group.units)
    # 200 doublings reach past any time that can be asked for. Edges beyond the last are dropped.
    doubling_h = 2.0 ** np.arange(-2, 200) / max(settling_rates, default=1.0)
    delays_h = list({0.0, *(part.ride_through_h for part in parts)})
    edges = np.add.outer(delays_h, np.append(0, doubling_h)).ravel()
    return np.unique(np.concatenate([[0], times, edges[edges < times.max()]]))


def reliability_without_repair(analysis: Analysis, times: Array) -> Array:
    """Return the chance of no outage up to each time, if nothing is ever repaired.

    With no repair many elements are soon down, and a large mesh is then beyond the solvers. From
    the first such time on, the result is NaN.
    """
    if is_down_at_rest(analysis):
        return np.zeros(len(times))
    reliability = np.full(len(times), np.nan)
    element_q, _ = transient_figures(analysis.equipment, times, repair=False)
    for index in np.argsort(times):
        try:
            solution = analysis.solvers.solve_at(element_q[index], _RELIABILITY_TOLERANCE)
        except InputError:
            break
        if solution.bound[0] > RELIABILITY_BOUND:
            break
        reliability[index] = 1 - solution.evaluate(element_q[index]).unavailability[0]
    return reliability
