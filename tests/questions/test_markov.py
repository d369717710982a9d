"""Markov chains and block diagrams, against closed forms and plain linear algebra.

In the comments, λ is a failure rate and μ a repair rate, both per hour. A(t) is the availability
at time t, U(t) is 1 - A(t), and R(t) is the chance of no outage until then.
"""

from fractions import Fraction
from itertools import product
from math import exp, prod

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import netavail
from netavail import Block, Chain
from tests.studies import EXAMPLES, close, errors


def summary(chain, **options):
    """Return a chain's figures that do not depend on the time."""
    return netavail.markov(chain, **options).summary.iloc[0]


def at_time(chain, time):
    """Return a chain's figures at this time after its start."""
    return netavail.markov(chain, times=[time]).times.iloc[0]


def generator_of(rates):
    """Return a chain's generator matrix, given the rate from each row's state to each column's."""
    return rates - np.diag(rates.sum(axis=1))


def steady_state(rates):
    """Solve the balance equations with NumPy, and return each state's probability."""
    size = len(rates)
    # One balance equation is redundant. In its place, the probabilities must sum to 1.
    equations = np.vstack([generator_of(rates).T[:-1], np.ones(size)])
    return np.linalg.solve(equations, np.eye(size)[-1])


def mean_times_to_failure(rates, up_states):
    """Return the mean time from each of the up states to any other state, solved with NumPy."""
    among_up_states = generator_of(rates)[np.ix_(up_states, up_states)]
    return np.linalg.solve(-among_up_states, np.ones(len(up_states)))


def test_one_unit_follows_its_closed_forms_over_time():
    chain = Chain([("up", "down", 0.0005), ("down", "up", 0.05)], down=["down"])
    figures = at_time(chain, 1000)
    # A(t) = (μ + λ exp(-(λ + μ) t)) / (λ + μ), and R(t) = exp(-λt).
    assert figures.availability == close(0.990099009901)
    assert figures.reliability == close(0.60653066, 1e-8)
    # These are the means of A(t) from 0 to 1000 h, and from 100 to 200 h.
    assert figures.mean_availability == close(0.990295069111)
    assert summary(chain, interval=(100, 200)).interval_availability == close(0.99011149545)
    # The unit fails λ times per hour of up time, and its last outage may not have ended.
    completed_repairs = figures.expected_outages - figures.unavailability
    assert completed_repairs == close(0.48524654, 1e-8)  # λ · 1000 · mean A - U(1000)


ONE_UNIT = Chain.k_of_n(1, 1, 0.1, 0.2)


@pytest.mark.parametrize(
    ("chain", "steady_availability", "availability_at_10_h"),
    [
        # One unit has A(t) = 2/3 + exp(-0.3 t) / 3. Two independent ones have A² or 1 - U².
        pytest.param(Chain.series(ONE_UNIT, ONE_UNIT), 4 / 9, 0.46684745, id="series"),
        pytest.param(Chain.k_of_n(1, 2, 0.1, 0.2), 8 / 9, 0.89967726, id="parallel"),
        # With one crew, U(t) = (3 - 5 exp(-0.2 t) + 2 exp(-0.5 t)) / 15.
        pytest.param(Chain.k_of_n(1, 2, 0.1, 0.2, crews=1), 0.8, 0.844213368, id="one crew"),
    ],
)
def test_two_units_follow_their_closed_forms(chain, steady_availability, availability_at_10_h):
    assert summary(chain).availability == close(steady_availability)
    assert at_time(chain, 10).availability == close(availability_at_10_h, 2e-8)


def test_a_spare_with_one_crew_balances_failures_against_repairs():
    chain = Chain.standby(0.001, 0.01, standby_rate=0.001, crews=1)
    # By the balance equations, 0, 1 and 2 failed units are as likely as 1 : 0.2 : 0.02.
    assert summary(chain).availability == close(0.9836065574)  # 1.2 / 1.22


def test_a_spare_may_fail_faster_than_the_unit_that_it_replaces():
    # A state is the number of good units.
    failures = [(2, 1, 0.001), (1, 0, 0.002)]
    repairs = [(1, 2, 0.01), (0, 1, 0.01)]
    repaired = Chain(failures + repairs, down=[0])
    # U(t) = (9 - 16 exp(-0.007 t) + 7 exp(-0.016 t)) / 504, which tends to 1/56.
    assert summary(repaired).availability == close(0.98214286, 1e-8)
    assert at_time(repaired, 500).availability == close(0.9830968, 1e-7)
    never_repaired = Chain(failures, down=[0])
    # R(t) = 2 exp(-0.001 t) - exp(-0.002 t).
    assert at_time(never_repaired, 500).reliability == close(0.845181878254)


