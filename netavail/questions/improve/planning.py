"""Searching and carrying out in turn, until a plan holds for the whole study."""

from typing import NamedTuple

from netavail.questions.improve.designs import Designs
from netavail.questions.improve.moves import named_carriers
from netavail.questions.improve.outcome import Planner, PlanOutcome
from netavail.questions.improve.search import Plan, Search

_MOST_SEARCHES = 10
_SHRINK = 0.8  # of its cost: the most that is spent after a plan has been rejected
_SAME_COST = 1e-9


class Settled(NamedTuple):
    search: Search
    plan: Plan
    outcome: PlanOutcome
    proved: bool
    spared: list[str]  # other customers' services whose targets ruled a plan out


def settle(planner: Planner) -> Settled:
    """Find a plan that keeps to the budget and breaks no target of another customer.

    Evaluating every customer's services for every design would be slow. So the search begins with
    those to improve, and is repeated with each other service that its plan harms or adds capacity
    for. A plan that fails only once capacity is counted is searched for again with less money.
    """
    brief = planner.brief
    carriers = named_carriers(brief.study)
    others = [service.service for service in brief.others]
    # Shared services compete for spare capacity, so the search must know their routes.
    watched = {service.service for service in brief.others if service.scheme.shares_spare}
    spared: dict[str, None] = {}
    misses_today = planner.unchanged().misses
    spendable = brief.budget
    designs = None
    for _ in range(_MOST_SEARCHES):
        if designs is None:
            bystanders = [planner.bystander(name) for name in others if name in watched]
            designs = Designs(brief, planner.before.options.progress, bystanders)
        search = Search(designs, spendable)
        proved = search.run()
        plan = search.best
        outcome = _carried_out(planner, designs, plan)
        spared |= dict.fromkeys(outcome.broken)
        charged = {charge.name for charge in outcome.charges if charge.kind == "service"}
        affected = charged.intersection(others).difference(carriers).union(outcome.broken)
        if not affected <= watched:
            watched |= affected
            designs = None
            continue
        overspend = outcome.overspend(brief.budget)
        if not overspend and not outcome.broken and outcome.misses <= misses_today:
            proved = proved and spendable == brief.budget and _is_as_found(planner, plan, outcome)
            return Settled(search, plan, outcome, proved, list(spared))
        if not plan.cost:
            break
        spendable = _SHRINK * plan.cost if spendable is None else spendable - overspend
        spendable = max(0.0, min(spendable, _SHRINK * plan.cost))
    return _without_moves(planner, search, misses_today)._replace(spared=list(spared))


def _carried_out(planner: Planner, designs: Designs, plan: Plan) -> PlanOutcome:
    price = float(designs.prices[list(plan.design)].sum()) if designs.priced else 0.0
    return planner.carry_out(designs.edits(plan.design, plan.picks), price)


def _is_as_found(planner: Planner, plan: Plan, outcome: PlanOutcome) -> bool:
    """Whether the search's proof stands: capacity played no part that the search did not see."""
    study = planner.brief.study
    if any(link.capacity_gbps is not None for link in study.links + study.candidates):
        return False
    costs_more = planner.brief.priced and outcome.cost > plan.cost * (1 + _SAME_COST)
    return not (outcome.purchases or costs_more or outcome.misses > plan.misses)


def _without_moves(planner: Planner, search: Search, misses_today: int) -> Settled:
    """Only buy capacity; or, if even that does harm, change nothing."""
    picks = tuple(search.designs.first[:-1].tolist())
    plan = search.plan(frozenset())._replace(picks=picks)
    outcome = planner.carry_out([], price=0.0)
    if outcome.overspend(planner.brief.budget) or outcome.broken or outcome.misses > misses_today:
        outcome = planner.unchanged()
    return Settled(search, plan, outcome, proved=False, spared=[])
