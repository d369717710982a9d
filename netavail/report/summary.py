"""The summary of `run`'s report: the table of services, with its verdict and its notes.

The *verdict* says how many services miss their target. A *breach* is more down time in one period
than the target allows.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from netavail.messages import label, message
from netavail.model.schema.customer_table import CUSTOMER_COLUMNS
from netavail.report.document import Document

if TYPE_CHECKING:
    from netavail.questions.evaluate.full_report import FullReport

# The planner sees the same columns as a customer, and whose service each is.
SUMMARY_COLUMNS = ("service", "customer", *(name for name in CUSTOMER_COLUMNS if name != "service"))


def target_verdict(services: pd.DataFrame) -> list[str]:
    """Return the sentences on how many services miss their target. No target gives no sentence."""
    with_target = int(services["meets_target"].count())
    if not with_target:
        return []
    missed = int(services["meets_target"].eq(False).sum())
    if with_target == 1 and missed:
        verdict = message("report.only_target_missed")
    elif with_target == 1:
        verdict = message("report.only_target_met")
    elif missed:
        verdict = message("report.targets_missed", count=missed, total=with_target)
    else:
        verdict = message("report.all_targets_met", total=with_target)
    without_target = len(services) - with_target
    if without_target:
        return [verdict, message("report.more_without_target", count=without_target)]
    return [verdict]


def summary_notes(document: Document, report: FullReport) -> list[str]:
    """Return the notes under the table of services, which say how to read the columns it has."""
    services = report.services
    notes = list(document.answer.notes)
    if "breach_probability" in services and services["breach_probability"].notna().any():
        notes.append(message("report.breach_explained", period=label(report.period)))
    if services["switching_minutes_per_year"].any() or services["planned_minutes_per_year"].any():
        notes.append(message("report.switching_included"))
    if "short_minutes_per_year" in services:
        notes.append(message("report.shortage_included"))
    if not document.customer:  # The warnings about breaches may name the network's equipment.
        notes += report.breach_warnings
    if report.first_order:
        notes.append(message("report.first_order"))
    if document.warnings:
        notes.append(message("report.see_warnings"))
    return notes
