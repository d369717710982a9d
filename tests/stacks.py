"""Random services in layers, some competing for capacity, and who is down in each state.

Like the enumerator, this shares no code with netavail. It lists every route.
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
        routes = [written(r) for own in self.routes.values() for r in own if self.scheme != "ecmp"]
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
    network: Network
    services: list = field(default_factory=list)
    carrier: dict = field(default_factory=dict)  # by link
    capacity: dict = field(default_factory=dict)
    spare: dict = field(default_factory=dict)
    metric: dict = field(default_factory=dict)
    utilisation: float = 1

    def study(self, **settings):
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
        rows = [each.row() for each in self.services]
        settings["max_utilisation"] = self.utilisation
        return self.network.study(*rows, extra=extra, settings=settings)

    def legs(self, layer=None):
        """Each service to each end that it needs, in the order in which they get room."""
        for each in sorted(self.services, key=lambda each: each.priority):
            if layer in (None, each.layer):
                for end in sorted(each.routes):
                    yield each, end, each.routes[end]

    def held(self):
        load = Counter(self.spare)
        for each, _, routes in self.legs():
            load.update(self.holding(each, routes))
        return load

    @staticmethod
    def hold(load, each, routes, sign):
        links = [link for _, links in routes for link in links]
        if each.scheme == "shared":
            links = routes[0][1]
        elif each.scheme == "ecmp":
            links = []
        elif each.scheme == "segment":
            links = dict.fromkeys(links)
        for link in links:
            load[link] += sign * each.gbps / (len(routes) if each.scheme == "split" else 1)

    def holding(self, each, routes):
        """Gb/s by link, in the order of the routes."""
        load = Counter()
        self.hold(load, each, routes, 1)
        return load

    def ways(self, each, ends, over=None):
        """Every route within a service's limits."""
        ways = self.network.routes(each.source, ends, max_hops=each.max_hops, over=over)
        return [way for way in ways if self.km(way) <= each.max_km]

    def links_on(self, carrier):
        return [link for link, each in self.carrier.items() if each is carrier]

    def needs(self, route):
        """With what takes its carriers down. Right for carriers on whole routes to one end."""
        found = self.network.needs(route)
        for carrier in (self.carrier[link] for link in route[1] if link in self.carrier):
            found |= self.single_points(carrier)
            if carrier.scheme != "none":
                found.add(("carrier", carrier.name))
        return found

    def single_points(self, carrier):
        needs = [self.needs(route) for route in carrier.routes[None]]
        used = set().union(*needs)
        return {e for e in used if sum(e not in each for each in needs) < carrier.routes_needed}

    def weight_of(self, element):
        """A protected carrier weighs as the chance that all its routes fail, to leading order."""
        kind, name = element
        if kind != "carrier":
            return -log1p(-self.network.q(element))
        carrier = next(each for each in self.services if each.name == name)
        single = self.single_points(carrier)
        rest = [self.needs(route) - single for route in carrier.routes[None]]
        return prod(sum(map(self.weight_of, sorted(needs))) for needs in rest)

    def weight(self, route):
        weight = sum(map(self.weight_of, sorted(self.needs(route))))
        rows = sum(list(self.network.links).index(link) for link in route[1])
        return float(f"{weight:.11e}"), self.km(route), len(route[1]), rows

    def km(self, route):
        return sum(
            self.km(next(iter(self.carrier[k].routes.values()))[0])
            if k in self.carrier
            else self.network.links[k][2]
            for k in route[1]
        )

    def down(self, failed, unlimited=False):
        """The names of the services that are."""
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
        reached = self.reached(layer)
        for each in (each for each in self.stack.services if each.layer == layer):
            links = self.stack.links_on(each)
            if reached[each.name] < each.ends_needed:
                self.down.add(each.name)
                self.out |= {("link", link) for link in links}
            if links:
                self.deal_out(each, links)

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
        for each, end, routes in self.stack.legs():
            for link, gbps in self.stack.holding(each, routes).items():
                if link in links and gbps <= left:
                    left -= gbps
                elif link in links:
                    self.displaced.add((each.name, end, link))
                    self.load[link] -= gbps
        for link in sorted(set(links) & set(self.spare)):
            kept = min(self.spare[link], left)
            self.load[link] -= self.spare[link] - kept
            self.spare[link] = kept
            left -= kept

    def up(self, each, routes):
        if ("service", each.name) in self.out:
            return []
        return [route for route in routes if not self.network.needs(route) & self.out]

    def alive(self, each, end, routes):
        """The routes that are up, and on which the service has kept its room."""
        return [
            route
            for route in self.up(each, routes)
            if not any((each.name, end, link) in self.displaced for link in route[1])
        ]

    def own_room(self, link):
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
        """How many of its ends each service of a layer reaches."""
        reached = Counter()
        claimed = Counter()
        moving = []
        flows = []
        for each, end, routes in self.stack.legs(layer):
            ends = [end] if end else each.ends
            alive = self.alive(each, end, routes)
            if each.scheme == "ecmp":
                flows.append((each, ends))
            elif each.scheme in ("restoration", "1+1+R") and not alive:
                for link, gbps in self.stack.holding(each, routes).items():
                    if (each.name, end, link) not in self.displaced:
                        self.load[link] -= gbps
                moving.append((each, ends))
            elif each.scheme == "segment":
                over = {link for _, links in routes for link in links}
                ways = self.stack.ways(each, ends, over)
                reached[each.name] += bool(self.alive(each, end, ways))
            elif each.scheme == "shared" and alive == routes[1:]:
                links = set(routes[1][1]) - set(routes[0][1])
                if all(claimed[link] + each.gbps <= self.spare[link] for link in links):
                    claimed.update(dict.fromkeys(links, each.gbps))
                    reached[each.name] += 1
            else:
                reached[each.name] += len(alive) >= each.routes_needed
        for each, ends in moving:
            reached[each.name] += self.restore(each, ends)
        return reached + self.send(flows)

    def restore(self, each, ends):
        def has_room(way):
            links = way[1]
            more = Counter(dict.fromkeys(links, each.gbps))
            fits = all(self.own_room(link) >= each.gbps for link in links)
            return fits and self.carriers_hold(links, more)

        ways = self.up(each, self.stack.ways(each, ends))
        if ways := list(filter(has_room, ways)):
            self.load.update(dict.fromkeys(min(ways, key=self.stack.weight)[1], each.gbps))
        return bool(ways)

    def send(self, flows):
        """How many ends each IP service reaches with no congestion."""
        stack = self.stack
        traffic = Counter()
        sent = []
        for each, ends in flows:
            ways = self.up(each, self.network.routes(each.source, ends))
            if not ways:
                continue
            lengths = [sum(stack.metric.get(link, 1) for link in links) for _, links in ways]
            ways = [way for way, n in zip(ways, lengths, strict=True) if n == min(lengths)]
            arcs = there_and_back(ways)
            traffic.update({arc: share * each.gbps for arc, share in arcs.items()})
            within_limits = all(
                len(way[1]) <= each.max_hops and stack.km(way) <= each.max_km for way in ways
            )
            sent.append((each, arcs, within_limits))
        # A link takes its larger direction from its carrier, as far as it has room itself.
        taken = Counter()
        for (link, _), gbps in traffic.items():
            taken[link] = max(taken[link], min(gbps / stack.utilisation, self.own_room(link)))
        reached = Counter()
        for each, arcs, within_limits in sent:
            fits = all(traffic[arc] <= self.own_room(arc[0]) * stack.utilisation for arc in arcs)
            fits = fits and self.carriers_hold([link for link, _ in arcs], taken)
            reached[each.name] += fits and within_limits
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
    fan, shares = Counter(node for node, _ in onward), Counter()
    for nodes, links in ways:
        share = 1
        for node in nodes[:-1]:
            share /= fan[node]
        shares.update(dict.fromkeys(zip(links, nodes, strict=False), share))
    return shares


