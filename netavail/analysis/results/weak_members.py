"""The chains, elements and cut sets that cost some services most, as plain records.

A *chain* is a run of links that act as one for all of the services, and a *member* is a chain or an
element that is in no chain (see `service_chains.py`). The services are given by their `indices` in
an `Importance`, and their figures are summed.

An `Importance` has each element's part in each service's down time. A member's *number* is that of
its element, or of the lowest element of its chain.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from netavail.analysis.results.importance import Importance
from netavail.analysis.results.service_chains import ServiceChains
from netavail.engine.cuts.cut_sets import CutSets, LikelyCutSet
from netavail.engine.structures.structure import LEAST_UP, Array
from netavail.model.notation.units import MINUTES_PER_YEAR
from netavail.model.topology.chains import Chain
from netavail.model.topology.element import Element


class Figures(NamedTuple):
    """What an element or a chain means to some services. `importance.py` defines the measures."""

    unavailability: float
    single_point_for: int  # how many of the services
    birnbaum: float
    minutes_saved: float
    minutes_per_year: float  # that it causes


class WeakMember(NamedTuple):
    """A chain, or an element that is in no chain, with its figures."""

    member: Element | Chain
    figures: Figures


class CostlyCut(NamedTuple):
    """A minimal cut set, with the minutes a year summed over the `services` that it takes down."""

    members: tuple[Element | Chain, ...]
    numbers: tuple[int, ...]  # of one element of each member
    services: int
    minutes_per_year: float

    @property
    def name(self) -> str:
        """Its members, such as "link A-B + node C"."""
        return " + ".join(map(str, self.members))


def main_weak_spots(
    importance: Importance, index: int, count: int
) -> tuple[list[WeakMember], list[CostlyCut]]:
    """Return one service's `count` costliest members, and as many of its costliest cut sets.

    The HTML report shows them among the details of that service.
    """
    chains = importance.chains_in_cuts(index)
    members = weak_members(importance, [index], chains, count)
    return members, costliest_cuts(importance, [index], chains, count)


def element_figures(importance: Importance, indices: Sequence[int]) -> dict[str, Array]:
    """Return each field of `Figures` as an array by element."""
    return {
        "unavailability": importance.analysis.equipment.unavailability,
        "single_point_for": _summed_rows(importance.is_single_point, indices).astype(int),
        "birnbaum": _summed_rows(importance.birnbaum, indices),
        "minutes_saved": _summed_rows(importance.minutes_saved, indices),
        "minutes_per_year": _summed_rows(importance.minutes_caused, indices),
    }


def _summed_rows(matrix: csr_array, indices: Sequence[int]) -> Array:
    """Return the sum of some rows. For a single row, this is far quicker than SciPy's indexing."""
    total = np.zeros(matrix.shape[1])
    for index in indices:
        entries = slice(matrix.indptr[index], matrix.indptr[index + 1])
        total[matrix.indices[entries]] += matrix.data[entries]
    return total


def weak_members(
    importance: Importance, indices: Sequence[int], chains: ServiceChains, count: int | None = None
) -> list[WeakMember]:
    """Return the members that make a difference, the costliest first: all, or `count` of them."""
    columns = element_figures(importance, indices)
    # `chain_with` gives the chain's number for each element in a chain. The others keep their own.
    member_of = np.arange(len(columns["minutes_saved"]))
    member_of[list(chains.chain_with)] = list(chains.chain_with.values())
    numbers = np.unique(member_of[columns["minutes_saved"] != 0])
    minutes = np.bincount(member_of, columns["minutes_per_year"])[numbers]
    first_order = importance.analysis.equipment.first_order
    members = []
    for number in numbers[np.argsort(-minutes, kind="stable")][:count].tolist():
        chain = chains.by_number.get(number)
        if chain is None:
            figures = Figures(*(column[number].item() for column in columns.values()))
        else:
            parts = {name: column[chain.element_numbers] for name, column in columns.items()}
            figures = _chain_figures(parts, chain.unavailability, first_order=first_order)
        members.append(WeakMember(chains.member(number), figures))
    return members


def _chain_figures(parts: dict[str, Array], unavailability: float, *, first_order: bool) -> Figures:
    """Return a chain's figures, from its `unavailability` and the figures of its elements.

    An element matters only while the rest of its chain is up, and its importance is the chain's
    times the chance of that. So the elements' savings leave out the times when two are down.
    """
    q = parts["unavailability"]
    # `LEAST_UP` is a tiny chance, which keeps a chain that is always down from dividing by 0.
    chain_up = max(1 - unavailability, LEAST_UP)
    rest_up = np.ones_like(q) if first_order else chain_up / (1 - q).clip(chain_up)
    just_one_down = q @ rest_up
    with_overlaps = unavailability / just_one_down if just_one_down else 1.0
    return Figures(
        unavailability=unavailability,
        single_point_for=int(parts["single_point_for"][0]),
        birnbaum=float(parts["birnbaum"][0] / rest_up[0]),
        minutes_saved=float(with_overlaps * parts["minutes_saved"].sum()),
        minutes_per_year=float(parts["minutes_per_year"].sum()),
    )


def costliest_cuts(
    importance: Importance, indices: Sequence[int], chains: ServiceChains, count: int
) -> list[CostlyCut]:
    """Return the `count` minimal cut sets that cost the services most. A chain is one member."""
    # For each cut set, its minutes a year once for each service that it takes down.
    minutes_by_cut: dict[tuple[int, ...], list[float]] = defaultdict(list)
    for index in indices:
        for probability, numbers in _likely_cuts(importance.cuts(index), chains, count):
            minutes_by_cut[tuple(sorted(numbers))].append(probability * MINUTES_PER_YEAR)
    worst_first = sorted(minutes_by_cut, key=lambda cut: -sum(minutes_by_cut[cut]))
    return [
        CostlyCut(
            members=tuple(map(chains.member, cut)),
            numbers=cut,
            services=len(minutes_by_cut[cut]),
            minutes_per_year=sum(minutes_by_cut[cut]),
        )
        for cut in worst_first[:count]
    ]


def _likely_cuts(of_elements: CutSets, chains: ServiceChains, count: int) -> list[LikelyCutSet]:
    """Return all of a service's cut sets of one member, and its `count` likeliest larger ones.

    A service that is never up has the empty cut set, which names no weak spot.
    """
    cut_sets = chains.of_members(of_elements)
    q = {number: chains.unavailability(number) for number in cut_sets.elements}
    # A cut is a tuple of groups of members, and stands for every choice of one from each group.
    singles = [
        LikelyCutSet(q[number], (number,))
        for cut in cut_sets.cuts
        if len(cut) == 1
        for number in cut[0]
    ]
    larger = CutSets([cut for cut in cut_sets.cuts if len(cut) > 1], cut_sets.order)
    return sorted(singles + larger.likeliest(q, count), reverse=True)
