"""BOMs within BOMs, items in parallel, batteries, and several cables on a link."""

from collections.abc import Callable
from itertools import pairwise, product
from math import exp, prod
from typing import NamedTuple

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netavail
from netavail import limits
from tests.report.test_excel import check_recalculation, report
from tests.studies import FIBRE, cable, close, errors, first, links, service, unit

CARDS = [
    {"item": "transponder", "fit": 4500, "mdt_h": 4, "price": 10},
    {"item": "amplifier", "fit": 2000, "mdt_h": 6, "price": 3},
]
MAINS = {"item": "mains", "mtbf_years": 1 / 1.4, "mdt_h": 5.6}


def line(bom, item, quantity=1, **more):
    return {"bom": bom, "item": item, "quantity": quantity, **more}


CHAIN = [line("chain", "transponder"), line("chain", "amplifier")]


def study_of(catalog, *lines, link=(), target=None, **sheets):
    return netavail.from_frames(
        catalog=catalog,
        boms=list(lines),
        links=[{"link": "L", "from": "A", "to": "B", "bom": "top", **dict(link)}],
        services=[service(target=target)],
        **sheets,
    )


def test_an_assembly_is_protected_as_a_whole():
    """With λ·MDT of 18e-6 and 12e-6, it is the square of their sum, not the sum of squares."""
    whole = study_of(CARDS, *CHAIN, line("top", "chain", redundancy="1+1"))
    each = study_of(CARDS, *(line("top", c["item"], redundancy="1+1") for c in CARDS))
    assert first(whole).unavailability == close(8.9996e-10, 1e-5)
    assert first(each).unavailability == close(4.68e-10, 1e-3)
    assert first(whole, method="first-order").unavailability == close(9e-10)
    assert netavail.spares(whole).items.installed.tolist() == [2, 2]
    assert netavail.compare(whole, schemes=["none"]).services.equipment_cost[0] == 26
    causes = netavail.explain(whole, "s").causes.set_index("cause").share
    assert causes["transponder"] == close(0.6, 1e-4)


def test_an_item_wins_over_a_bom_of_its_name():
    study = study_of(CARDS, line("top", "amplifier"), line("amplifier", "transponder"))
    assert first(study).unavailability == close(unit(2000e-9 * 6))


class Unit(NamedTuple):
    rate: float
    mdt_h: float
    job_share: float  # of the time, in planned work


class Component(NamedTuple):
    """An item or a BOM. `install` adds a copy's units, and returns its test `is_up(failed)`."""

    name: str
    install: Callable
    size: int  # in units


