"""`run` against an enumerator that shares no code with it."""

import netavail
from tests.mixed.generator import MOST_ELEMENTS
from tests.mixed.reference import reference_for
from tests.mixed.sheets import read_study
from tests.mixed.sums import MINUTES_PER_YEAR, Sums

STATES_OF_AN_EXAMPLE = 1500
ROUND_OFF = 1e-8  # as a share of the service's whole figure


def differences(folder, most_states):
    """The sums, and a line for each figure of `run` that lies outside the enumerator's range."""
    table = netavail.evaluate(netavail.load(folder), workers=1, tolerance=1e-12).services
    sums = Sums(reference_for(read_study(folder), table), most_states)
    services = {service.name: service for service in sums.reference.services}
    lines = []

    def compare(row, what, printed, expected, allowed):
        if not expected.low - allowed <= printed <= expected.high + allowed:
            lines.append(f"{row.service} ({row.protection}), {what}: {printed} for {expected}")

    for row in table.itertuples():
        service = services[row.service]
        planned = row.planned_minutes_per_year
        switching = row.switching_minutes_per_year
        failures = row.minutes_per_year - planned - switching
        allowed = ROUND_OFF * row.minutes_per_year + row.error_bound * MINUTES_PER_YEAR
        compare(row, "failures", failures, sums.failure_minutes(service), allowed)
        compare(row, "planned work", planned, sums.planned_minutes(service), allowed)
        compare(row, "switching", switching, sums.switching_minutes(service), allowed)
    return sums, lines


def test_run_agrees_with_all_states_of_a_generated_study(generated):
    sums, lines = differences(generated, 2**MOST_ELEMENTS)
    assert sums.is_complete
    assert not lines, "\n".join(lines)


def test_run_agrees_with_the_likeliest_states_of_an_example(example):
    _, lines = differences(example, STATES_OF_AN_EXAMPLE)
    assert not lines, "\n".join(lines)
