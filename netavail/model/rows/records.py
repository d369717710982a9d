"""Inputs that are no part of a study: a Markov chain, and an outage log."""

from dataclasses import dataclass
from datetime import datetime, time

from netavail.model.schema.columns import Row, column

Moment = datetime | time | float  # a time of day needs its date; a number is hours from 0


@dataclass(frozen=True)
class State(Row):
    state: str = column("name", "The state's name.", "name", required=True)
    status: str | None = column("choice", "up or down.", "condition", choices=("up", "down"))
    up: bool | None = column("flag", "Or: yes, if the system works in it.", "working")
    start: float | None = column(
        "probability", "The chance of starting in it. Default: the first state.", "initial"
    )


@dataclass(frozen=True)
class Transition(Row):
    source: str = column("name", "The state left.", "source", name="from", required=True)
    target: str = column("name", "The state entered.", "target", name="to", required=True)
    rate_per_h: float | None = column("number", "Its rate, per hour.", "rate", unit="1/h")
    probability: float | None = column(
        "probability", "Or its chance in one step of a discrete chain.", "chance, p"
    )


@dataclass(frozen=True)
class LogRow(Row):
    item: str | None = column(
        "name",
        "What failed. A row with no times states an item that may not have. Without this "
        "column, the log is of one item, named after its sheet.",
        "part number, item no, equipment",
    )
    start: Moment | None = column(
        "date", "A date and time, or a time from 0 such as 55.3 d.", "started, begin, down at"
    )
    end: Moment | None = column("date", "Likewise; empty while open.", "ended, restored, up at")
    duration_h: float | None = column(
        "number", "In place of start or end.", "duration, length, down time", unit="h"
    )
    units: float | None = column(
        "number",
        "Units in service. Once for each item is enough.",
        "units in service, in service, installed, population, quantity",
        positive=True,
    )
    km: float | None = column(
        "number", "Or km of cable in service.", "km in service", unit="km", positive=True
    )
    observed_from: Moment | None = column("date", "When observation began.")
    observed_to: Moment | None = column("date", "When it ended.")
    observed_h: float | None = column(
        "number",
        "Or how long it lasted.",
        "observed, period, period observed",
        unit="h",
        positive=True,
    )
    start_date: Moment | None = column(
        "date", "The day, where start is a time of day.", on_trial=True
    )
    end_date: Moment | None = column(
        "date", "Likewise for end. Default: the same day, or the next.", on_trial=True
    )
    unit_id: str | None = column(
        "name", "Which unit failed. Its tickets that overlap count as one."
    )
