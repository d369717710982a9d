"""A customer's table, in any format, tells nothing of the network or of other customers.

Everything that the customer must not see has the same word in its name. The study has what makes
netavail name things: layers, a shared risk, a lack of capacity, planned work, warnings and notes.
"""

import pytest

import netavail
from tests.report.samples import text_of
from tests.studies import FIBRE, service

SECRET = "secret"
ENDINGS = [".xlsx", ".html", ".csv", ".json", ".kml", ".geojson", ".pdf"]
PLACES = {"Here": (50, 7), "There": (50, 9), "secret hub": (51, 8)}
ROUTERS = {"Router 1": "Here", "Router 2": "There"}


def fibre(name, a, b):
    return {"link": name, "from": a, "to": b, "length_km": 150, "cable": "secret cable"}


def sold(name, customer, a, b, protection, **columns):
    return service(name, a, b, protection, customer=customer, bandwidth_gbps=10, **columns)


@pytest.fixture(scope="module")
def study_file(tmp_path_factory):
    card = {"item": "secret card", "fit": 9000, "mdt_h": 6, "repair_distribution": "fixed"}
    nodes = [
        {"node": name, "latitude": latitude, "longitude": longitude, "bom": "secret station"}
        for name, (latitude, longitude) in PLACES.items()
    ]
    nodes += [{"node": router, "site": site} for router, site in ROUTERS.items()]
    study = netavail.from_frames(
        catalog=[FIBRE | {"item": "secret cable"}, card],
        boms=[
            {
                "bom": "secret station",
                "item": "secret card",
                "quantity": 1,
                "redundancy": "1+1",
                "crews": 1,
            }
        ],
        nodes=nodes,
        links=[
            fibre("secret direct", "Here", "There") | {"capacity_gbps": 40},
            fibre("secret west", "Here", "secret hub") | {"capacity_gbps": 20},
            fibre("secret east", "secret hub", "There"),
            {
                "link": "secret IP",
                "from": "Router 1",
                "to": "Router 2",
                "carried_by": "secret wave",
            },
        ],
        risks=[
            {
                "risk": "secret duct",
                "members": "secret direct; secret west",
                "shared_km": 2,
                "cable": "secret cable",
            }
        ],
        services=[
            sold("secret wave", "secret rival", "Here", "There", "restoration", priority=1),
            sold("Bank pair", "Bank", "Here", "There", "1+1", target="99.9999 %"),
            sold("Bank mesh", "Bank", "Here", "There", "restoration", priority=2, target="99 %"),
            sold("Bank IP", "Bank", "Router 1", "Router 2", "none"),
        ],
    )
    path = tmp_path_factory.mktemp("customers") / "secret plans.xlsx"
    netavail.save(study, path)
    return path


@pytest.mark.parametrize("down", [[], ["secret direct"]], ids=["as built", "during work"])
def test_no_format_names_anything_internal(study_file, tmp_path, down):
    study = netavail.load(study_file)
    planners = netavail.evaluate(study, down=down)
    assert planners.services.note.str.len().any(), "the planner's own table has notes"
    customers = netavail.evaluate(study, customer="Bank", down=down)
    for ending in ENDINGS:
        path = tmp_path / f"table{ending}"
        netavail.save(customers, path)
        text = text_of(path)
        assert "Bank pair" in text, ending
        position = text.lower().find(SECRET)
        assert position < 0, (ending, text[max(0, position - 80) : position + 80])


@pytest.mark.parametrize("printed_as", ["table", "csv", "json"])
def test_the_standard_output_names_nothing_internal(command, study_file, printed_as):
    arguments = ["--customer", "Bank", "--down", "secret direct", "--format", printed_as]
    _, output, _ = command("run", study_file, *arguments)
    assert "Bank pair" in output
    assert SECRET not in output.lower()


def test_each_customers_file_has_just_their_services(command, study_file, tmp_path):
    command("run", study_file, "--each-customer", "-o", tmp_path / "table.json")
    banks = text_of(tmp_path / "table - Bank.json")
    rivals = text_of(tmp_path / "table - secret rival.json")
    assert "Bank pair" in banks
    assert SECRET not in banks
    assert "secret wave" in rivals
    assert "Bank" not in rivals


def test_a_verdict_that_is_left_out_is_not_drawn_either(study_file, tmp_path):
    answer = netavail.evaluate(netavail.load(study_file), customer="Bank")
    netavail.save(answer, tmp_path / "with.html")
    netavail.save(answer, tmp_path / "without.html", columns=["minutes_per_year"])
    assert "✖" in text_of(tmp_path / "with.html")
    assert "✖" not in text_of(tmp_path / "without.html")
