"""Random services in layers, some competing for capacity, and who is down in each state.

Like the enumerator, this shares no code with netavail. It lists every route.

A route is a pair: its nodes and its links. An element is a pair too: its kind and its name. A leg
is a service to one of the ends that it needs. A carrier is the service that a link rides on.
"""

from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise
from math import inf, log1p, prod

from hypothesis import strategies as st

from tests.enumerator import Network, networks, written

ROUND_OFF = 1 + 1e-9
AMPLE = 4096  # a carrier with so many times the bandwidth of what it carries is never full


@dataclass
class Sold:
    """One service, with all its routes given."""

    name: str
    scheme: str
    source: str
    ends: list
    routes: dict  # by end; all under None if any one end is enough
    ends_needed: int = 1
    routes_needed: int = 1
    gbps: int = 1
    priority: int = 1
    max_hops: float = inf
    layer: int = 0
    max_km: float = inf

    def row(self):
        """Return the service as a row of the sheet Services."""
        routes = [
            written(route) for own in self.routes.values() for route in own if self.scheme != "ecmp"
        ]
        columns = ["working", "backup", *(f"backup_{n}" for n in range(2, 20))]
        return dict(zip(columns, routes, strict=False)) | {
            "service": self.name,
            "from": self.source,
            "to": self.ends,
            "protection": self.scheme,
            "ends_needed": self.ends_needed,
            "routes_needed": self.routes_needed,
            "bandwidth_gbps": self.gbps,
            "priority": self.priority,
            "max_hops": None if self.max_hops == inf else self.max_hops,
            "max_km": None if self.max_km == inf else self.max_km,
        }


@dataclass
class Stack:
    """A network of up to three layers. The dicts are by link, and capacities are in Gb/s."""

    network: Network
    services: list = field(default_factory=list)
    carrier: dict = field(default_factory=dict)  # by link
    capacity: dict = field(default_factory=dict)
    spare: dict = field(default_factory=dict)
    metric: dict = field(default_factory=dict)
    utilisation: float = 1

    def study(self, **settings):
        """Return the same network and services as a netavail study."""
        extra = {
            link: {
                "capacity_gbps": self.capacity.get(link),
                "spare_gbps": self.spare.get(link),
                "igp_metric": self.metric.get(link),
            }
            for link in self.network.links
        }
        for link, carrier in self.carrier.items():
            extra[link] |= {"carried_by": carrier.name, "length_km": None, "cable": None}
        rows = [service.row() for service in self.services]
        settings["max_utilisation"] = self.utilisation
        return self.network.study(*rows, extra=extra, settings=settings)

    def legs(self, layer=None):
        """Yield the service, end and routes of each leg, in the order in which they get room."""
        for service in sorted(self.services, key=lambda service: service.priority):
            if layer in (None, service.layer):
                for end in sorted(service.routes):
                    yield service, end, service.routes[end]

    def held(self):
        """Return the Gb/s on each link with nothing failed, spare capacity included."""
        load = Counter(self.spare)
        for service, _, routes in self.legs():
            load.update(self.holding(service, routes))
        return load

    @staticmethod
    def hold(load, service, routes, sign):
        """Add to `load` what a service holds on these routes, times `sign`."""
        links = [link for _, links in routes for link in links]
        if service.scheme == "shared":
            links = routes[0][1]
        elif service.scheme == "ecmp":
            links = []
        elif service.scheme == "segment":
            links = dict.fromkeys(links)
        for link in links:
            load[link] += sign * service.gbps / (len(routes) if service.scheme == "split" else 1)

    def holding(self, service, routes):
        """Return the Gb/s that a leg holds on each link, in the order of its routes."""
        load = Counter()
        self.hold(load, service, routes, 1)
        return load

    def ways(self, service, ends, over=None):
        """Every route within a service's limits."""
        ways = self.network.routes(service.source, ends, max_hops=service.max_hops, over=over)
        return [way for way in ways if self.km(way) <= service.max_km]

    def links_on(self, carrier):
        return [link for link, service in self.carrier.items() if service is carrier]

    def needs(self, route):
        """Return a route's elements, with those that take its carriers down by themselves.

        This is right for carriers on whole routes to one end.
        """
        elements = self.network.needs(route)
        for carrier in (self.carrier[link] for link in route[1] if link in self.carrier):
            elements |= self.single_points(carrier)
            if carrier.scheme != "none":
                elements.add(("carrier", carrier.name))
        return elements

    def single_points(self, carrier):
        """Return the elements that leave a carrier fewer routes than it needs."""
        needs = [self.needs(route) for route in carrier.routes[None]]
        used = set().union(*needs)
        return {
            element
            for element in used
            if sum(element not in on_route for on_route in needs) < carrier.routes_needed
        }

    def weight_of(self, element):
        """A protected carrier weighs as the chance that all its routes fail, to leading order."""
        kind, name = element
        if kind != "carrier":
            return -log1p(-self.network.q(element))
        carrier = next(service for service in self.services if service.name == name)
        single = self.single_points(carrier)
        rest = [self.needs(route) - single for route in carrier.routes[None]]
        return prod(sum(map(self.weight_of, sorted(needs))) for needs in rest)

    def weight(self, route):
        """Return a route's sort key: its weight, then its km, hops and the rows of its links."""
        weight = sum(map(self.weight_of, sorted(self.needs(route))))
        rows = sum(list(self.network.links).index(link) for link in route[1])
        return float(f"{weight:.11e}"), self.km(route), len(route[1]), rows

    def km(self, route):
        """Return a route's length. A carried link is as long as its carrier's working route."""
        return sum(
            self.km(next(iter(self.carrier[link].routes.values()))[0])
            if link in self.carrier
            else self.network.links[link][2]
            for link in route[1]
        )

    def down(self, failed, unlimited=False):
        """Return the names of the services that are down while these elements have failed."""
        return State(self, failed, unlimited).down


