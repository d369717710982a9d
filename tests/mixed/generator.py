"""Small studies, each drawn from a seed, in which the features of netavail meet.

A study has four or five sites joined by fibre, and up to two layers of routers above them. It has
at most `MOST_ELEMENTS` elements that can fail, so that all of its states can be listed.
"""

import os
import tempfile
from copy import deepcopy
from functools import cache
from itertools import combinations, pairwise
from math import ceil, cos, dist, pi, radians, sin
from pathlib import Path
from random import Random

import netavail
from tests.enumerator import Network, written
from tests.mixed.reference import reference_for
from tests.mixed.sheets import GEOMETRY_FILE, write_study

SCHEMES = "none 1+1 1:1 span ring segment restoration 1+1+R shared split ecmp".split()
ON_ONE_ROUTE = ("none", "span", "ring", "restoration", "ecmp")
CUSTOMERS = ("Bank", "Hospital")
MOST_ELEMENTS = 9
KM_PER_DEGREE = 111.2
AMPLE_GBPS = 1_000_000

SUITE_SEEDS = (1, 3, 4, 7, 9, 10, 13, 45)  # few that cover every feature; see test_generator.py
DEEP_RUN = "NETAVAIL_MIXED_SEEDS"  # such as 200, or 200:400


def seeds():
    """Those of the suite, unless the environment asks for a deeper run."""
    if asked := os.environ.get(DEEP_RUN):
        return range(*map(int, asked.split(":")))
    return SUITE_SEEDS


def mixed_study(seed):
    """The sheets of a study, each a list of rows. The caller may change them."""
    return deepcopy(_mixed_study(seed))


@cache
def _mixed_study(seed):
    return _Draft(seed).finished()


BOMS = [
    {"bom": "plain", "item": "card", "quantity": 2},
    {"bom": "spared", "item": "card", "quantity": 1, "redundancy": "2+1"},
    {"bom": "spared", "item": "shelf", "quantity": 1},
    {"bom": "pooled", "item": "card", "quantity": 1, "redundancy": "1:3"},
    {"bom": "blade", "item": "card", "quantity": 1},
    {"bom": "blade", "item": "shelf", "quantity": 1},
    {"bom": "twin blades", "item": "blade", "quantity": 1, "redundancy": "1+1"},
    {"bom": "powered", "item": "grid | diesel", "quantity": 1, "ride_through_h": 2},
    {"bom": "powered", "item": "shelf", "quantity": 1},
    {"bom": "amplified", "item": "card", "quantity": 1, "every_km": 45},
    {"bom": "flooding", "item": "flood", "quantity": 1},
]
OFFERS = [
    {"item": "card", "replacement": "better card"},
    {"item": "duct", "mdt_h": 4, "cost": 90_000},
]
EQUIPMENT = ("plain", "spared", "pooled", "twin blades", "powered")


