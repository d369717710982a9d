"""Finding the services and elements that a user names, with a clear error for an unknown name."""

from collections.abc import Sequence

from netavail.engine.structures.structure import ElementSet
from netavail.messages import message
from netavail.model.notation.names import Names, as_list
from netavail.model.problem import Problem, did_you_mean, input_error, raise_errors
from netavail.model.rows.service import Service
from netavail.model.study import Study
from netavail.protection.network import Network


def select_services(
    study: Study, customer: str | None = None, names: Sequence[str] = ()
) -> list[Service]:
    """Return the services of these names, or all if none is named; of those, one customer's.

    Raises:
        InputError: A service or the customer is unknown, or the customer has none of the services.
    """
    named = list(dict.fromkeys(map(study.service_named, as_list(names))))
    services = named or list(study.services)
    if customer is None:
        return services

    customers = Names(service.customer for service in study.services if service.customer)
    exact_name = customers.find(customer)
    if exact_name is None:
        suggestion = did_you_mean(customer, customers.exact)
        text = message("selection.unknown_customer", customer=customer, suggestion=suggestion)
        raise input_error(text, file=study.name)
    customer_services = [service for service in services if service.customer == exact_name]
    if not customer_services:
        raise input_error(message("selection.not_customers_services", customer=exact_name))
    return customer_services


def elements_down(network: Network, names: Sequence[str]) -> ElementSet:
    """Return the network's numbers for the links, nodes and risks that are named as out of service.

    Raises:
        InputError: It lists every name that is unknown, or that fits several elements.
    """
    study = network.study
    elements = []
    problems = []
    for name in as_list(names):
        meanings = study.elements_named(name.strip(), ("link", "node", "risk"))
        elements += meanings
        if not meanings:
            problems.append(Problem(_unknown_element(study, name), file=study.name))
        elif len(meanings) > 1:
            spellings = " or ".join(f"{element.kind}:{name}" for element in meanings)
            text = message("selection.ambiguous_element", name=name, spellings=spellings)
            problems.append(Problem(text, file=study.name))
    raise_errors(problems)
    return network.numbers(elements)


def _unknown_element(study: Study, name: str) -> str:
    """Return the error for a name that no element has, with a guess at what was meant."""
    link_by_ends = {}
    for link in study.links:
        link_by_ends[f"{link.a}-{link.b}"] = link.link
        link_by_ends[f"{link.b}-{link.a}"] = link.link
    if name in link_by_ends:
        return message("selection.link_named_by_ends", name=name, link=link_by_ends[name])
    suggestion = ""
    if "," not in name:  # With a comma, it is likelier a list of names than a misspelt one.
        suggestion = did_you_mean(name, [*study.link, *study.node, *study.risk])
    return message("selection.unknown_element", name=name, suggestion=suggestion)
