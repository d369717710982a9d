"""The order of rows, and of a service's ends, changes no figure."""

import shutil
from random import Random

import pytest

import netavail
from tests.mixed.sheets import listed, read_study, write_study


def with_distinct_priorities(sheets):
    """The manual says that the order of rows breaks a tie in priority. This writes that out."""
    in_turn = sorted(sheets["services"], key=lambda row: float(row.get("priority", "inf")))
    for priority, row in enumerate(in_turn, 1):
        row["priority"] = priority
    return sheets


def shuffle_rows(sheets):
    random = Random(0)
    for name, rows in sheets.items():
        sheets[name] = random.sample(rows, len(rows))


def reverse_rows(sheets):
    for rows in sheets.values():
        rows.reverse()


def reverse_ends(sheets):
    """The ends in `to`, the members of a risk, and the two ends of each link."""
    for row in sheets["services"]:
        row["to"] = "; ".join(reversed(listed(row["to"])))
    for row in sheets.get("risks", ()):
        row["members"] = "; ".join(reversed(listed(row["members"])))
    for row in sheets["links"]:
        row.update({"from": row["to"], "to": row["from"]})


def figures(sheets, original, folder):
    """The numbers and verdicts of `run`, by service and column."""
    write_study(sheets, folder)
    for path in original.iterdir():
        if path.suffix != ".csv":
            shutil.copy(path, folder)
    table = netavail.evaluate(netavail.load(folder), workers=1).services.set_index("service")
    numbers = table.astype({"meets_target": float}).select_dtypes("number")
    return numbers.drop(columns="error_bound").stack().to_dict()


def test_order_changes_nothing(any_study, tmp_path):
    sheets = with_distinct_priorities(read_study(any_study))
    before = figures(sheets, any_study, tmp_path / "before")
    for reorder in (reverse_ends, reverse_rows, shuffle_rows):
        reorder(sheets)
        after = figures(sheets, any_study, tmp_path / reorder.__name__)
        assert after == pytest.approx(before, rel=1e-7, abs=1e-12, nan_ok=True), reorder.__name__
