"""Imported demands and capacities are converted to Gb/s, where their unit is known."""

import pytest

import netavail

SNDLIB = """?SNDlib native format
NODES (
  A ( 8.5 50.5 )
  B ( 9.5 50.5 )
)
LINKS (
  L ( A B ) 4000.00 0.00 0.00 0.00 ( 155.00 156.00 )
)
DEMANDS (
  there ( A B ) 1 1500.00 UNLIMITED
  back ( B A ) 1 2500.00 UNLIMITED
)
"""
NET2PLAN = """<network><node id="1" name="A"/><node id="2" name="B"/>
<layer id="3" demandTrafficUnitsName="Mbps" linkCapacityUnitsName="Gbps">
<link id="4" originNodeId="1" destinationNodeId="2" lengthInKm="80" capacity="4"/>
<link id="5" originNodeId="2" destinationNodeId="1" lengthInKm="80" capacity="5"/>
<demand id="6" ingressNodeId="1" egressNodeId="2" offeredTraffic="2500"/></layer></network>"""


def imported(tmp_path, text, **options):
    (tmp_path / "file").write_text(text, encoding="utf-8")
    notes = netavail.import_network(tmp_path / "file", tmp_path / "study", force=True, **options)
    return netavail.load(tmp_path / "study"), " ".join(notes)


@pytest.mark.parametrize(("text", "unit"), [(SNDLIB, "Mbps"), (NET2PLAN, None), (NET2PLAN, "kbps")])
def test_demands_and_capacities_are_kept(tmp_path, text, unit):
    """A link gets the smaller capacity of its directions, and a service the larger demand."""
    study, _ = imported(tmp_path, text, traffic_unit=unit)
    assert [link.capacity_gbps for link in study.links] == [4]
    assert [service.bandwidth_gbps for service in study.services] == [2.5]


def test_demands_and_capacities_with_no_unit_are_left_out_with_a_note(tmp_path):
    study, notes = imported(tmp_path, SNDLIB)
    assert not study.has_capacities
    assert study.services[0].bandwidth_gbps is None
    assert "Demand values are left out" in notes
    assert "--traffic-unit" in notes


@pytest.mark.parametrize(
    "text",
    [
        "from,to,length (km),capacity (Mb/s)\nA,B,80,2500\n",
        "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 km 8 LinkSpeedRaw 2.5e9 ] ]",
    ],
)
def test_capacities_wait_for_bandwidths(tmp_path, text):
    study, notes = imported(tmp_path, text)
    assert not study.has_capacities
    assert "take the # off" in notes
    assert study.links[0].origin.unknown_cells == (("# capacity_gbps", 1, "2.5"),)
