"""The schemes that a question is asked to try, and the order in which layers take them."""

from collections import defaultdict
from collections.abc import Sequence

from netavail.analysis.selection import as_list
from netavail.model.problem import input_error
from netavail.model.rows.network import Service
from netavail.model.schemes import SCHEMES, scheme_named
from netavail.model.study import Study
from netavail.model.topology.layers import Layers


def schemes_named(names: Sequence[str]) -> list[str]:
    """Return the schemes' own names, each once. A text may name several, with commas between."""
    typed = [name for text in as_list(names) for name in text.split(",") if name.strip()]
    if not typed:
        raise input_error("No scheme is named.", "Write, for example, none,1+1,restoration.")
    return list(dict.fromkeys(scheme_named(name).name for name in typed))


def untimed_restoration(study: Study, schemes: Sequence[str]) -> list[str]:
    """Where only the quicker schemes are given a switch time, restoration would win unfairly."""
    timed = [name for name in schemes if study.settings.switch_h(name)]
    return [
        f"{name} counts as switching in no time, but {timed[0]} does not: set switch_time_{name}_s."
        for name in schemes
        if timed and name not in timed and SCHEMES[name].restores
    ]


def by_layer(study: Study, services: Sequence[Service]) -> list[list[int]]:
    """Return the services' indices in groups that can change scheme together.

    No service of a group rides on another of it.
    """
    layer_of = Layers(study).of_service
    groups = defaultdict(list)
    for index, service in enumerate(services):
        groups[layer_of(service)].append(index)
    return list(groups.values()) or [[]]
