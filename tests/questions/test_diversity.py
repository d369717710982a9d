import json
import shutil
from xml.etree import ElementTree

import pytest

import netavail
from tests.drawn import PLACES, geojson, line, study_on
from tests.studies import EXAMPLES, FIBRE, cable, close, errors, rows, service

PAIR = service("s", "A", "B", "1+1", working="A > B", backup="A > C > B")
YEAR = 525600


def fork(at=PLACES[0]):
    """A-B and A-C run 20 m apart for 10 km. They are 15 km long, and B-C is 8."""
    return {
        "A-B": line((0, 10), (10_000, 10), (13_000, 4010), at=at),
        "A-C": line((0, -10), (10_000, -10), (13_000, -4010), at=at),
        "B-C": line((13_000, 4010), (13_000, -4010), at=at),
    }


def minutes(shared):
    """Closed form: the shared km in series with the rest of the two routes in parallel."""
    own = 1 - cable(15 - shared)
    return YEAR * (1 - (1 - cable(shared)) * (1 - (1 - own) * (1 - own * (1 - cable(8.02)))))


@pytest.mark.parametrize("at", PLACES)
def test_a_shared_trench_is_found_and_fails_in_series_with_the_pair(tmp_path, at):
    study = study_on(tmp_path, fork(at), PAIR)
    assert "A-B and A-C for 10.0 km" in study.warnings[0]
    found = netavail.diversity(study)
    assert found.stretches[["links", "services_affected"]].values.tolist() == [["A-B; A-C", "s"]]
    row = found.services.iloc[0]
    assert (row.minutes_per_year, row.minutes_per_year_after) == close(
        (minutes(0), minutes(10)), 2e-4
    )
    assert [row.km_within_10_m, row.km_within_50_m, row.closest_m] == close([0, 10, 20], 1e-4)
    assert found.crossings.empty
    assert not found.warnings[1:]
    assert netavail.diversity(study, within_m=10).stretches.empty


def test_the_written_study_has_it_once(tmp_path):
    netavail.save(netavail.diversity(study_on(tmp_path, fork(), PAIR)).study, tmp_path / "new.xlsx")
    study = netavail.load(tmp_path / "new.xlsx")
    assert not study.warnings
    assert rows(study).minutes_per_year["s"] == close(minutes(10), 2e-4)
    again = netavail.diversity(study)
    assert again.stretches[["listed_as", "new_km"]].values.tolist() == [["trench 1", 0]]
    assert again.services.minutes_per_year_after[0] == again.services.minutes_per_year[0]


@pytest.mark.parametrize(("typed", "whole"), [(4, 10), (9.9, 9.9), (12, 12)])
def test_a_typed_stretch_is_not_counted_twice(tmp_path, typed, whole):
    risk = {"risk": "duct", "members": "A-C; A-B", "shared_km": typed, "cable": "fibre"}
    study = study_on(tmp_path, fork(), PAIR, risks=[risk])
    assert bool(study.warnings) == (typed == 4)
    after = netavail.diversity(study).services.minutes_per_year_after[0]
    assert after == close(minutes(whole), 2e-4)


def test_a_typed_stretch_that_lacks_a_member_is_not_counted_twice(tmp_path):
    lines = fork() | {"A-D": line((0, 0), (6000, 0))}
    risk = {"risk": "duct", "members": "A-B; A-C", "shared_km": 10, "cable": "fibre"}
    found = netavail.diversity(study_on(tmp_path, lines, PAIR, risks=[risk]))
    assert [r.shared_km for r in found.study.risks] == close([4, 6], 1e-3)
    assert found.services.minutes_per_year_after[0] == close(minutes(10), 2e-4)


def test_routes_stay_and_can_then_be_chosen_anew(tmp_path):
    round_about = {
        "A-D": line((0, 0), (0, 20_000)),
        "D-B": line((0, 20_000), (13_000, 4010)),
    }
    study = study_on(tmp_path, fork() | round_about, service("s", "A", "B", "1+1"))
    row = netavail.diversity(study).services.iloc[0]
    assert row.minutes_per_year_after == close(minutes(10), 2e-4)
    assert row.minutes_per_year_rerouted < row.minutes_per_year_after / 100


def test_a_crossing_is_located_and_is_no_stretch(tmp_path):
    lines = {
        "A-B": line((0, 0), (3000, 3000), (6000, -3000), (9000, 0)),
        "A-C": line((0, 0), (3000, -3000), (6000, 3000)),
        "B-C": line((9000, 0), (6000, 3000)),
    }
    found = netavail.diversity(study_on(tmp_path, lines, PAIR))
    assert found.stretches.empty
    assert found.services.crossings[0] == 1
    assert found.services.closest_m[0] == 0
    place = found.crossings[["longitude", "latitude"]].values[0]
    assert place == close(line((4500, 0))[0], 1e-6)


