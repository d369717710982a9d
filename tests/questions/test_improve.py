from itertools import product
from random import Random

import pytest

import netavail
from netavail.questions.improve import search
from tests.studies import EXAMPLES, FIBRE, close, errors, links, network, rows, service

NODES = "ABCD"


class Puzzle:
    """A small random study, and every combination of its moves built by hand."""

    def __init__(self, seed):
        random = Random(seed)
        self.links = links(
            " ".join(f"{name}:{random.randint(20, 200)}" for name in ("A-B", "B-C", "C-A", "C-D"))
        )
        self.new = links(f"D-{random.choice('AB')}:{random.randint(20, 200)}")[0]
        self.prices = {
            "card": random.randint(1, 9) * 100,
            "new": random.randint(5, 30) * 100,
            "risk": random.randint(1, 20) * 100,
            "mdt": random.randint(1, 20) * 100,
        }
        self.carded, self.shared_km = random.sample(NODES, 2), random.choice((2, 10))
        self.services = [
            service(
                f"s{n}",
                *random.sample(NODES, 2),
                bandwidth_gbps=random.randint(1, 5),
                target=f"{random.choice((5, 30, 60, 200, 500))} min/year",
            )
            for n in range(3)
        ]

    def study(self, doubled=(), new=False, apart=False, quick=False, scheme="none", offers=False):
        risks = (
            [{"risk": m, "members": m} for m in ("A-B", "C-A")]
            if apart
            else [{"risk": "duct", "members": "A-B; C-A", "separation_cost": self.prices["risk"]}]
        )
        extra = {
            "offers": [{"item": "fibre", "mdt_h": 6, "cost": self.prices["mdt"]}],
            "candidates": [self.new | {"cost": self.prices["new"]}],
        }
        return netavail.from_frames(
            catalog=[
                FIBRE | {"mdt_h": 6 if quick else 12},
                {"item": "card", "fit": 10_000, "mdt_h": 4, "price": self.prices["card"]},
            ],
            boms=[
                {"bom": "one", "item": "card", "quantity": 1},
                {"bom": "two", "item": "card", "quantity": "1+1"},
            ],
            nodes=[
                {"node": n, "bom": "two" if n in doubled else "one" if n in self.carded else None}
                for n in NODES
            ],
            links=self.links + [self.new] * new,
            risks=[risk | {"shared_km": self.shared_km, "cable": "fibre"} for risk in risks],
            services=[each | {"protection": scheme} for each in self.services],
            settings={"cost_per_gbps_km": 1},
            **extra if offers else {},
        )

    def outcomes(self):
        """Targets missed and cost, for every combination."""
        held = netavail.compare(self.study(), schemes=["none"]).services.capacity_gbps_km.to_numpy()
        for a, b, new, apart, quick in product((False, True), repeat=5):
            doubled = [node for node, flag in zip(self.carded, (a, b), strict=True) if flag]
            table = netavail.compare(
                self.study(doubled, new, apart, quick), schemes=["none", "1+1"]
            ).services
            cost = (
                (a + b) * self.prices["card"]
                + new * self.prices["new"]
                + apart * self.prices["risk"]
                + quick * self.prices["mdt"]
            )
            met, capacity = (
                table.meets_target.to_numpy().reshape(3, 2),
                table.capacity_gbps_km.to_numpy().reshape(3, 2),
            )
            for picks in product((0, 1), repeat=3):
                yield (
                    sum(not met[n, p] for n, p in enumerate(picks)),
                    cost + sum(max(0, capacity[n, p] - held[n]) for n, p in enumerate(picks)),
                )


@pytest.mark.parametrize("seed", range(8))
def test_the_plan_is_the_optimum_of_all_combinations(seed, monkeypatch):
    puzzle = Puzzle(seed)
    outcomes, study = list(puzzle.outcomes()), puzzle.study(offers=True)
    misses, cost = min(outcomes)
    plan = netavail.improve(study, schemes=["1+1"])
    assert plan.proved
    assert plan.cost == close(cost)
    assert (~rows(plan.study).meets_target.astype(bool)).sum() == misses == len(plan.unreachable)
    assert plan.moves.cost.sum() == close(cost)
    limited = netavail.improve(study, schemes=["1+1"], budget=cost / 2)
    assert limited.cost <= cost / 2
    assert limited.services.meets_target_after.eq(False).sum() == min(
        m for m, c in outcomes if c <= cost / 2
    )
    monkeypatch.setattr(search.Search, "_prove", lambda *_, **__: False)
    unproved = netavail.improve(study, schemes=["1+1"])
    assert not unproved.proved
    assert unproved.services.meets_target_after.eq(False).sum() == misses
    assert unproved.cost <= 1.25 * cost