class _Draft:
    """A study while it is drawn. Each step adds to the rows."""

    def __init__(self, seed):
        self.random = Random(seed)
        self.has_capacity = self.chance(0.5)
        self.has_equal_lengths = self.chance(0.25)
        self.nodes = []
        self.links = []
        self.risks = []
        self.services = []
        self.candidates = []
        self.lines = []
        self.places = {}  # the longitude and latitude of each site
        self.settings = {"format": 2, "cost_per_gbps_km": 0.5}

    def chance(self, probability):
        return self.random.random() < probability

    def finished(self):
        layer = self.add_fibre()
        self.add_risks(layer)
        self.add_services(layer)
        for prefix in ("R", "V")[: self.random.choice((0, 0, 1, 1, 1, 2))]:
            layer = self.add_layer(layer, prefix)
            self.add_services(layer)
        self.add_equipment()
        self.add_priorities()
        self.add_switch_times()
        if self.chance(0.3):
            self.settings["max_utilisation"] = 0.8
        sheets = {
            "catalog": self.catalog(),
            "boms": BOMS,
            "nodes": self.nodes,
            "links": self.links,
            "risks": self.risks,
            "services": self.services,
            "candidates": self.candidates,
            "offers": self.random.sample(OFFERS, self.random.choice((0, 0, 1))),
            "credits": [{"below": "99.9 %", "credit": 0.1}, {"below": "99 %", "credit": 0.3}],
            "settings": [{"setting": name, "value": v} for name, v in self.settings.items()],
            "geometry": self.lines,
        }
        if not self.lines:
            del sheets["geometry"]
        self.add_capacities(sheets)
        return sheets

    def catalog(self):
        def around(figure):
            return round(figure * self.random.uniform(0.5, 2), 3)

        duct = {"item": "duct", "cuts_per_100km_year": around(0.4), "mdt_h": 12, "price": 300}
        city = {"item": "city", "cuts_per_100km_year": around(5), "mdt_h": 8, "price": 900}
        card = {"item": "card", "fit": around(20_000), "mdt_h": 6, "price": 2000}
        card |= {"rate_low": 5000, "rate_high": 50_000}
        for item, interval_h in ((duct, 4000), (card, 9000)):
            if self.chance(0.35):
                item |= {"maintenance_interval_h": interval_h, "maintenance_duration_h": 3}
        return [
            duct,
            city,
            card,
            {"item": "better card", "fit": 3000, "mdt_h": 6, "price": 3500},
            {"item": "shelf", "fit": around(3000), "mdt_h": 8, "can_duplicate": "no"},
            {"item": "grid", "mtbf_years": 0.5, "mdt_h": 5, "can_duplicate": "no"},
            {"item": "diesel", "availability": 0.97, "mdt_h": 40, "can_duplicate": "no"},
            {"item": "flood", "mtbf_years": around(30), "mdt_h": 48, "can_duplicate": "no"},
        ]

    def add_fibre(self):
        """Sites on a circle: a ring, perhaps a site outside it, and chords or parallel links."""
        sites = list("ABCDE"[: self.random.choice((4, 4, 5))])
        for index, site in enumerate(sites):
            angle = 2 * pi * index / len(sites)
            longitude = round(8 + 0.9 * cos(angle), 4)
            latitude = round(50 + 0.6 * sin(angle), 4)
            self.places[site] = longitude, latitude
            self.nodes.append({"node": site, "latitude": latitude, "longitude": longitude})
        ring = sites[:-1] if self.chance(0.4) else sites
        for a, b in pairwise([*ring, ring[0]]):
            self.links.append(self.fibre(a, b) | {"ring": "Main"})
        if ring != sites:
            self.links.append(self.fibre(ring[-1], sites[-1]))
        while len(self.links) < 6:
            self.links.append(self.fibre(*self.random.sample(sites, 2)))
        if self.chance(0.6):
            candidate = self.fibre(*self.random.sample(sites, 2))
            self.candidates.append(candidate | {"link": "planned", "cost": 40_000})
        if self.chance(0.4):
            self.add_geometry()
        return sites

    def fibre(self, a, b):
        east_km = KM_PER_DEGREE * cos(radians(50)) * (self.places[a][0] - self.places[b][0])
        north_km = KM_PER_DEGREE * (self.places[a][1] - self.places[b][1])
        km = round(dist((0, 0), (east_km, north_km)) * self.random.uniform(1.2, 1.9), 1)
        link = {"link": f"L{len(self.links)}", "from": a, "to": b, "length_km": km, "cable": "duct"}
        if self.has_equal_lengths:
            return link | {"length_km": 180}
        if self.chance(0.2):
            link["cable"] = "city 6 km; duct"
        if self.chance(0.15):
            link["bom"] = "amplified"
        if self.chance(0.3):
            link["igp_metric"] = 2
        return link

    def add_geometry(self):
        """Each link has a bend of its own. Two links leave one site in the same trench."""
        self.settings["geometry"] = GEOMETRY_FILE
        site = self.links[0]["to"]
        longitude, latitude = self.places[site]
        trench_end = [round(8 + 1.08 * (longitude - 8), 4), round(50 + 1.08 * (latitude - 50), 4)]
        for index, link in enumerate(self.links):
            start = self.places[link["from"]]
            end = self.places[link["to"]]
            bend = 0.02 * (index + 1)
            middle = [(start[0] + end[0]) / 2 + bend, (start[1] + end[1]) / 2 + bend / 3]
            points = [start, middle, end]
            if index < 2:
                points.insert(2 - index, trench_end)
            self.lines.append({"link": link["link"], "points": points})

    def add_risks(self, sites):
        if self.chance(0.5):
            members = "; ".join(link["link"] for link in self.random.sample(self.links, 2))
            risk = {"risk": "bridge", "members": members, "shared_km": 3, "separation_cost": 8000}
            self.risks.append(risk | {"cable": self.random.choice(("duct", "city"))})
        if self.chance(0.4):
            kind = self.random.choice(("", "nodes ", "links "))
            area = f"{kind}within 2 km of {self.random.choice(sites)}"
            self.risks.append({"risk": "valley", "members": area, "bom": "flooding"})

    def add_layer(self, below, prefix):
        """Three routers in a triangle, perhaps with one side twice, on carriers of any kind."""
        site_of = {node["node"]: node.get("site", node["node"]) for node in self.nodes}
        over = {f"{prefix}{site_of[node]}": node for node in self.random.sample(below, 3)}
        self.nodes += [{"node": router, "site": site_of[node]} for router, node in over.items()]
        hops = list(combinations(over, 2))
        if self.chance(0.5):
            hops.append(self.random.choice(hops))
        carriers = {}
        for index, (a, b) in enumerate(hops):
            if (a, b) not in carriers or self.chance(0.5):
                carriers[a, b] = self.carrier(over[a], over[b])
            link = {"link": f"{prefix}L{index}", "from": a, "to": b, "carried_by": carriers[a, b]}
            self.links.append(link | ({"ring": f"Ring {prefix}"} if index < 3 else {}))
        return list(over)

    def carrier(self, source, end):
        """What goes in `carried_by`: a route, or the name of a new service."""
        nodes, _ = self.random.choice(self.network().routes(source, [end]))
        hops = [{link["from"], link["to"]} for link in self.links]
        if self.chance(0.3) and all(hops.count(set(hop)) == 1 for hop in pairwise(nodes)):
            return " > ".join(nodes)
        service = self.service(f"wave {len(self.services)}", source, [end])
        self.services.append(service)
        return service["service"]

    def network(self):
        links = {
            row["link"]: (row["from"], row["to"], row.get("length_km", 0)) for row in self.links
        }
        return Network(links, {}, {})

    def add_services(self, nodes):
        for _ in range(self.random.randint(2, 3)):
            count = self.random.choice((2, 2, 2, 3, 4))
            source, *ends = self.random.sample(nodes, min(count, len(nodes)))
            service = self.service(f"s{len(self.services)}", source, ends)
            service["customer"] = self.random.choice(CUSTOMERS)
            service["monthly_charge"] = 1000
            if self.chance(0.8):
                service["target"] = self.random.choice(("99.5 %", "99.9 %", "99.99 %", "99.999 %"))
            self.services.append(service)

    def service(self, name, source, ends):
        contested = ["restoration", "restoration", "ecmp", "shared"] if self.has_capacity else []
        scheme = self.random.choice(SCHEMES + contested)
        service = {"service": name, "from": source, "to": "; ".join(ends), "protection": scheme}
        service["bandwidth_gbps"] = self.random.choice((10, 20, 40))
        needed = self.random.randint(1, len(ends))
        if needed > 1:
            service["ends_needed"] = "all" if needed == len(ends) else needed
        if scheme == "split":
            service["routes_needed"] = self.random.randint(1, 2)
        legs = [[end] for end in ends] if needed > 1 else [ends]
        ways = [self.network().routes(source, leg) for leg in legs]
        routes = []
        if scheme != "ecmp" and self.chance(0.5):
            for own in ways:
                routes += self.random.sample(own, min(len(own), self.routes_to_give(scheme)))
        columns = ["working", "backup", *(f"backup_{number}" for number in range(2, 10))]
        service |= dict(zip(columns, map(written, routes), strict=False))
        if self.chance(0.2):
            service |= self.limit(routes + [self.random.choice(own) for own in ways])
        return service

    def routes_to_give(self, scheme):
        """With one route given, a protected service has its backup chosen."""
        if scheme in ON_ONE_ROUTE:
            return 1
        return self.random.choice((1, 2, 2) if scheme == "shared" else (1, 2, 2, 3))

    def limit(self, routes):
        """A limit on hops or length that these routes just keep to."""
        lengths = self.network().links
        longest_km = max(sum(lengths[link][2] for link in links) for _, links in routes)
        if longest_km and self.chance(0.5):
            return {"max_km": ceil(longest_km) + 1}
        return {"max_hops": max(len(links) for _, links in routes)}

    def add_equipment(self):
        """BOMs on nodes, carried links and services, as many as there is room for."""
        places = [(node, "bom") for node in self.nodes]
        places += [
            (node, self.random.choice(("terminal_bom", "transit_bom"))) for node in self.nodes
        ]
        places += [(link, "bom") for link in self.links if "carried_by" in link]
        places += [(service, "bom") for service in self.services]
        cables = sum("cable" in link for link in self.links)
        for row, column in self.random.sample(places, MOST_ELEMENTS - cables - len(self.risks)):
            row[column] = self.random.choice(EQUIPMENT)

    def add_priorities(self):
        """They are distinct, since the order of rows would break a tie."""
        for priority, service in enumerate(self.random.sample(self.services, len(self.services))):
            service["priority"] = priority + 1

    def add_switch_times(self):
        if self.chance(0.7):
            for scheme in SCHEMES[1:]:
                seconds = self.random.choice((0, 0.05, 2, 30, 120))
                self.settings[f"switch_time_{scheme}_s"] = seconds

    def add_spare_capacities(self):
        if any(service["protection"] == "shared" for service in self.services):
            for link in self.links:
                if self.chance(0.4):
                    link["spare_gbps"] = self.random.choice((0, 20, 40))

    def add_capacities(self, sheets):
        """From the top layer down, give links and carriers little more than their load."""
        self.add_spare_capacities()
        carriers = {service["service"]: service for service in self.services}
        for link in self.links:
            if carrier := carriers.get(link.get("carried_by")):
                carrier["bandwidth_gbps"] = AMPLE_GBPS
        printed = _printed_routes(sheets)
        for prefix in ("VL", "RL", "L"):
            reference = reference_for(sheets, printed)
            held = reference.held()
            on_carrier = {}
            for link in self.links:
                if link["link"].startswith(prefix):
                    gbps = ceil(held[link["link"]]) + self.headroom(reference, link)
                    self.limit_link(link, max(gbps, 10), on_carrier)
            for name in on_carrier.keys() & carriers.keys():
                carriers[name]["bandwidth_gbps"] = on_carrier[name]
        if self.has_capacity:
            for candidate in self.candidates:
                candidate["capacity_gbps"] = 100

    def headroom(self, reference, link):
        """Gb/s beyond what circuits hold: about what the layer's other services could ask for."""
        layer = next(service.layer for service in reference.services if _is_beside(service, link))
        services = [service for service in reference.services if service.layer == layer]
        flows = sum(s.gbps * len(s.routes) for s in services if s.scheme == "ecmp")
        circuits = [s.gbps for s in services if s.scheme in ("restoration", "1+1+R")]
        if not self.has_capacity:
            return 10 * ceil(flows + sum(circuits))
        for_flows = flows * self.random.choice((0.6, 1, 1.3, 1.3))
        return ceil(for_flows + self.random.choice([0, *circuits, sum(circuits)]))

    def limit_link(self, link, gbps, on_carrier):
        carried_by = link.get("carried_by", "")
        on_carrier[carried_by] = on_carrier.get(carried_by, 0) + gbps
        if " > " in carried_by and (self.has_capacity or carried_by[0] == "R"):
            link["capacity_gbps"] = gbps  # It is what a route in carried_by holds.
        elif self.has_capacity and self.chance(0.7):
            link["capacity_gbps"] = gbps


def _is_beside(service, link):
    """Whether both are in one layer. The names of a layer's nodes begin alike."""
    return service.source[:-1] == link["from"][:-1]


def _printed_routes(sheets):
    """The routes that netavail chooses. They do not depend on capacities."""
    unlimited = deepcopy(sheets)
    for link in unlimited["links"]:
        if " > " in link.get("carried_by", "") and link["carried_by"][0] == "R":
            link["capacity_gbps"] = AMPLE_GBPS // 100
    with tempfile.TemporaryDirectory() as scratch:
        study = netavail.load(write_study(unlimited, Path(scratch) / "study"))
        return netavail.evaluate(study, workers=1).services
