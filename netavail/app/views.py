"""What the page shows, as pieces of the HTML report and as plain data.

A *scenario* is the study with some changes that are tried on it, in one *step* for each change. A
step has its study and its results. A *weak spot* is an element, a cause or a cut set that costs
much down time. A *BOM line* is one row of a bill of material.
"""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from netavail.app.scenario_tables import (
    CHANGE_COLUMNS,
    changed_service_table,
    side_by_side_table,
    step_table,
)
from netavail.app.scenarios import Step
from netavail.app.workspace import SavedChanges, Workspace
from netavail.edits.equipment import with_spares
from netavail.messages import Audience, worded_for
from netavail.model.problem import Problem
from netavail.model.schemes import SCHEMES
from netavail.model.study import Study
from netavail.questions.evaluate.impacts import link_loads
from netavail.report.answers.weak_spots import weak_spot_tables
from netavail.report.document import ResultTable
from netavail.report.html.fragments import map_html, tables_html
from netavail.report.maps.scene import link_scene
from netavail.report.overview import Overview, down_time_map, overview_of
from netavail.report.plain_words import in_plain_words
from netavail.report.render import document_of

_APP_USER = Audience(in_app=True)
_SEVERITIES = ("error", "warning", "note")
_SERVICE_COLUMNS = (
    "service",
    "protection",
    "minutes_per_year",
    "target_availability",
    "meets_target",
    "note",
)
_MISSED_TARGET_COLUMNS = ("service", "main_cause", "what_to_try")
_WEAK_SPOT_COLUMNS = ("element", "single_point_for", "minutes_saved", "minutes_per_year")
_WEAK_SPOT_ROWS = 15  # what fits beside the map
_MAP_HEIGHT_PX = 560


def _in_app_words(texts: Iterable[str]) -> list[str]:
    """Return messages that name the app's fields, and not the flags of the command line."""
    return [worded_for(text, _APP_USER) for text in texts]


def problems_view(problems: Iterable[Problem]) -> list[dict[str, str]]:
    """Return problems for the page, errors first. Files lose their folder, which is the app's."""
    return [
        {
            "severity": problem.severity,
            "message": worded_for(problem.message, _APP_USER),
            "remedy": worded_for(problem.remedy, _APP_USER),
            "file": Path(problem.file).name,
            "sheet": problem.sheet,
            "cell": problem.cell,
        }
        for problem in sorted(problems, key=lambda problem: _SEVERITIES.index(problem.severity))
    ]


def workspace_view(workspace: Workspace) -> dict[str, Any]:
    """Return all that the page shows, under the names that its script reads."""
    state = workspace.state
    view: dict[str, Any] = {
        "version": workspace.version,
        "file": state.path.name if state.path else None,
        # It was dropped on the page or made by the app, so the app has only its own copy.
        "dropped": bool(state.path and state.path.is_relative_to(workspace.folder)),
        "broken": state.has_errors,
        "problems": problems_view(state.problems),
        "notes": _in_app_words(state.import_notes),
        "unsaved": state.has_unsaved_scenario,
        "scenarios": [scenario.name for scenario in state.scenarios],
        "current": state.current,
    }
    if not state.scenarios:
        return view
    if state.saved_changes:
        view["changes"] = _saved_changes_html(state.saved_changes)
    view["remarks"] = [scenario.remark for scenario in state.scenarios if scenario.remark]
    view["compared"] = tables_html([side_by_side_table(state.scenarios)])
    view["steps"] = tables_html([step_table(state.scenario), changed_service_table(state.scenario)])
    return view | _results_view(state.scenario.last)


def _saved_changes_html(changes: SavedChanges) -> str:
    """Return the tables of the cells and the services that the workbook's last save changed."""
    cells = ResultTable("cells", "What the last save changed", changes.cells)
    services = ResultTable("changed", "Services that it changed", changes.services, CHANGE_COLUMNS)
    return tables_html([cells, services])


