"""A program can watch a calculation's progress, as the terminal's bar does."""

import pytest

import netavail
from netavail.model.schema.uses import QUESTIONS
from tests.every_column import ask, sheets


@pytest.mark.parametrize("question", QUESTIONS)
def test_each_question_tells_its_stages_and_their_shares(question, monkeypatch):
    calls = []
    function = getattr(netavail, question)

    def watched(*arguments, **options):
        return function(*arguments, **options, progress=lambda *call: calls.append(call))

    monkeypatch.setattr(netavail, question, watched)
    ask(question, "restoration", netavail.from_frames(**sheets("restoration")))
    assert calls
    assert all(isinstance(stage, str) and 0 <= share <= 1 for stage, share in calls)


def test_a_report_tells_its_own_callback_and_no_earlier_one(two_rings, tmp_path):
    while_evaluating = []
    while_saving = []
    answer = netavail.evaluate(two_rings, progress=lambda *call: while_evaluating.append(call))
    calls_before = len(while_evaluating)
    netavail.save(
        answer, tmp_path / "report.xlsx", progress=lambda *call: while_saving.append(call)
    )
    assert while_saving
    assert len(while_evaluating) == calls_before


def test_an_exception_in_the_callback_stops_the_work(two_rings):
    def cancel(stage, share):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        netavail.evaluate(two_rings, progress=cancel)
    assert len(netavail.evaluate(two_rings).services) == len(two_rings.services)
