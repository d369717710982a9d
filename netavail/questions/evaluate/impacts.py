"""What the elements that are down do to the carried links, and what every link then carries.

A *carried* link rides on a service of a lower layer, its *carrier*, as an IP link does on a
wavelength.

An *element* is a node, link, risk or service's own equipment: something that fails as a whole. The
*allocator* reroutes the services round those that are down, and adds up their traffic.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from netavail.analysis.analysis import Analysis
from netavail.analysis.results.loads import demand_in
from netavail.contingency.capacity_sharing import CapacitySharing
from netavail.contingency.impact import Impact, impacts_in
from netavail.contingency.state import FailureState
from netavail.engine.structures.structure import ElementSet, incidence
from netavail.model.study import Study
from netavail.protection.routed_network import RoutedNetwork


def carried_link_table(analysis: Analysis) -> pd.DataFrame:
    """Return the carried links that are lost or rerouted; none if nothing is out of service."""
    study = analysis.study
    records = []
    if analysis.state.down and study.carrier:
        for link, status in _affected_links(study, analysis.state.down):
            records.append((link, study.link[link].carried_by, status))
    return pd.DataFrame(records, columns=["link", "carried_by", "status"])


def _affected_links(study: Study, down: ElementSet) -> Iterator[tuple[str, str]]:
    """Yield each carried link that these elements affect, with "lost" or "rerouted".

    A link is lost with its carrier, and also with its own equipment or one of its two nodes.
    """
    carriers = list(dict.fromkeys(study.carrier.values()))
    row_of = {carrier: row for row, carrier in enumerate(carriers)}
    routed = RoutedNetwork(study, carriers)
    impacts, is_rerouted = impacts_in(FailureState(CapacitySharing(routed), down))
    graph = routed.network.graph
    for link, carrier in study.carrier.items():
        edge = graph.edges[routed.network.edge_index[link]]
        # `needs` has the link's own elements, and `passing` those needed to pass through a node.
        needed_elements = edge.needs | graph.passing[edge.a] | graph.passing[edge.b]
        carrier_is_down = impacts[row_of[carrier]] in (Impact.LOST, Impact.CONGESTED)
        if carrier_is_down or not down.isdisjoint(needed_elements):
            yield link, "lost"
        elif is_rerouted[row_of[carrier]]:
            yield link, "rerouted"


def link_loads(analysis: Analysis) -> pd.DataFrame:
    """Return each link's load as it would be with room for all, the fullest link first.

    The columns are `link`, `capacity_gbps`, `load_gbps` and the utilisation, `share`. An unlimited
    link has no capacity and no share. The table is empty if no link has a capacity. The app shows
    it, also while some elements are down.
    """
    study = analysis.study
    if not study.has_capacities:
        return pd.DataFrame()
    # The allocator takes many failure states at once, each as a row. Here there is only one.
    states = incidence([analysis.state.down], len(analysis.routed.network.elements))
    allocator = analysis.sharing.allocator_for(everywhere=True)
    demand = next(demand_in(allocator, states, analysis.options, "Finding loads"))
    [load_gbps] = demand.load
    [capacity_gbps] = allocator.link_capacities(states)
    table = pd.DataFrame(
        {
            "link": list(study.link),
            "capacity_gbps": np.where(capacity_gbps < np.inf, capacity_gbps, np.nan),
            "load_gbps": load_gbps,
        }
    )
    table["share"] = table["load_gbps"] / table["capacity_gbps"]
    return table.sort_values("share", ascending=False, kind="stable")
