"""Who is watching. The command line sets this; a program's calls run silently."""

from contextvars import ContextVar

from netavail.engine.structures.structure import Progress, no_progress

watcher: ContextVar[Progress] = ContextVar("watcher", default=no_progress)
