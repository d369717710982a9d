"""Random small networks, and their exact answers by going through every state.

This shares no code with netavail: it only hands it the same numbers.

An *element* is a pair (kind, name), where the kind is link, risk, node, terminal or transit. A
state is the set of elements that have `failed`. A *route* is a pair (its nodes, its links).
`is_down` is a function that says whether a service is down in a state.
"""

from dataclasses import dataclass
from itertools import combinations, compress, pairwise, product
from math import inf, prod

from hypothesis import strategies as st

import netavail

MOST_FAILING = 10  # elements, which have 1024 states
HOURS_PER_YEAR = 8760


@dataclass
class Network:
    """A network whose elements fail and are repaired independently."""

    links: dict  # name: (one end, the other end, km)
    risks: dict  # name: the links and nodes that it takes down
    failing: dict  # element: (failures an hour, mean down time in hours)

    @property
    def nodes(self):
        return sorted({end for a, b, _ in self.links.values() for end in (a, b)})

    def length_km(self, links):
        return sum(km for _, _, km in map(self.links.get, links))

    def routes(self, source, targets, max_km=inf, max_hops=inf, over=None):
        """Return every simple route to any target within the limits, `over` some links or all."""
        routes = []
        partial_routes = [((source,), ())]
        while partial_routes:
            nodes, links = partial_routes.pop()
            if self.length_km(links) > max_km or len(links) > max_hops:
                continue
            if nodes[-1] in targets:
                routes.append((nodes, links))
            for link in over or self.links:
                a, b = self.links[link][:2]
                for near, far in ((a, b), (b, a)):
                    if near == nodes[-1] and far not in nodes:
                        partial_routes.append(((*nodes, far), (*links, link)))
        return routes

    def needs(self, route):
        """Return the elements that must be up for a route to work."""
        nodes, links = route
        elements = {("node", node) for node in nodes}
        elements |= {("link", link) for link in links}
        elements |= {("transit", node) for node in nodes[1:-1]}
        elements |= {("terminal", nodes[0]), ("terminal", nodes[-1])}
        for risk, members in self.risks.items():
            if set(members) & {*nodes, *links}:
                elements.add(("risk", risk))
        return elements

    def q(self, element):
        """Return an element's probability of being down."""
        rate, mdt_h = self.failing.get(element, (0, 1))
        return rate * mdt_h / (1 + rate * mdt_h)

    def states(self):
        """Yield every set of failed elements, with its probability."""
        down = {element: self.q(element) for element in self.failing}
        up = {element: 1 / (1 + rate * mdt_h) for element, (rate, mdt_h) in self.failing.items()}
        for flags in product((False, True), repeat=len(self.failing)):
            failed = set(compress(self.failing, flags))
            factors = (down[element] if element in failed else up[element] for element in down)
            yield failed, prod(factors)

    def is_down(self, routes):
        """Return a function that says whether a set of failed elements cuts all these routes."""
        needs_by_route = [self.needs(route) for route in routes]
        return lambda failed: all(failed & needs for needs in needs_by_route)

    def unavailability(self, is_down):
        return sum(chance for failed, chance in self.states() if is_down(failed))

    def yearly(self, counts):
        """Return the failures a year for which `counts(state before, state after)` is true."""
        return HOURS_PER_YEAR * sum(
            chance * rate
            for failed, chance in self.states()
            for element, (rate, _) in self.failing.items()
            if element not in failed and counts(failed, failed | {element})
        )

    def outages(self, is_down):
        """Return how often a year a service goes down."""
        return self.yearly(lambda before, after: not is_down(before) and is_down(after))

    def cut_sets(self, is_down):
        """Return the minimal sets of elements that take a service down, the smallest first."""
        cuts = []
        for size in range(len(self.failing) + 1):
            for cut in map(set, combinations(self.failing, size)):
                if is_down(cut) and not any(smaller <= cut for smaller in cuts):
                    cuts.append(cut)
        return cuts

    def study(self, *services, **sheets):
        """Return the network as a study, in which each failing element is a BOM of one item.

        `sheets` may have `settings`, and `extra`: further columns for some links, by their name.
        """

        def bom(kind, name):
            return f"{kind} {name}" if (kind, name) in self.failing else None

        catalog = []
        boms = []
        for element, (rate, mdt_h) in self.failing.items():
            name = bom(*element)
            catalog.append({"item": name, "fit": rate * 1e9, "mdt_h": mdt_h})
            boms.append({"bom": name, "item": name, "quantity": 1})
        nodes = [
            {
                "node": node,
                "bom": bom("node", node),
                "terminal_bom": bom("terminal", node),
                "transit_bom": bom("transit", node),
            }
            for node in self.nodes
        ]
        links = [
            {
                "link": link,
                "from": a,
                "to": b,
                "length_km": km,
                "cable": "none",
                "bom": bom("link", link),
                **sheets.get("extra", {}).get(link, {}),
            }
            for link, (a, b, km) in self.links.items()
        ]
        risks = [
            {"risk": risk, "members": members, "bom": bom("risk", risk)}
            for risk, members in self.risks.items()
        ]
        return netavail.from_frames(
            catalog=catalog,
            boms=boms,
            nodes=nodes,
            links=links,
            risks=risks,
            services=list(services),
            settings=sheets.get("settings"),
        )


