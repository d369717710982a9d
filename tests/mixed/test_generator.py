"""The seeds of the suite cover every feature, and the pairs of features that matter most."""

import netavail
from tests.mixed.generator import SCHEMES, SUITE_SEEDS, mixed_study
from tests.mixed.sheets import listed, settings_of, write_study

FEATURES = """
    one layer; two layers; three layers; carried by a route; two links on one carrier;
    protected carrier; restored carrier; split carrier; parallel links; equal lengths;
    given routes; chosen routes; chosen backup; any of several ends; some ends; all ends;
    max_km; max_hops; target; no target; two customers; price; candidate; offer;
    shared cable; area; geometry; several cables; capacity; spare capacity;
    work on cables; work on cards; switch times; redundant assembly; battery;
    short of capacity; short of capacity in an upper layer; short of capacity during work;
    switchovers in an upper layer; target met; target missed
"""


def features_of_links(sheets):
    links = sheets["links"]
    scheme_of = {service["service"]: service["protection"] for service in sheets["services"]}
    carriers = [link["carried_by"] for link in links if "carried_by" in link]
    named = [carrier for carrier in carriers if carrier in scheme_of]
    schemes = {scheme_of[carrier] for carrier in named}
    layers = len({link["from"][:-1] for link in links})
    return {
        ("one layer", "two layers", "three layers")[layers - 1]: True,
        "carried by a route": len(named) < len(carriers),
        "two links on one carrier": len(set(named)) < len(named),
        "protected carrier": schemes & {"1+1", "1:1"},
        "restored carrier": schemes & {"restoration", "1+1+R"},
        "split carrier": "split" in schemes,
        "parallel links": len({frozenset((k["from"], k["to"])) for k in links}) < len(links),
        "equal lengths": len({link["length_km"] for link in links if "cable" in link}) == 1,
        "several cables": any(";" in link.get("cable", "") for link in links),
        "capacity": any("capacity_gbps" in link for link in links),
        "spare capacity": any("spare_gbps" in link for link in links),
    }


def features_of_service(service):
    needed = service.get("ends_needed", 1)
    on_a_pair = service["protection"] in ("1+1", "1:1", "shared")
    return {
        service["protection"]: True,
        "given routes": "working" in service,
        "chosen routes": "working" not in service,
        "chosen backup": on_a_pair and "working" in service and "backup" not in service,
        "any of several ends": needed == 1 and len(listed(service["to"])) > 1,
        "some ends": needed not in (1, "all"),
        "all ends": needed == "all",
        "max_km": "max_km" in service,
        "max_hops": "max_hops" in service,
        "target": "target" in service,
        "no target": "customer" in service and "target" not in service,
    }


def features_of_other_sheets(sheets):
    worked_on = {item["item"] for item in sheets["catalog"] if "maintenance_interval_h" in item}
    rows = sheets["nodes"] + sheets["links"] + sheets["services"]
    boms = {row[column] for row in rows for column in row if column.endswith("bom")}
    return {
        "two customers": len({row["customer"] for row in rows if "customer" in row}) > 1,
        "price": any("price" in item for item in sheets["catalog"]),
        "candidate": sheets["candidates"],
        "offer": sheets["offers"],
        "shared cable": any("shared_km" in risk for risk in sheets["risks"]),
        "area": any("within" in risk["members"] for risk in sheets["risks"]),
        "geometry": "geometry" in settings_of(sheets),
        "work on cables": "duct" in worked_on,
        "work on cards": "card" in worked_on and boms - {"powered"},
        "redundant assembly": "twin blades" in boms,
        "battery": "powered" in boms,
    }


def features_of_result(row):
    """A feature that changes no figure would test nothing."""
    is_short = row.get("short_minutes_per_year", 0) > 0
    is_above = len(row["from"]) > 1
    return {
        "switch times": row["switching_minutes_per_year"] > 0,
        "switchovers in an upper layer": row["switching_minutes_per_year"] > 0 and is_above,
        "short of capacity": is_short,
        "short of capacity in an upper layer": is_short and is_above,
        "short of capacity during work": is_short and row["planned_minutes_per_year"] > 0,
        "target met": row["meets_target"] is True,
        "target missed": row["meets_target"] is False,
    }


def features_of(seed, folder):
    sheets = mixed_study(seed)
    results = netavail.evaluate(netavail.load(write_study(sheets, folder)), workers=1).services
    found = [features_of_links(sheets), features_of_other_sheets(sheets)]
    found += map(features_of_service, sheets["services"])
    found += map(features_of_result, results.to_dict("records"))
    return {name for features in found for name, is_there in features.items() if is_there}


def test_the_seeds_of_the_suite_cover_every_feature(tmp_path):
    covered = set().union(*(features_of(seed, tmp_path / str(seed)) for seed in SUITE_SEEDS))
    assert covered == {*SCHEMES, *listed(FEATURES)}
