"""What makes one plan better than another, and the best plan that a design allows.

A *move* is an edit to the network that is on offer, and a *design* is a set of moves. A *choice* is
one way to protect one service: a scheme with its routes. A *plan* is a design with one choice for
each service. A choice's *excess* is its unavailability beyond its service's target, or 0.

A service's *present* choice leaves it as it is. A *bystander* is another customer's service, which
is not improved but whose target counts.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from netavail import limits
from netavail.engine.structures.structure import Array, Indices
from netavail.questions.improve.designs import Design, DesignFigures, Designs
from netavail.questions.improve.integer_solver import Constraint, solve_binary

_BUDGET_ROUND_OFF = 1e-12  # A plan that costs exactly the budget must pass.
# A plan's sums are rounded to so many decimals, so that round-off does not decide between equals.
_EXCESS_FORMAT = ".7e"
_COST_FORMAT = ".12e"
# The weights of the knapsack's objective. Missed targets matter far more than cost, and a change
# to a service has to save a hundredth of the highest cost.
_MISS_WEIGHT = 1e6
_COST_WEIGHT = 1e-3
_CHANGE_AS_COST = 1e-2


class Plan(NamedTuple):
    """A design with a choice for each service, and the figures by which plans are ranked."""

    bystander_misses: int  # missed targets of other customers
    misses: int  # all missed targets
    excess: float  # summed over the services; it counts only under a budget, and is otherwise 0
    cost: float
    changes: int  # moves, and services that change
    design: Design
    choices: tuple[int, ...]  # by service; empty if the design is over the budget

    @property
    def rank(self) -> tuple[float, ...]:
        """The figures in the order in which they matter. Less is better in each."""
        return self.bystander_misses, self.misses, self.excess, self.cost, self.changes

    def beats(self, other: "Plan") -> bool:
        """Return whether this plan is strictly better than the other."""
        return self.rank < other.rank


class Goal:
    """The targets and the budget of one search.

    `targets` has an unavailability for each service. A missing target or budget is infinite.
    """

    def __init__(self, designs: Designs, budget: float | None) -> None:
        self.designs = designs
        self.has_budget = budget is not None
        self.budget = inf if budget is None else budget * (1 + _BUDGET_ROUND_OFF)
        self.targets = np.array(
            [inf if service.target is None else service.target for service in designs.services]
        )
        is_to_improve = ~designs.is_bystander
        # An infinite target stands for none: no unavailability exceeds it.
        if self.has_budget and np.isinf(self.targets[is_to_improve]).all():
            self.targets[is_to_improve] = 0  # With no target, all down time is worth removing.

    def best_plan(self, design: Design) -> Plan:
        """Evaluate a design exactly, and return it with the best choice for each service."""
        return self.best_plan_given(design, self.designs.figures(design))

    def best_plan_given(self, design: Design, figures: DesignFigures) -> Plan:
        """Return a design with the best choices according to `figures`, which may be estimates."""
        designs = self.designs
        design_cost = designs.price(design) + figures.network_cost
        if design_cost > self.budget:
            return self._over_budget(design, design_cost)
        excess = (figures.unavailability - self.targets[designs.service_of]).clip(0)
        choices = self._best_choices(excess, figures.choice_costs, self.budget - design_cost)
        cost = design_cost + figures.choice_costs[choices].sum()
        if cost > self.budget:  # Even unchanged services hold too much on their new routes.
            return self._over_budget(design, design_cost)
        is_missed = excess[choices] > 0
        total_excess = excess[choices].sum() if self.has_budget else 0.0
        changed_services = int((choices != designs.present_choices).sum())
        return Plan(
            bystander_misses=int(is_missed[designs.is_bystander].sum()),
            misses=int(is_missed.sum()),
            excess=float(format(total_excess, _EXCESS_FORMAT)),
            cost=float(format(cost, _COST_FORMAT)),
            changes=len(design) + changed_services,
            design=design,
            choices=tuple(choices.tolist()),
        )

    def _over_budget(self, design: Design, cost: float) -> Plan:
        """Return a plan that loses to every affordable one: it misses more targets than exist."""
        misses = len(self.designs.services) + 1
        return Plan(misses, misses, inf, cost, changes=0, design=design, choices=())

    def _best_choices(self, excess: Array, costs: Array, money: float) -> Indices:
        """Return each service's cheapest choice that meets its target, if `money` buys all those.

        With no budget, a service that nothing brings to its target is left as it is. Under a
        budget, the money goes where it meets most targets, and then where it removes most excess.
        """
        designs = self.designs
        # A choice that misses its target gets an infinite cost, so that it sorts last.
        cost_if_on_target = np.where(excess > 0, inf, costs)
        by_service_then_cost = np.lexsort((cost_if_on_target, designs.service_of))
        # A service's choices begin where its present one stood, which also comes first in a tie.
        choices: Indices = by_service_then_cost[designs.present_choices]
        if self.has_budget and (costs[choices].sum() > money or excess[choices].any()):
            return self._share_money(excess, costs, money)
        return choices

    def _share_money(self, excess: Array, costs: Array, money: float) -> Indices:
        """Pick one choice for each service within `money`: a multiple-choice knapsack problem.

        If no such picks are found, every service is left as it is.
        """
        present_choices = self.designs.present_choices
        # Excess and cost are scaled to at most 1, so all excess together weighs as much as a miss.
        # `or 1` avoids dividing by 0 where there is no excess, or no cost.
        shortfall = np.where(excess > 0, 1.0, 0.0) + excess / (excess.sum() or 1)
        relative_cost = costs / (costs.max() or 1)
        objective = _MISS_WEIGHT * shortfall + _COST_WEIGHT * (relative_cost + _CHANGE_AS_COST)
        objective[present_choices] -= _COST_WEIGHT * _CHANGE_AS_COST
        constraints = [
            Constraint(self.designs.choices_by_service(), lower=1, upper=1),
            Constraint(costs[np.newaxis], lower=0, upper=money),
        ]
        choices = solve_binary(objective, constraints, most_branches=limits.KNAPSACK_BRANCHES)
        # The solver may overstep a constraint by its tolerance.
        if choices is None or costs[choices].sum() > money:
            return np.asarray(present_choices, dtype=int)
        return choices
