"""Which links lie in one trench, and what does that do to each service?"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

from netavail.analysis.analysis import Analysis
from netavail.analysis.caveats.assumptions import Scope, collect_caveats
from netavail.analysis.caveats.warnings import warnings_of
from netavail.analysis.results.service_table import target_verdicts
from netavail.analysis.selection import select_services
from netavail.edits.draft import Edit, edited
from netavail.edits.fitting import made_to_fit
from netavail.edits.risks import AddRisk, SetSharedLength
from netavail.edits.services import pinned
from netavail.ground.shared_stretches import SharedStretch, find_shared_stretches
from netavail.ground.trenches import DISTANCES_M
from netavail.model.answer import Answer, Basis
from netavail.model.geometry.drawing import Line
from netavail.model.notation.text import first_few
from netavail.model.notation.units import MINUTES_PER_YEAR
from netavail.model.problem import input_error
from netavail.model.study import Study
from netavail.model.topology.route import Route
from netavail.questions.diversity.pairs import service_pairs
from netavail.questions.diversity.survey import MOST_NAMED, Survey, at_distance, sides_of

EVIDENCE = (
    "Nearness is evidence, not proof: drawings can be tens of metres off, and cables on two sides "
    "of a road are seldom cut together. What holds at 10 m is likely one trench; ask the owner."
)
WIDEST_M = 5000
_FIGURES = (
    "service protection minutes_per_year minutes_per_year_after minutes_per_year_rerouted "
    "meets_target_after"
).split()


@dataclass(frozen=True, eq=False)
class Diversity(Answer):
    """`study` is the one with the stretches as risks."""

    within_m: float
    services: pd.DataFrame
    stretches: pd.DataFrame
    link_pairs: pd.DataFrame
    crossings: pd.DataFrame
    service_pairs: pd.DataFrame
    study: Study = field(repr=False)
    _lines: list[list[Line]] = field(repr=False)

    def lines_of(self, stretch: int) -> list[Line]:
        return self._lines[stretch]


def check_distance(within_m: float) -> None:
    if not 0 < within_m <= WIDEST_M:
        raise input_error(f"The distance must be above 0 m, and at most {WIDEST_M:,}.")


def diversity(
    study: Study,
    *,
    within_m: float = 50,
    customer: str | None = None,
    services: Sequence[str] = (),
) -> Diversity:
    """Where routes that should be apart are not: on the ground, or in nodes, risks and layers.

    Args:
        study: From `load`, `from_frames` or `from_graph`. It need have no geometry.
        within_m: Lines so many metres apart are in one trench.
        customer: Only this customer's services.
        services: Only the services of these names.

    Returns:
        services: Each `service` with `minutes_per_year`; `minutes_per_year_after`, with the
            stretches as risks, on the same routes; and `minutes_per_year_rerouted`, on routes
            chosen anew. Between its working route and its others: `shared_elements`, `shared_km`
            in stretches, `km_within_10_m` and likewise 50, 100 and 500, `crossings`, and
            `closest_m` away from its ends. Of a protected service: the `unprotected_km` in which
            one cut takes it down, stretches included, and a `note` if it is in fact unprotected.
        stretches: The `links` of each, its `km`, the risks that it is `listed_as`, the `new_km`
            that they lack, the `new_risk` and its `cable`; and the `services_affected`, which
            have two routes in it.
        link_pairs: Each two `links` that run together, with `km_within_10_m` and so on.
        crossings: Two `links` that cross or touch, at a `latitude` and `longitude`; and the
            `services_affected`.
        service_pairs: Each `first_service` and `second_service` of a `customer`: whether they are
            `diverse`, their `common_ends`, the same columns from `shared_elements` on, and the
            `minutes_together` for which single failures take both down.
        study: With the new risks.

    >>> found = netavail.diversity(netavail.load("examples/trench"))
    >>> found.stretches.links[0], round(float(found.stretches.km[0]), 1)
    ('Bonn-Koblenz; Bonn-Trier', 12.4)
    """
    within = float(within_m)
    check_distance(within)
    survey, own = Survey(study, within), select_services(study, customer, services)
    found, shortened = (
        find_shared_stretches(study, survey.trenches, within) if survey.trenches else ([], {})
    )
    edits: list[Edit] = [SetSharedLength(risk, km) for risk, km in shortened.items()]
    edits += [AddRisk(stretch.new) for stretch in found if stretch.new]
    changed = edited(study, edits)
    before = after = rerouted = Analysis(study, own)
    lacking_gbps: dict[str, float] = {}
    if edits:
        held = edited(pinned(study), edits)
        after = Analysis(held, [held.service[s.service] for s in own])
        _, lacking_gbps = made_to_fit(changed, given=study)
        if lacking_gbps:  # `run` would refuse a study whose routes do not fit
            changed = held
        rerouted = after if lacking_gbps else Analysis(changed, own)
        # Through layers or capacity, the routes of the other services would count too.
        stand_alone = not (study.carrier or study.has_capacities or after.sharing.claims)
        if stand_alone and _routes(rerouted) == _routes(after):
            rerouted = after
    table = _service_table(survey, before, after, rerouted)
    pairs, left_out = service_pairs(after, survey, {r.risk for r in study.risks})
    # The study's own warning of these stretches would only send the reader here.
    warnings = [w for w in warnings_of(after) if "`netavail diversity`" not in w]
    warnings += [*_doubts(study, survey), *left_out]
    if lacking_gbps:
        more = first_few(f"{gbps:g} Gb/s on {link}" for link, gbps in lacking_gbps.items())
        warnings.append(
            f"Routes that are chosen anew would not fit: they need more capacity, {more}. So all "
            "services keep their routes, in the figures and in the saved study."
        )
    return Diversity(
        within,
        table,
        _stretch_table(found, survey),
        _link_pairs(survey),
        _crossing_table(survey),
        pairs,
        changed,
        [each.trench.lines for each in found],
        notes=_notes(study, changed, survey),
        **collect_caveats("evaluate", [Scope.of(after)], warnings, Basis(study)),
    )


def _service_table(
    survey: Survey, before: Analysis, after: Analysis, rerouted: Analysis
) -> pd.DataFrame:
    """`after` has the stretches as risks on the same routes, and `rerouted` on new ones."""
    is_met = target_verdicts(after)
    rows = []
    for row, service in enumerate(before.services):
        ends = (service.source, *service.targets)
        shared = survey.between(*sides_of(before, row), ends, service.service)
        gap = after.routed.gaps.get(row)
        if before.routed.gaps.get(row) and not shared["shared_elements"]:
            # It has no second route to compare, and must not pass as diverse for that.
            shared["shared_elements"] = first_few(before.routed.gaps[row].elements, MOST_NAMED)
        rows.append(
            {
                "service": service.service,
                "protection": service.protection,
                "minutes_per_year": before.outcome.unavailability[row] * MINUTES_PER_YEAR,
                "minutes_per_year_after": after.outcome.unavailability[row] * MINUTES_PER_YEAR,
                "minutes_per_year_rerouted": rerouted.outcome.unavailability[row]
                * MINUTES_PER_YEAR,
                "meets_target_after": is_met[row],
                **shared,
                "unprotected_km": gap.km if gap else 0.0,
                "note": gap.sentence if gap else "",
            }
        )
    table = pd.DataFrame(rows, columns=[*_FIGURES, *survey.columns, "unprotected_km", "note"])
    return table.astype({"meets_target_after": object})


def _routes(analysis: Analysis) -> list[tuple[Route, ...]]:
    return [routing.routes for routing in analysis.routed.routings]


def _stretch_table(found: list[SharedStretch], survey: Survey) -> pd.DataFrame:
    rows = [
        (
            "; ".join(stretch.trench.links),
            stretch.km,
            "; ".join(stretch.listed_as),
            stretch.new.shared_km if stretch.new else 0.0,
            stretch.new.risk if stretch.new else "",
            stretch.new.cable if stretch.new else "",
            "; ".join(survey.services_in[frozenset(stretch.trench.links)]),
        )
        for stretch in found
    ]
    return pd.DataFrame(
        rows, columns="links km listed_as new_km new_risk cable services_affected".split()
    )


def _link_pairs(survey: Survey) -> pd.DataFrame:
    each = [survey.trenches.pair_km(metres) if survey.trenches else {} for metres in DISTANCES_M]
    pairs = sorted(set().union(*each), key=lambda pair: ([-km.get(pair, 0) for km in each], pair))
    rows = [("; ".join(pair), *(float(km.get(pair, 0)) for km in each)) for pair in pairs]
    return pd.DataFrame(rows, columns=["links", *map(at_distance, DISTANCES_M)])


def _crossing_table(survey: Survey) -> pd.DataFrame:
    rows = [
        (
            "; ".join(each.links),
            round(each.latitude, 6),
            round(each.longitude, 6),
            "; ".join(survey.services_in[frozenset(each.links)]),
        )
        for each in survey.crossings
    ]
    return pd.DataFrame(rows, columns=["links", "latitude", "longitude", "services_affected"])


def _doubts(study: Study, survey: Survey) -> list[str]:
    if not survey.trenches:
        return []
    doubts = []
    if bare := [k.link for k in study.links if k.cable and k.link not in study.geometry.lines]:
        doubts.append(
            f"These links have no line, so what they share is not known: {first_few(bare, 8)}."
        )
    if schematic := survey.trenches.schematic():
        doubts.append(
            f"These lines are too schematic to tell, with their points over 5 km apart: "
            f"{first_few(schematic, 8)}. Ask for the surveyed routes."
        )
    return doubts


def _notes(study: Study, changed: Study, survey: Survey) -> tuple[str, ...]:
    if not survey.trenches:
        return ("The study has no geometry: only nodes, risks and layers are compared.",)
    notes = [
        f"After: with links that run within {survey.within:g} m in one trench, on the same routes.",
        EVIDENCE,
        "A crossing adds no down time here, though one dig can cut both cables there.",
    ]
    if any(len(link.cables) > 1 and link.link in study.geometry.lines for link in study.links):
        notes.append("A link's cables are taken to lie in the order written, from its `from` end.")
    if moved := [risk.risk for risk in study.risks if changed.risk.get(risk.risk) != risk]:
        notes.append(
            f"More links share these risks, whose km move to new ones: {first_few(moved, 8)}."
        )
    return tuple(notes)
