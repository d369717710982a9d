"""How available would a service be between every pair of nodes?"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from netavail import limits
from netavail.analysis.analysis import Analysis
from netavail.analysis.caveats.assumptions import Scope, collect_caveats
from netavail.analysis.caveats.bounds import TOO_DENSE, check_bounds
from netavail.analysis.options import Options
from netavail.engine.frontier.solver import Frontier
from netavail.engine.structures.structure import Array, Connection, TooLarge
from netavail.model.answer import Answer, Basis
from netavail.model.notation.units import MINUTES_PER_YEAR
from netavail.model.problem import input_error
from netavail.model.rows.network import Service
from netavail.model.schemes import scheme_named
from netavail.model.study import Study
from netavail.model.topology.layers import Layers


@dataclass(frozen=True, eq=False)
class Matrix(Answer):
    """`pairs` has each pair of nodes once."""

    pairs: pd.DataFrame


def matrix(
    study: Study,
    *,
    protection: str = "restoration",
    method: str = "auto",
    tolerance: float | None = None,
    down: Sequence[str] = (),
) -> Matrix:
    """How available a service would be between every pair of nodes.

    Args:
        study: From `load`, `from_frames` or `from_graph`.
        protection: The scheme for every pair; any but shared.
        method: auto, path-sets, frontier or first-order.
        tolerance: The relative error to aim at, with four times the usual budget. Default: 1e-9.
        down: Links, nodes or risks that are out for planned work. Routes stay as they are.

    Returns:
        pairs: Each pair once, with `from`, `to`, `unavailability`, `minutes_per_year` and
            `error_bound`.

    >>> study = netavail.load("examples/backbone.xlsx")
    >>> len(netavail.matrix(study).pairs)
    66
    """
    options = Options(method, tolerance, down=down)
    scheme = scheme_named(protection)
    if scheme.shares_spare:
        raise input_error(
            "Shared protection depends on real services and their bandwidths.", "Use `run`."
        )
    ends = np.array([index for index, node in enumerate(study.nodes) if node.add_drop], dtype=int)
    if len(ends) * (len(ends) - 1) // 2 > limits.MATRIX_PAIRS:
        raise input_error(
            f"There are more than {limits.MATRIX_PAIRS:,} pairs.",
            "List services for `run` instead.",
        )
    names = np.array(list(study.node), dtype=object)
    pairs = ends[np.transpose(np.triu_indices(len(ends), 1))]
    if study.carrier:
        layer = np.array(list(map(Layers(study).of_node, names)))
        pairs = pairs[layer[pairs[:, 0]] == layer[pairs[:, 1]]]
    # Shared carriers keep their rivals. Other services make no difference, with room for all.
    rivals = tuple(s for s in study.services if study.carrier and s.scheme.shares_spare)
    kept = replace(study, services=rivals, kept_carriers=tuple(study.carrier.values()))
    bare = Analysis(kept.without_capacities(), (), options)
    plain = not study.settings.switch_h(scheme.name) and not bare.equipment.planned.any()
    if scheme.restores and options.method in ("auto", "frontier") and plain and not study.carrier:
        unavailability, bound = _all_at_once(bare, pairs)
    else:
        services = [Service(f"{a} - {b}", a, (b,), scheme.name) for a, b in names[pairs]]
        outcome = Analysis(bare.study, services, options).outcome
        unavailability, bound = outcome.unavailability, outcome.error_bound
    warnings = check_bounds(
        unavailability, bound, options.accuracy, lambda row: " - ".join(names[pairs[row]])
    )
    # A capacity_gbps brings a warning of its own.
    if study.has_capacities and all(link.capacity_gbps is None for link in study.links):
        warnings.append(
            "Capacity is taken as unlimited, though a carrier's bandwidth could be full."
        )
    table = pd.DataFrame(
        {
            "from": names[pairs[:, 0]],
            "to": names[pairs[:, 1]],
            "unavailability": unavailability,
            "minutes_per_year": unavailability * MINUTES_PER_YEAR,
            "error_bound": bound + (np.nan if options.method == "first-order" else 0),
        }
    )
    notes = [
        (
            f"Protection: {scheme.name}. End nodes and their terminal equipment count; a service's "
            "own BOM does not."
        )
    ]
    if bare.state.down:
        out = (bare.routed.network.elements[number] for number in sorted(bare.state.down))
        notes.append(f"Out of service: {', '.join(map(str, out))}.")
    if study.carrier:
        notes.append("Only nodes of one layer are paired.")
    return Matrix(
        table,
        notes=tuple(notes),
        **collect_caveats(
            "matrix",
            [Scope(replace(kept, services=()), (), [scheme])],
            [*study.warnings, *warnings],
            Basis(study),
        ),
    )


def _all_at_once(analysis: Analysis, pairs: Array) -> tuple[Array, Array]:
    """Without routes, frequencies or an object for each pair."""
    whole = analysis.routed.network.without(
        Connection(analysis.routed.network.graph, 0, frozenset()), analysis.state.down
    )
    assert isinstance(whole, Connection)
    component, options = np.array(whole.graph.component), analysis.options
    joined = component[pairs[:, 0]] == component[pairs[:, 1]]
    down, bound = np.ones(len(pairs)), np.zeros(len(pairs))
    if joined.any():
        try:
            frontier = Frontier(
                whole.graph,
                pairs[joined],
                None,
                analysis.routed.out_probability,
                options.accuracy,
                options.budget,
                options.progress,
            )
        except TooLarge:
            raise input_error(*TOO_DENSE, analysis.study.name) from None
        down[joined], bound[joined] = (
            frontier.evaluate(analysis.routed.out_probability, None).unavailability,
            frontier.bound,
        )
    return down, bound