def sell(stack, random, layer, nodes, schemes, ends=None, multipoint=True):
    source, *ends = ends or random.sample(nodes, random.randint(2, min(4, len(nodes))))
    needed = random.randint(1, len(ends)) if multipoint else 1
    each = Sold(
        f"s{len(stack.services)}", random.choice(schemes), source, ends, {}, needed, layer=layer
    )
    each.gbps, each.priority = random.randint(1, 4), random.randint(1, 3)
    groups = {end: [end] for end in ends} if needed > 1 else {None: ends}
    ways = {end: stack.network.routes(source, own) for end, own in groups.items()}
    if min(map(len, ways.values())) < 2 and each.scheme not in ("none", "restoration", "ecmp"):
        each.scheme = "none"
    for end, own in ways.items():
        count = {"none": 1, "restoration": 1, "ecmp": 1, "shared": 2}.get(each.scheme)
        each.routes[end] = random.sample(own, count or random.randint(2, min(3, len(own))))
    routes = each.routes.values()
    if each.scheme == "split":
        each.routes_needed = random.randint(1, min(map(len, routes)))
    if random.random() < 0.2:
        each.max_hops = max(len(links) for own in routes for _, links in own)
    stack.services.append(each)
    return each


SCHEMES = "none 1+1 segment split restoration restoration 1+1+R ecmp shared".split()


@st.composite
def stacks(draw, layers=(0, 1, 2), limited=False, scales=(1e-4, 0.02)):
    network, random = draw(networks(most_nodes=5, scales=scales, most_failing=6))
    stack, nodes, top = Stack(network), network.nodes, random.choice(layers)
    # Either the lowest layer has capacities, or the highest, over unprotected carriers.
    limited_layer = random.choice((0, top)) if limited else None
    schemes, carriers = SCHEMES, ["none"] if limited_layer else SCHEMES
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
        for each in stack.services:
            each.gbps *= unit if each.layer == layer else 1
        if any(each.scheme == "shared" for each in stack.services):
            stack.spare |= {link: unit * random.randint(0, 5) for link in own}
        if layer == limited_layer:
            held = stack.held()
            ip = sum(each.gbps for each, _, _ in stack.legs(layer) if each.scheme == "ecmp")
            limits = (link for link in own if random.random() < 0.8)
            stack.capacity = {k: held[k] + unit * random.randint(0, 4 + ip // unit) for k in limits}
            stack.utilisation = random.choice((1, 0.8))
        network.links |= {link: (a, b, 0) for link, (a, b) in zip(carried, hops, strict=True)}
        stack.carrier, nodes = stack.carrier | carried, list(above)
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
    if any(each.scheme == "shared" for each in stack.services):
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
