"""Things that rest on one another, such as BOMs within BOMs: their order, and their cycles.

`rests_on` maps each thing to those directly under it, all of which must be keys too.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import TypeVar

T = TypeVar("T")


def dependency_order(rests_on: Mapping[T, Collection[T]]) -> list[T]:
    """Return the things so that each comes after all that it rests on, by Kahn's algorithm.

    What is in a cycle, or rests on one, is left out.
    """
    waits_for = {thing: set(below) for thing, below in rests_on.items()}
    dependants = defaultdict(list)
    for thing, below in waits_for.items():
        for support in below:
            dependants[support].append(thing)
    ordered = [thing for thing, below in waits_for.items() if not below]
    for thing in ordered:  # The list grows while it is walked.
        for dependant in dependants[thing]:
            waits_for[dependant].remove(thing)
            if not waits_for[dependant]:
                ordered.append(dependant)
    return ordered


def dependency_cycles(
    rests_on: Mapping[T, Collection[T]], ordered: Sequence[T]
) -> Iterator[list[T]]:
    """Yield cycles that have nothing in common, each with its first thing again at its end.

    `ordered` is the result of `dependency_order`. Whatever it leaves out rests on something else
    that it leaves out, so a walk along such things must come back to one that has been visited.
    """
    free_of_cycles = set(ordered)
    visited: set[T] = set()
    for start in rests_on:
        if start in free_of_cycles:
            continue
        walk = []
        thing = start
        while thing not in visited:
            visited.add(thing)
            walk.append(thing)
            thing = next(support for support in rests_on[thing] if support not in free_of_cycles)
        if thing in walk:  # Otherwise the walk has run into an earlier one.
            yield [*walk[walk.index(thing) :], thing]
