"""A service's yearly figures, as sums over the states of a `Reference`.

A study with few elements has all of its states listed. Of a larger one the likeliest are, and each
figure is then a range that allows for anything in the other states.
"""

from heapq import heappop, heappush
from math import fsum, prod
from typing import NamedTuple

from tests.mixed.parts import HOURS_PER_YEAR
from tests.mixed.switchovers import elements_in_use, switchover_h

MINUTES_PER_YEAR = 60 * HOURS_PER_YEAR


class Range(NamedTuple):
    low: float
    high: float


def likeliest_states(figures, most):
    """The chance of each state, by its failed elements. A state's subsets come before it."""
    odds = {element: own.down / (1 - own.down) for element, own in figures.items()}
    elements = sorted(odds, key=odds.get, reverse=True)
    all_up = prod(1 - own.down for own in figures.values())
    chances = {}
    waiting = [(-all_up, ())]

    def offer(indices):
        heappush(waiting, (-all_up * prod(odds[elements[index]] for index in indices), indices))

    while waiting and len(chances) < most:
        negative_chance, indices = heappop(waiting)
        chances[frozenset(elements[index] for index in indices)] = -negative_chance
        following = indices[-1] + 1 if indices else 0
        if following < len(elements):
            offer((*indices, following))
            if indices:
                offer((*indices[:-1], following))
    return chances


class Sums:
    def __init__(self, reference, most_states):
        self.reference = reference
        self.figures = reference.figures
        self.chances = likeliest_states(self.figures, most_states)
        self.is_complete = len(self.chances) == 2 ** len(self.figures)
        self.down = {state: reference.down(set(state)) for state in self.chances}
        # For each element: the listed states before and after its failure.
        self._steps = {element: [] for element in self.figures}
        for after in self.chances:
            for element in after:
                if after - {element} in self.chances:
                    self._steps[element].append((after - {element}, after))

    def failure_minutes(self, service):
        lost_in = (state for state, down in self.down.items() if service.name in down)
        known = fsum(self.chances[state] for state in lost_in)
        unknown = 0 if self.is_complete else max(0, 1 - fsum(self.chances.values()))
        return Range(known * MINUTES_PER_YEAR, (known + unknown) * MINUTES_PER_YEAR)

    def planned_minutes(self, service):
        """Each job adds what is lost with its element out, beyond what is lost anyway."""
        shares = {element: own.worked_on for element, own in self.figures.items()}
        return self._over_steps(shares, self._loss_of(service), MINUTES_PER_YEAR)

    def switching_minutes(self, service):
        """Each outage of an element of the intact route in use, if the service survives it."""
        in_use = elements_in_use(self.reference, service)
        hours_an_hour = {}
        for element in in_use & self.figures.keys():
            lost = self.reference.down({element})
            hours = switchover_h(self.reference, service, element, lost)
            hours_an_hour[element] = self.figures[element].hits * hours

        def survives(before, after):
            is_down = service.name in self.down[before] or service.name in self.down[after]
            return in_use.isdisjoint(before) and not is_down

        return self._over_steps(hours_an_hour, survives, MINUTES_PER_YEAR)

    def _loss_of(self, service):
        def loss(before, after):
            return (service.name in self.down[after]) - (service.name in self.down[before])

        return loss

    def _over_steps(self, weights, effect, scale):
        """The sum of each element's weight times the mean `effect` (-1 to 1) of its going out."""
        known = []
        unknown = 0.0
        for element, weight in weights.items():
            up = 1 - self.figures[element].down
            steps = self._steps[element]
            known += [weight * self.chances[step[0]] / up * effect(*step) for step in steps]
            if not self.is_complete:
                unknown += weight * max(0, 1 - fsum(self.chances[step[0]] for step in steps) / up)
        return Range((fsum(known) - unknown) * scale, (fsum(known) + unknown) * scale)
