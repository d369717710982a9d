"""The protection schemes that a question is asked to try, and which services try them together.

A *layer* is a level of the network, such as fibre, wavelengths or IP. Its links ride on services of
the layers below. A *restoring* scheme finds a new route after a failure.
"""

from collections import defaultdict
from collections.abc import Sequence

from netavail.messages import message
from netavail.model.notation.names import as_list
from netavail.model.problem import input_error
from netavail.model.rows.service import Service
from netavail.model.schemes import SCHEMES, scheme_named
from netavail.model.study import Study
from netavail.model.topology.layers import Layers


def read_scheme_names(texts: Sequence[str]) -> list[str]:
    """Return the standard name of each scheme that the user has typed, each once.

    A text may name several schemes, with commas between them, in any known spelling. Raise an
    InputError if a scheme is unknown, or if none is named.
    """
    spellings = []
    for text in as_list(texts):
        spellings += [spelling for spelling in text.split(",") if spelling.strip()]
    if not spellings:
        raise input_error(message("planning.no_scheme_named"))
    return list(dict.fromkeys(scheme_named(spelling).name for spelling in spellings))


def untimed_restoration_warnings(study: Study, schemes: Sequence[str]) -> list[str]:
    """Warn of each restoring scheme that has no switch time, while another of `schemes` has one.

    Restoration is the slowest to switch, so it would win such a comparison unfairly.
    """
    timed_schemes = [name for name in schemes if study.settings.switch_h(name)]
    if not timed_schemes:
        return []
    return [
        message("planning.untimed_restoration", scheme=name, timed_scheme=timed_schemes[0])
        for name in schemes
        if name not in timed_schemes and SCHEMES[name].restores
    ]


def indices_by_layer(study: Study, services: Sequence[Service]) -> list[list[int]]:
    """Return the indices of the services, in one group for each layer of the network.

    No service of a group rides on another of that group, so they can change scheme together.
    With no services there is one empty group, so that a caller still gets a table with columns.
    """
    layers = Layers(study)
    groups = defaultdict(list)
    for index, service in enumerate(services):
        groups[layers.service_layer(service)].append(index)
    return list(groups.values()) or [[]]
