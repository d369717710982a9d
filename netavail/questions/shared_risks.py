"""What does each carried link ride on, in the form that routers take?

A *carried* link rides on a service of a lower layer, its *carrier*, as an IP link does on a
wavelength. Routers cannot see the lower layer. They are told of it by *shared risk link groups*
(SRLGs): each lower link, node or risk gets a number, and each carried link lists its numbers.

An *element* is a node, link, risk or service's own equipment: something that fails as a whole. The
network knows each by a number of its own, which is not its SRLG's.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple
from zlib import crc32

import pandas as pd

from netavail.analysis.analysis import Analysis
from netavail.engine.structures.structure import ElementSet
from netavail.messages import message
from netavail.model.answer import Answer, Basis
from netavail.model.problem import input_error
from netavail.model.study import Study
from netavail.model.topology.element import Element
from netavail.protection.network import Network


@dataclass(frozen=True, eq=False)
class SharedRisks(Answer):
    """The answer of `shared_risks`, which lists its columns.

    `links` has a row for each carried link, and `risks` for each thing that such a link rides on.
    """

    links: pd.DataFrame
    risks: pd.DataFrame


class _LinkGroups(NamedTuple):
    """The SRLGs of one carried link, each as the element that it stands for."""

    ridden_on: list[Element]  # all on the working routes under the link
    unprotected: list[Element]  # those of them that take the link down, each by itself


def shared_risks(study: Study) -> SharedRisks:
    """List the shared risk link groups (SRLGs) of the links that ride on carriers.

    Raise an InputError if no link does.

    Args:
        study: From `load`, `from_frames` or `from_graph`.

    Returns:
        links: Each `link` with `from`, `to` and `carried_by`; the `srlgs` of all the lower links,
            nodes and risks on its carriers' working routes; and the `unprotected_srlgs` among
            them, which take it down each by itself.
        risks: Each `srlg` with its `element`, and the `links` that ride on it.

    >>> study = netavail.load("examples/layers")
    >>> netavail.shared_risks(study).risks.set_index("element").links["link B-A"]
    'ip AB; ip BE'
    """
    if not study.carrier:
        raise input_error(message("shared_risks.no_carried_links"), file=study.name)
    analysis = Analysis(study, (), must_fit=False)
    groups_by_link = {link: _groups_of_link(analysis, link) for link in study.carrier}
    links_by_group = defaultdict(list)
    for link, groups in groups_by_link.items():
        for element in groups.ridden_on:
            links_by_group[element].append(link)
    number_of = _srlg_numbers(sorted(links_by_group))
    return SharedRisks(
        _link_table(study, groups_by_link, number_of),
        _risk_table(links_by_group, number_of),
        warnings=study.warnings,
        notes=(message("shared_risks.stable_numbers"),),
        basis=Basis(study),
    )


def _groups_of_link(analysis: Analysis, link: str) -> _LinkGroups:
    """Return the SRLGs of a carried link, with nothing failed."""
    network = analysis.routed.network
    # A link needs its own equipment, which is no shared risk. It also needs the risks that it is a
    # member of, and all that takes its carrier down by itself.
    fatal = network.link_needs(link) - network.numbers([Element("link", link)])
    carrier = analysis.study.carrier[link]
    routes = analysis.routed.router.routing(carrier).routes
    in_use = analysis.state.active_routes.in_use(carrier, routes) or frozenset()
    return _LinkGroups(_as_groups(network, fatal | in_use), _as_groups(network, fatal))


def _as_groups(network: Network, numbers: ElementSet) -> list[Element]:
    """Return the SRLGs that some of the network's elements belong to, each once.

    A node's terminal and transit equipment count as the node. A gate stands for a protected carrier
    as a whole, and is no physical thing.
    """
    groups = []
    for number in sorted(numbers - network.gates.keys()):
        element = network.elements[number]
        if element.kind in ("terminal", "transit"):
            element = Element("node", element.name)
        groups.append(element)
    return list(dict.fromkeys(groups))


def _srlg_numbers(elements: Iterable[Element]) -> dict[Element, int]:
    """Give each element a number from a checksum of its name, or the next that is still free.

    Routers take 32 bits. Only 31 are used at first, so there is always room for a next number.
    """
    element_with: dict[int, Element] = {}
    for element in elements:
        checksum = crc32(str(element).encode())
        number = max(1, checksum >> 1)
        while number in element_with:
            number += 1
        element_with[number] = element
    return {element: number for number, element in element_with.items()}


def _link_table(
    study: Study, groups_by_link: Mapping[str, _LinkGroups], number_of: Mapping[Element, int]
) -> pd.DataFrame:
    """Return a row for each carried link, with its SRLGs' numbers in ascending order."""

    def numbers_as_text(elements: list[Element]) -> str:
        numbers = sorted(number_of[element] for element in elements)
        return " ".join(map(str, numbers))

    records = []
    for name, groups in groups_by_link.items():
        link = study.link[name]
        srlgs = numbers_as_text(groups.ridden_on)
        unprotected_srlgs = numbers_as_text(groups.unprotected)
        records.append((name, link.a, link.b, link.carried_by, srlgs, unprotected_srlgs))
    columns = ["link", "from", "to", "carried_by", "srlgs", "unprotected_srlgs"]
    return pd.DataFrame(records, columns=columns)


def _risk_table(
    links_by_group: Mapping[Element, list[str]], number_of: Mapping[Element, int]
) -> pd.DataFrame:
    """Return a row for each SRLG with the links that ride on it, the most shared first."""
    most_shared_first = sorted(links_by_group, key=lambda element: -len(links_by_group[element]))
    records = [
        (number_of[element], str(element), "; ".join(links_by_group[element]))
        for element in most_shared_first
    ]
    return pd.DataFrame(records, columns=["srlg", "element", "links"])