class State:
    """Who is down while some elements have failed, worked out from the lowest layer up."""

    def __init__(self, stack, failed, unlimited):
        self.stack = stack
        self.network = stack.network
        self.unlimited = unlimited
        self.out = set(failed)
        self.down = set()
        self.load = stack.held()
        self.spare = dict(stack.spare)
        self.bandwidth = {}  # what each carrier has in this state
        self.displaced = set()  # service, end and link
        for layer in range(3):
            self.settle(layer)

    def settle(self, layer):
        """Find who is down in a layer, and what its carriers can hold for the layers above."""
        reached = self.reached(layer)
        for service in (service for service in self.stack.services if service.layer == layer):
            links = self.stack.links_on(service)
            if reached[service.name] < service.ends_needed:
                self.down.add(service.name)
                self.out |= {("link", link) for link in links}
            if links:
                self.deal_out(service, links)

    def deal_out(self, carrier, links):
        """A carrier's bandwidth goes to what is held on its links in turn, and last to spare."""
        left = inf if self.unlimited else carrier.gbps * ROUND_OFF
        if carrier.scheme == "split" and carrier.name not in self.down:
            shares = [
                len(self.alive(carrier, end, routes)) / len(routes)
                for end, routes in carrier.routes.items()
                if len(self.alive(carrier, end, routes)) >= carrier.routes_needed
            ]
            left *= sorted(shares)[-carrier.ends_needed]
        self.bandwidth[carrier.name] = left
        for service, end, routes in self.stack.legs():
            for link, gbps in self.stack.holding(service, routes).items():
                if link in links and gbps <= left:
                    left -= gbps
                elif link in links:
                    self.displaced.add((service.name, end, link))
                    self.load[link] -= gbps
        for link in sorted(set(links) & set(self.spare)):
            kept = min(self.spare[link], left)
            self.load[link] -= self.spare[link] - kept
            self.spare[link] = kept
            left -= kept

    def up(self, service, routes):
        """Return the routes on which nothing has failed."""
        if ("service", service.name) in self.out:
            return []
        return [route for route in routes if not self.network.needs(route) & self.out]

    def alive(self, service, end, routes):
        """The routes that are up, and on which the service has kept its room."""
        return [
            route
            for route in self.up(service, routes)
            if not any((service.name, end, link) in self.displaced for link in route[1])
        ]

    def own_room(self, link):
        """Return the free Gb/s of a link, whatever its carrier has."""
        if self.unlimited:
            return inf
        return max(0, self.stack.capacity.get(link, inf) * ROUND_OFF - self.load[link])

    def carriers_hold(self, links, more):
        """Whether the carriers of some links have room for `more` Gb/s by link."""
        carriers = (self.stack.carrier[link] for link in links if link in self.stack.carrier)
        return all(
            sum(self.load[link] + more[link] for link in self.stack.links_on(carrier))
            <= self.bandwidth[carrier.name] * (1 + 1e-12)
            for carrier in carriers
        )

    def reached(self, layer):
        """Count the ends that each service of a layer reaches."""
        reached = Counter()
        claimed = Counter()
        moving = []
        flows = []
        for service, end, routes in self.stack.legs(layer):
            ends = [end] if end else service.ends
            alive = self.alive(service, end, routes)
            if service.scheme == "ecmp":
                flows.append((service, ends))
            elif service.scheme in ("restoration", "1+1+R") and not alive:
                self.release(service, end, routes)
                moving.append((service, ends))
            elif service.scheme == "segment":
                over = {link for _, links in routes for link in links}
                ways = self.stack.ways(service, ends, over)
                reached[service.name] += bool(self.alive(service, end, ways))
            elif service.scheme == "shared" and alive == routes[1:]:
                reached[service.name] += self.claim_spare(service, routes, claimed)
            else:
                reached[service.name] += len(alive) >= service.routes_needed
        for service, ends in moving:
            reached[service.name] += self.restore(service, ends)
        return reached + self.send(flows)

    def release(self, service, end, routes):
        """Free all that a leg still holds."""
        for link, gbps in self.stack.holding(service, routes).items():
            if (service.name, end, link) not in self.displaced:
                self.load[link] -= gbps

    def claim_spare(self, service, routes, claimed):
        """Return whether a shared backup finds spare capacity, and add that to `claimed`."""
        (_, working_links), (_, backup_links) = routes
        links = set(backup_links) - set(working_links)
        fits = all(claimed[link] + service.gbps <= self.spare[link] for link in links)
        if fits:
            claimed.update(dict.fromkeys(links, service.gbps))
        return fits

    def restore(self, service, ends):
        """Put a circuit on its lightest route with room, and return whether it has one."""

        def has_room(way):
            links = way[1]
            more = Counter(dict.fromkeys(links, service.gbps))
            fits = all(self.own_room(link) >= service.gbps for link in links)
            return fits and self.carriers_hold(links, more)

        ways = self.up(service, self.stack.ways(service, ends))
        if ways := list(filter(has_room, ways)):
            self.load.update(dict.fromkeys(min(ways, key=self.stack.weight)[1], service.gbps))
        return bool(ways)

    def send(self, flows):
        """Count the ends that each IP service reaches with no congestion."""
        stack = self.stack
        traffic = Counter()
        sent = []
        for service, ends in flows:
            ways = self.up(service, self.network.routes(service.source, ends))
            if not ways:
                continue
            lengths = [sum(stack.metric.get(link, 1) for link in links) for _, links in ways]
            ways = [way for way, n in zip(ways, lengths, strict=True) if n == min(lengths)]
            arcs = there_and_back(ways)
            traffic.update({arc: share * service.gbps for arc, share in arcs.items()})
            within_limits = all(
                len(way[1]) <= service.max_hops and stack.km(way) <= service.max_km for way in ways
            )
            sent.append((service, arcs, within_limits))
        # A link takes its larger direction from its carrier, as far as it has room itself.
        taken = Counter()
        for (link, _), gbps in traffic.items():
            taken[link] = max(taken[link], min(gbps / stack.utilisation, self.own_room(link)))
        reached = Counter()
        for service, arcs, within_limits in sent:
            fits = all(traffic[arc] <= self.own_room(arc[0]) * stack.utilisation for arc in arcs)
            fits = fits and self.carriers_hold([link for link, _ in arcs], taken)
            reached[service.name] += fits and within_limits
        return reached


