"""Each unit has its defined size."""

import pytest

import netavail
from tests.studies import FIBRE, close, equipment, first, links, network, service, unit

# The international mile and foot, which are defined as exactly these.
KM_IN_A_MILE = 1.609344
KM_IN_A_FOOT = 0.0003048


@pytest.mark.parametrize(
    ("written", "km"),
    [
        ("3 km", 3),
        ("3000 m", 3),
        ("3 mi", 3 * KM_IN_A_MILE),
        ("3000 ft", 3000 * KM_IN_A_FOOT),
        ("3 kft", 3000 * KM_IN_A_FOOT),
    ],
)
def test_a_length_in_any_unit_is_read_in_km(written, km):
    (link,) = links("A-B:1")
    study = netavail.from_frames(catalog=[FIBRE], links=[link | {"length_km": written}])
    assert study.links[0].length_km == close(km)


@pytest.mark.parametrize(
    ("written", "hours"),
    [
        ("7200 s", 2),
        ("120 min", 2),
        ("2 h", 2),
        ("2 d", 48),
        ("2 weeks", 336),
        ("2 months", 1460),
        ("2 quarters", 4380),
        ("2 years", 17_520),
    ],
)
def test_a_time_in_any_unit_is_read_in_hours(written, hours):
    """A year is 365 days, a quarter a fourth of that, and a month a twelfth."""
    study = equipment({"fit": 1000, "mdt_h": written})
    assert first(study).unavailability == close(unit(1000e-9 * hours))


@pytest.mark.parametrize(
    ("written", "gbps"), [("2 Tb/s", 2000), ("2 Gb/s", 2), ("2 Mb/s", 2e-3), ("2 kb/s", 2e-6)]
)
def test_a_bandwidth_in_any_unit_is_read_in_gbps(written, gbps):
    study = network("A-B:1", service(bandwidth_gbps=written))
    assert study.services[0].bandwidth_gbps == close(gbps)