def _results_view(step: Step) -> dict[str, Any]:
    """Return the results of one study: its answer, its map, its services and its weak spots."""
    study = step.study
    report = step.report
    # Only a customer's report lacks a map, and a step's report is the planner's.
    assert report.map
    document = document_of(step.result)
    # The overview is the report's first page: missed targets, causes and assumptions.
    overview = overview_of(document, report)
    # The study's own warnings are shown with their cells, among the problems.
    warnings = [warning for warning in document.warnings if warning not in study.warnings]
    scene = link_scene(study, down_time_map(study, report.map), tallest=_MAP_HEIGHT_PX)
    services = in_plain_words(report.services, study)
    service_table = ResultTable("services", "Services", services, _SERVICE_COLUMNS)
    link_index = {name: index for index, name in enumerate(study.link)}
    return {
        # The report's opening sentences, after a warning if the figures are not fit for a contract.
        "lead": " ".join(filter(None, [document.draft_mark, document.lead_text])),
        "missed": overview.missed,  # whether any service misses its target
        "doubts": _in_app_words([*warnings, *overview.assumptions]),
        "map": map_html(scene),
        "services": tables_html([service_table], pickable=True),
        "spots": tables_html(_weak_spot_tab(step, overview)),
        # For each service, its routes as the indices of their links, to highlight on the map.
        "routes": [
            [[link_index[link] for link in route.links] for route in service_routes]
            for service_routes in report.map.routes
        ],
        # The links of each risk, which the map marks when that risk is failed.
        "members": study.links_of_risks,
        "choices": _form_choices(study),
    }


def _weak_spot_tab(step: Step, overview: Overview) -> list[ResultTable]:
    """Return the tables of the missed targets, the weak spots and the loads."""
    # Only a customer's report lacks weak spots, and a step's report is the planner's.
    assert step.report.weak_spots
    tables = []
    # `misses` are the services furthest over their targets. Their table is the overview's first.
    if step.report.misses:
        missed_targets, _ = overview.tables[0]
        tables.append(missed_targets._replace(brief_columns=_MISSED_TARGET_COLUMNS, notes=()))
    by_element, *other_weak_spots = (
        table._replace(frame=table.in_plain_words(step.study).frame.head(_WEAK_SPOT_ROWS))
        for table in weak_spot_tables(step.report.weak_spots)
    )
    tables.append(by_element._replace(brief_columns=_WEAK_SPOT_COLUMNS))
    tables += other_weak_spots
    tables.append(ResultTable("loads", "Loads", link_loads(step.result.analysis)))
    return tables


def _form_choices(study: Study) -> dict[str, Any]:
    """Return what the forms offer, and the values that they start from."""
    customers = [service.customer for service in study.services]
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
        "customer": list(dict.fromkeys(filter(None, customers))),
        # The present values for each kind of change, in the order of the lists above.
        "now": {
            "service": [
                (service.protection, service.working or "", service.backup or "")
                for service in study.services
            ],
            "length": [link.length_km for link in study.links],
            "capacity": [link.capacity_gbps for link in study.links],
            "rate": [(getattr(item, item.rate_column), item.rate_column) for item in study.catalog],
        },
    }


def _cards(study: Study) -> list[tuple[str, str, str]]:
    """Return the BOM lines that could get spares: the BOM, the item, and its units now and then."""
    cards = {}
    for line in study.boms:
        item = study.item.get(line.item)
        # A card is a piece of equipment that the catalog allows to be made 1+1. A line that names
        # another BOM has no item, and one whose `group` has several units has spares already.
        is_card = item is not None and item.can_duplicate and not item.per_km
        if is_card and line.bom in study.boms_in_use and line.group.units == 1:
            # `with_spares` makes the line 1+1.
            cards[line.bom, line.item] = f"{line.units()}; then {with_spares(line).units()}"
    return [(bom, item, units) for (bom, item), units in cards.items()]
