"""Collecting the results of parallel tasks in order, with only a few of them under way at once."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

Result = TypeVar("Result")


def results_in_order(
    submit: Callable[[Any], Any],
    wait_for: Callable[[Any], Result],
    tasks: Iterable[Any],
    window: int,
) -> Iterator[Result]:
    """Yield each task's result, in the order of the tasks.

    Threads, processes and the cluster all use it, each with its own `submit` and `wait_for`.

    Args:
        submit: Starts a task, and returns its future.
        wait_for: Waits for a future, and returns its result.
        tasks: What is passed to `submit`, one by one.
        window: The most tasks that are submitted and not yet yielded. This bounds the memory that
            waiting results take.
    """
    futures: deque[Any] = deque()
    for task in tasks:
        futures.append(submit(task))
        if len(futures) >= window:
            yield wait_for(futures.popleft())
    while futures:
        yield wait_for(futures.popleft())
