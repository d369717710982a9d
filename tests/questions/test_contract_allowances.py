"""The chance of a breach at the very edge of an allowance, and in the far tail of outages."""

from math import exp

import numpy as np
import pytest

import netavail
from netavail.engine.chains.down_time import OutageKind
from tests.studies import FAULTS, FIBRE, close, first, network, service

SEA_CABLE = {"item": "fibre", "cuts_per_100km_year": 0.15, "mdt_h": 480}


def model_case(name):
    """Load one of the small studies whose figures are easily made too good."""
    return netavail.load(FAULTS / "model" / name)


def poisson_tail(count, mean):
    """Return the chance of more than so many events, of which `mean` are expected."""
    return 1 - sum(exp(-mean) * mean**k / np.prod(range(1, k + 1)) for k in range(count + 1))


def test_down_time_equal_to_the_allowance_is_no_breach():
    """Each of 0.3 cuts a year costs a switchover of 1 min. The targets allow one or two."""
    study = model_case("switch-atom")
    outages = first(study).outages_per_year
    expected = [poisson_tail(count, 0.3) + outages for count in (1, 2)]
    assert list(netavail.sla(study).services.breach_probability) == close(expected, 5e-3)
    simulated = netavail.simulate(study, years=20_000).periods
    assert (simulated.breach_probability_low < expected).all()
    assert (simulated.breach_probability_high > expected).all()


@pytest.mark.parametrize("mdt_h", [12, 13.37, 1 / 3])
def test_an_allowance_of_two_fixed_repairs(mdt_h):
    """320 km have 0.96 cuts a year. Two repairs just fit the first target, and not the second."""
    fixed = FIBRE | {"mdt_h": mdt_h, "repair_distribution": "fixed"}
    targets = [f"{2 * mdt_h * side:.14f} h/year" for side in (1, 0.999)]
    services = [service(target, target=target) for target in targets]
    chances = netavail.sla(network("A-B:320", *services, catalog=[fixed])).services
    assert list(chances.breach_probability) == close(
        [poisson_tail(2, 0.96), poisson_tail(1, 0.96)], 0.01
    )


def test_a_switchover_on_top_of_a_fixed_repair_is_a_breach():
    fixed = FIBRE | {"repair_distribution": "fixed"}
    study = network(
        "A-C:100 C-B:100 C-B-2:150",
        service(protection="1+1", target="12 h/year"),
        catalog=[fixed],
        settings={"switch_time_1+1_s": 0.05},
    )
    once = 0.3 * exp(-0.3)
    expected = poisson_tail(1, 0.3) + once * poisson_tail(0, 0.3)
    assert netavail.sla(study).services.breach_probability[0] == close(expected, 0.01)


@pytest.mark.parametrize("risk", [0.3, 0.05, 0.001])
@pytest.mark.parametrize("distribution", ["fixed", "exponential"])
def test_the_safe_target_is_safe(risk, distribution):
    def judged(**target):
        catalog = [FIBRE | {"repair_distribution": distribution}]
        study = network("A-B:320", service(**target), catalog=catalog)
        return netavail.sla(study, risk=risk).services.iloc[0]

    safe = judged().safe_target
    assert judged(target=safe).breach_probability <= risk
    assert judged(target=1 - (1 - safe) * 0.99).breach_probability > risk


def test_the_safe_target_of_fixed_repairs_is_a_whole_number_of_them():
    assert poisson_tail(3, 0.96) < 0.05 < poisson_tail(2, 0.96)
    assert 1 - netavail.sla(model_case("safe-target")).services.safe_target[0] == close(
        36 / 8760, 1e-6
    )


def test_simulated_breach_limits_hold_95_percent_of_the_time_with_a_sea_cable():
    study = network("A-B:600", service(target="99.9 %", period="month"), catalog=[SEA_CABLE])
    truth = netavail.sla(study).services.breach_probability[0]
    runs = 300
    limits = [netavail.simulate(study, years=60, seed=n).periods.iloc[0] for n in range(runs)]
    covered = sum(
        row.breach_probability_low <= truth <= row.breach_probability_high for row in limits
    )
    assert covered / runs > 0.95 - 2 * (0.95 * 0.05 / runs) ** 0.5
    assert covered < runs


def test_a_tail_that_rises_from_nothing_by_round_off_stays_a_number():
    outages = OutageKind(np.arange(3.0), np.array([1e-3, 0, 1e-40]), np.array([1e-3, 1e-30, 0]))
    assert np.isfinite(outages.lasting_at(np.linspace(0, 2, 9))).all()


@pytest.mark.parametrize(
    "shape",
    [{"repair_distribution": "fixed"}, {"repair_distribution": "lognormal", "repair_sigma": 2}],
)
def test_a_common_cause_outage_has_the_length_of_a_repair(shape):
    """A pair with a common cause of one half is nearly one unit of half the rate."""

    def breach(fit, line):
        study = netavail.from_frames(
            catalog=[{"item": "card", "fit": fit, "mdt_h": 4, **shape}],
            boms=[{"bom": "b", "item": "card", "quantity": 1, **line}],
            links=[{"link": "L", "from": "A", "to": "B", "bom": "b"}],
            services=[service(target="3 h/year"), service("long", target="30 h/year")],
        )
        return list(netavail.sla(study).services.breach_probability)

    pair = breach(1e5, {"redundancy": "1+1", "common_cause": 0.5})
    assert pair == pytest.approx(breach(5e4, {}), rel=0.01, abs=1e-6)


@pytest.mark.parametrize("seed", [1, 2])
def test_a_simulation_sees_all_ways_in_which_jobs_fall_together(seed):
    """Each of two jobs falls in one month of three, so both do with the chance 1/9."""
    study = netavail.from_frames(
        catalog=[
            {"item": "card", "fit": 0, "mdt_h": 4}
            | {"maintenance_interval_h": 2186, "maintenance_duration_h": 4}
        ],
        boms=[{"bom": "b", "item": "card", "quantity": 2}],
        links=[{"link": "L", "from": "A", "to": "B", "bom": "b"}],
        services=[service(target="4 h/month")],
    )
    row = netavail.simulate(study, years=2000, seed=seed, confidence=0.99).periods.iloc[0]
    assert 0.09 < row.breach_probability_low < 1 / 9 < row.breach_probability_high < 0.13
