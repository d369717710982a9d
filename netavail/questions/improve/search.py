"""Searching for the best plan.

A *move* is an edit to the network that is on offer, and a *design* is a set of moves. A *choice* is
one way to protect one service: a scheme with its routes. A *plan* is a design with a choice for
each service.

The method is successive linear approximation. Near a design, the effect of each move is known
(`effects.py`). On that model an integer programme proposes a design (`programme.py`), which is
evaluated exactly, repaired greedily (`greedy.py`), and becomes the next point.

The search starts from the greedy design, from no moves, and from everything built, which is where
moves that help only together are seen. Last, if few enough designs could beat the best plan, all
of them are tried, which proves that plan best.

In fibre plant one evaluation takes long, and the search stops when its evaluations are used up.

*Fibre plant* is a study drawn with its splices, and not only from site to site. Moves of one
*group* exclude each other, such as two replacements of one card. To *repair* a design is to add
greedy steps for the targets that it misses. A plan's *misses* count those targets.
"""

from collections.abc import Iterator
from itertools import islice
from math import inf

from netavail import limits
from netavail.questions.improve.designs import NO_MOVES, Design, Designs
from netavail.questions.improve.effects import LinearModel
from netavail.questions.improve.goal import Goal, Plan
from netavail.questions.improve.greedy import greedy_design
from netavail.questions.improve.programme import propose_design

_FEW_DESIGNS = 8  # Trying so few is quicker than any search.
_PROPOSALS_PER_START = 3  # Each needs a new linear model, and later ones seldom gain anything.
_EVALUATIONS_PER_PROPOSAL = 2  # An integer programme takes about as long as so many.


class Search:
    """One search within a budget of money. With None, a plan may cost any amount.

    Attributes:
        best: The best plan so far. Before `run`, it has no moves.
        strongest: The design with everything built.
    """

    def __init__(self, designs: Designs, budget: float | None) -> None:
        self.designs = designs
        # Evaluations are not limited until `run` starts the search. The linear model below
        # evaluates single moves, and keeps their number within a limit of its own.
        designs.evaluations_left = inf
        self._goal = Goal(designs, budget)
        self.model = LinearModel(designs)
        self.strongest = self.model.strongest_design()
        self.best = self.plan(NO_MOVES)

    def plan(self, design: Design) -> Plan:
        """Evaluate a design exactly, and return it with the best choice for each service."""
        return self._goal.best_plan(design)

    def greedy(self, start: Design = NO_MOVES) -> Design:
        """Return the design that the greedy method reaches from `start`."""
        return greedy_design(self._goal, self.model, start, self.strongest)

    def run(self) -> bool:
        """Search, and leave the plan in `best`. Return whether that plan is proved best."""
        if self._prove(quick=True):
            return True
        self.designs.evaluations_left = self.designs.affordable_evaluations(
            limits.PLANT_SEARCH_WORK, at_least=limits.LEAST_PLANT_DESIGNS
        )
        first_design = self.greedy()
        self._consider(first_design)
        visited: set[Design] = set()
        for start in (first_design, NO_MOVES, self.strongest):
            self._search_from(start, visited)
        self._consider(self.strongest)
        self._drop_needless_moves()
        return self._prove(quick=False)

    def _consider(self, design: Design) -> None:
        """Keep a design's best plan if it beats the best so far."""
        plan = self.plan(design)
        if plan.beats(self.best):
            self.best = plan

    def _search_from(self, design: Design, visited: set[Design]) -> None:
        """Propose and repair designs in turn, until that leads to one that has been visited."""
        for _ in range(_PROPOSALS_PER_START):
            if design in visited or self.designs.evaluations_left <= 0:
                return
            visited.add(design)
            proposal = propose_design(self._goal, self.model.effects_near(design), design)
            self.designs.evaluations_left -= _EVALUATIONS_PER_PROPOSAL
            self._consider(proposal)
            design = self.greedy(proposal)
            self._consider(design)

    def _drop_needless_moves(self) -> None:
        """Take moves out of the best plan, dearest first, where that gives a better plan.

        A design is evaluated exactly only if the linear model expects it to be better. If there
        are more moves than evaluations left, that is done only once, for all the moves together.
        """
        designs = self.designs
        effects = self.model.effects_near(self.best.design)
        evaluates_each = len(self.best.design) <= designs.evaluations_left
        plan = self.best
        figures = designs.figures(plan.design)
        for move in sorted(plan.design, key=lambda move: -effects.costs[move]):
            # A move's cost is its price plus the capacity that the network adds for it.
            capacity_cost = effects.costs[move] - designs.prices[move]
            estimate = figures._replace(
                unavailability=figures.unavailability - effects.unavailability[:, move],
                network_cost=figures.network_cost - capacity_cost,
            )
            smaller_plan = self._goal.best_plan_given(plan.design - {move}, estimate)
            if not smaller_plan.beats(plan):
                continue
            plan, figures = smaller_plan, estimate
            if evaluates_each:
                self._consider(plan.design)
                plan, figures = self.best, designs.figures(self.best.design)
        self._consider(plan.design)
        if self.best.design != plan.design:  # Together, the moves were not all needless.
            self._consider(self.greedy(plan.design))

    def _prove(self, *, quick: bool) -> bool:
        """Try every design that could beat the best plan, if they are few. Return whether they are.

        A `quick` proof comes before the search, and is made only for a handful of designs.

        The best of them is kept in `best`.
        """
        most_designs = _FEW_DESIGNS
        if not quick:
            # `proof_work` is the size of one evaluation, so this is a number of designs.
            affordable_work = limits.PROOF_WORK // self.designs.proof_work
            most_designs = min(limits.PROVED_DESIGNS, affordable_work)
        # A plan that meets every target can be beaten only by one that is no dearer.
        price_ceilings = [self._goal.budget if self.best.misses else self.best.cost]
        if not quick and self._misses_only_unreachable_targets():
            price_ceilings.append(self.best.cost)
        for ceiling in price_ceilings:
            rivals = list(islice(self._designs_within(ceiling), most_designs + 1))
            if len(rivals) <= most_designs:
                self._consider_all(rivals)
                return True
        return False

    def _misses_only_unreachable_targets(self) -> bool:
        """Return whether the best plan misses targets, but no more than with everything built.

        Then only a plan that is no dearer can beat it. Under a budget this does not follow, since
        coming closer to a missed target counts there too.
        """
        if self._goal.has_budget:
            return False
        return 0 < self.best.misses <= self.plan(self.strongest).misses

    def _designs_within(self, price_ceiling: float) -> Iterator[Design]:
        """Yield each design whose moves' prices are within the ceiling. Capacity only adds to that.

        The walk is depth first. A design grows only by moves of later groups, so none comes twice.
        """
        groups = list(self.designs.groups.values())
        # Each entry is a design, its price, and the first group that it may still take a move from.
        stack = [(NO_MOVES, 0.0, 0)]
        while stack:
            design, price, first_open_group = stack.pop()
            yield design
            for group in range(first_open_group, len(groups)):
                for move in groups[group]:
                    new_price = price + self.designs.prices[move]
                    if new_price <= price_ceiling:
                        stack.append((design | {move}, new_price, group + 1))

    def _consider_all(self, rivals: list[Design]) -> None:
        """Try designs from the cheapest up, but none that is dearer than a plan with no misses.

        Of two with one price, that with the earlier moves goes first: its schemes are the simpler.
        """
        prices = {design: self.designs.price(design) for design in rivals}
        for design in sorted(rivals, key=lambda design: (prices[design], sorted(design))):
            if self.best.misses or prices[design] <= self.best.cost:
                self._consider(design)
