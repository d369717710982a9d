"""Two properties that hold for every column, scheme and question.

1. A filled column changes the figures, or else the answer says that it does not count.
2. A worse input never gives a better figure.

The exceptions are declared in each column's `Use`, and are tested to be real. A *change* is a key
of `CHANGES`: a sheet and a column, for which `every_column.py` has another value.
"""

from dataclasses import fields
from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import netavail
from netavail.model.rows.sheets import SETTINGS, SHEETS
from netavail.model.schema.columns import columns_of
from netavail.model.schema.uses import NEVER, QUESTIONS
from netavail.model.schemes import SCHEMES
from tests.every_column import OTHER, WORSE, ask, changed, sheets
from tests.studies import FIBRE, equipment, first, network, service

CHANGES = WORSE | OTHER
COLUMNS = {
    (sheet.attribute, column.name): column
    for sheet in (*SHEETS, SETTINGS)
    for column in columns_of(sheet.row_type)
}
TWICE_THE_EXAMPLES = settings(max_examples=2 * settings().max_examples)
ANY_SCHEME = st.sampled_from(list(SCHEMES))
ANY_QUESTION = st.sampled_from(QUESTIONS)


@cache
def answer(question, scheme, change=None):
    """Return the answer for the study with this change, or None if that is refused."""
    frames = sheets(scheme)
    if change:
        frames = changed(frames, *change, *CHANGES[change])
    try:
        return ask(question, scheme, netavail.from_frames(**frames))
    except netavail.InputError:
        return None


def figures(result):
    """Return all the numbers in all the tables of an answer, as one array."""
    values = [getattr(result, field.name) for field in fields(result)]
    tables = [value for value in values if isinstance(value, pd.DataFrame)]
    numbers = [table.select_dtypes("number").to_numpy(float).ravel() for table in tables]
    return np.concatenate(numbers)


def differ(one_answer, other_answer):
    """Return whether any figure of two answers differs by more than round-off."""
    one = figures(one_answer)
    other = figures(other_answer)
    if one.shape != other.shape:
        return True
    return not np.allclose(one, other, rtol=1e-9, atol=0, equal_nan=True)


def check_it_counts(change, scheme, question):
    """Assert that a change has just the effect that its column declares."""
    use = COLUMNS[change].use
    before = answer(question, scheme)
    after = answer(question, scheme, change)
    if before is None or after is None:
        return  # An error is no silent omission.
    if use.counts(question, SCHEMES[scheme]):
        _, new_value = CHANGES[change]
        may_change_nothing = new_value == scheme or use.unless
        new_warnings = set(after.warnings) - set(before.warnings)
        assert may_change_nothing or differ(before, after) or new_warnings
    elif use.assumed_instead and use.optimistic_under(SCHEMES[scheme]):
        assert use.assumed_instead in after.assumptions
        if question in use.optimistic_in:
            assert any(use.assumed_instead in warning for warning in after.warnings)
    if question not in use.questions:
        assert not differ(before, after), "it counts, though it is declared not to"


def test_every_column_that_counts_has_a_change_to_try():
    counting = {change for change, column in COLUMNS.items() if column.use is not NEVER}
    # A candidate's columns are those of a link, and are tried there.
    of_candidates = {("candidates", name) for sheet, name in CHANGES if sheet == "links"}
    assert counting - set(CHANGES) == of_candidates


@pytest.mark.parametrize("scheme", SCHEMES)
def test_every_question_answers_the_study(scheme):
    refused = [question for question in QUESTIONS if answer(question, scheme) is None]
    assert refused == (["matrix"] if scheme == "shared" else [])


@pytest.mark.parametrize("change", CHANGES, ids=" ".join)
def test_in_a_run_every_input_counts_or_is_said_not_to(change):
    check_it_counts(change, "1+1", "evaluate")


@TWICE_THE_EXAMPLES
@given(st.sampled_from(list(CHANGES)), ANY_SCHEME, ANY_QUESTION)
def test_under_any_scheme_and_question_an_input_counts_or_is_said_not_to(change, scheme, question):
    check_it_counts(change, scheme, question)


@pytest.mark.parametrize(
    "change", [change for change in CHANGES if "spares" in COLUMNS[change].use.questions]
)
def test_a_column_for_spares_changes_the_spares(change):
    assert differ(answer("spares", "none"), answer("spares", "none", change))


@pytest.mark.parametrize(
    "change", [change for change in CHANGES if COLUMNS[change].use.unless], ids=" ".join
)
def test_a_column_that_may_be_idle_counts_somewhere(change):
    def counts(question, scheme):
        after = answer(question, scheme, change)
        return after is not None and differ(answer(question, scheme), after)

    use = COLUMNS[change].use
    likely_schemes = ("restoration", "none", "shared", "ecmp")
    schemes = [scheme for scheme in likely_schemes if use.schemes(SCHEMES[scheme])]
    assert any(counts(question, scheme) for scheme in schemes for question in use.questions)


