"""Two properties over every column, scheme and question. Exceptions stand beside their columns."""

from dataclasses import fields
from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import netavail
from netavail.model.schema.columns import columns_of
from netavail.model.schema.uses import NEVER, QUESTIONS
from netavail.model.schemes import SCHEMES
from netavail.model.study import SETTINGS, SHEETS
from tests.every_column import OTHER, WORSE, ask, changed, sheets
from tests.studies import FIBRE, equipment, first, network, service

CHANGES = WORSE | OTHER
COLUMNS = {(s.attribute, c.name): c for s in (*SHEETS, SETTINGS) for c in columns_of(s.row_type)}
MANY = settings(max_examples=2 * settings().max_examples)


@cache
def answer(question, scheme, key=None):
    """None if the changed study, or the question, is refused."""
    frames = changed(sheets(scheme), *key, *CHANGES[key]) if key else sheets(scheme)
    try:
        return ask(question, scheme, netavail.from_frames(**frames))
    except netavail.InputError:
        return None


def figures(result):
    tables = [getattr(result, field.name) for field in fields(result)]
    numbers = [t.select_dtypes("number") for t in tables if isinstance(t, pd.DataFrame)]
    return np.concatenate([table.to_numpy(float).ravel() for table in numbers])


def differ(one, other):
    one, other = figures(one), figures(other)
    return one.shape != other.shape or not np.allclose(one, other, 1e-9, 0, equal_nan=True)


def check_it_counts(key, scheme, question):
    use, before, after = COLUMNS[key].use, answer(question, scheme), answer(question, scheme, key)
    if before is None or after is None:
        return  # an error says so
    if use.counts(question, SCHEMES[scheme]):
        same = CHANGES[key][1] == scheme
        assert (
            same
            or use.unless
            or differ(before, after)
            or set(after.warnings) - set(before.warnings)
        )
    elif use.assumed_instead and use.optimistic_under(SCHEMES[scheme]):
        assert use.assumed_instead in after.assumptions
        if question in use.optimistic_in:
            assert any(use.assumed_instead in warning for warning in after.warnings)
    if question not in use.questions:
        assert not differ(before, after), "it counts, though it is declared not to"


def test_every_column_is_tried():
    # A candidate's columns are those of a link.
    untried = {key for key, column in COLUMNS.items() if column.use is not NEVER} - set(CHANGES)
    assert untried == {("candidates", name) for sheet, name in CHANGES if sheet == "links"}


@pytest.mark.parametrize("scheme", SCHEMES)
def test_every_question_answers_the_study(scheme):
    refused = [question for question in QUESTIONS if answer(question, scheme) is None]
    assert refused == (["matrix"] if scheme == "shared" else [])


@pytest.mark.parametrize("key", CHANGES, ids=" ".join)
def test_in_a_run_every_input_counts_or_is_said_not_to(key):
    check_it_counts(key, "1+1", "evaluate")


@MANY
@given(st.sampled_from(list(CHANGES)), st.sampled_from(list(SCHEMES)), st.sampled_from(QUESTIONS))
def test_under_every_scheme_and_in_every_question_too(key, scheme, question):
    check_it_counts(key, scheme, question)


@pytest.mark.parametrize("key", [key for key in CHANGES if "spares" in COLUMNS[key].use.questions])
def test_what_is_for_spares_counts_there(key):
    assert differ(answer("spares", "none"), answer("spares", "none", key))


@pytest.mark.parametrize("key", [key for key in CHANGES if COLUMNS[key].use.unless], ids=" ".join)
def test_a_column_that_may_be_idle_counts_somewhere(key):
    def counts(question, scheme):
        after = answer(question, scheme, key)
        return after is not None and differ(answer(question, scheme), after)

    use = COLUMNS[key].use
    questions, usual = use.questions, ("restoration", "none", "shared", "ecmp")
    schemes = [scheme for scheme in usual if use.schemes(SCHEMES[scheme])]
    assert any(counts(q, scheme) for scheme in schemes for q in questions)