class RandomBoms:
    """Writes the sheets of a random tree of BOMs, and keeps its own account of when each is up."""

    # A line's quantity, and how many of how many units it needs.
    SHAPES = ((1, 1, 1), (2, 1, 1), (1, 1, 2), (1, 1, 2), (1, 2, 3), (2, 1, 2))

    def __init__(self, random):
        self.random = random
        self.catalog = []
        self.lines = []
        self.units = []

    def item(self):
        name = f"i{len(self.catalog)}"
        rate = self.random.uniform(1e-3, 2e-2)
        mdt_h = self.random.uniform(2, 12)
        job_share = self.random.choice([0, 0.005])
        work = {"maintenance_interval_h": 995, "maintenance_duration_h": 5} if job_share else {}
        self.catalog.append({"item": name, "fit": rate * 1e9, "mdt_h": mdt_h, **work})

        def install():
            number = len(self.units)
            self.units.append(Unit(rate, mdt_h, job_share))
            return lambda failed: number not in failed

        return Component(name, install, 1)

    def choice(self, name, room, depth):
        if depth < 2 and self.random.random() < 0.7:
            return self.bom(name, room, depth + 1)
        return self.item()

    def bom(self, name, room, depth):
        """Return a BOM of at most `room` units."""
        groups = []
        size = 0
        while size < room and (not groups or self.random.random() < 0.5):
            fitting = [(q, k, n) for q, k, n in self.SHAPES if q * n <= room - size]
            quantity, needed, count = self.random.choice(fitting)
            unit_room = (room - size) // (quantity * count)
            parallel = 2 if unit_room > 1 and self.random.random() < 0.4 else 1
            choices = [
                self.choice(f"{name}.{len(groups)}.{number}", unit_room // parallel, depth)
                for number in range(parallel)
            ]
            text = " | ".join(choice.name for choice in choices)
            redundancy = f"{needed}oo{count}" if count > 1 else None
            self.lines.append(line(name, text, quantity, redundancy=redundancy))
            groups += [(needed, count, choices)] * quantity
            size += quantity * count * sum(choice.size for choice in choices)

        def install():
            group_tests = [install_group(*group) for group in groups]
            return lambda failed: all(is_up(failed) for is_up in group_tests)

        return Component(name, install, size)


def install_group(needed, count, choices):
    """Install `count` units, each of which is up while any of its choices is."""
    tests_by_unit = [[choice.install() for choice in choices] for _ in range(count)]

    def group_is_up(failed):
        units_up = [tests for tests in tests_by_unit if any(is_up(failed) for is_up in tests)]
        return len(units_up) >= needed

    return group_is_up


@st.composite
def trees(draw):
    """Return a study, its units, and a test of whether it is up with some of them failed."""
    boms = RandomBoms(draw(st.randoms(use_true_random=True)))
    is_up = boms.bom("top", room=8, depth=0).install()
    return study_of(boms.catalog, *boms.lines), boms.units, is_up


@given(trees())
def test_assemblies_agree_with_a_visit_to_every_state(tree):
    study, units, is_up = tree
    down = outages = planned = 0.0
    for flags in product((False, True), repeat=len(units)):
        failed = {n for n, flag in enumerate(flags) if flag}
        q = [unit(rate * mdt_h) for rate, mdt_h, _ in units]
        chance = prod(q[n] if flag else 1 - q[n] for n, flag in enumerate(flags))
        if not is_up(failed):
            down += chance
            continue
        for n, (rate, _, share) in enumerate(units):
            if not is_up(failed | {n}):
                outages += chance * rate * 8760
                planned += chance * share
    row = first(study)
    assert row.planned_minutes_per_year == close(planned * 525600, 1e-8)
    assert row.unavailability == close(down + planned, 1e-8)
    if not planned:
        assert row.outages_per_year == close(outages)


def check_simulation(study, years=300):
    row = netavail.simulate(study, years=years, confidence=0.9999).services.iloc[0]
    exact = first(study)
    assert row.minutes_per_year_low <= exact.minutes_per_year <= row.minutes_per_year_high
    assert row.outages_per_year_low <= exact.outages_per_year <= row.outages_per_year_high


@settings(max_examples=settings().max_examples // 2)
@given(trees())
def test_assemblies_agree_with_the_simulation(tree):
    study, _, _ = tree
    check_simulation(study, years=20)


def test_a_battery_leaves_only_the_part_of_outages_that_outlasts_it():
    """Of exponential outages of 5.6 h, the share exp(-4 / 5.6) outlasts a battery of 4 h."""
    bare = study_of([MAINS], line("top", "mains"))
    behind = study_of([MAINS], line("top", "mains", ride_through_h=4))
    assert first(bare).minutes_per_year == close(469.98, 2e-5)
    assert first(behind).minutes_per_year == close(230.07, 2e-5)
    assert first(behind).outages_per_year == close(0.6847, 1e-4)
    assert any("Batteries are full" in each for each in netavail.evaluate(behind).assumptions)


def test_a_battery_follows_the_distribution_of_repairs():
    def row(hours):
        fixed = MAINS | {"repair_distribution": "fixed"}
        return first(study_of([fixed], line("top", "mains", ride_through_h=hours)))

    assert row(4).unavailability == close(unit(1.4 / 8760 * 5.6) * 1.6 / 5.6)
    assert row(4).mean_outage_h == close(1.6)
    assert row(6).unavailability == 0


OFTEN = {"item": "mains", "mtbf_h": 300, "mdt_h": 6}
GENERATOR = {"item": "generator", "mtbf_h": 200, "mdt_h": 20}
WORKED_ON = {"maintenance_interval_h": 400, "maintenance_duration_h": 8}
FEEDS = [line("feed", "mains"), line("feed", "generator")]
BEHIND = {"ride_through_h": 3}
CASES = {
    "lone": ({}, [line("top", "mains", 2, **BEHIND)]),
    "lognormal": (
        {"repair_distribution": "lognormal", "repair_sigma": 1},
        [line("top", "mains", **BEHIND)],
    ),
    "fixed": ({"repair_distribution": "fixed"}, [line("top", "mains", **BEHIND)]),
    "two feeds": ({}, [line("top", "mains", redundancy="1+1", **BEHIND)]),
    "with a generator": ({}, [line("top", "mains | generator", **BEHIND)]),
    "planned work": (WORKED_ON, [line("top", "mains", **BEHIND)]),
    "work and a generator": (WORKED_ON, [line("top", "mains | generator", **BEHIND)]),
    "two batteries": (
        {},
        [line("top", "room | generator", ride_through_h=1), line("room", "mains", **BEHIND)],
    ),
    "1:3 of an assembly": (WORKED_ON, [line("top", "feed", redundancy="1:3"), *FEEDS]),
    "coverage of an assembly": ({}, [line("top", "feed", redundancy="1+1", coverage=0.9), *FEEDS]),
}


def case(name, **more):
    item, lines = CASES[name]
    return study_of([OFTEN | item, GENERATOR], *lines, **more)


@pytest.mark.parametrize("name", CASES)
def test_batteries_and_repair_models_agree_with_the_simulation(name):
    check_simulation(case(name), years=100)


def test_a_generator_and_a_battery_in_closed_form():
    both = unit(6 / 300) * unit(20 / 200)
    assert first(case("with a generator")).unavailability == close(both * exp(-3 / 6 - 3 / 20))


@pytest.mark.parametrize("name", ["lone", "fixed", "with a generator", "planned work"])
def test_the_chance_of_a_breach_behind_a_battery_agrees_with_the_simulation(name):
    allowed = 1.3 * first(case(name)).minutes_per_year / 12
    study = case(name, target=f"{allowed:.1f} min/month")
    seen = netavail.simulate(study, years=600, confidence=0.9999).periods.iloc[0]
    chance = netavail.sla(study).services.breach_probability[0]
    assert seen.breach_probability_low <= chance <= seen.breach_probability_high


def test_after_a_fresh_start_no_outage_counts_before_the_battery_is_empty():
    study = study_of([OFTEN], line("top", "mains", **BEHIND))
    times = netavail.timeline(study, "s", times=[2, 5, 1000]).times
    at_5 = unit(6 / 300) * (1 - exp(-2 * (1 / 6 + 1 / 300))) * exp(-3 / 6)
    assert times.unavailability.tolist() == close([0, at_5, first(study).unavailability])
    assert times.reliability[1] == close(exp(-2 / 300))


def two_cables(text, km=200, **sheets):
    link = {"link": "L", "from": "A", "to": "B", "length_km": km, "cable": text}
    sheets = {"links": [link], "services": [service()]} | sheets
    return netavail.from_frames(catalogs="cables", **sheets)


def city_duct(km):
    return unit(km * 0.175 / 8760 * 13)


@pytest.mark.parametrize(
    "text",
    [
        "city-duct 4 km; country-duct",
        "country-duct 196km;City-Duct",
        "4000 m city-duct; country-duct",
        "city-duct (4,0 km); country-duct 196 km",
    ],
)
def test_several_cables_along_a_link_are_in_series(text):
    """The figure is that of 4 km of city duct and 196 km of country duct."""
    assert first(two_cables(text)).minutes_per_year == close(968.01, 1e-5)


def test_shared_km_come_off_a_stretch_of_their_own_cable():
    risk = {"risk": "r", "members": "L", "shared_km": 3, "cable": "city-duct"}
    study = two_cables("city-duct 4 km; country-duct", risks=[risk])
    assert first(study).availability == close(
        (1 - city_duct(3)) * (1 - city_duct(1)) * (1 - cable(196))
    )


def test_stretches_scale_and_survive_saving(tmp_path):
    study = two_cables("city-duct 1234 m; country-duct; city-duct 2 km")
    twice = netavail.sweep(study, "links.scale", [2]).points.unavailability[0]
    assert 1 - twice == close((1 - city_duct(2.468)) * (1 - city_duct(4)) * (1 - cable(393.532)))
    netavail.save(study, tmp_path / "study")
    again = netavail.load(tmp_path / "study")
    assert (again.links, again.settings.format) == (study.links, 2)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("city-duct 204 km; country-duct", "add up to 204 km"),
        ("city-duct 4 km; country-duct 100 km", "add up to 104 km"),
        ("city-duct; country-duct", "Several stretches have no length"),
        ("city-duct 1.200 km; country-duct", "could be a decimal"),
        ("town-duct 4 km; country-duct", "Unknown item 'town-duct'"),
    ],
)
def test_stretches_that_do_not_fit_their_link_are_refused(text, words):
    (error,) = errors(two_cables, text)
    assert words in error.message and error.cell == "E2"


