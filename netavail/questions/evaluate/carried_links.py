"""What planned work does to the links that ride on carriers."""

import pandas as pd

from netavail.analysis.analysis import Analysis
from netavail.analysis.service_table import status_of
from netavail.contingency.active_routes import ActiveRoutes


def carried_link_table(analysis: Analysis) -> pd.DataFrame:
    """Those that are lost or moved; empty if nothing is out of service."""
    study, network, records = analysis.study, analysis.routed.network, []
    if analysis.state.down and study.carrier:
        carriers = list(dict.fromkeys(study.carrier.values()))
        during, row_of = (
            Analysis(study, carriers, analysis.options),
            {c: n for n, c in enumerate(carriers)},
        )
        usual = ActiveRoutes(analysis.routed.router)
        for name, carrier in study.carrier.items():
            row, edge = row_of[carrier], network.graph.edges[network.edge[name]]
            own = edge.needs | network.graph.passing[edge.a] | network.graph.passing[edge.b]
            status = status_of(during, row) if analysis.state.down.isdisjoint(own) else "lost"
            moved = during.state.in_use[row] != usual.in_use(
                carrier, during.routed.routings[row].routes
            )
            if status == "lost" or moved:
                records.append(
                    (name, study.link[name].carried_by, status if status == "lost" else "rerouted")
                )
    return pd.DataFrame(records, columns=["link", "carried_by", "status"])