def test_the_closest_approach_is_away_from_the_ends(tmp_path):
    lines = {
        "A-B": line((0, 0), (0, 2000), (20_000, 2000), (20_000, 0)),
        "A-C": line((0, 0), (0, -2000), (10_000, 1300)),
        "B-C": line((20_000, 0), (20_000, -2000), (10_000, 1300)),
    }
    found = netavail.diversity(study_on(tmp_path, lines, PAIR))
    assert found.services.closest_m[0] == close(700, 1e-4)
    assert "too schematic" in found.warnings[0]


def test_services_of_a_customer_with_no_geometry():
    circuits = [
        service(name, "A", "D", working=route, customer="Bank")
        for name, route in (("1", "A > B > D"), ("2", "A > C > D"), ("3", "A > B > C > D"))
    ]
    duct = {"risk": "duct", "members": "B-D; C-D", "shared_km": 2, "cable": "fibre"}
    links = [{"link": k, "from": k[0], "to": k[2]} for k in "A-B A-C B-D C-D B-C".split()]
    links = [link | {"length_km": 10, "cable": "fibre"} for link in links]
    for risks, shared in (([duct], "risk duct"), (None, "")):
        study = netavail.from_frames(catalog=[FIBRE], links=links, services=circuits, risks=risks)
        pairs = netavail.diversity(study).service_pairs
        pairs = pairs.set_index(["first_service", "second_service"])
        assert pairs.shared_elements["1", "2"] == shared
        assert pairs.diverse["1", "2"] == (not risks)
        assert pairs.minutes_together["1", "2"] == close(YEAR * cable(2) if risks else 0)
    assert pairs.shared_elements["1", "3"] == "link A-B, node B"


def test_sharing_in_a_lower_layer():
    found = netavail.diversity(netavail.load(EXAMPLES / "ip-over-optical"))
    shared = found.services.set_index("service").shared_elements
    assert "link Hamburg-Hannover" in shared["Looks diverse"]
    assert not shared["Is diverse"]


def test_circuits_of_a_customer_in_one_trench():
    (pair,) = netavail.diversity(netavail.load(EXAMPLES / "trench")).service_pairs.itertuples()
    assert not pair.diverse
    assert pair.common_ends == "Bonn"
    assert pair.minutes_together == close(YEAR * cable(pair.shared_km), 1e-3)


def nodes_at(**places):
    return [
        dict(zip(("node", "longitude", "latitude"), (name, *line(at)[0]), strict=True))
        for name, at in places.items()
    ]


def test_lines_belong_to_links_by_their_ends(tmp_path):
    stray = line((50_000, 0), (52_000, 0))
    path = geojson(tmp_path / "routes.geojson", *fork().values(), stray)
    links = [{"link": f"L{k}", "from": k[0], "to": k[2], "length_km": 15} for k in fork()]
    study = netavail.from_frames(
        catalog=[FIBRE],
        links=links,
        nodes=nodes_at(A=(-200, 0), B=(13_000, 4000), C=(13_000, -4000)),
        settings={"geometry": str(path), "default_cable": "fibre"},
    )
    assert "2.0 km of its lines match no link" in study.warnings[0]
    assert netavail.diversity(study).stretches.links.tolist() == ["LA-B; LA-C"]


def test_a_link_shorter_than_its_line(tmp_path):
    study = study_on(tmp_path, fork(), PAIR, slack=0.5)
    assert "7.5 km long, but its line is 15.0 km" in study.warnings[0]
    assert netavail.diversity(study).stretches.km[0] == close(5, 1e-4)


def test_the_warning_can_be_narrowed(tmp_path):
    assert not study_on(tmp_path, fork(), settings={"trench_width_m": 10}).warnings


def test_a_missing_file_and_a_wrong_distance():
    links = [{"link": "L", "from": "A", "to": "B", "length_km": 1, "cable": "fibre"}]
    settings = {"geometry": "gone.kmz"}
    (problem,) = errors(netavail.from_frames, catalog=[FIBRE], links=links, settings=settings)
    assert "There is no file" in problem.message
    assert problem.cell
    assert errors(netavail.diversity, netavail.load(EXAMPLES / "trench"), within_m=0)


