"""Where to draw the nodes."""

from collections import Counter

import numpy as np

from netavail.model.study import Study


def node_positions(study: Study) -> tuple[np.ndarray, bool]:
    """Where to draw each node, x to the east and y to the north; and whether that is geographic.

    A node with a site stands a little to the north-east of it.
    """
    sites = {node: study.sites_under(node) for node in study.node}
    ground = {
        node: next((s for s in own if study.own_position(s)), own[-1])
        for node, own in sites.items()
    }
    graph: dict[str, dict[str, None]] = {node: {} for node in study.node if ground[node] == node}
    for a, b in ((ground[link.a], ground[link.b]) for link in study.links):
        if a != b:
            graph[a][b] = graph[b][a] = None
    places, geographic = _of_ground(study, graph)
    at, step = dict(zip(graph, places, strict=True)), 0.035 * np.ptp(places, axis=0).max() or 1.0
    above: Counter[str] = Counter()
    for node in (node for node in study.node if node not in at):
        above[ground[node]] += 1
        at[node] = at[ground[node]] + step * above[ground[node]]
    return np.array([at[node] for node in study.node]), geographic


def _of_ground(study: Study, graph: dict[str, dict[str, None]]) -> tuple[np.ndarray, bool]:
    known = {node: position for node in graph if (position := study.own_position(node))}
    if len(set(known.values())) < max(2, len(graph) / 2):
        return _laid_out(graph), False
    places = {name: np.array(study.flat_map.point(at)) for name, at in known.items()}
    everywhere = np.array(list(places.values()))
    centre, nudge = everywhere.mean(axis=0), 0.02 * np.ptp(everywhere, axis=0).max()
    loose = [name for name in graph if name not in known]
    places |= dict.fromkeys(loose, centre)
    for _ in range(30):  # a node with no coordinates settles among its neighbours
        for turn, name in enumerate(loose):
            around = [places[far] for far in graph[name]] or [centre]
            places[name] = np.mean(around, axis=0) + nudge * np.array(
                [np.cos(turn), np.sin(turn)]
            ) / len(around)
    return np.array([places[name] for name in graph]), True


def _laid_out(neighbours: dict[str, dict[str, None]]) -> np.ndarray:
    """Classical scaling of hop distances, then stress majorisation. It has no random part."""
    import networkx as nx  # these are slow to import
    from scipy.sparse.csgraph import shortest_path

    graph: nx.Graph[str] = nx.Graph()
    graph.add_nodes_from(neighbours)
    graph.add_edges_from((node, far) for node, others in neighbours.items() for far in others)
    if len(graph) > 1500:
        places = nx.spring_layout(graph, seed=1, iterations=20)
        return np.array([places[name] for name in graph])
    hops = shortest_path(nx.to_scipy_sparse_array(graph), unweighted=True)
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1
    centred = hops**2 - (hops**2).mean(axis=0)
    values, vectors = np.linalg.eigh(-(centred - centred.mean(axis=1, keepdims=True)) / 2)
    turn = np.arange(len(hops)) * 2.4  # parts twins that would lie on one spot
    at = (
        vectors[:, -1] * abs(values[-1]) ** 0.5 + 1j * vectors[:, -2] * abs(values[-2]) ** 0.5
    ) + 0.05 * np.exp(1j * turn)
    weight = 1 / (hops + np.eye(len(hops))) ** 2 - np.eye(len(hops))
    for _ in range(60):
        apart = at[:, None] - at
        at = (
            at
            + (weight * (at + hops * apart / (abs(apart) + 1e-9))).sum(axis=1) / weight.sum(axis=1)
        ) / 2
    return np.column_stack([at.real, at.imag])
