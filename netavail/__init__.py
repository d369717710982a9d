"""Availability planning for telecom transport networks. Only what `__all__` lists is public."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from netavail.model.version import __version__

if TYPE_CHECKING:
    from netavail.api.records import estimate as estimate
    from netavail.api.records import markov as markov
    from netavail.api.routes import overlap as overlap
    from netavail.api.studies import from_frames as from_frames
    from netavail.api.studies import from_graph as from_graph
    from netavail.api.studies import import_network as import_network
    from netavail.api.studies import load as load
    from netavail.api.studies import save as save
    from netavail.model.problem import InputError as InputError
    from netavail.model.problem import Problem as Problem
    from netavail.model.study import Study as Study
    from netavail.questions.blocks import Block as Block
    from netavail.questions.capacity.capacity import capacity as capacity
    from netavail.questions.compare import compare as compare
    from netavail.questions.difference import difference as difference
    from netavail.questions.diversity.diversity import diversity as diversity
    from netavail.questions.evaluate.evaluate import evaluate as evaluate
    from netavail.questions.explain import explain as explain
    from netavail.questions.improve.improve import improve as improve
    from netavail.questions.markov.chain import Chain as Chain
    from netavail.questions.matrix import matrix as matrix
    from netavail.questions.sensitivity import sensitivity as sensitivity
    from netavail.questions.shared_risks import shared_risks as shared_risks
    from netavail.questions.simulate.simulate import simulate as simulate
    from netavail.questions.sla import sla as sla
    from netavail.questions.spares import spares as spares
    from netavail.questions.sweep import sweep as sweep
    from netavail.questions.timeline.timeline import timeline as timeline
    from netavail.questions.weak_spots import weak_spots as weak_spots

# Where each name is. It is imported on first use, so that a command waits only for what it needs.
_MODULES = {
    "Block": "questions.blocks",
    "Chain": "questions.markov.chain",
    "InputError": "model.problem",
    "Problem": "model.problem",
    "Study": "model.study",
    "capacity": "questions.capacity.capacity",
    "compare": "questions.compare",
    "difference": "questions.difference",
    "diversity": "questions.diversity.diversity",
    "estimate": "api.records",
    "evaluate": "questions.evaluate.evaluate",
    "explain": "questions.explain",
    "from_frames": "api.studies",
    "from_graph": "api.studies",
    "import_network": "api.studies",
    "improve": "questions.improve.improve",
    "load": "api.studies",
    "markov": "api.records",
    "matrix": "questions.matrix",
    "overlap": "api.routes",
    "save": "api.studies",
    "sensitivity": "questions.sensitivity",
    "shared_risks": "questions.shared_risks",
    "simulate": "questions.simulate.simulate",
    "sla": "questions.sla",
    "spares": "questions.spares",
    "sweep": "questions.sweep",
    "timeline": "questions.timeline.timeline",
    "weak_spots": "questions.weak_spots",
}
__all__ = ["__version__", *_MODULES]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name in _MODULES:
            return getattr(import_module(f"netavail.{_MODULES[name]}"), name)
        raise AttributeError(f"module 'netavail' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
