"""A study made ready layer by layer: a carrier is routed before the links that ride on it."""

from dataclasses import replace

from netavail.engine.structures.structure import ElementSet, Structure
from netavail.equipment.bom import Equipment
from netavail.model.checks.services import check_service
from netavail.model.problem import raise_errors
from netavail.model.rows.network import Service
from netavail.model.study import Study
from netavail.model.topology.layers import Layers
from netavail.protection.network import CarrierRouting, Network
from netavail.protection.routing import Router
from netavail.protection.single_points import SinglePointFinder
from netavail.protection.structures import structure_of

_LEAST_WEIGHT = 1e-15  # so that of two routes, that with fewer carriers is the better


def build_network(study: Study) -> tuple[Equipment, Router]:
    """The router's network has the study with the length of each carried link filled in."""
    carried: dict[str, CarrierRouting] = {}
    layer_of = Layers(study).of_link if study.carrier else None
    by_layer = {link: layer_of(link) for link in study.carrier if layer_of}
    for layer in sorted(set(by_layer.values())):
        router, lengths = _with_router(study, carried)[1], {}
        finder = SinglePointFinder(router)
        network, known = router.network, {study.carrier[k].service: c for k, c in carried.items()}
        for link in (link for link in by_layer if by_layer[link] == layer):
            carrier = study.carrier[link]
            if carrier.service not in known:
                gate = len(network.elements) + sum(c.gate is not None for c in known.values())
                known[carrier.service] = _carried(router, finder, carrier, gate)
            carried[link] = known[carrier.service]
            lengths[link] = sum(map(study.route_km, router.routing(carrier).routes[:1]))
        links = (
            replace(k, length_km=lengths[k.link]) if k.link in lengths else k for k in study.links
        )
        study = replace(study, links=tuple(links))
    if carried:  # only now is it known how long their routes are
        limited = (s for s in study.services if s.max_km and s.written_routes)
        raise_errors(problem for s in limited for problem in check_service(study, s, set()))
    return _with_router(study, carried)


def with_lengths(study: Study) -> Study:
    return build_network(study)[1].network.study if study.carrier else study


def _with_router(study: Study, carried: dict[str, CarrierRouting]) -> tuple[Equipment, Router]:
    equipment = Equipment(study)
    figures = (equipment.hazard.tolist(), equipment.work_hazard.tolist(), equipment.rate.tolist())
    return equipment, Router(Network(study, carried), *figures)


def _carried(
    router: Router, finder: SinglePointFinder, carrier: Service, gate: int
) -> CarrierRouting:
    """Lower gates count as elements here, so those that the carrier cannot avoid are named too."""
    network = router.network
    routes = router.routing(carrier).routes
    structure = structure_of(network, carrier, routes)
    used: ElementSet = frozenset[int]().union(*(network.needs(carrier, r) for r in routes))
    single = finder.find(structure, used if _can_be_up(structure) else None)
    one_way = isinstance(structure, tuple) and all(len(stage) == 1 for stage in structure)
    if one_way and not carrier.scheme.shares_spare:
        return CarrierRouting(single, None, structure, 0.0)
    if isinstance(structure, tuple):
        stages = structure
    else:
        pair = router.routing(carrier, with_backup=True).routes
        stages = tuple(tuple(network.needs(k, r) for r in own) for k, own in carrier.legs(pair))
    rest = tuple(tuple(needs - single for needs in stage) for stage in stages)
    weight = router.estimate(rest) if _can_be_up(structure) else 30.0
    return CarrierRouting(single | {gate}, gate, structure, max(weight, _LEAST_WEIGHT), rest)


def _can_be_up(structure: Structure) -> bool:
    return not isinstance(structure, tuple) or all(structure)
