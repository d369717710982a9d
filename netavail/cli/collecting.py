"""Keeping Python's garbage collector from searching a study while it is loaded."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collection_paused() -> Iterator[None]:
    """Collect no garbage within the block, and afterwards treat all objects as long-lived.

    Loading makes hundreds of thousands of objects with next to no cycles among them, so searching
    them would take a tenth of its time and free nothing.
    """
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        # These two calls move all objects to the oldest generation, which is seldom searched.
        gc.freeze()
        gc.unfreeze()
        if was_enabled:
            gc.enable()