def down_time(question, result):
    """The figures of which more is worse. A simulation's are its upper limits."""
    table, names = {
        "weak_spots": ("causes", ["minutes_per_year"]),
        "matrix": ("pairs", ["minutes_per_year"]),
        "difference": ("services", ["minutes_per_year_after"]),
        "sweep": ("points", ["minutes_per_year"]),
        "sensitivity": ("services", ["minutes_per_year", "minutes_per_year_pessimistic"]),
        "improve": ("services", ["minutes_per_year_before"]),
        "sla": ("services", ["minutes_per_year", "breach_probability", "p95_minutes"]),
        "timeline": ("times", ["unavailability"]),
    }.get(question, ("services", ["minutes_per_year"]))
    values = getattr(result, table)[names]
    # The rival may gain the shared capacity that the first service cannot use.
    return values.sum().to_numpy() if question == "weak_spots" else values.to_numpy()[0]


def check_worse_is_no_better(key, scheme, question):
    before, after = answer(question, scheme), answer(question, scheme, key)
    if before is None or after is None:
        return
    if question == "simulate":
        low, high = before.services.minutes_per_year_low, after.services.minutes_per_year_high
        assert high[0] >= low[0]
    else:
        # The distribution in a period is built on a lattice, which moves with the inputs.
        slack = 5e-3 if question == "sla" else 1e-9
        assert (down_time(question, after) >= down_time(question, before) * (1 - slack)).all()


@MANY
@given(st.sampled_from(list(WORSE)), st.sampled_from(list(SCHEMES)), st.sampled_from(QUESTIONS))
def test_worse_is_never_better(key, scheme, question):
    check_worse_is_no_better(key, scheme, question)


RATES = st.floats(1e2, 3e6)
LINES = st.fixed_dictionaries(
    {"redundancy": st.sampled_from(["1+1", "2+1", "2+2", "1:3"])},
    optional={
        "standby": st.just("cold"),
        "crews": st.just(1),
        "coverage": st.floats(0.9, 1),
        "common_cause": st.floats(1e-4, 0.2),
        "test_interval_h": st.floats(1, 5000),
    },
) | st.fixed_dictionaries({}, optional={"test_interval_h": st.floats(1, 5000)})


@MANY
@given(RATES, st.floats(0.5, 100), LINES, st.floats(1.01, 5), st.data())
def test_worse_equipment_is_never_better(fit, mdt_h, line, factor, data):
    def down(item, line):
        return first(equipment(item, line)).unavailability

    item = {"fit": fit, "mdt_h": mdt_h}
    name = data.draw(st.sampled_from(["fit", "mdt_h", "test_interval_h", "coverage"]))
    assume(name != "coverage" or "redundancy" in line)
    if name in item:
        worse = down(item | {name: item[name] * factor}, line)
    elif name == "coverage":
        worse = down(item, line | {name: line.get(name, 1) / factor})
    else:
        worse = down(item, line | {name: line.get(name, 1) * factor})
    assert worse >= down(item, line) * (1 - 1e-9)


def _shared_duct(km):
    risks = [{"risk": "duct", "members": "A-B; B-C", "shared_km": km, "cable": "fibre"}]
    return network("A-B:100 B-C:100", service(b="C"), risks=risks)


def _work_on_a_duct(km):
    cable = FIBRE | {"maintenance_interval_h": 1000, "maintenance_duration_h": 6}
    risks = [{"risk": "duct", "members": "A-B; A-C", "shared_km": 5, "cable": "fibre"}]
    return network(f"A-B:100 A-C:{km}", service(), catalog=[cable], risks=risks)


def _line(**line):
    return equipment({"fit": 1e5, "mdt_h": 10}, line)


EXCEPTIONS = {
    ("risks", "shared_km"): (_shared_duct(1), _shared_duct(50)),
    ("risks", "members"): (network("A-B:100 B-C:100", service(b="C")), _shared_duct(50)),
    ("links", "length_km"): (_work_on_a_duct(10), _work_on_a_duct(50)),
    ("boms", "test_interval_h"): (
        _line(test_interval_h=10, test_duration_h=1),
        _line(test_interval_h=100, test_duration_h=1),
    ),
    ("boms", "common_cause"): (
        _line(redundancy="150+1"),
        _line(redundancy="150+1", common_cause=0.2),
    ),
}


def test_each_declared_exception_is_a_real_one():
    declared = {key for key, column in COLUMNS.items() if column.use.may_improve}
    assert declared - {("candidates", "length_km")} == set(EXCEPTIONS)
    for study, looks_worse in EXCEPTIONS.values():
        assert first(looks_worse).unavailability < first(study).unavailability
