"""The callback that is told of a calculation's progress.

The command line and the app set it for the current context, so that no public function needs an
argument for it. A program's calls run silently.
"""

from contextvars import ContextVar

from netavail.engine.structures.structure import Progress, no_progress

watcher: ContextVar[Progress] = ContextVar("watcher", default=no_progress)
