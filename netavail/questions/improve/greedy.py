"""The greedy method: again and again, take the step that removes most excess for its cost.

A *move* is an edit to the network that is on offer, and a *design* is a set of moves. A *choice* is
one way to protect one service: a scheme with its routes. A *step* makes a move, or gives a service
another choice. *Excess* is unavailability beyond a target, summed over the services.

Steps are taken on the linear model of `effects.py`, which drifts from the truth as the design
changes. So the design is evaluated exactly after each pass, and the next pass starts from there.

Moves of one *group* exclude each other, such as two replacements of one card. A service's *present*
choice leaves it as it is. A *bystander* is another customer's service, which is not improved but
whose target counts. A *pass* is a run of steps on one linear model.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from netavail.engine.structures.structure import Array, Indices
from netavail.questions.improve.designs import Design
from netavail.questions.improve.effects import TINY_COST, Effects, LinearModel
from netavail.questions.improve.goal import Goal

_MOST_PASSES = 8  # The passes end as soon as one changes nothing; this only ends a cycle.
_STEPS_PER_OPTION = 10  # for each move and choice; this too only ends a cycle, within a pass
_LEAST_GAIN = 1e-6  # A step that removes a smaller share of the excess removes only round-off.
_NO_MOVE = -1


def greedy_design(goal: Goal, model: LinearModel, start: Design, strongest: Design) -> Design:
    """Return the design that greedy steps reach from `start`.

    `strongest` is the design with everything built, which shows what can be reached at all.
    """
    designs = goal.designs
    targets = _targets_worth_pursuing(goal, strongest)
    design = start
    for _ in range(_MOST_PASSES):
        unavailability = designs.figures(design).unavailability
        choices = designs.present_choices.copy()
        if design:
            choices = np.array(goal.best_plan(design).choices, dtype=int)
        # `best_plan` gives no choices for a design that costs more than the budget.
        is_over_budget = len(choices) == 0
        if is_over_budget or (unavailability[choices] <= targets).all():
            break
        next_design = _Pass(goal, targets, model.effects_near(design), design, choices).run()
        if next_design == design:
            break
        design = next_design
    return design


def _targets_worth_pursuing(goal: Goal, strongest: Design) -> Array:
    """Return each service's target, or infinity if money spent on it would be wasted.

    With no budget, that is so for a target which even the strongest design misses. Under a budget,
    coming closer to a target counts too.
    """
    if goal.has_budget:
        return goal.targets
    designs = goal.designs
    by_choice = designs.figures(strongest).unavailability
    least_by_service = np.minimum.reduceat(by_choice, designs.present_choices)
    is_reachable = least_by_service <= goal.targets
    return np.where(is_reachable | designs.is_bystander, goal.targets, inf)


class _Steps(NamedTuple):
    """For each of several steps, the excess that it removes and the cost that it adds."""

    gains: Array
    costs: Array


class _Pass:
    """Greedy steps on one linear model. `choices` has the current choice of each service."""

    def __init__(
        self, goal: Goal, targets: Array, effects: Effects, design: Design, choices: Indices
    ) -> None:
        self._designs = goal.designs
        self._targets = targets
        self._effects = effects
        self._design = design
        self._choices = choices
        figures = self._designs.figures(design)
        self._unavailability = figures.unavailability
        self._choice_costs = figures.choice_costs
        # The network's capacity for the whole design differs from the sum over its single moves.
        capacity_costs = effects.costs - self._designs.prices
        # The steps add up the single moves' costs, so the difference comes off the budget.
        correction = figures.network_cost - capacity_costs[list(design)].sum()
        self._budget = goal.budget - correction

    def run(self) -> Design:
        """Take steps until the targets are met or no affordable step helps. Return the design."""
        designs = self._designs
        move_count = len(designs.moves)
        for _ in range(_STEPS_PER_OPTION * (move_count + len(designs.choices))):
            step = self._best_step()
            if step is None:
                break
            if step < move_count:
                self._make_move(step)
            else:
                choice = step - move_count
                self._choices[designs.service_of[choice]] = choice
        return self._design

    def _best_step(self) -> int | None:
        """Return the best step, counting all moves and then all choices; None if no step helps."""
        excess_by_choice = (self._unavailability - self._targets[self._designs.service_of]).clip(0)
        total_excess = excess_by_choice[self._choices].sum()
        if not total_excess:
            return None
        move_steps = self._move_steps(total_excess)
        choice_steps = self._choice_steps(excess_by_choice)
        gains = np.append(move_steps.gains, choice_steps.gains)
        costs = np.append(move_steps.costs, choice_steps.costs)
        is_useful = (gains > _LEAST_GAIN * total_excess) & (costs <= self._money_left())
        gain_per_cost = np.where(is_useful, gains / costs.clip(TINY_COST), 0)
        return int(gain_per_cost.argmax()) if gain_per_cost.any() else None

    def _money_left(self) -> float:
        cost_of_moves = self._effects.costs[list(self._design)].sum()
        cost_of_choices = self._choice_costs[self._choices].sum()
        return float(self._budget - cost_of_moves - cost_of_choices)

    def _replaced_moves(self) -> Indices:
        """Return, for each move, the design's move of the same group, or `_NO_MOVE`."""
        designs = self._designs
        replaced = np.full(len(designs.moves), _NO_MOVE)
        for move in self._design:
            replaced[designs.groups[designs.moves[move].group]] = move
        return replaced

    def _move_steps(self, total_excess: float) -> _Steps:
        """Return what each move would gain and cost, net of the move that it would replace."""
        replaced = self._replaced_moves()
        replaces_a_move = replaced != _NO_MOVE
        # These matrices have a row for each service, and a column for each move.
        effects = self._effects.unavailability[self._choices]
        net_effects = effects - np.where(replaces_a_move, effects[:, replaced], 0)
        unavailability_after = self._unavailability[self._choices, np.newaxis] + net_effects
        excess_after = (unavailability_after - self._targets[:, np.newaxis]).clip(0)
        costs = self._effects.costs
        net_costs = costs - np.where(replaces_a_move, costs[replaced], 0)
        return _Steps(total_excess - excess_after.sum(axis=0), net_costs)

    def _choice_steps(self, excess_by_choice: Array) -> _Steps:
        """Return what each choice would gain and cost, net of its service's current choice."""
        replaced = self._choices[self._designs.service_of]
        gains = excess_by_choice[replaced] - excess_by_choice
        return _Steps(gains, self._choice_costs - self._choice_costs[replaced])

    def _make_move(self, move: int) -> None:
        """Put a move in the design, and update the estimate of each choice's unavailability."""
        effects = self._effects.unavailability
        replaced = self._replaced_moves()[move]
        self._unavailability = self._unavailability + effects[:, move]
        if replaced != _NO_MOVE:
            self._unavailability = self._unavailability - effects[:, replaced]
        self._design = self._designs.with_move(self._design, move)