def written(route):
    """Return a route as a study's cell gives it."""
    _, links = route
    return " > ".join(links)


@st.composite
def networks(draw, most_nodes=6, scales=(1e-7, 1e-4, 0.02), most_failing=MOST_FAILING):
    """Draw a connected network, and return it with the random generator, for further choices.

    Its failure rates are all about one of the `scales`, in failures an hour.
    """
    random = draw(st.randoms(use_true_random=True))
    nodes = [f"N{number}" for number in range(random.randint(3, most_nodes))]
    pairs = list(pairwise(random.sample(nodes, len(nodes))))  # A chain joins all nodes.
    pairs += [tuple(random.sample(nodes, 2)) for _ in range(random.randint(0, 5))]
    links = {f"L{number}": (a, b, random.randint(1, 9)) for number, (a, b) in enumerate(pairs)}
    at_risk = [*links, *nodes[1:3]]
    risks = {f"R{number}": random.sample(at_risk, 2) for number in range(random.randint(0, 2))}

    elements = [("risk", risk) for risk in risks]
    elements += [("link", link) for link in links if random.random() < 0.85]
    at_nodes = [(kind, node) for node in nodes for kind in ("node", "terminal", "transit")]
    # At least two of the failing elements are at nodes.
    elements = elements[: most_failing - 2] + random.sample(at_nodes, len(at_nodes))
    scale = random.choice(scales)
    failing = {
        element: (scale * random.uniform(0.1, 3), random.uniform(1, 20))
        for element in elements[:most_failing]
    }
    return Network(links, risks, failing), random


def _plant_pairs(random, growth_steps):
    """Return the ends of the links of a network that is grown as fibre plant is.

    Each step adds a lateral, a splice within a link, a second cable beside a link, a small ring
    on one node, or a new route between two nodes.
    """
    pairs = [("N0", "N1"), ("N1", "N2")]
    for _ in range(growth_steps):
        nodes = sorted({node for pair in pairs for node in pair})
        new_node = f"N{len(nodes)}"
        node, other_node = random.sample(nodes, 2)
        step = random.choice(("lateral", "lateral", "splice", "parallel", "ring", "route", "route"))
        if step == "lateral":
            pairs.append((node, new_node))
        elif step == "splice":
            a, b = pairs.pop(random.randrange(len(pairs)))
            pairs += [(a, new_node), (new_node, b)]
        elif step == "parallel":
            pairs.append(random.choice(pairs))
        elif step == "ring":
            second = f"N{len(nodes) + 1}"
            pairs += [(node, new_node), (new_node, second), (second, node)]
        else:
            pairs += [(node, new_node), (new_node, other_node)]
    return pairs


@st.composite
def plants(draw, most_steps=9, scales=(1e-7, 1e-4, 0.02), most_failing=MOST_FAILING):
    """Draw as `networks` does, but a network that is rich in bridges, chains and parallel links.

    Its risks join any links and nodes, so many of them reach from one block into another.
    """
    random = draw(st.randoms(use_true_random=True))
    pairs = _plant_pairs(random, random.randint(most_steps // 2, most_steps))
    links = {f"L{number}": (a, b, random.randint(1, 9)) for number, (a, b) in enumerate(pairs)}
    nodes = sorted({node for pair in pairs for node in pair})
    at_risk = [*links, random.choice(nodes)]
    risks = {
        f"R{number}": random.sample(at_risk, random.randint(2, 4))
        for number in range(random.randint(0, 3))
    }
    at_nodes = [(kind, node) for node in nodes for kind in ("node", "terminal", "transit")]
    elements = [("risk", risk) for risk in risks] + random.sample(at_nodes, 2)
    elements += [("link", link) for link in random.sample(list(links), len(links))]
    scale = random.choice(scales)
    failing = {
        element: (scale * random.uniform(0.1, 3), random.uniform(1, 20))
        for element in elements[:most_failing]
    }
    return Network(links, risks, failing), random
