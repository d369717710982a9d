"""Proposing a design by an integer programme, on the linear model near another design.

A *move* is an edit to the network that is on offer, and a *design* is a set of moves. A *choice* is
one way to protect one service: a scheme with its routes. The variables are 0 or 1, in this order: x
for each move that is made, y for each choice that is taken, and z for each service that is left to
miss its target.

Unavailability is counted in units of the service's target. With no move made, choice c is above
its target by excess[c], which may be below 0, and move m adds effect[c, m]. The most that it can be
above is worst[c]. That is the "big M" which lets its row bind only if the choice is taken:

    effect[c] . x + worst[c] y[c] <= worst[c] - excess[c]    a choice that is taken is on target
    sum of x in a group <= 1                                 rival moves exclude each other
    sum of a service's y, + its z = 1                        a service has one choice, or misses
    costs . (x, y) <= budget

The objective is the cost, with each z dearer than all moves and choices together. So the programme
meets as many targets as it can, and then as cheaply as it can.

The *linear model* takes the effects of moves as adding up. Moves of one *group* exclude each other,
such as two replacements of one card.
"""

from math import inf
from typing import NamedTuple

import numpy as np
from scipy.sparse import block_array, csr_array, diags_array, eye_array

from netavail import limits
from netavail.engine.structures.structure import Array, Flags, Indices
from netavail.questions.improve.designs import Design, Designs
from netavail.questions.improve.effects import Effects
from netavail.questions.improve.goal import Goal
from netavail.questions.improve.integer_solver import Constraint, solve_binary

_RELATIVE_GAP = 1e-3  # The proposal is evaluated exactly afterwards, so a rough optimum will do.
_NEGLIGIBLE_EFFECT = 1e-4  # of a target; leaving out smaller effects keeps the matrix sparse
_MARGIN = 1e-6  # HiGHS's feasibility tolerance, by which a choice could miss and still pass
_TIE_BREAK = 1e-7  # added to every cost, so that a move that is free and useless is not made


class _TargetRows(NamedTuple):
    """A row for each choice that has a target and can meet it, as the module describes them."""

    choices: Indices
    effect: Array
    excess: Array
    can_meet_target: Flags  # for all choices; it is true for those that need no row


def propose_design(goal: Goal, effects: Effects, design: Design) -> Design:
    """Return the cheapest design that meets the most targets, if all effects simply added up.

    `effects` are those near `design`, which is returned if the solver finds nothing.
    """
    designs = goal.designs
    rows = _target_rows(goal, effects, design)
    move_count = len(designs.moves)
    service_count = len(designs.services)
    choice_costs = designs.figures(design).choice_costs
    costs = np.concatenate([effects.costs, choice_costs, np.zeros(service_count)])
    cost_unit = costs.max() or 1  # The solver's tolerances suit numbers near 1.
    miss_penalties = _miss_weights(designs, rows) * (1 + costs.sum() / cost_unit)
    objective = np.append(costs[:-service_count] / cost_unit + _TIE_BREAK, miss_penalties)
    within_budget = Constraint(costs[np.newaxis] / cost_unit, 0, goal.budget / cost_unit)
    is_allowed = np.concatenate(
        [np.ones(move_count, bool), rows.can_meet_target, np.ones(service_count, bool)]
    )
    # In large plant the programme is large too, and branching takes seconds to gain little.
    most_branches = int(max(1, min(limits.DESIGN_BRANCHES, designs.evaluations_left)))
    variables = solve_binary(
        objective,
        [_plan_constraints(designs, rows), within_budget],
        most_branches=most_branches,
        relative_gap=_RELATIVE_GAP,
        is_allowed=is_allowed,
    )
    if variables is None:
        return design
    return frozenset(variables[variables < move_count].tolist())


def _target_rows(goal: Goal, effects: Effects, design: Design) -> _TargetRows:
    """Put each choice's unavailability in units of its target, and drop the hopeless choices."""
    designs = goal.designs
    targets = goal.targets[designs.service_of]
    # An infinite target stands for none. A target of 0 cannot serve as a unit.
    choices = np.flatnonzero((targets > 0) & (targets < inf))
    effect = effects.unavailability[choices] / targets[choices, np.newaxis]
    effect[np.abs(effect) < _NEGLIGIBLE_EFFECT] = 0
    effect_of_design = effects.unavailability[:, list(design)].sum(axis=1)
    with_no_moves = designs.figures(design).unavailability - effect_of_design
    excess = with_no_moves[choices] / targets[choices] - (1 - _MARGIN)
    excess_with_every_gain = excess + effect.clip(None, 0).sum(axis=1)
    has_hope = excess_with_every_gain <= 0
    can_meet_target = np.ones(len(targets), bool)
    can_meet_target[choices] = has_hope
    return _TargetRows(choices[has_hope], effect[has_hope], excess[has_hope], can_meet_target)


def _plan_constraints(designs: Designs, rows: _TargetRows) -> Constraint:
    """Return the first three kinds of constraint that the module lists, as one matrix."""
    group_count = len(designs.groups)
    service_count = len(designs.services)
    worst = (rows.excess + rows.effect.clip(0).sum(axis=1)).clip(0)
    choice_of_row = eye_array(len(designs.choices), format="csr")[rows.choices]
    matrix = block_array(
        [
            [csr_array(rows.effect), diags_array(worst) @ choice_of_row, None],
            [_moves_by_group(designs), None, None],
            [None, designs.choices_by_service(), eye_array(service_count)],
        ]
    )
    no_lower_bounds = np.full(len(rows.choices) + group_count, -inf)
    lower = np.concatenate([no_lower_bounds, np.ones(service_count)])
    upper = np.concatenate([worst - rows.excess, np.ones(group_count + service_count)])
    return Constraint(matrix, lower, upper)


def _moves_by_group(designs: Designs) -> csr_array:
    """Return a matrix with a row for each group, which has a 1 for each of its moves."""
    move_count = len(designs.moves)
    group_of_move = np.zeros(move_count, int)
    for group, moves in enumerate(designs.groups.values()):
        group_of_move[moves] = group
    entries = (np.ones(move_count), (group_of_move, np.arange(move_count)))
    return csr_array(entries, shape=(len(designs.groups), move_count))


def _miss_weights(designs: Designs, rows: _TargetRows) -> Array:
    """Return how many times a miss of each service counts in the objective.

    The target of a bystander, which is another customer's service, outweighs all others together.
    A service that cannot be helped counts 0: its fixed penalty would swamp the relative gap.
    """
    # Each service's choices stand together, and begin at its entry in `present_choices`.
    can_be_helped = np.logical_or.reduceat(rows.can_meet_target, designs.present_choices)
    weights = np.where(designs.is_bystander, len(designs.services), 1)
    return np.where(can_be_helped, weights, 0)
