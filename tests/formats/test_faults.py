"""Small inputs that are easily misread, each with its right value."""

import shutil

import pytest

import netavail
from netavail.messages import has_id
from tests.studies import FAULTS, close, edit, errors, rows

READING = FAULTS / "reading"
# Each service's minutes a year: in clean.xlsx, and in the files that hold a triangle of links.
CLEAN = [43.04, 1180.48]
TRIANGLE = [0.18]


def minutes(study):
    return rows(study).minutes_per_year.round(2).tolist()


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        *((name, CLEAN) for name in ("clean", "second-header", "german", "sheet-named-pops")),
        *((name, CLEAN) for name in ("bom-once", "route-dash", "dms", "feet", "circuit-id")),
        *((name, CLEAN) for name in ("links-section-heading", "units-under-merged", "five-nines")),
        *((name, CLEAN) for name in ("stack-links-services", "stray-cell", "styled-columns")),
        *((name, TRIANGLE) for name in ("carriage-return", "strict-ooxml", "macro-module")),
        ("table-totals", TRIANGLE),
    ],
)
def test_an_awkward_layout_gives_the_clean_studys_minutes_also_when_converted(
    tmp_path, name, expected
):
    study = netavail.load(READING / f"{name}.xlsx")
    assert minutes(study) == expected
    assert study.warnings == ()
    netavail.import_network(READING / f"{name}.xlsx", tmp_path / "folder")
    assert minutes(netavail.load(tmp_path / "folder")) == expected


def test_five_nines_and_degrees_with_minutes_are_read_as_numbers():
    assert netavail.load(READING / "five-nines.xlsx").services[0].target == 1e-5
    assert netavail.load(READING / "dms.xlsx").node["Bonn"].latitude == close(50.73)


@pytest.mark.parametrize(
    ("name", "expected", "words"),
    [
        ("no-header.xlsx", CLEAN, "sheet Risks, cell C2: Column C, with no header"),
        ("bom-typo.xlsx", [0.94, 1096.57], "A2: BOM 'sitte' is not used. Did you mean 'site'?"),
        ("hidden-row.xlsx", [83.46, 1261.02], "cell A6: The row 'site' is hidden, but it is read"),
        ("struck-row.xlsx", [83.46, 1261.02], "cell B6: The row 'site' looks crossed out"),
        ("struck-row.ods", TRIANGLE, "cell A4: The row '3' looks crossed out"),
        ("target-as-unavailability.xlsx", CLEAN, "write 99.99 %"),
        ("scaled-format.xlsx", [0.01], "D2: This cell holds 8000 but shows 8 km; what is shown"),
        ("quoted-thousands", [5.26], "read as separating thousands"),
        ("credit-gap", [719.02], "No credit is paid between 98 % and 97 %"),
    ],
)
def test_a_doubtful_cell_gives_one_warning_that_strict_refuses(command, name, expected, words):
    study = netavail.load(READING / name)
    (warning,) = study.warnings
    assert minutes(study) == expected
    assert words in warning
    assert command("check", READING / name)[0] == 0
    assert command("check", READING / name, "--strict")[0] == 2


@pytest.mark.parametrize("name", ["catalog-calculated-mtbf.csv", "catalog-per-million.csv"])
def test_a_rate_in_other_terms_is_read_as_2500_fit(name):
    study = netavail.load(READING / "clean.xlsx", catalogs=READING / name)
    assert study.item["Z"].rate == close(2500e-9)
    assert study.warnings == ()


def test_the_remedy_for_a_member_with_no_header_gives_the_right_figure(tmp_path):
    netavail.import_network(READING / "no-header.xlsx", tmp_path / "study")
    assert "give it the header members too" in netavail.load(tmp_path / "study").warnings[0]
    edit(tmp_path / "study" / "risks.csv", "members,,", "members,members,")
    assert minutes(netavail.load(tmp_path / "study"))[0] == 52.79


def test_the_remedy_for_credits_in_minutes_gives_the_right_figure(tmp_path):
    folder = shutil.copytree(READING / "credit-minutes", tmp_path / "study")
    assert "the contract's period: min/month" in errors(netavail.load, folder)[0].remedy
    (folder / "credits.csv").write_text(
        "below,credit\n45 min/month,10%\n4 h/month,20%\n24 h/month,100%\n"
    )
    risk = netavail.sla(netavail.load(folder), period="month")
    assert risk.services.credits_per_year[0] == close(301.04, 2e-5)


