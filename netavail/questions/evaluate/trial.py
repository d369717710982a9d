"""What becomes of each service, and what each link carries, while some elements are down."""

import numpy as np
import pandas as pd

from netavail.analysis.analysis import Analysis
from netavail.analysis.loads import loads_in
from netavail.engine.structures.structure import incidence
from netavail.questions.evaluate.question import Evaluation

_NOTICED = 1.001  # a smaller rise in down time is not listed
FATES = (
    "lost",
    "congested",
    "rerouted, unprotected",
    "unprotected",
    "rerouted",
    "less protected",
    "",
)


def fates(usual: Evaluation, failed: Evaluation) -> pd.DataFrame:
    """The services that notice, the worst off first."""
    before, after = usual.analysis, failed.analysis
    found = []
    for row, (service, status) in enumerate(
        zip(after.services, failed.services["status"], strict=True)
    ):
        moved = not after.state.down.isdisjoint(before.state.in_use[row] or ())
        bare = status == "unprotected" and service.scheme.switches
        bare = bare and before.state.single_points(row) != before.state.in_use[row]
        if status == "lost":
            found.append(
                "congested" if row in after.full_at_once and after.state.in_use[row] else "lost"
            )
        else:
            worse = after.outcome.down[row] > _NOTICED * before.outcome.down[row]
            fate = ", ".join(["rerouted"] * moved + ["unprotected"] * bare)
            found.append(fate or "less protected" * bool(worse))
    table = failed.services[["service", "protection"]].assign(
        fate=found,
        minutes_per_year_before=usual.services["minutes_per_year"],
        minutes_per_year=failed.services["minutes_per_year"].where(
            failed.services["status"] != "lost"
        ),
        meets_target=failed.services["meets_target"],
    )
    table = table[table["fate"] != ""]
    return table.sort_values("fate", key=lambda fate: fate.map(FATES.index), kind="stable")


def link_loads(analysis: Analysis) -> pd.DataFrame:
    """As they would be with room for all, the fullest first. Empty if no link has a capacity."""
    study = analysis.study
    if not study.has_capacities:
        return pd.DataFrame()
    state = incidence([analysis.state.down], len(analysis.routed.network.elements))
    batches = loads_in(
        analysis.sharing.allocator_for(everywhere=True), state, analysis.options, "Loads"
    )
    table = pd.DataFrame(
        {
            "link": list(study.link),
            "capacity_gbps": np.array([link.capacity_gbps for link in study.links], float),
            "load_gbps": next(iter(batches))[0][0],
        }
    )
    table["share"] = table["load_gbps"] / table["capacity_gbps"]
    return table.sort_values("share", ascending=False, kind="stable")