# By question: the table, and its columns of which more is worse. Others have USUAL_DOWN_TIME.
DOWN_TIME = {
    "weak_spots": ("causes", ["minutes_per_year"]),
    "matrix": ("pairs", ["minutes_per_year"]),
    "difference": ("services", ["minutes_per_year_after"]),
    "sweep": ("points", ["minutes_per_year"]),
    "sensitivity": ("services", ["minutes_per_year", "minutes_per_year_pessimistic"]),
    "improve": ("services", ["minutes_per_year_before"]),
    "sla": ("services", ["minutes_per_year", "breach_probability", "p95_minutes"]),
    "timeline": ("times", ["unavailability"]),
}
USUAL_DOWN_TIME = ("services", ["minutes_per_year"])


def down_time(question, result):
    """Return the figures of an answer of which more is worse."""
    table, columns = DOWN_TIME.get(question, USUAL_DOWN_TIME)
    values = getattr(result, table)[columns]
    if question == "weak_spots":
        return values.sum().to_numpy()
    # Only the first row counts: the rival may gain the capacity that the first service cannot use.
    return values.to_numpy()[0]


@TWICE_THE_EXAMPLES
@given(st.sampled_from(list(WORSE)), ANY_SCHEME, ANY_QUESTION)
def test_a_worse_input_never_gives_a_better_figure(change, scheme, question):
    before = answer(question, scheme)
    after = answer(question, scheme, change)
    if before is None or after is None:
        return
    if question == "simulate":  # It is enough that the confidence intervals allow it.
        assert after.services.minutes_per_year_high[0] >= before.services.minutes_per_year_low[0]
    else:
        # The distribution in a period is built on a lattice, which moves with the inputs.
        slack = 5e-3 if question == "sla" else 1e-9
        assert (down_time(question, after) >= down_time(question, before) * (1 - slack)).all()


FITS = st.floats(1e2, 3e6)
REDUNDANT_LINES = st.fixed_dictionaries(
    {"redundancy": st.sampled_from(["1+1", "2+1", "2+2", "1:3"])},
    optional={
        "standby": st.just("cold"),
        "crews": st.just(1),
        "coverage": st.floats(0.9, 1),
        "common_cause": st.floats(1e-4, 0.2),
        "test_interval_h": st.floats(1, 5000),
    },
)
LINES = REDUNDANT_LINES | st.fixed_dictionaries(
    {}, optional={"test_interval_h": st.floats(1, 5000)}
)


@TWICE_THE_EXAMPLES
@given(FITS, st.floats(0.5, 100), LINES, st.floats(1.01, 5), st.data())
def test_worse_equipment_is_never_better(fit, mdt_h, line, factor, data):
    def unavailability(item, line):
        return first(equipment(item, line)).unavailability

    item = {"fit": fit, "mdt_h": mdt_h}
    name = data.draw(st.sampled_from(["fit", "mdt_h", "test_interval_h", "coverage"]))
    assume(name != "coverage" or "redundancy" in line)
    if name in item:
        worse = unavailability(item | {name: item[name] * factor}, line)
    elif name == "coverage":
        worse = unavailability(item, line | {name: line.get(name, 1) / factor})
    else:
        worse = unavailability(item, line | {name: line.get(name, 1) * factor})
    assert worse >= unavailability(item, line) * (1 - 1e-9)


def _shared_duct(km):
    risks = [{"risk": "duct", "members": "A-B; B-C", "shared_km": km, "cable": "fibre"}]
    return network("A-B:100 B-C:100", service(b="C"), risks=risks)


def _work_on_a_duct(km):
    cable = FIBRE | {"maintenance_interval_h": 1000, "maintenance_duration_h": 6}
    risks = [{"risk": "duct", "members": "A-B; A-C", "shared_km": 5, "cable": "fibre"}]
    return network(f"A-B:100 A-C:{km}", service(), catalog=[cable], risks=risks)


def _one_bom_line(**line):
    return equipment({"fit": 1e5, "mdt_h": 10}, line)


# By column: a study, and one that looks worse in that column but has the better figure.
EXCEPTIONS = {
    ("risks", "shared_km"): (_shared_duct(1), _shared_duct(50)),
    ("risks", "members"): (network("A-B:100 B-C:100", service(b="C")), _shared_duct(50)),
    ("links", "length_km"): (_work_on_a_duct(10), _work_on_a_duct(50)),
    ("boms", "test_interval_h"): (
        _one_bom_line(test_interval_h=10, test_duration_h=1),
        _one_bom_line(test_interval_h=100, test_duration_h=1),
    ),
    ("boms", "common_cause"): (
        _one_bom_line(redundancy="150+1"),
        _one_bom_line(redundancy="150+1", common_cause=0.2),
    ),
}


def test_each_declared_exception_is_a_real_one():
    declared = {change for change, column in COLUMNS.items() if column.use.may_improve}
    assert declared - {("candidates", "length_km")} == set(EXCEPTIONS)
    for study, looks_worse in EXCEPTIONS.values():
        assert first(looks_worse).unavailability < first(study).unavailability