def nested_boms(count, mentions=1):
    """Return so many BOMs, each of which names the next so many times."""
    names = ["top", *(f"b{n}" for n in range(count - 1)), "amplifier"]
    return [line(a, b) for a, b in pairwise(names) for _ in range(mentions)]


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ([line("top", "a"), line("a", "b | amplifier"), line("b", "a")], "itself: a > b > a."),
        ([line("top", "top")], "itself: top > top."),
        (nested_boms(limits.BOM_DEPTH + 1), "levels of BOMs"),
        (nested_boms(11, mentions=3), "stands for more than"),
        ([line("top", "amplifier | amp")], "Unknown item 'amp'"),
        ([line("top", "amplifier | fibre")], "has no length here"),
        ([line("top", "amplifier | transponder", redundancy="1+1", coverage=0.9)], "like units"),
        ([line("top", "fibre", ride_through_h=1)], "does not apply to the cable"),
    ],
)
def test_a_bom_that_cannot_be_calculated_is_refused_with_its_cell(lines, words):
    (error,) = errors(study_of, [*CARDS, FIBRE], *lines)
    assert words in error.message and error.sheet == "boms" and error.cell


def test_improve_reaches_into_a_bom_within_a_bom(tmp_path):
    lines = [*CHAIN, line("top", "chain", 2), line("top", "amplifier | transponder")]
    plan = netavail.improve(study_of(CARDS, *lines, target="15 min/year"))
    assert plan.moves.move.tolist() == ["Make transponder 1+1 at link L (2 working + 2 spare)"]
    assert plan.cost == 20
    netavail.save(plan.study, tmp_path / "better")
    transponder = unit(18e-6)
    amplifier = unit(12e-6)
    up = (1 - transponder**2) ** 2 * (1 - amplifier) ** 2 * (1 - amplifier * transponder)
    assert first(netavail.load(tmp_path / "better")).unavailability == close(1 - up)


