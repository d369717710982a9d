"""A cell is read as what it means, or is refused with a clear error."""

from contextlib import suppress
from datetime import timedelta
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from netavail.formats.containers.cells import Percent
from netavail.formats.values.by_kind import read_value
from netavail.formats.values.measures import CellContext
from netavail.formats.values.numbers import CellError, read_number
from netavail.model.notation.text import escape_for_csv, unescape_from_csv
from netavail.model.rows.bom_line import BomLine, Redundancy
from netavail.model.rows.records import LogRow
from netavail.model.rows.sheets import SHEETS
from netavail.model.schema.columns import columns_of

ROW_TYPES = (LogRow, *(sheet.row_type for sheet in SHEETS), BomLine)
COLUMNS = {column.name: column for row_type in ROW_TYPES for column in columns_of(row_type)}


@settings(max_examples=300)
@given(
    st.integers(0, 10**10),
    st.integers(0, 5),
    st.sampled_from([".,", ",.", ". ", ", ", ".'", ",\u00a0", ".", ","]),
)
def test_a_number_is_read_right_or_refused(digits, places, marks):
    """`marks` is the decimal mark, and then the thousands separator if there is one."""
    value = Decimal(digits).scaleb(-places)
    text = f"{value:,f}".translate({ord("."): marks[0], ord(","): marks[1:]})
    assert read_number(text, marks[0]).value == value
    with suppress(CellError):
        assert read_number(text).value == value
        assert read_number(text).mark in ("", marks[0])


@settings(max_examples=300)
@given(
    st.one_of(
        st.text("0123456789.,:+-/%e ()xoinmkhdyr²٣", max_size=12),
        st.text(),
        st.floats(),
        st.booleans(),
        st.timedeltas(),
        st.datetimes(),
    )
)
def test_any_cell_is_a_value_or_a_clear_error(cell):
    for column in COLUMNS.values():
        try:
            value = read_value(cell, column, CellContext())
        except CellError as error:
            assert len(error.args) == 2
        else:
            assert value == value  # never NaN


@pytest.mark.parametrize(
    ("cell", "allowed"),
    [
        ("99.99 %", 1e-4),
        ("99,999%", 1e-5),
        (Percent(0.9999), 1e-4),
        (0.9999, 1e-4),
        (99.99, 1e-4),
        ("5 min/year", 5 / 525600),
        ("4 h per month", 4 / 730),
        ("100 %", 0),
    ],
)
def test_a_target_is_read_as_the_unavailability_that_it_allows(cell, allowed):
    """A year has 525,600 minutes, and a month 730 hours."""
    assert read_value(cell, COLUMNS["target"], CellContext()) == allowed


@pytest.mark.parametrize("cell", [5.0, 1.0, 0.001, "5 min", 101.0, "-1 min/year"])
def test_an_unclear_or_impossible_target_is_refused(cell):
    with pytest.raises(CellError):
        read_value(cell, COLUMNS["target"], CellContext())


@pytest.mark.parametrize(
    "cell", ["1:4", "01:04", "1:04:00 AM", timedelta(minutes=64), 64 / 1440, "0,044444444"]
)
def test_one_for_four_is_read_after_excel_has_made_a_time_of_it(cell):
    assert read_value(cell, COLUMNS["redundancy"], CellContext()) == Redundancy(4, 1, shared=True)


@given(st.text("'=+-@a"))
def test_csv_escaping_is_undone(text):
    assert unescape_from_csv(escape_for_csv(text)) == text
    assert not escape_for_csv(text).startswith(tuple("=+-@"))
