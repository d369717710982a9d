"""Searching for the best design.

Near a design, each move's effect is known from importances. On that linear model an integer
programme picks moves and service choices together; the result is evaluated exactly, repaired
greedily, and becomes the next point. The search starts from nothing, from the greedy plan, and
from everything built, which is where moves that help only together are seen. Last, if few enough
designs could beat the best, all of them are tried, which proves it.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from itertools import islice
from math import inf
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import block_array, csr_array, diags_array, eye_array

from netavail import limits
from netavail.engine.structures.structure import Array
from netavail.model.network import Link
from netavail.questions.improve.designs import Design, Designs

# The linear model is only a guide, and its answer is evaluated exactly: a rough optimum will do.
_SOLVER = {"node_limit": 500, "mip_rel_gap": 1e-3}
_NEGLIGIBLE = 1e-4  # of a target; leaving out smaller effects keeps the matrix sparse
_MARGIN = 1e-6  # HiGHS's feasibility tolerance, by which a choice could miss and still pass
_TIE = 1e-7  # added to every price, so that a move that is free and useless is not made


def _binary(value: Array, rules: list[Any], allowed: Array | int, options: Any) -> Array | None:
    """Which variables are 1 in the best solution that HiGHS finds."""
    from scipy.optimize import Bounds, milp  # slow to import

    ones = np.ones(len(value), int)
    found = milp(
        value, constraints=rules, integrality=ones, bounds=Bounds(0, allowed), options=options
    )
    return None if found.x is None else np.flatnonzero(found.x > 0.5)


class Plan(NamedTuple):
    misses: int
    excess: float  # over the targets; counted only under a budget
    cost: float
    changes: int
    design: Design
    picks: tuple[int, ...]

    def beats(self, other: "Plan") -> bool:
        mine = (self.misses, self.excess, self.cost, self.changes)
        return mine < (other.misses, other.excess, other.cost, other.changes)


class Search:
    def __init__(self, designs: Designs, budget: float | None) -> None:
        self.designs, self.budget = designs, inf if budget is None else budget * (1 + 1e-12)
        targets = np.array([inf if s.target is None else s.target for s in designs.services])
        # With a budget and no target, all down time is worth removing.
        self.targets = (
            targets if np.isfinite(targets).any() or budget is None else np.zeros(len(targets))
        )
        self.groups: dict[Hashable, list[int]] = defaultdict(list)
        for index, move in enumerate(designs.moves):
            self.groups[move.group].append(index)
        self.tried = self._worth_trying()
        self.base_effects = designs.effects(frozenset(), self.tried)
        self._effects = {frozenset[int](): self.base_effects}
        self.everything = frozenset(
            best for group in self.groups.values() if (best := self._strongest(group)) is not None
        )
        self.best = self.plan(frozenset())

    def _worth_trying(self) -> list[int]:
        """Moves that need an evaluation each. If they are many, links at weak nodes go first."""
        designs = self.designs
        analysis = designs.analysis(frozenset())
        weight = (
            analysis.solvers.solve(1e-4).gradient(analysis.equipment.down).sum(axis=0)
            * analysis.equipment.down
        )
        weak = [
            sum(weight[e] for k, _ in arcs for e in analysis.routed.network.graph.edges[k].needs)
            / (len(arcs) or 1)
            for arcs in analysis.routed.network.graph.arcs
        ]

        def promise(index: int) -> float:
            link = designs.moves[index].subject
            if not isinstance(link, Link):
                return inf
            return float(
                sum(weak[analysis.routed.network.vertex[end]] for end in (link.a, link.b))
                / (designs.costs[index] or 1e-9)
            )

        whole = [index for index, move in enumerate(designs.moves) if not move.parts]
        return sorted(whole, key=promise, reverse=True)[
            : max(12, limits.SINGLE_MOVE_WORK // designs.size)
        ]

    def _strongest(self, group: list[int]) -> int | None:
        designs = self.designs
        if all(designs.moves[index].parts for index in group):
            change, index = min(
                (designs.hazard_change(designs.moves[i], designs.study.item), i) for i in group
            )
            return index if change < 0 else None
        return min(group, key=lambda index: self.base_effects[:, index].sum())

    def effects(self, design: Design) -> Array:
        if design not in self._effects:
            self._effects = {
                frozenset(): self.base_effects,
                design: self.designs.effects(design, self.tried),
            }
        return self._effects[design]

    def plan(self, design: Design) -> Plan:
        """The design with the best choice for each service, evaluated exactly."""
        return self._completed(design, *self.designs.figures(design))

    def _completed(self, design: Design, down: Array, cost: Array) -> Plan:
        designs, first = self.designs, self.designs.first[:-1]
        spent = designs.costs[list(design)].sum()
        excess = (down - self.targets[designs.owner]).clip(0)
        if spent > self.budget:
            return Plan(len(first) + 1, inf, spent, 0, design, ())
        # A service that nothing brings to its target is left as it is.
        picks = np.lexsort((np.where(excess > 0, inf, cost), designs.owner))[first]
        if self.budget < inf and (cost[picks].sum() > self.budget - spent or excess[picks].any()):
            picks = self._knapsack(excess, cost, self.budget - spent)
        if spent + cost[picks].sum() > self.budget:  # new routes alone hold too much capacity
            return Plan(len(first) + 1, inf, spent, 0, design, ())
        over = float(f"{excess[picks].sum():.7e}") if self.budget < inf else 0.0
        changes = len(design) + int((picks != first).sum())
        return Plan(
            int((excess[picks] > 0).sum()),
            over,
            float(f"{spent + cost[picks].sum():.12e}"),
            changes,
            design,
            tuple(picks.tolist()),
        )

    def _one_each(self) -> csr_array:
        owner = self.designs.owner
        return csr_array((np.ones(len(owner)), (owner, np.arange(len(owner)))))

    def _knapsack(self, excess: Array, cost: Array, money: float) -> Array:
        scale, first = excess.sum() or 1, self.designs.first[:-1]
        value = 1e6 * ((excess > 0) + excess / scale) + 1e-3 * (cost / (cost.max() or 1) + 1e-2)
        value[first] -= 1e-5
        rules = [(self._one_each(), 1, 1), (cost[None], 0, money)]
        picks = _binary(value, rules, 1, {"node_limit": 5000, "mip_rel_gap": 0})
        return first if picks is None or cost[picks].sum() > money else picks

    def _consider(self, design: Design) -> Plan:
        plan = self.plan(design)
        if plan.beats(self.best):
            self.best = plan
        return plan

    def greedy(self, design: Design = frozenset()) -> Design:
        """Again and again, the one move or choice that removes most excess for its cost."""
        designs, owner = self.designs, self.designs.owner
        reachable = (
            np.minimum.reduceat(designs.figures(self.everything).down, designs.first[:-1])
            <= self.targets
        )
        goal = np.where(reachable | (self.budget < inf), self.targets, inf)
        for _ in range(8):
            start, (down, cost) = design, designs.figures(design)
            picks = np.array(self.plan(design).picks if design else designs.first[:-1], dtype=int)
            if not len(picks) or (down[picks] <= goal).all():
                break
            effects = self.effects(design)
            for _ in range(10 * (len(designs.moves) + len(down))):
                excess, rival = (down - goal[owner]).clip(0), np.full(len(designs.moves), -1)
                for index in design:
                    rival[self.groups[designs.moves[index].group]] = index
                change = effects[picks] - np.where(rival >= 0, effects[picks][:, rival], 0)
                after = (down[picks, None] + change - goal[:, None]).clip(0).sum(axis=0)
                gain = np.append(excess[picks].sum() - after, excess[picks][owner] - excess)
                price = np.append(
                    designs.costs - np.where(rival >= 0, designs.costs[rival], 0),
                    cost - cost[picks][owner],
                )
                money = self.budget - designs.costs[list(design)].sum() - cost[picks].sum()
                worth = np.where(
                    (gain > 1e-6 * excess[picks].sum()) & (price <= money),
                    gain / price.clip(1e-9),
                    0,
                )
                if not excess[picks].any() or not worth.any():
                    break
                if (step := int(worth.argmax())) >= len(rival):
                    picks[owner[step - len(rival)]] = step - len(rival)
                else:
                    down = down + effects[:, step]
                    if rival[step] >= 0:
                        down = down - effects[:, rival[step]]
                    design = designs.with_move(design, step)
            if design == start:
                break
        return design

    def _programme(self, design: Design) -> Design:
        """The cheapest design that meets the most targets, on the linear model around this one.

        The variables are binary: x for each move, y for each choice of a service (a scheme with
        its routes), and z for each service that is left to miss its target. In units of its
        target, choice c is over it by over[c] with no move made, and move m adds change[c, m].
        slack[c] is the most that it can be over, so its row binds only if it is picked:

            change[c] . x + slack[c] y[c] <= slack[c] - over[c]    a picked choice is on target
            sum of x in a group <= 1                               rival moves exclude each other
            sum of a service's y, + its z = 1
            prices . (x, y) <= budget

        The objective is the price, with each z dearer than everything together. The matrix has a
        row for each choice and a column for each move; HiGHS's work is capped by `_SOLVER`.
        """
        designs, effects = self.designs, self.effects(design)
        down, cost = designs.figures(design)
        count, goal = len(designs.moves), self.targets[designs.owner]
        bare = down - effects[:, list(design)].sum(axis=1)
        rows = np.flatnonzero((goal > 0) & (goal < inf))
        change = effects[rows] / goal[rows, None]
        change[np.abs(change) < _NEGLIGIBLE] = 0
        over = bare[rows] / goal[rows] - (1 - _MARGIN)
        possible = np.ones(len(down), bool)
        possible[rows] = over + change.clip(None, 0).sum(axis=1) <= 0
        rows, change, over = rows[possible[rows]], change[possible[rows]], over[possible[rows]]
        slack = (over + change.clip(0).sum(axis=1)).clip(0)
        numbered = [(g, index) for g, group in enumerate(self.groups.values()) for index in group]
        exclusive = csr_array(
            (np.ones(count), tuple(np.transpose(numbered))), shape=(len(self.groups), count)
        )
        services = len(designs.services)
        prices = np.concatenate([designs.costs, cost, np.zeros(services)])
        scale = prices.max() or 1
        matrix = block_array(
            [
                [
                    csr_array(change),
                    diags_array(slack) @ eye_array(len(down), format="csr")[rows],
                    None,
                ],
                [exclusive, None, None],
                [None, self._one_each(), eye_array(services)],
            ]
        )
        upper = np.concatenate([slack - over, np.ones(len(self.groups) + services)])
        lower = np.concatenate([np.full(len(rows) + len(self.groups), -inf), np.ones(services)])
        # Services that cannot be helped are no part of the objective, or they would swamp its gap.
        helped = np.add.reduceat(possible, designs.first[:-1]) > 0
        value = np.append(prices[:-services] / scale + _TIE, helped * (1 + prices.sum() / scale))
        rules = [(matrix, lower, upper), (prices[None] / scale, 0, self.budget / scale)]
        allowed = np.concatenate([np.ones(count), possible, np.ones(services)])
        found = _binary(value, rules, allowed, dict(_SOLVER))
        return design if found is None else frozenset(found[found < count].tolist())

    def _prune(self) -> None:
        """Take out what is no longer needed, dearest first."""
        effects = self.effects(self.best.design)
        for index in sorted(self.best.design, key=lambda index: -self.designs.costs[index]):
            design = self.best.design - {index}
            down, cost = self.designs.figures(self.best.design)
            if self._completed(design, down - effects[:, index], cost).beats(self.best):
                self._consider(design)

    def _affordable(self, most: float) -> Iterator[Design]:
        groups, costs = list(self.groups.values()), self.designs.costs
        waiting: list[tuple[int, float, Design]] = [(0, 0.0, frozenset())]
        while waiting:
            start, spent, design = waiting.pop()
            yield design
            for place in range(start, len(groups)):
                waiting += [
                    (place + 1, spent + costs[i], design | {i})
                    for i in groups[place]
                    if spent + costs[i] <= most
                ]

    def run(self) -> bool:
        """Leaves the plan in `best`. Returns whether it is proved best."""
        if self._prove(quick=True):
            return True
        seen = set()
        for design in (self._consider(self.greedy()).design, frozenset[int](), self.everything):
            for _ in range(3):
                if design in seen:
                    break
                seen.add(design)
                self._consider(design := self._programme(design))
                self._consider(design := self.greedy(design))
        self._consider(self.everything)
        self._prune()
        return self._prove(quick=False)

    def _prove(self, quick: bool) -> bool:
        limit = 8 if quick else min(limits.PROVED_DESIGNS, limits.PROOF_WORK // self.designs.size)
        ceilings = [self.budget if self.best.misses else self.best.cost]
        if (
            not quick
            and self.budget == inf
            and 0 < self.best.misses <= self.plan(self.everything).misses
        ):
            ceilings.append(self.best.cost)  # the rest is out of reach even with everything
        for ceiling in ceilings:
            rivals = list(islice(self._affordable(ceiling), limit + 1))
            if len(rivals) <= limit:
                for design in sorted(
                    rivals, key=lambda design: self.designs.costs[list(design)].sum()
                ):
                    if self.best.misses or self.designs.costs[list(design)].sum() <= self.best.cost:
                        self._consider(design)
                return True
        return False
