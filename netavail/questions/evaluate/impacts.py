"""What the elements that are down do to the carried links, and what every link then carries."""

import numpy as np
import pandas as pd

from netavail.analysis.analysis import Analysis
from netavail.analysis.results.loads import loads_in
from netavail.contingency.capacity_sharing import CapacitySharing
from netavail.contingency.impact import Impact, impacts_in
from netavail.contingency.state import FailureState
from netavail.engine.structures.structure import incidence
from netavail.protection.routed_network import RoutedNetwork


def carried_link_table(analysis: Analysis) -> pd.DataFrame:
    """Return the carried links that are lost or rerouted; none if nothing is out of service."""
    study = analysis.study
    down = analysis.state.down
    records = []
    if down and study.carrier:
        carriers = list(dict.fromkeys(study.carrier.values()))
        row_of = {carrier: row for row, carrier in enumerate(carriers)}
        routed = RoutedNetwork(study, carriers)
        impact, rerouted = impacts_in(FailureState(CapacitySharing(routed), down))
        graph = routed.network.graph
        for name, carrier in study.carrier.items():
            edge = graph.edges[routed.network.edge_index[name]]
            own_elements = edge.needs | graph.passing[edge.a] | graph.passing[edge.b]
            carrier_is_down = impact[row_of[carrier]] in (Impact.LOST, Impact.CONGESTED)
            if carrier_is_down or not down.isdisjoint(own_elements):
                records.append((name, study.link[name].carried_by, "lost"))
            elif rerouted[row_of[carrier]]:
                records.append((name, study.link[name].carried_by, "rerouted"))
    return pd.DataFrame(records, columns=["link", "carried_by", "status"])


def link_loads(analysis: Analysis) -> pd.DataFrame:
    """Return the loads as they would be with room for all, the fullest link first.

    The table is empty if no link has a capacity.
    """
    study = analysis.study
    if not study.has_capacities:
        return pd.DataFrame()
    state = incidence([analysis.state.down], len(analysis.routed.network.elements))
    allocator = analysis.sharing.allocator_for(everywhere=True)
    loads, _ = next(iter(loads_in(allocator, state, analysis.options, "Loads")))
    capacity = allocator.link_capacities(state)[0]
    table = pd.DataFrame(
        {
            "link": list(study.link),
            "capacity_gbps": np.where(capacity < np.inf, capacity, np.nan),
            "load_gbps": loads[0],
        }
    )
    table["share"] = table["load_gbps"] / table["capacity_gbps"]
    return table.sort_values("share", ascending=False, kind="stable")