@pytest.mark.parametrize(
    ("area", "members"),
    [
        ("within 1 km of B", ("B", "A-B", "B-C")),
        ("nodes within 9 km of B", ("B", "C")),
        ("within 500 m of {1}, {0}; B-C", ("A-B", "A-C", "B-C")),
        ("links in flood plain", ("A-C", "B-C")),
        ("in Flood plain", ("C", "A-C", "B-C")),
    ],
)
@pytest.mark.parametrize("at", PLACES[:3])
def test_an_area_has_what_lies_in_it_and_is_saved_as_typed(tmp_path, at, area, members):
    study_on(tmp_path, fork(at))
    plain = line((11e3, -5e3), (14e3, -5e3), (14e3, -2e3), (11e3, -2e3), (11e3, -5e3), at=at)
    content = json.loads((tmp_path / "routes.geojson").read_text())
    polygon = {"type": "Polygon", "coordinates": [plain.tolist()]}
    content["features"].append({"properties": {"name": "Flood plain"}, "geometry": polygon})
    (tmp_path / "areas.geojson").write_text(json.dumps(content))
    typed = area.format(*line((5000, 400), at=at)[0].round(6))
    risk = {"risk": "flood", "members": typed, "shared_km": None, "bom": "flood"}
    study = study_on(
        tmp_path,
        fork(at),
        risks=[risk],
        boms=[{"bom": "flood", "item": "fibre", "quantity": 1}],
        settings={"geometry": str(tmp_path / "areas.geojson")},
    )
    assert sorted(study.risks[0].members) == sorted(members)
    netavail.save(study, tmp_path / "saved")
    assert typed in (tmp_path / "saved" / "risks.csv").read_text(encoding="utf-8-sig")
    assert netavail.load(tmp_path / "saved").risks == study.risks


@pytest.mark.parametrize(
    ("area", "words"),
    [
        ("in Nowhere", "no polygon"),
        ("within 1 km of 7, 50", "Nothing lies"),
        ("within 1 km of X", "neither a node"),
    ],
)
def test_an_area_that_cannot_be_found(tmp_path, area, words):
    risks = [{"risk": "flood", "members": area, "shared_km": 1, "cable": "fibre"}]
    (problem,) = errors(study_on, tmp_path, fork(), risks=risks)
    assert words in problem.message
    assert problem.cell == "B2"


def test_any_report_as_a_map(command, tmp_path):
    study = shutil.copytree(EXAMPLES / "trench", tmp_path / "study")
    for asked in ("explain", "compare", "sla", "matrix"):
        assert command(asked, study, "-o", tmp_path / "map.geojson")[0] == 0
    assert command("run", study, "-o", tmp_path / "map.geojson")[0] == 0
    features = json.loads((tmp_path / "map.geojson").read_text())["features"]
    by_name = {each["properties"]["name"]: each for each in features}
    assert len(by_name["Bonn-Trier"]["geometry"]["coordinates"]) > 20
    assert by_name["Bonn"]["geometry"] == {"type": "Point", "coordinates": [7.1, 50.73]}
    assert by_name["First circuit"]["properties"]["minutes_per_year"] == close(YEAR * cable(56))
    assert len(by_name["Protected wave"]["geometry"]["coordinates"]) == 4
    assert command("diversity", study, "--report", tmp_path / "map.kml")[0] == 0
    names = [e.text for e in ElementTree.parse(tmp_path / "map.kml").iterfind(".//{*}name")]
    assert "Bonn-Koblenz; Bonn-Trier: 12.36 km" in names


def test_a_customers_map_has_nothing_of_the_network(command, tmp_path):
    assert (
        command("run", EXAMPLES / "trench", "--customer", "Bank", "-o", tmp_path / "c.kml")[0] == 0
    )
    text = (tmp_path / "c.kml").read_text()
    assert "First circuit" in text
    assert not [word for word in ("LineString", "Mainz", "Protected wave") if word in text]


def test_a_map_never_replaces_routes(command, tmp_path):
    routes = shutil.copy(EXAMPLES / "trench" / "routes.kml", tmp_path)
    status, _, said = command("run", EXAMPLES / "trench", "-o", routes)
    assert status == 2
    assert "a file of routes" in said
    status, _, said = command("run", EXAMPLES / "sdh-ring", "-o", tmp_path / "none.kml")
    assert status == 2
    assert "has a place on a map" in said


def test_a_line_that_is_only_a_part_of_its_link(tmp_path):
    geojson(tmp_path / "part.geojson", **fork() | {"A-C": fork()["A-C"][1:], "A": line((0, 0))})
    risks = [{"risk": "r", "members": "links within 1 km of A", "shared_km": 1, "cable": "fibre"}]
    settings = {"geometry": str(tmp_path / "part.geojson")}
    study = study_on(tmp_path, fork(), risks=risks, settings=settings)
    assert "only a part of that link" in study.warnings[0]
    assert study.risks[0].members == ("A-B", "A-C")