@pytest.mark.parametrize("method", ["auto", "first-order"])
def test_the_workbook_recalculates_all_of_it(tmp_path, soffice, method):
    lines = [
        *CHAIN,
        line("top", "chain", 2, redundancy="2+1"),
        line("top", "chain | amplifier | transponder"),
        line("top", "chain", redundancy="1+1", coverage=0.9),
        line("top", "hut", every_km=80),
        line("top", "line", 2),
        line("top", "line", redundancy="1+1"),
        line("line", "amplifier", every_km=60),
        line("hut", "mains", ride_through_h=4),
        line("hut", "mains", redundancy="1+1", ride_through_h=2),
        line("hut", "mains | generator", ride_through_h=1),
        line("hut", "grid", ride_through_h=4),
        line("hut", "chain", ride_through_h=4),
    ]
    grid = MAINS | {"item": "grid", "repair_distribution": "fixed"}
    study = study_of(
        [*CARDS, MAINS, GENERATOR, grid],
        *lines,
        link=links("L-B:200")[0] | {"link": "L", "from": "A", "cable": "city-duct 4 km; buried"},
        risks=[{"risk": "r", "members": "L", "shared_km": 6, "cable": "city-duct"}],
        catalogs="cables",
    )
    check_recalculation(report(study, tmp_path / "report.xlsx", method), tmp_path, soffice)


def test_the_starter_catalogs_of_power_and_routers_give_their_sources_figures():
    def row(item):
        return first(study_of(None, line("top", item), catalogs=["power", "routers"]))

    assert row("mains").minutes_per_year == close(470, 1e-3)
    assert row("generator").availability == close(0.995 * (1 - 0.0094))
    assert row("asr-920-24sz-m").unavailability == close(unit(4 / 546260))