def test_repair_lengthens_the_mttf_of_two_hot_units():
    # MTTF = (3λ + μ) / 2λ².
    assert summary(Chain.k_of_n(1, 2, 0.002, 0.033)).mttf == close(4875)
    assert summary(Chain.k_of_n(1, 2, 0.002, 0)).mttf == close(750)


def test_nothing_more_fails_while_a_frozen_series_is_down():
    warm_pair = Chain.standby(0.001, 0.1, standby_rate=0.0002)
    two_of_three = Chain.k_of_n(2, 3, 0.0005, 0.05)
    answer = netavail.markov(Chain.series(warm_pair, two_of_three, freeze=True))

    # The same chain, written out. A state is the number of failed units in each group. Either
    # group is down with two, so the state (2, 2) is never reached.
    states = [state for state in product(range(3), repeat=2) if state != (2, 2)]
    up_states = [index for index, state in enumerate(states) if 2 not in state]
    rates = np.zeros((len(states), len(states)))
    for index, (in_pair, in_three) in enumerate(states):
        if index in up_states:
            rates[index, states.index((in_pair + 1, in_three))] = 0.001 + (1 - in_pair) * 0.0002
            rates[index, states.index((in_pair, in_three + 1))] = (3 - in_three) * 0.0005
        if in_pair:
            rates[index, states.index((in_pair - 1, in_three))] = in_pair * 0.1
        if in_three:
            rates[index, states.index((in_pair, in_three - 1))] = in_three * 0.05

    assert len(answer.states) == len(states) == 8
    down_probabilities = np.delete(steady_state(rates), up_states)
    assert answer.summary.unavailability[0] == close(down_probabilities.sum())
    assert answer.summary.mttf[0] == close(mean_times_to_failure(rates, up_states)[0], 1e-7)


def test_a_discrete_chain_of_two_states_approaches_its_steady_state():
    chain = Chain([("up", "down", 0.002), ("down", "up", 0.033)], down="down", discrete=True)
    # After n steps, U = 2/35 · (1 - 0.965ⁿ), where 0.965 is 1 - 0.002 - 0.033.
    assert summary(chain).availability == close(33 / 35)
    assert at_time(chain, 2).unavailability == close(0.00393, 1e-5)
    assert at_time(chain, 10).unavailability == close(0.0171267, 1e-5)


def test_a_discrete_chain_gives_the_probability_stay_and_mttf_of_each_state():
    transitions = [
        ("up", "degraded", 0.004),
        ("degraded", "down", 0.002),
        ("degraded", "up", 0.033),
        ("down", "degraded", 0.033),
    ]
    chain = Chain(transitions, down="down", start="degraded", discrete=True)
    answer = netavail.markov(chain, times=[2])
    degraded = 1  # the state's row
    # By the balance equations, the states are as likely as 1 : 4/33 : 4/33 · 2/33.
    assert answer.states.probability.tolist() == close([0.88608625, 0.10740439, 0.00650936], 1e-6)
    # In two steps the chain stays twice, or leaves and returns: 0.965² + (0.004 + 0.002) · 0.033.
    assert answer.probabilities.probability[degraded] == close(0.931423)
    assert answer.states.mean_stay[degraded] == close(28.571, 2e-5)  # 1 / (0.002 + 0.033)
    # From degraded it takes (0.004 + 0.033) / (0.004 · 0.002) steps, and from up 1 / 0.004 more.
    assert answer.states.mttf.tolist() == close([4875, 4625, 0])


def test_a_chain_is_read_from_files():
    # The example is two hot units with λ = 0.002 and μ = 0.033, so MTTF = (3λ + μ) / 2λ².
    assert summary(EXAMPLES / "chain").mttf == close(4875)


def test_rates_nine_orders_apart_keep_their_digits():
    rate = Fraction(1, 10**9)  # The repair rate is 1.
    unit_down = rate / (1 + rate)
    three_units = Chain.k_of_n(1, 3, 1e-9, 1)
    assert summary(three_units).unavailability == close(float(unit_down**3), 1e-12)
    for time in (0.5, 1e9):
        unit_down_then = float(unit_down) * (1 - exp(-(1 + 1e-9) * time))
        assert at_time(three_units, time).unavailability == close(unit_down_then**3)

    two_units = Chain.k_of_n(1, 2, 1e-9, 1)
    mttf = (3 * rate + 1) / (2 * rate**2)
    assert summary(two_units).mttf == close(float(mttf), 1e-12)


