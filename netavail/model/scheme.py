"""What a protection scheme declares: all that the rest of the package asks of it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from netavail.model.topology.route import Route

if TYPE_CHECKING:
    from netavail.model.study import Study


class WholeRoutes(NamedTuple):
    """Up while any one of the routes is."""

    routes: Sequence[Route]


class ProtectedStretches(NamedTuple):
    """The working route in stretches. Up while each can be passed by one of its alternatives."""

    alternatives: list[list[Route]]


class AnyRoute(NamedTuple):
    """Up while a route exists over some `links`; or with None over all, within its limits."""

    links: tuple[str, ...] | None = None


Alternatives = WholeRoutes | ProtectedStretches | AnyRoute
ByLink = Mapping[str, float]


def whole_routes(study: "Study", routes: Sequence[Route]) -> Alternatives:
    return WholeRoutes(routes)


def any_route(study: "Study", routes: Sequence[Route]) -> Alternatives:
    return AnyRoute()


def each_link_once(study: "Study", routes: Sequence[Route]) -> ByLink:
    return {link: 1.0 for route in routes for link in route.links}


@dataclass(frozen=True)
class Scheme:
    """The functions are given a service's routes, the working one first."""

    name: str
    spellings: tuple[str, ...]
    # From the simplest to the most elaborate. Lists are in this order, and ties in cost go by it.
    rank: int
    # `improve` moves a service to no weaker scheme. With None it moves none to or from this one.
    strength: int | None
    # What must be up.
    alternatives: Callable[["Study", Sequence[Route]], Alternatives]
    # How many times its bandwidth a service holds on each link.
    capacity_held: Callable[["Study", Sequence[Route]], ByLink]
    # Routes that are chosen if they are not given, and how many may be given; None is any number.
    routes_chosen: int = 2
    most_routes: int | None = None
    # For choosing one route: what is left of each link's weight once the scheme has healed it.
    link_weights: Callable[["Study", ByLink], ByLink] | None = None
    # It has a switch time, as the setting switch_time_NAME_s.
    switches: bool = True
    # It uses all links between two nodes, so a route by nodes need not say which.
    uses_parallel_links: bool = False
    # It uses the other way round the rings that its route is on, and so heals their nodes too.
    uses_rings: bool = False
    # What its figures take for granted, for the assumptions of an answer.
    assumption: str = ""
    # Its services compete for `spare_gbps` on their backups, and so need a bandwidth.
    shares_spare: bool = False
    # Its bandwidth is spread over its routes, of which it needs `routes_needed`.
    spreads_bandwidth: bool = False
    # It is routed by igp_metric, and is congested where others would find no room.
    routes_by_metric: bool = False
    # What it takes for granted, in place of `assumption`, if links have a capacity.
    assumption_with_capacity: str = ""
    # The study format that has it.
    since: int = 1

    @property
    def restores(self) -> bool:
        """Whether it can use any route of the network."""
        return self.alternatives is any_route

    @property
    def on_whole_routes(self) -> bool:
        return self.alternatives is whole_routes

    @property
    def routes_used(self) -> int | None:
        """Of those that are given; None is all."""
        return 1 if self.routes_chosen == 1 else self.most_routes