@pytest.fixture
def imported(tmp_path):
    def run(name):
        notes = netavail.import_network(FAULTS / "importing" / name, tmp_path / "study.xlsx")
        return netavail.load(tmp_path / "study.xlsx"), " ".join(notes)

    return run


@pytest.mark.parametrize(
    ("name", "expected", "words"),
    [
        ("ofds-twice.json", 291.43, "lie on the line of another"),
        ("ofds-proposed.json", 419.28, "become Candidates (2)"),
        ("ofds-microwave.json", 419.28, "microwave, not fibre"),
        ("ofds-dead-node.json", 419.28, "out of service are dropped, with their links (1): C"),
        ("anycast.n2p", 1187.29, "Virtual nodes are dropped"),
        ("external-node.gml", 719.01, "(1): Internet"),
        # 100 km with one site of amplifiers, however the file says it.
        ("gnpy-trx-amp.json", 262.56, ""),
        ("gnpy-yang.json", 262.56, ""),
        ("gnpy-no-units.json", 262.56, "taken to be in km"),
        ("gnpy-numeric-city.json", 262.56, ""),
    ],
)
def test_an_import_counts_no_false_second_route_and_notes_why(imported, name, expected, words):
    study, notes = imported(name)
    assert minutes(study) == [expected]
    assert words in notes


@pytest.mark.parametrize(
    ("name", "nodes", "lengths"),
    [
        ("yed.graphml", "Leeds York", [40]),
        ("key-default.graphml", "A B", [500]),
        ("length-in-metres.gml", "A B", [140]),
        ("one-line.gml", "A B", [10]),
        ("two-tables.csv", "Hamburg Berlin Leipzig Frankfurt", [290, 190, 395, 495]),
        ("numbered-columns.csv", "North South East", [40, 25]),
        ("unit-column.csv", "A B C", [0.8, 12, 16.09344]),
        ("units-row.csv", "Hamburg Berlin Leipzig Frankfurt Köln", [290, 190, 395, 190, 425, 495]),
        ("route-miles.csv", "A B", [160.9344]),
        ("stations.xlsx", "A B", [10]),
        ("gnpy-patch.json", "A B1 B2 C", [100, 300, 0, 100]),
        ("gnpy-branch.json", "A B C", [80, 160]),
    ],
)
def test_an_import_has_the_nodes_and_lengths_that_the_file_states(imported, name, nodes, lengths):
    study, _ = imported(name)
    assert list(study.node) == nodes.split()
    assert [link.km for link in study.links] == close(lengths)


def test_a_patch_closes_the_ring(imported):
    study, _ = imported("gnpy-patch.json")
    assert all(21.4 < down_time < 22.2 for down_time in minutes(study))


def test_the_fibre_before_a_branch_is_shared(imported):
    (risk,) = imported("gnpy-branch.json")[0].risks
    assert risk.members == ("A-B", "A-C")
    assert risk.shared_km == 80


def test_a_gnpy_service_that_is_not_loose_keeps_its_route_unprotected(imported):
    (service,) = imported("gnpy-route.xlsx")[0].services
    assert service.working == "A > C > B"
    assert service.protection == "none"


def test_a_long_span_has_amplifiers(imported):
    """Nine line amplifiers stand in each direction, one every 80 km."""
    study, _ = imported("gnpy-amplifiers.xlsx")
    assert netavail.spares(study).items.set_index("item").installed["dwdm-amplifier"] == 18


def test_lines_that_name_no_nodes_get_them_at_their_ends(imported):
    study, _ = imported("ofds-no-nodes.geojson")
    assert [node.position for node in study.nodes] == [(0, 30), (0, 31), (1, 31)]
    assert [link.link for link in study.links] == ["s1", "s2"]


def test_spans_that_share_a_stretch_get_a_risk_and_no_warning(imported):
    study, notes = imported("ofds-one-trench.geojson")
    assert netavail.evaluate(study).services.minutes_per_year[0] == close(141.61, 1e-4)
    for warning in study.warnings:
        assert not has_id(warning, "study_geometry.unlisted_shared_ducts")
    assert "AB and AC for 55.6 km" in notes
