"""A service's availability and reliability over time, from a start with nothing failed.

In the comments, λ is 1 / MTBF and μ is 1 / MDT. A(t) is the availability at time t, U(t) is
1 - A(t), and R(t) is the chance of no outage until then.
"""

from math import exp

import pytest

import netavail
from tests.studies import close, equipment, network, service


def test_one_unit_follows_its_closed_forms_over_time():
    study = equipment({"mtbf_h": 2000, "mdt_h": 20})
    answer = netavail.timeline(study, "s", times=[0, 1000], interval=(100, 200))
    start = answer.times.iloc[0]
    assert start.unavailability == 0
    assert start.reliability == 1

    end = answer.times.iloc[1]
    # A(t) = (μ + λ exp(-(λ + μ) t)) / (λ + μ), and R(t) = exp(-λt).
    assert end.availability == close(0.990099009901)
    assert end.reliability == close(0.60653066, 1e-8)
    # These are the means of A(t) from 0 to 1000 h, and from 100 to 200 h.
    assert end.mean_availability == close(0.990295069111)
    assert answer.summary.interval_availability[0] == close(0.99011149545)
    assert end.expected_repairs == close(0.48524654, 1e-8)  # λ · 1000 · mean A - U(1000)
    assert answer.summary.first_outage_h[0] == close(2000)  # the MTBF


@pytest.mark.parametrize(
    ("bom_line", "availability_at_10_h"),
    [
        # One unit has A(t) = 2/3 + exp(-0.3 t) / 3. Two independent ones have A² or 1 - U².
        pytest.param({"quantity": 2}, 0.46684745, id="series"),
        pytest.param({"redundancy": "1+1"}, 0.89967726, id="parallel"),
        # With one crew, U(t) = (3 - 5 exp(-0.2 t) + 2 exp(-0.5 t)) / 15.
        pytest.param({"redundancy": "1+1", "crews": 1}, 0.844213368, id="one crew"),
    ],
)
def test_two_units_follow_their_closed_forms(bom_line, availability_at_10_h):
    study = equipment({"mtbf_h": 10, "mdt_h": 5}, bom_line)
    answer = netavail.timeline(study, "s", times=[10])
    assert answer.times.availability[0] == close(availability_at_10_h, 2e-8)


def test_two_hot_units_have_the_same_first_outage_in_a_group_and_on_two_routes():
    item = {"mtbf_h": 500, "mdt_h": 1 / 0.033}
    in_a_group = equipment(item, {"redundancy": "1+1"})
    on_two_routes = network(
        "A-B-1:1 A-B-2:1",
        service(protection="1+1"),
        catalog=[{"item": "fibre", "unit": "km", **item}],
    )
    for study in (in_a_group, on_two_routes):
        answer = netavail.timeline(study, "s", times=[500])
        assert answer.summary.first_outage_h[0] == close(4875)  # (3λ + μ) / 2λ²
        assert answer.summary.first_outage_exact[0]
        # The reliability counts no repairs: R(t) = 2 exp(-λt) - exp(-2λt), and λt is 1.
        assert answer.times.reliability[0] == close(2 * exp(-1) - exp(-2))


def test_a_first_outage_that_is_only_approximate_has_a_note(two_rings):
    # These two steady-state figures are from examples/two-rings.expected.csv.
    unavailability = 9.179407037216e-05
    outages_per_year = 0.1162625873
    answer = netavail.timeline(two_rings, "path pair", times=[1e4])
    assert answer.times.unavailability[0] == close(unavailability)
    assert answer.summary.first_outage_h[0] == close(8760 / outages_per_year, 1e-3)
    assert any(note.startswith("Approximation") for note in answer.notes)