def test_moves_that_help_only_together(monkeypatch):
    monkeypatch.setattr(search.Search, "_prove", lambda *_, **__: False)
    candidates = [link | {"cost": 10} for link in links("A-C:50 C-B:50")]
    nodes = [{"node": name} for name in "ABC"]
    study = network(
        "A-B:100",
        service(target="1 min/year", bandwidth_gbps=1),
        nodes=nodes,
        candidates=candidates,
        settings={"cost_per_gbps_km": 1},
    )
    assert sorted(netavail.improve(study).moves.kind) == ["build", "build", "scheme"]


def test_an_unreachable_target_is_named_with_its_reason():
    study = network(
        "A-B-1:1 A-B-2:1",
        service(target="1 min/year"),
        catalog=[FIBRE, {"item": "subrack", "fit": 540, "mdt_h": 4, "can_duplicate": "no"}],
        boms=[{"bom": "b", "item": "subrack", "quantity": 1}],
        settings={"default_node_bom": "b"},
    )
    plan = netavail.improve(study)
    assert (
        "2.27 min/year from unprotected parts alone (subrack at node A, node B)"
        in plan.unreachable.reason[0]
    )
    assert plan.cost is None
    assert "no prices" in plan.warnings[-1]
    assert "needs prices" in errors(netavail.improve, study, budget=5)[0].message


def test_a_replacement_and_links_between_neighbours():
    nodes = [
        {"node": n, "latitude": 50, "longitude": 8 + i / 2, "bom": "b"} for i, n in enumerate("ACB")
    ]
    study = network(
        "A-C:50 C-B:50",
        service(target="3 min/year", bandwidth_gbps=1),
        nodes=nodes,
        catalog=[
            FIBRE,
            {"item": "old", "fit": 5000, "mdt_h": 4},
            {"item": "new", "fit": 100, "mdt_h": 4, "price": 7},
        ],
        boms=[{"bom": "b", "item": "old", "quantity": 1}],
        offers=[{"item": "old", "replacement": "new"}],
        settings={"cost_per_km": 10, "cost_per_gbps_km": 0},
    )
    plan = netavail.improve(study, new_links=True)
    assert sorted(plan.moves.kind) == ["build", "replace", "replace", "scheme"]
    assert plan.cost == close(14 + 10 * 107.2)


def test_the_written_study_gives_the_promised_figures(command, tmp_path):
    import json

    before = (EXAMPLES / "backbone.xlsx").read_bytes()
    status, out, _ = command(
        "improve", EXAMPLES / "backbone.xlsx", "-o", tmp_path / "better.xlsx", "--format", "json"
    )
    promised, found = json.loads(out)["services"], rows(netavail.load(tmp_path / "better.xlsx"))
    assert status == 0
    assert found.meets_target.all()
    assert found.minutes_per_year.tolist() == close(
        [row["minutes_per_year_after"] for row in promised], 1e-12
    )
    assert (EXAMPLES / "backbone.xlsx").read_bytes() == before


def test_the_ranking_matches_making_the_move(backbone):
    from netavail.edits.draft import edited
    from netavail.questions.improve.moves import network_moves

    saved = netavail.improve(backbone, customer="Bank").ranking.set_index("move").minutes_saved
    total = rows(backbone, customer="Bank").minutes_per_year.sum()
    for move in network_moves(backbone, backbone.services, new_links=False):
        if move.description in (
            "Make add-drop 1+1 at terminal Madrid",
            "Separate Sevilla river crossing",
        ):
            after = rows(edited(backbone, [move.edit]), customer="Bank").minutes_per_year.sum()
            assert saved[move.description] == close(total - after, 1e-4)


def test_a_new_backup_route_costs_its_capacity():
    line = service(protection="1+1", target="1 min/year", bandwidth_gbps=100)
    candidates = [links("A-B-2:100")[0] | {"cost": 10}]
    study = network("A-B:100", line, candidates=candidates, settings={"cost_per_gbps_km": 1})
    plan = netavail.improve(study)
    assert plan.cost == plan.moves.cost.sum() == 10_010
    assert netavail.improve(study, budget=2000).moves.empty


def test_other_customers_keep_their_routes(tmp_path):
    services = [
        service("x", "A", "B", "1+1", customer="X", target="0.15 min/year"),
        service("y", "A", "B", "shared", customer="Y", bandwidth_gbps=1),
    ]
    # The new link is named like a node that is in a risk.
    candidates = [links("A-B:100")[0] | {"link": "C", "cost": 10, "spare_gbps": 0}]
    risks = [{"risk": "r", "members": "C", "shared_km": 1, "cable": "fibre"}]
    study = network("A-B:100 A-C:500 C-B:500", *services, candidates=candidates, risks=risks)
    netavail.save(netavail.improve(study, customer="X").study, tmp_path / "better")
    after = rows(netavail.load(tmp_path / "better"))
    assert after.meets_target["x"]
    assert after.unavailability["y"] == close(rows(study).unavailability["y"])
