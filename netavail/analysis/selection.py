"""The services and elements that a user names."""

from collections.abc import Sequence

from netavail.engine.structures.structure import (
    ElementSet,
)
from netavail.model.notation.names import Names
from netavail.model.problem import Problem, input_error, raise_errors, remedy_with_suggestion
from netavail.model.rows.network import Service
from netavail.model.study import Study
from netavail.protection.network import Network


def select_services(
    study: Study, customer: str | None = None, names: Sequence[str] = ()
) -> list[Service]:
    services = list(dict.fromkeys(map(study.service_named, as_list(names))) or study.services)
    if customer is None:
        return services
    known = Names(service.customer for service in study.services if service.customer)
    if (found := known.find(customer)) is None:
        remedy = remedy_with_suggestion(
            customer, known.exact, "Use a name from the Services sheet."
        )
        raise input_error(f"There is no customer '{customer}'.", remedy, study.name)
    if not (own := [service for service in services if service.customer == found]):
        raise input_error(f"None of these services is of {found}.", "Leave out the customer.")
    return own


def as_list(names: Sequence[str]) -> list[str]:
    """One name given where a list of them was expected is a list of one."""
    return [names] if isinstance(names, str) else list(names)


def elements_down(network: Network, names: Sequence[str]) -> ElementSet:
    study, problems, found = network.study, [], []
    for name in as_list(names):
        meanings = study.elements_named(name.strip(), ("link", "node", "risk"))
        found += meanings
        if not meanings:
            by_ends = {f"{a}-{b}": k.link for k in study.links for a, b in ((k.a, k.b), (k.b, k.a))}
            remedy = "Give --down once for each element."
            if name in by_ends:
                remedy = f"Did you mean '{by_ends[name]}'?"
            elif "," not in name:
                remedy = remedy_with_suggestion(
                    name, [*study.link, *study.node, *study.risk], remedy
                )
            problems.append(
                Problem(f"There is no link, node or risk '{name}'.", remedy, study.name)
            )
        elif len(meanings) > 1:
            remedy = f"Write {' or '.join(f'{kind}:{name}' for kind, _ in meanings)}."
            problems.append(Problem(f"'{name}' names several elements.", remedy, study.name))
    raise_errors(problems)
    return network.numbers(found)