def there_and_back(ways):
    """The share on each link and direction. Each end sends back as much as it gets."""
    shares = spread(ways)
    last_arcs = {nodes[-1]: set() for nodes, _ in ways}
    for nodes, links in ways:
        last_arcs[nodes[-1]].add((links[-1], nodes[-2]))
    for end, arcs in last_arcs.items():
        received = sum(shares[arc] for arc in arcs)
        back = spread([(nodes[::-1], links[::-1]) for nodes, links in ways if nodes[-1] == end])
        shares.update({arc: share * received for arc, share in back.items()})
    return shares


def spread(ways):
    """The share on each link and direction, split equally at each hop."""
    onward = {
        (node, link) for nodes, links in ways for node, link in zip(nodes, links, strict=False)
    }
    fan = Counter(node for node, _ in onward)
    shares = Counter()
    for nodes, links in ways:
        share = 1
        for node in nodes[:-1]:
            share /= fan[node]
        shares.update(dict.fromkeys(zip(links, nodes, strict=False), share))
    return shares


def sell(stack, random, layer, nodes, schemes, ends=None, multipoint=True):
    """Add a random service to a layer, with random routes, and return it."""
    source, *ends = ends or random.sample(nodes, random.randint(2, min(4, len(nodes))))
    needed = random.randint(1, len(ends)) if multipoint else 1
    service = Sold(
        f"s{len(stack.services)}", random.choice(schemes), source, ends, {}, needed, layer=layer
    )
    service.gbps = random.randint(1, 4)
    service.priority = random.randint(1, 3)
    groups = {end: [end] for end in ends} if needed > 1 else {None: ends}
    ways = {end: stack.network.routes(source, own) for end, own in groups.items()}
    if min(map(len, ways.values())) < 2 and service.scheme not in ("none", "restoration", "ecmp"):
        service.scheme = "none"
    for end, own in ways.items():
        count = {"none": 1, "restoration": 1, "ecmp": 1, "shared": 2}.get(service.scheme)
        service.routes[end] = random.sample(own, count or random.randint(2, min(3, len(own))))
    routes = service.routes.values()
    if service.scheme == "split":
        service.routes_needed = random.randint(1, min(map(len, routes)))
    if random.random() < 0.2:
        service.max_hops = max(len(links) for own in routes for _, links in own)
    stack.services.append(service)
    return service