def test_a_series_of_ten_thousand_states_is_the_product_of_its_parts():
    parts = [Chain.k_of_n(97, 99, 1e-3, 0.1), Chain.k_of_n(96, 99, 2e-3, 0.3)]
    answer = netavail.markov(Chain.series(*parts), times=[5, 2000, 1e6])
    assert len(answer.states) == 10_000  # Each part has from 0 to 99 failed units.
    steady_availability = prod(summary(part).availability for part in parts)
    assert answer.summary.availability[0] == close(steady_availability)
    for row in answer.times.itertuples():
        parts_then = [at_time(part, row.time) for part in parts]
        assert row.availability == close(prod(part.availability for part in parts_then))
        assert row.reliability == close(prod(part.reliability for part in parts_then))


def test_a_large_stiff_chain_says_that_it_is_approximate():
    parts = [Chain.k_of_n(1, 1, 1e-6, 1e-5), Chain.k_of_n(199, 200, 1.0, 1e4)]
    answer = netavail.markov(Chain.series(*parts), times=[1e5])
    availability = prod(at_time(part, 1e5).availability for part in parts)
    assert answer.times.availability[0] == close(availability, 1e-6)
    assert "approximate" in answer.notes[-1]


def random_rates(size, seed):
    """Return a sparse random matrix of rates, in which every state can reach every other."""
    random = np.random.default_rng(seed)
    rates = random.random((size, size))
    rates *= random.random((size, size)) < 3 / size
    cycle_through_all_states = np.roll(np.eye(size), 1, axis=1)
    rates += cycle_through_all_states
    np.fill_diagonal(rates, 0)
    return rates


@given(st.integers(2, 250), st.integers(0, 10**6))
def test_random_chains_agree_with_plain_linear_algebra(size, seed):
    rates = random_rates(size, seed)
    transitions = (
        (source, target, rates[source, target]) for source, target in np.argwhere(rates).tolist()
    )
    answer = netavail.markov(Chain(transitions, down=[size - 1]), times=[1])
    states = answer.states.sort_values("state")
    assert states.probability.tolist() == close(steady_state(rates).tolist(), 1e-7)
    mttfs = mean_times_to_failure(rates, up_states=range(size - 1))
    assert states.mttf.tolist()[:-1] == close(mttfs.tolist(), 1e-7)


@pytest.mark.parametrize(
    ("column", "transitions", "cell", "words"),
    [
        ("rate", "a,b,-1\nb,a,1\nc,a,1", "C2", "negative"),
        ("probability", "a,b,0.6\na,c,0.5\nb,a,1\nc,a,1", "C3", "sum to 1.1"),
        ("rate", "a,b,1\na,c,1", "A4", "{b}; {c}"),  # The chain can end in either state.
        ("rate", "a,bb,1", "B2", "Unknown state"),
    ],
)
def test_a_bad_chain_is_refused_at_its_cell(tmp_path, column, transitions, cell, words):
    (tmp_path / "states.csv").write_text("state,status\na,up\nb,down\nc,down\n")
    (tmp_path / "transitions.csv").write_text(f"from,to,{column}\n{transitions}\n")
    (problem,) = errors(netavail.markov, tmp_path)
    assert problem.cell == cell
    assert words in problem.message


def test_nested_blocks_combine_as_independent_units():
    a = Block.unit(mtbf_h=2000, mdt_h=10)
    b = Block.unit(mtbf_h=3000, mdt_h=12)
    c = Block.unit(mtbf_h=3000, mdt_h=12)
    d = Block.unit(mtbf_h=5000, mdt_h=14)
    e = Block.unit(mtbf_h=6000, mdt_h=15)
    f = Block.unit(mtbf_h=2000, mdt_h=10)
    inner = Block.series(c, Block.parallel(d, e))
    outer = Block.series(b, Block.parallel(f, inner))
    system = Block.parallel(a, outer)

    # A unit is down for MDT / (MTBF + MDT) of the time.
    inner_up = 3000 / 3012 * (1 - 14 / 5014 * 15 / 6015)
    outer_up = 3000 / 3012 * (1 - 10 / 2010 * (1 - inner_up))
    system_up = 1 - 10 / 2010 * (1 - outer_up)
    assert system.availability == close(system_up, 1e-10)


def test_two_of_three_blocks_are_down_while_two_or_three_have_failed():
    block = Block.unit(mtbf_h=2000, mdt_h=10)
    q = block.unavailability
    assert Block.k_of_n(2, block, block, block).unavailability == close(3 * q**2 - 2 * q**3)


def test_an_outage_of_two_parallel_blocks_ends_with_the_first_of_two_repairs():
    block = Block.unit(mtbf_h=2000, mdt_h=10)
    assert Block.parallel(block, block).mean_outage_h == close(10 / 2)
