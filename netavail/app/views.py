"""What the page shows, as pieces of the HTML report and as plain data."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from netavail.app.scenarios import Scenario, Step
from netavail.app.workspace import Workspace
from netavail.edits.equipment import with_spares
from netavail.model.notation.text import first_few
from netavail.model.problem import Problem
from netavail.model.schemes import SCHEMES
from netavail.model.study import Study
from netavail.questions.evaluate.impacts import link_loads
from netavail.report.answers.weak_spots import weak_spot_tables
from netavail.report.document import ResultTable
from netavail.report.fields import MISSED, format_value
from netavail.report.html.fragments import map_html, tables_html
from netavail.report.maps.scene import link_scene
from netavail.report.overview import down_time_map, overview_of
from netavail.report.plain_words import in_plain_words
from netavail.report.render import document_of

_SERVICES = "service protection minutes_per_year target_availability meets_target note".split()
_CHANGED = "service minutes_per_year_before minutes_per_year_after meets_target_after".split()
_SPOTS = 15


def listed(problems: Iterable[Problem]) -> list[dict[str, str]]:
    """Errors first. Folders are left out of the names: most are the app's own."""
    order = sorted(problems, key=lambda p: ("error", "warning", "note").index(p.severity))
    return [vars(problem) | {"file": Path(problem.file).name} for problem in order]


def view_of(space: Workspace) -> dict[str, Any]:
    view: dict[str, Any] = {
        "version": space.version,
        "file": space.path and space.path.name,
        "dropped": bool(space.path and space.path.is_relative_to(space.folder)),
        "broken": space.broken,
        "problems": listed(space.problems),
        "notes": list(space.notes),
        "unsaved": any(scenario.unsaved for scenario in space.scenarios),
        "scenarios": [scenario.name for scenario in space.scenarios],
        "current": space.current,
    }
    if not space.scenarios:
        return view
    if space.changes:
        cells, services = space.changes
        changed = ResultTable("changed", "Services that it changed", services, _CHANGED)
        view["changes"] = tables_html(
            [ResultTable("cells", "What the last save changed", cells), changed]
        )
    remarks = [scenario.remark for scenario in space.scenarios if scenario.remark]
    side_by_side = tables_html(_side_by_side(space.scenarios))
    steps = tables_html(_steps(space.scenario))
    return (
        view
        | _of_step(space.scenario.last)
        | {"remarks": remarks, "compared": side_by_side, "steps": steps}
    )


def _of_step(step: Step) -> dict[str, Any]:
    study, report, document = step.study, step.report, document_of(step.result)
    assert report.map and report.weak_spots
    glance = overview_of(document, report)
    first = [table._replace(notes=[note]) for table, note in glance.tables[:1] if report.misses]
    services = ResultTable(
        "services", "Services", in_plain_words(report.services, study), _SERVICES
    )
    spots = [
        table._replace(frame=in_plain_words(table.frame.head(_SPOTS), study))
        for table in weak_spot_tables(report.weak_spots)
    ]
    spots[0] = spots[0]._replace(
        brief=("element", "single_point_for", "minutes_saved", "minutes_per_year")
    )
    loads = ResultTable("loads", "Loads", link_loads(step.result.analysis))
    number = {name: n for n, name in enumerate(study.link)}
    return {
        "lead": " ".join(filter(None, [document.draft_mark, document.lead_text])),
        "missed": glance.missed,
        "doubts": [w for w in document.warnings if w not in study.warnings] + glance.assumptions,
        "map": map_html(link_scene(study, down_time_map(study, report.map), tallest=560)),
        "services": tables_html([services], pickable=True),
        "spots": tables_html(
            [
                *(
                    t._replace(brief=("service", "main_cause", "what_to_try"), notes=())
                    for t in first
                ),
                *spots,
                loads,
            ]
        ),
        "routes": [
            [[number[k] for k in route.links] for route in own] for own in report.map.routes
        ],
        "members": study.links_of_risks,
        "choices": _choices(study),
    }


