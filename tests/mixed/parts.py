"""The figures of each node, link, risk and service BOM, worked out from the manual's rules.

This shares no code with netavail. It knows hot, independent units with exponential repairs,
which is all that the generated studies and the examples have.
"""

import re
from functools import reduce
from math import ceil, comb, exp
from typing import NamedTuple

from tests.mixed.sheets import listed, read_rows, settings_of
from tests.studies import ROOT

HOURS_PER_YEAR = 8760


class Figures(NamedTuple):
    down: float = 0.0  # the share of time that it has failed
    failures: float = 0.0  # an hour
    worked_on: float = 0.0  # the share of time that planned work adds
    added_outages: float = 0.0  # an hour, by planned work

    @property
    def hits(self):
        """Its failures and planned outages an hour. A failure counts also if work is going on."""
        return self.failures * (1 + self.worked_on / (1 - self.down)) + self.added_outages


def _joined(down, first, first_matters, second, second_matters, *, overlap_counts):
    """Each part passes on its figures as often as it decides the whole.

    A failure of one part during work on the other is an outage more (1) or less (-1).
    """
    failures, worked_on, added_outages = (
        first_matters * of_first + second_matters * of_second
        for of_first, of_second in zip(first[1:], second[1:], strict=True)
    )
    overlaps = first.failures * second.worked_on + second.failures * first.worked_on
    return Figures(down, failures, worked_on, added_outages + overlap_counts * overlaps)


def _both_needed(first, second):
    down = first.down + second.down - first.down * second.down
    return _joined(down, first, 1 - second.down, second, 1 - first.down, overlap_counts=-1)


def _either_is_enough(first, second):
    down = first.down * second.down
    return _joined(down, first, second.down, second, first.down, overlap_counts=1)


def _in_series(parts):
    return reduce(_both_needed, parts, Figures())


def _loss_by_units_down(redundancy):
    """The chance that a group has failed, with none, one, two and so on of its units down."""
    left, sign, right = re.fullmatch(r"(\d+)(\+|oo|:)(\d+)", redundancy).groups()
    left = int(left)
    right = int(right)
    if sign == ":":
        return [max(0, down - left) / right for down in range(left + right + 1)]
    units = left + right if sign == "+" else right
    return [float(units - down < left) for down in range(units + 1)]


def _group(unit, redundancy):
    losses = _loss_by_units_down(redundancy)
    units = len(losses) - 1

    def mean_loss(*, held_down, held_up):
        """With so many units held down and held up, and the others left to chance."""
        others = units - held_down - held_up
        return sum(
            comb(others, down)
            * unit.down**down
            * (1 - unit.down) ** (others - down)
            * losses[held_down + down]
            for down in range(others + 1)
        )

    if units == 1:
        return unit
    one_matters = mean_loss(held_down=1, held_up=0) - mean_loss(held_down=0, held_up=1)
    two_matter = (
        mean_loss(held_down=2, held_up=0)
        - 2 * mean_loss(held_down=1, held_up=1)
        + mean_loss(held_down=0, held_up=2)
    )
    failures, worked_on, added_outages = (units * one_matters * figure for figure in unit[1:])
    added_outages += units * (units - 1) * two_matter * unit.failures * unit.worked_on
    return Figures(mean_loss(held_down=0, held_up=0), failures, worked_on, added_outages)


def _failures_an_hour(item):
    """Of one piece or one km."""
    if "fit" in item:
        return float(item["fit"]) / 1e9
    if "cuts_per_100km_year" in item:
        return float(item["cuts_per_100km_year"]) / 100 / HOURS_PER_YEAR
    if "mtbf_h" in item:
        return 1 / float(item["mtbf_h"])
    if "mtbf_years" in item:
        return 1 / float(item["mtbf_years"]) / HOURS_PER_YEAR
    return (1 / float(item["availability"]) - 1) / float(item["mdt_h"])


def _is_cable(item):
    return item.get("unit") == "km" or "cuts_per_100km_year" in item


def _unit(item, *, km=1.0, share_of_jobs=1.0, battery_h=0.0):
    """One piece, or one length of cable."""
    rate = _failures_an_hour(item) * km
    repair_h = float(item["mdt_h"])
    up = 1 / (1 + rate * repair_h)
    outlasts_battery = exp(-battery_h / repair_h)
    failed = Figures(rate * repair_h * up * outlasts_battery, rate * up * outlasts_battery)
    if "maintenance_interval_h" not in item:
        return failed
    assert not battery_h, "The enumerator knows no planned work behind a battery."
    job_h = float(item["maintenance_duration_h"])
    jobs = share_of_jobs / (float(item["maintenance_interval_h"]) + job_h)
    worked_on = jobs * job_h * up
    return failed._replace(worked_on=worked_on, added_outages=jobs * up - rate * worked_on)


