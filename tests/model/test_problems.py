"""Many problems of one kind in one column become one, by their ids and not by their words."""

import pytest

from netavail.messages import has_id, message
from netavail.model.problem import Origin, cell_ranges, did_you_mean, group_problems


def error_in_row(row, text, remedy=""):
    return Origin("a.xlsx", "Links", str(row), {"to": "C"}).error("to", text, remedy)


def unknown_node(row, name):
    suggestion = did_you_mean(name, [name + "x"])
    text = message("checks.unknown", kind="node", name=name, sheet="Nodes", suggestion=suggestion)
    return error_in_row(row, text)


def test_more_than_twenty_of_a_kind_are_merged_whatever_their_values_and_suggestions():
    problems = [unknown_node(row, f"N{row}") for row in range(2, 23)]
    assert group_problems(problems[:20]) == tuple(problems[:20])
    (merged,) = group_problems(problems)
    assert has_id(merged.message, "checks.unknown")
    assert merged.cell == "C2"
    assert "20 more cells: C3:C22" in merged.message
    assert merged.remedy == problems[0].remedy


@pytest.mark.parametrize(("count", "shown"), [(3, 3), (4, 1)])
def test_more_than_three_with_the_same_values_are_merged(count, shown):
    problems = [unknown_node(row, "X") for row in range(2, 2 + count)]
    assert len(group_problems(problems)) == shown


def test_different_messages_with_the_same_remedy_stay_apart():
    links = [message("checks.link_is_loop", link=f"L{row}", node="A") for row in range(30)]
    services = [message("checks.service_is_loop", node=f"N{row}") for row in range(30)]
    problems = [error_in_row(row, text) for row, text in enumerate(links + services, start=2)]
    merged_ids = [problem.message.id for problem in group_problems(problems)]
    assert merged_ids == ["checks.link_is_loop", "checks.service_is_loop"]


def test_plain_texts_are_merged_only_if_they_are_equal():
    equal = [error_in_row(row, "It is wrong.", "Mend it.") for row in range(2, 32)]
    different = [error_in_row(row, f"{row} is wrong.", "Mend it.") for row in range(2, 32)]
    assert len(group_problems(equal)) == 1
    assert len(group_problems(different)) == 30


def test_cells_are_written_as_ranges_in_the_order_of_the_sheet():
    assert cell_ranges(["AA1", "B9", "B3", "B2", "B4", "Z10"]) == "B2:B4, B9, Z10, AA1"
