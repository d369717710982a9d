"""What does each carried link ride on, in the form that routers take?"""

from collections import defaultdict
from dataclasses import dataclass
from zlib import crc32

import pandas as pd

from netavail.analysis.analysis import Analysis
from netavail.model.answer import Answer, Basis
from netavail.model.problem import input_error
from netavail.model.study import Element, Study


@dataclass(frozen=True, eq=False)
class SharedRisks(Answer):
    """`links` has a row for each carried link, `risks` for each thing that one rides on."""

    links: pd.DataFrame
    risks: pd.DataFrame


def shared_risks(study: Study) -> SharedRisks:
    """The shared risk link groups (SRLGs) of the links that ride on carriers.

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
        raise input_error("No link rides on a carrier.", "Fill in carried_by.", study.name)
    analysis = Analysis(study, (), must_fit=False)
    network, users, rows = analysis.routed.network, defaultdict(list), []

    def groups(numbers: frozenset[int]) -> list[Element]:
        elements = (network.elements[n] for n in sorted(numbers - network.gates.keys()))
        places = (
            Element("node", e.name) if e.kind in ("terminal", "transit") else e for e in elements
        )
        return list(dict.fromkeys(places))

    for name, carrier in study.carrier.items():
        # Of the link's own needs, the risks that it is a member of.
        needs = network.link_needs(name) - network.numbers([Element("link", name)])
        used = analysis.state.active_routes.in_use(
            carrier, analysis.routed.router.routing(carrier).routes
        )
        rows.append((study.link[name], groups(needs.union(used or ())), groups(needs)))
        for element in rows[-1][1]:
            users[element].append(name)
    number = _numbered(sorted(users))

    def listed(elements: list[Element]) -> str:
        return " ".join(map(str, sorted(number[element] for element in elements)))

    links = [(k.link, k.a, k.b, k.carried_by, listed(each), listed(own)) for k, each, own in rows]
    by_use = sorted(users, key=lambda element: -len(users[element]))
    risks = [(number[e], str(e), "; ".join(users[e])) for e in by_use]
    return SharedRisks(
        pd.DataFrame(links, columns="link from to carried_by srlgs unprotected_srlgs".split()),
        pd.DataFrame(risks, columns=["srlg", "element", "links"]),
        warnings=study.warnings,
        notes=("An SRLG's number comes from its element's name, so it stays as the study grows.",),
        basis=Basis(study),
    )


def _numbered(elements: list[Element]) -> dict[Element, int]:
    """Routers take 32 bits. With 31, a number that is taken can always give way to the next."""
    numbers: dict[int, Element] = {}
    for element in elements:
        number = crc32(str(element).encode()) >> 1 or 1
        while number in numbers:
            number += 1
        numbers[number] = element
    return {element: number for number, element in numbers.items()}