def _choices(study: Study) -> dict[str, Any]:
    """What the forms offer, and the values that they start from."""
    return {
        "service": list(study.service),
        "link": list(study.link),
        "node": list(study.node),
        "risk": list(study.risk),
        "item": list(study.item),
        "protection": list(SCHEMES),
        "cable": [item.item for item in study.catalog if item.per_km],
        "bom": sorted({link.bom for link in study.links if link.bom}),
        "card": _cards(study),
        "customer": list(dict.fromkeys(s.customer for s in study.services if s.customer)),
        "now": {
            "service": [(s.protection, s.working or "", s.backup or "") for s in study.services],
            "length": [link.length_km for link in study.links],
            "capacity": [link.capacity_gbps for link in study.links],
            "rate": [(getattr(i, i.rate_column), i.rate_column) for i in study.catalog],
        },
    }


def _cards(study: Study) -> list[tuple[str, str, str]]:
    """Return the BOM lines that could get spares: the BOM, the item, and its units now and then."""
    cards = {}
    for line in study.boms:
        item = study.item.get(line.item)
        is_card = item is not None and item.can_duplicate and not item.per_km
        if is_card and line.bom in study.boms_in_use and line.group.units == 1:
            cards[line.bom, line.item] = f"{line.units()}; then {with_spares(line).units()}"
    return [(bom, item, units) for (bom, item), units in cards.items()]


def _money(cost: float | None) -> str:
    return "not known" if cost is None else f"{cost:z,.0f}"


def _steps(scenario: Scenario) -> list[ResultTable]:
    """Each change with the totals after it, under those that it started from."""
    start, rows = scenario.steps[0].network_cost.cost, []
    for n, step in enumerate(scenario.steps):
        added = scenario.added_cost(n + 1)
        whole = None if start is None or added is None else start + added
        own = _money(step.cost) if n else ""
        rows.append((step.words or "Before", step.minutes, step.missed, own, _money(whole)))
    columns = ["step", "minutes_per_year", "targets_missed", "it_costs", "network_costs"]
    notes = ["Down time is summed over the services."]
    if unpriced := scenario.last.network_cost.unpriced:
        notes.append(
            f"These have no price, and are not in the network's cost: {first_few(unpriced, 6)}."
        )
    before, after = (
        step.result.services.set_index("service") for step in (scenario.steps[0], scenario.last)
    )
    both = before.join(after, lsuffix="_before", rsuffix="_after", how="right").reset_index()
    moved = (both["minutes_per_year_before"] - both["minutes_per_year_after"]).abs() >= 0.005
    return [
        ResultTable("steps", scenario.name, pd.DataFrame(rows, columns=columns), notes=notes),
        ResultTable("effects", "Services that change", both[moved], _CHANGED),
    ]


def _side_by_side(scenarios: list[Scenario]) -> list[ResultTable]:
    columns = {}
    for scenario in scenarios:
        step = scenario.last
        totals = ["; ".join(s.words for s in scenario.steps[1:]), _money(scenario.added_cost())]
        totals += [str(step.missed), format_value("amount", step.minutes, {})]
        labels = ("Changes", "Added cost", "Targets missed", "All services")
        cells = {(0, label): text for label, text in zip(labels, totals, strict=True)}
        for row in step.result.services.itertuples():
            mark = f" {MISSED}" if row.meets_target is False else ""
            cells[1, str(row.service)] = format_value("amount", row.minutes_per_year, {}) + mark
        columns[scenario.name] = cells
    keys = list(dict.fromkeys(key for cells in columns.values() for key in cells))
    frame = pd.DataFrame(
        {"min/year": [label for _, label in keys]}
        | {name: [cells.get(key, "") for key in keys] for name, cells in columns.items()}
    )
    return [ResultTable("scenarios", "Side by side", frame)]
