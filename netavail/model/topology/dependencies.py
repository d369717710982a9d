"""Things that rest on one another: their order, and the loops that have none."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import TypeVar

T = TypeVar("T")


def dependency_order(rests_on: Mapping[T, Collection[T]]) -> list[T]:
    """Each after all that it rests on. What is in a loop, or rests on one, is left out."""
    above, waiting = defaultdict(list), {name: set(below) for name, below in rests_on.items()}
    for name, below in waiting.items():
        for other in below:
            above[other].append(name)
    ordered = [name for name, below in waiting.items() if not below]
    for name in ordered:
        for other in above[name]:
            waiting[other].remove(name)
            if not waiting[other]:
                ordered.append(other)
    return ordered


def dependency_cycles(
    rests_on: Mapping[T, Collection[T]], ordered: Sequence[T]
) -> Iterator[list[T]]:
    """Loops that have nothing in common, each with its first name again at its end."""
    sound, seen = set(ordered), set[T]()
    for name in (name for name in rests_on if name not in sound):
        trail = []
        while name not in seen:
            seen.add(name)
            trail.append(name)
            name = next(other for other in rests_on[name] if other not in sound)
        if name in trail:
            yield [*trail[trail.index(name) :], name]
