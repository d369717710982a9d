"""Compiling the allocation kernel with Numba, which is imported only if that is needed.

The kernel's functions stay plain Python, so that small jobs run at once. Each function that an
entry point calls must be marked with one of the two decorators here, to be compiled along.

The *kernel* is the code that restores circuits and routes IP traffic, on arrays alone.
"""

from collections.abc import Callable, Sequence
from hashlib import sha256
from inspect import getmodule, getsource
from typing import Any, TypeVar

_Function = TypeVar("_Function", bound=Callable[..., Any])
_STAMP_LENGTH = 12  # hexadecimal digits, which is plenty to tell versions of the code apart

_allocating_functions: list[Callable[..., Any]] = []
_non_allocating_functions: list[Callable[..., Any]] = []


def makes_arrays(function: _Function) -> _Function:
    """Mark a kernel function that creates or returns an array or a list."""
    _allocating_functions.append(function)
    return function


def makes_no_arrays(function: _Function) -> _Function:
    """Mark a kernel function that only reads and writes the arrays that it is given.

    It is compiled without Numba's reference counting, which would otherwise take most of the
    kernel's time. Numba refuses to compile such a function if it does create an array.
    """
    _non_allocating_functions.append(function)
    return function


def compile_kernel(
    entry_points: Sequence[Callable[..., Any]], *, constants: str
) -> list[Callable[..., Any]]:
    """Return the compiled form of each entry point. Call this once in a process.

    The first call on a machine takes some seconds, and Numba then keeps the code on disk.
    `constants` is a text that changes whenever something that the code takes from other modules
    does, so that stale code is not loaded.
    """
    import numba  # slow to import
    from numba.extending import register_jitable

    for function in _allocating_functions:
        register_jitable(function)
    for function in _non_allocating_functions:
        # `_nrt` turns off the Numba runtime, and so reference counting. It has no public name.
        register_jitable(_nrt=False)(function)
    # Numba's cache notices a change only to an entry point's own file, or to its name.
    stamp = _stamp_of_sources(constants)
    compiled = []
    for function in entry_points:
        function.__qualname__ = f"{function.__name__}_{stamp}"
        try:
            compiled.append(numba.njit(cache=True, nogil=True)(function))
        except RuntimeError:  # There is no folder that it may write to.
            compiled.append(numba.njit(nogil=True)(function))
    return compiled


def _stamp_of_sources(constants: str) -> str:
    """Return a short hash of the constants, and of every module that has a marked function."""
    modules = set(map(getmodule, _allocating_functions + _non_allocating_functions))
    sources = sorted(getsource(module) for module in modules if module)
    return sha256("".join([constants, *sources]).encode()).hexdigest()[:_STAMP_LENGTH]