SCHEMES = "none 1+1 segment split restoration restoration 1+1+R ecmp shared".split()


@st.composite
def stacks(draw, layers=(0, 1, 2), limited=False, scales=(1e-4, 0.02), fibre=None):
    """Draw services in layers. If `limited`, the links of one layer have capacities.

    `fibre` is the strategy that draws the lowest layer, if not the usual one.
    """
    if fibre is None:
        fibre = networks(most_nodes=5, scales=scales, most_failing=6)
    network, random = draw(fibre)
    stack = Stack(network)
    nodes = network.nodes
    top = random.choice(layers)
    # Either the lowest layer has capacities, or the highest, over unprotected carriers.
    limited_layer = random.choice((0, top)) if limited else None
    schemes = SCHEMES
    carriers = ["none"] if limited_layer else SCHEMES
    for layer in range(top + 1):
        unit = AMPLE ** (top - layer)
        for _ in range(random.randint(2, 4)):
            sell(stack, random, layer, nodes, schemes)
        own = [link for link, (a, _, _) in network.links.items() if a in nodes]
        stack.metric |= {link: random.randint(1, 2) for link in own}
        above = {f"{node}r": node for node in random.sample(nodes, 3)} if layer < top else {}
        hops = [*pairwise(above), *(random.sample(list(above), 2) for _ in range(2) if above)]
        carried = {
            f"U{layer}{n}": sell(stack, random, layer, nodes, carriers, [above[a], above[b]])
            for n, (a, b) in enumerate(hops)
        }
        for service in stack.services:
            service.gbps *= unit if service.layer == layer else 1
        if any(service.scheme == "shared" for service in stack.services):
            stack.spare |= {link: unit * random.randint(0, 5) for link in own}
        if layer == limited_layer:
            held = stack.held()
            ip = sum(
                service.gbps for service, _, _ in stack.legs(layer) if service.scheme == "ecmp"
            )
            limits = (link for link in own if random.random() < 0.8)
            stack.capacity = {
                link: held[link] + unit * random.randint(0, 4 + ip // unit) for link in limits
            }
            stack.utilisation = random.choice((1, 0.8))
        network.links |= {link: (a, b, 0) for link, (a, b) in zip(carried, hops, strict=True)}
        stack.carrier = stack.carrier | carried
        nodes = list(above)
        if above:
            kinds = [(kind, node) for node in above for kind in ("node", "transit", "terminal")]
            element = random.choice([*kinds, *(("link", link) for link in carried)])
            network.failing[element] = (random.uniform(0.1, 3) * scales[-1], 5)
    return stack


@st.composite
def stacks_on_small_carriers(draw, scales=(1e-4, 0.02)):
    """Carriers about as large as what they carry, some split and some with several links."""
    network, random = draw(networks(most_nodes=4, scales=scales, most_failing=6))
    stack = Stack(network, utilisation=random.choice((1, 0.8)))
    nodes = network.nodes
    layers = range(1, random.choice((1, 1, 2)) + 1)
    for layer in layers:
        above = {f"{node}r": node for node in random.sample(nodes, 3)}
        hops = [*pairwise(above), *(random.sample(list(above), 2) for _ in range(2))]
        carriers = []
        for number, (a, b) in enumerate(hops):
            if not carriers or random.random() < 0.7:
                schemes = ["none", "split", "split", "1+1"]
                carriers.append(
                    sell(stack, random, layer - 1, nodes, schemes, [above[a], above[b]])
                )
            link = f"U{layer}{number}"
            stack.carrier[link] = carriers[-1]
            stack.metric[link] = random.randint(1, 2)
            network.links[link] = (a, b, 0)
        nodes = list(above)
        for _ in range(random.randint(2, 4)):
            sell(stack, random, layer, nodes, SCHEMES)
        network.failing["link", link] = (random.uniform(0.1, 3) * scales[-1], 5)
    if any(service.scheme == "shared" for service in stack.services):
        stack.spare = {link: random.randint(0, 4) for link in stack.carrier}
    for carrier in reversed(stack.services):
        if links := stack.links_on(carrier):
            held = stack.held()
            carrier.gbps = max(1, round(sum(held[link] for link in links)) + random.randint(-2, 8))
    held = stack.held()
    for link in stack.carrier:
        if random.random() < 0.3:
            stack.capacity[link] = held[link] + random.randint(0, 6)
    return stack
