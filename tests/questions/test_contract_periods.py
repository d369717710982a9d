"""Each target and credit tier is judged in the period in which it is written."""

import openpyxl
import pytest

import netavail
from tests.studies import FAULTS, close, network, service


def model_case(name):
    """Load one of the small studies whose figures are easily made too good."""
    return netavail.load(FAULTS / "model" / name)


def count_with(texts, words):
    """Count the texts that have these words."""
    return sum(words in text for text in texts)


def test_a_target_is_judged_in_its_own_period():
    """0.075 cuts a month, each longer than 4 h with the chance exp(-1/3), give about 0.053."""
    study = model_case("monthly-target")
    own = netavail.sla(study)
    yearly = netavail.sla(study, period="year")
    assert (own.period, yearly.period) == ("month", "year")
    assert own.services.breach_probability[0] == close(0.053, 2e-3)
    assert own.services.credits_per_year[0] == close(0.053 * 0.25 * 12_000, 2e-3)
    assert yearly.services.breach_probability[0] == close(0.0396, 2e-3)
    simulated = netavail.simulate(study, years=3000).periods.iloc[0]
    assert simulated.breach_probability_low < 0.053 < simulated.breach_probability_high


def periods_study():
    """Return one target thrice: with a period in its column, in its own cell, and with none."""
    return network(
        "A-B:200",
        service("stated", target="99.9 %", period="monthly"),
        service("written", target="99.9 % per month"),
        service("plain", target="99.9 %"),
    )


@pytest.mark.parametrize("saved_as", ["study.xlsx", "folder"])
def test_each_service_has_its_own_period(tmp_path, saved_as):
    """The chances are those of the reference values in test_contract_risk.py."""
    netavail.save(periods_study(), tmp_path / saved_as)
    study = netavail.load(tmp_path / saved_as)
    table = netavail.sla(study).services
    assert list(table.period) == ["month", "month", "year"]
    assert list(table.breach_probability) == close([0.04665, 0.04665, 0.2635], 2e-3)
    netavail.save(netavail.evaluate(study), tmp_path / "report.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "report.xlsx")["Summary"].iter_rows(values_only=True)
    shown = [row for row in cells if row[0] in study.service]
    assert all(p in row for p, row in zip(map(close, table.breach_probability), shown, strict=True))


def test_only_a_study_with_a_new_column_is_written_as_format_2(tmp_path):
    for name, study in (("new", periods_study()), ("old", model_case("monthly-target"))):
        netavail.save(study, tmp_path / name)
    assert "format,2," in (tmp_path / "new" / "settings.csv").read_text(encoding="utf-8")
    assert "format,1," in (tmp_path / "old" / "settings.csv").read_text(encoding="utf-8")
    assert "240 min/month" in (tmp_path / "old" / "services.csv").read_text(encoding="utf-8")


def test_an_own_column_called_period_still_opens():
    study = network("A-B:200", service(target="99.9 %", period="2024 to 2027"))
    assert count_with(study.warnings, "period")


@pytest.mark.parametrize(
    "more", [{"target": "5 min/year", "period": "month"}, {"target": "5 min/week"}]
)
def test_a_period_that_is_not_kept_gets_a_warning(more):
    assert count_with(network("A-B:200", service(**more)).warnings, "judged")


def test_tiers_in_different_periods_get_a_warning():
    tiers = [{"below": "99.9 %/month", "credit": "10 %"}, {"below": "99 %", "credit": "30 %"}]
    assert count_with(network("A-B:1", service(), credits=tiers).warnings, "same period")