class Parts:
    """The catalog and the BOMs of a study."""

    def __init__(self, sheets):
        self.sheets = sheets
        self.settings = settings_of(sheets)
        starters = listed(self.settings.get("catalog", ""))
        rows = [row for name in starters for row in read_rows(ROOT / "catalogs" / f"{name}.csv")]
        self.items = {row["item"]: row for row in [*rows, *sheets.get("catalog", ())]}

    def elements(self, nodes):
        """The figures of whatever can fail, by kind and name."""
        figures = {}
        for node in nodes:
            name = node["node"]
            figures["node", name] = self._bom_in(node, "bom", "default_node_bom")
            figures["terminal", name] = self._bom_in(node, "terminal_bom", "default_terminal_bom")
            figures["transit", name] = self._bom_in(node, "transit_bom", "default_transit_bom")
        for link in self.sheets["links"]:
            figures["link", link["link"]] = self._link(link)
        for risk in self.sheets.get("risks", ()):
            figures["risk", risk["risk"]] = self._risk(risk)
        for service in self.sheets["services"]:
            bom = self._bom_in(service, "bom", "default_service_bom")
            figures["service", service["service"]] = bom
        return {element: own for element, own in figures.items() if own.down}

    def _bom_in(self, row, column, default_setting=None):
        name = row.get(column, self.settings.get(default_setting, "none"))
        return self._bom(name, link_km=float(row.get("length_km", 0)), battery_h=0.0)

    def _bom(self, name, *, link_km, battery_h):
        lines = [line for line in self.sheets.get("boms", ()) if line["bom"] == name]
        assert lines or name == "none", name
        return _in_series(self._line(line, link_km, battery_h) for line in lines)

    def _line(self, line, link_km, battery_h):
        battery_h += float(line.get("ride_through_h", 0))
        quantity = float(line["quantity"])
        if _is_cable(self.items.get(line["item"], {})):
            return _unit(self.items[line["item"]], km=quantity)
        choices = [
            _unit(self.items[name], battery_h=battery_h)
            if name in self.items
            else self._bom(name, link_km=link_km, battery_h=battery_h)
            for name in line["item"].split(" | ")
        ]
        group = _group(reduce(_either_is_enough, choices), line.get("redundancy", "1+0"))
        sites = ceil(link_km / float(line["every_km"])) - 1 if "every_km" in line else 1
        return _in_series([group] * int(quantity * sites))

    def _cable_cell(self, row):
        return row.get("cable", self.settings.get("default_cable", "none"))

    def _km_by_cable(self, link):
        """The cable that takes the rest of the link's length comes last."""
        cell = self._cable_cell(link)
        if cell == "none" or "carried_by" in link:
            return {}
        *measured, rest = listed(cell)
        lengths = {}
        for stretch in measured:
            cable, km, _ = stretch.rsplit(" ", 2)
            lengths[cable] = float(km)
        lengths[rest] = float(link["length_km"]) - sum(lengths.values())
        return lengths

    def _link(self, link):
        whole_km = self._km_by_cable(link)
        own_km = dict(whole_km)
        km_with_own_jobs = dict(whole_km)
        for risk in self.sheets.get("risks", ()):
            if "shared_km" in risk and link["link"] in listed(risk["members"]):
                shared_cable = self._cable_cell(risk)
                cable = shared_cable if shared_cable in whole_km else list(whole_km)[-1]
                own_km[cable] -= float(risk["shared_km"])
                assert own_km[cable] >= 0, "The enumerator takes a risk off one cable only."
                if "maintenance_interval_h" in self.items[shared_cable]:
                    km_with_own_jobs[cable] -= float(risk["shared_km"])
        cables = [
            _unit(self.items[cable], km=km, share_of_jobs=km_with_own_jobs[cable] / whole_km[cable])
            for cable, km in own_km.items()
        ]
        return _in_series([*cables, self._bom_in(link, "bom", "default_link_bom")])

    def _risk(self, risk):
        bom = self._bom_in(risk, "bom")
        if "shared_km" not in risk:
            return bom
        cable = self._cable_cell(risk)
        km = float(risk["shared_km"])
        members = [link for link in self.sheets["links"] if link["link"] in listed(risk["members"])]
        shortest_km = min(
            self._km_by_cable(link).get(cable, float(link["length_km"])) for link in members
        )
        return _both_needed(_unit(self.items[cable], km=km, share_of_jobs=km / shortest_km), bom)
