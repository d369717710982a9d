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
from netavail.edits.links import BuildLink
from netavail.engine.structures.structure import Array
from netavail.questions.improve.designs import Design, Designs, Effects

# The linear model is only a guide, and its answer is evaluated exactly: a rough optimum will do.
_SOLVER = {"node_limit": 500, "mip_rel_gap": 1e-3}
_NEGLIGIBLE = 1e-4  # of a target; leaving out smaller effects keeps the matrix sparse
_MARGIN = 1e-6  # HiGHS's feasibility tolerance, by which a choice could miss and still pass
_LEAST_TRIED = 12  # moves that are evaluated singly, however large the study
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
    """A design with a choice for each service. Its first five fields rank it: less is better."""

    broken: int  # targets of bystanders
    misses: int
    excess: float  # over the targets; counted only under a budget
    cost: float
    changes: int
    design: Design
    picks: tuple[int, ...]

    def beats(self, other: "Plan") -> bool:
        return self[:5] < other[:5]


class Search:
    def __init__(self, designs: Designs, budget: float | None) -> None:
        self.designs = designs
        self.budget = inf if budget is None else budget * (1 + 1e-12)
        self.targets = np.array([inf if s.target is None else s.target for s in designs.services])
        to_improve = ~designs.is_bystander
        if budget is not None and np.isinf(self.targets[to_improve]).all():
            self.targets[to_improve] = 0  # with no target, all down time is worth removing
        self.groups: dict[Hashable, list[int]] = defaultdict(list)
        for index, move in enumerate(designs.moves):
            self.groups[move.group].append(index)
        self.tried = self._worth_trying()
        self.base_effects = designs.effects(frozenset(), self.tried)
        self._effects = {frozenset[int](): self.base_effects}
        self.everything = self._strongest_design()
        self.best = self.plan(frozenset())

    def _worth_trying(self) -> list[int]:
        """Moves that need an evaluation each. If they are many, links at weak nodes go first."""
        designs = self.designs
        weakness = self._weakness_of_nodes()

        def promise(index: int) -> float:
            edit = designs.moves[index].edit
            if not isinstance(edit, BuildLink):
                return inf
            at_ends = weakness[edit.link.a] + weakness[edit.link.b]
            return float(at_ends / (designs.prices[index] or 1e-9))

        to_evaluate = [index for index, move in enumerate(designs.moves) if not move.part_change]
        most = max(_LEAST_TRIED, limits.SINGLE_MOVE_WORK // designs.size)
        return sorted(to_evaluate, key=promise, reverse=True)[:most]

    def _weakness_of_nodes(self) -> dict[str, float]:
        """Return, for each node, the down time that one of its links causes on average."""
        analysis = self.designs.analysis(frozenset())
        network = analysis.routed.network
        down = analysis.equipment.unavailability
        caused = analysis.solvers.solve(1e-4).gradient(down).sum(axis=0) * down
        # A protected carrier is a gate, which is no element: all that it could use counts for it.
        of_link = [caused[list(network.all_under([k.needs]))].sum() for k in network.graph.edges]
        weakness = {}
        for node, vertex in network.vertex_index.items():
            arcs = network.graph.arcs[vertex]
            weakness[node] = sum(of_link[link] for link, _ in arcs) / (len(arcs) or 1)
        return weakness

    def _strongest_design(self) -> Design:
        """Return the strongest move of each group, as far as they are possible together."""
        strongest = map(self._strongest, self.groups.values())
        everything = frozenset(index for index in strongest if index is not None)
        if self.designs.is_possible(everything):
            return everything
        design: Design = frozenset()
        for index in sorted(everything):
            if self.designs.is_possible(design | {index}):
                design |= {index}
        return design

    def _strongest(self, group: list[int]) -> int | None:
        """Return the move of a group that helps most; None if it has only parts, and none helps."""
        designs = self.designs
        hazards = {
            index: designs.hazard_change(change, designs.study.item)
            for index in group
            if (change := designs.moves[index].part_change)
        }
        if len(hazards) < len(group):
            return min(group, key=lambda index: self.base_effects.down[:, index].sum())
        best = min(hazards, key=lambda index: hazards[index])
        return best if hazards[best] < 0 else None

    def effects(self, design: Design) -> Effects:
        if design not in self._effects:
            self._effects = {
                frozenset(): self.base_effects,
                design: self.designs.effects(design, self.tried),
            }
        return self._effects[design]

    def plan(self, design: Design) -> Plan:
        """The design with the best choice for each service, evaluated exactly."""
        return self._completed(design, *self.designs.figures(design))

    def _completed(self, design: Design, down: Array, cost: Array, network_cost: float) -> Plan:
        designs = self.designs
        first = designs.first[:-1]
        spent = designs.prices[list(design)].sum() + network_cost
        over_budget = Plan(len(first) + 1, len(first) + 1, inf, spent, 0, design, ())
        if spent > self.budget:
            return over_budget
        excess = (down - self.targets[designs.owner]).clip(0)
        # A service that nothing brings to its target is left as it is.
        picks = np.lexsort((np.where(excess > 0, inf, cost), designs.owner))[first]
        if self.budget < inf and (cost[picks].sum() > self.budget - spent or excess[picks].any()):
            picks = self._knapsack(excess, cost, self.budget - spent)
        if spent + cost[picks].sum() > self.budget:  # new routes alone hold too much capacity
            return over_budget
        missed = excess[picks] > 0
        # The sums are rounded, so that round-off does not decide between equal plans.
        return Plan(
            broken=int(missed[designs.is_bystander].sum()),
            misses=int(missed.sum()),
            excess=float(f"{excess[picks].sum():.7e}") if self.budget < inf else 0.0,
            cost=float(f"{spent + cost[picks].sum():.12e}"),
            changes=len(design) + int((picks != first).sum()),
            design=design,
            picks=tuple(picks.tolist()),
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
        goal = np.where(reachable | designs.is_bystander | (self.budget < inf), self.targets, inf)
        for _ in range(8):
            start = design
            down, cost, network_cost = designs.figures(design)
            picks = np.array(self.plan(design).picks if design else designs.first[:-1], dtype=int)
            if not len(picks) or (down[picks] <= goal).all():
                break
            effects, costs = self.effects(design)
            # What the network adds beyond, or short of, the sum over the single moves.
            unshared = network_cost - (costs - designs.prices)[list(design)].sum()
            for _ in range(10 * (len(designs.moves) + len(down))):
                excess, rival = (down - goal[owner]).clip(0), np.full(len(designs.moves), -1)
                for index in design:
                    rival[self.groups[designs.moves[index].group]] = index
                change = effects[picks] - np.where(rival >= 0, effects[picks][:, rival], 0)
                after = (down[picks, None] + change - goal[:, None]).clip(0).sum(axis=0)
                gain = np.append(excess[picks].sum() - after, excess[picks][owner] - excess)
                price = np.append(
                    costs - np.where(rival >= 0, costs[rival], 0),
                    cost - cost[picks][owner],
                )
                money = self.budget - unshared - costs[list(design)].sum() - cost[picks].sum()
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
        designs = self.designs
        effects, costs = self.effects(design)
        down, cost, _ = designs.figures(design)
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
        prices = np.concatenate([costs, cost, np.zeros(services)])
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
        # A bystander's target outweighs all the others together.
        weight = np.where(designs.is_bystander, services, 1)
        penalty = helped * weight * (1 + prices.sum() / scale)
        value = np.append(prices[:-services] / scale + _TIE, penalty)
        rules = [(matrix, lower, upper), (prices[None] / scale, 0, self.budget / scale)]
        allowed = np.concatenate([np.ones(count), possible, np.ones(services)])
        found = _binary(value, rules, allowed, dict(_SOLVER))
        return design if found is None else frozenset(found[found < count].tolist())

    def _prune(self) -> None:
        """Take out what is no longer needed, dearest first."""
        effects, costs = self.effects(self.best.design)
        for index in sorted(self.best.design, key=lambda index: -costs[index]):
            design = self.best.design - {index}
            down, cost, network_cost = self.designs.figures(self.best.design)
            network_cost -= costs[index] - self.designs.prices[index]
            if self._completed(design, down - effects[:, index], cost, network_cost).beats(
                self.best
            ):
                self._consider(design)

    def _affordable(self, most: float) -> Iterator[Design]:
        """Yield each design whose prices alone are within `most`. Its capacity only adds."""
        groups, costs = list(self.groups.values()), self.designs.prices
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
                self._try_all(rivals)
                return True
        return False

    def _try_all(self, rivals: list[Design]) -> None:
        """The cheapest go first; and of equals, those with the simpler schemes."""
        price = {design: self.designs.prices[list(design)].sum() for design in rivals}
        for design in sorted(rivals, key=lambda design: (price[design], sorted(design))):
            if self.best.misses or price[design] <= self.best.cost:
                self._consider(design)
