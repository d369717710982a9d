"""Planned work counts in a service's minutes, and in those that an element would save."""

import netavail
from tests.studies import FAULTS, FIBRE, cable, close, first, network, rows, service


def model_case(name):
    """Load one of the small studies whose figures are easily made too good."""
    return netavail.load(FAULTS / "model" / name)


def count_with(texts, words):
    """Count the texts that have these words."""
    return sum(words in text for text in texts)


def test_a_shared_duct_has_its_share_of_the_planned_work():
    """A link's jobs take 360 min/year. They count in the 50 m of duct, and beside a cut."""
    explained = first(model_case("work-on-shared-duct")).planned_minutes_per_year
    with_a_cut = 360 * (cable(600) + cable(900) - 2 * cable(600) * cable(900))
    assert explained == close(360 * 0.05 / 600 + with_a_cut, 1e-3)


def test_a_duct_with_no_jobs_of_its_own_leaves_the_link_all_of_them():
    work = {"maintenance_interval_h": 8750, "maintenance_duration_h": 10}
    catalog = [FIBRE | work, FIBRE | {"item": "duct"}]
    risks = [{"risk": "r", "members": "A-B; A-C", "shared_km": 90, "cable": "duct"}]
    study = network("A-B:100 A-C:100", service(), catalog=catalog, risks=risks)
    assert first(study).planned_minutes_per_year == close(600, 1e-3)


def test_planned_work_is_by_link_or_by_length():
    """One job takes 360 min/year: once for each link, or once for each 100 km."""
    per_link = netavail.evaluate(model_case("work-per-link"))
    assert list(per_link.services.planned_minutes_per_year) == close([360, 1800], 2e-3)
    assert count_with(per_link.assumptions, "on each link, whatever its length")
    work = {"maintenance_interval_h": 8754, "maintenance_duration_h": 6, "maintenance_km": 100}
    services = service("whole"), service("parts", "X", "Z")
    study = network("A-B:300 X-Y:100 Y-Z:200", *services, catalog=[FIBRE | work])
    assert list(rows(study).planned_minutes_per_year) == close([1080, 1080], 2e-3)
    simulated = netavail.simulate(study, years=2000).services
    assert list(simulated.minutes_per_year) == close(list(rows(study).minutes_per_year), 0.04)


def test_minutes_saved_include_planned_work():
    """100 km are cut while the backup is cut or worked on. Either link saves all of that."""
    saved = netavail.explain(model_case("saved-ignores-work"), "s").elements.minutes_saved
    assert list(saved) == close([0.689, 0.689], 1e-3)


def test_minutes_saved_are_what_goes_with_the_element():
    def study(perfect):
        work = {"maintenance_interval_h": 2000, "maintenance_duration_h": 6}
        links = [
            {"link": name, "from": name[0], "to": name[2], "length_km": km}
            | {"cable": "none" if name == perfect else "fibre"}
            for name, km in (("A-C", 50), ("C-B", 100), ("C-B-2", 900))
        ]
        return netavail.from_frames(
            catalog=[FIBRE | work],
            links=links,
            services=[service(protection="1+1", working="A-C > C-B", backup="A-C > C-B-2")],
            settings={"switch_time_1+1_s": 60},
        )

    whole = first(study(None)).minutes_per_year
    for row in netavail.explain(study(None), "s").elements.itertuples():
        without = first(study(row.element.removeprefix("link "))).minutes_per_year
        assert row.minutes_saved == close(whole - without, 2e-3)


def test_round_off_is_no_cause():
    """The spurs X, Y and Z are on no route, so neither they nor their jobs may be listed."""
    spur = FIBRE | {"item": "spur", "maintenance_interval_h": 99, "maintenance_duration_h": 1}
    ends = ["AB", "BC", "AC", "AD", "DC", "BD", "CX", "XY", "YC", "AZ"]
    links = [
        {"link": a + b, "from": a, "to": b, "length_km": 37 * n + 11}
        | {"cable": "spur" if {a, b} & set("XYZ") else "fibre"}
        for n, (a, b) in enumerate(ends)
    ]
    services = [service(b="C", protection="restoration")]
    study = netavail.from_frames(catalog=[FIBRE, spur], links=links, services=services)
    for method in ("auto", "frontier"):
        result = netavail.explain(study, "s", method=method)
        assert list(result.causes.cause) == ["fibre"]
        assert len(result.elements) == 6
