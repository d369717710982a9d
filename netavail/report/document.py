"""What a report says, before it is any one kind of file."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from netavail import limits
from netavail.model.answer import Answer
from netavail.model.geometry.drawing import Line
from netavail.model.geometry.globe import Position
from netavail.model.rows.settings import Settings
from netavail.model.schema.columns import columns_of
from netavail.model.version import __version__
from netavail.report.languages import ENGLISH, Language
from netavail.report.plain_words import in_plain_words


class ResultTable(NamedTuple):
    key: str  # its name in JSON
    title: str
    frame: pd.DataFrame
    terminal_columns: Sequence[str] = ()  # the columns for a terminal, if not all
    page_columns: int = limits.PAGE_ROWS
    notes: Sequence[str] = ()

    def rows(self) -> Iterator[dict[str, Any]]:
        names = list(map(str, self.frame.columns))
        columns = (self.frame[name].tolist() for name in names)
        return (dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True))

    def filled(self, names: Sequence[str] = ()) -> "ResultTable":
        """For people: without the columns that say nothing."""
        frame = self.frame[[name for name in names or self.frame if name in self.frame]]
        idle = ("switch", "planned", "error_bound")
        kept = [
            name
            for name, column in frame.items()
            if frame.empty
            or not (
                column.isna() | column.isin(["", 0] if str(name).startswith(idle) else [""])
            ).all()
        ]
        return self._replace(frame=frame[kept])


class Chart(NamedTuple):
    """Bars for categories, or lines over numbers. `mark` says what is wrong with those `marked`."""

    kind: str  # bars, tornado or lines
    title: str
    x_title: str
    y_title: str
    x: Sequence[Any]
    series: dict[str, Sequence[float]]
    log: bool = False
    log_x: bool = False
    marked: Sequence[bool] = ()
    mark: str = "misses its target"
    say: Callable[[str], str] = str  # for its own words, in another language

    @property
    def dotted(self) -> bool:
        """On a logarithmic axis the length of a bar would mean nothing."""
        return self.kind == "bars" and self.log

    @property
    def axis_title(self) -> str:
        return self.say(self.y_title + (", log scale" if self.log else ""))


class LinkMap(NamedTuple):
    """The study's links in five shades, each with its entry in the `legend`."""

    title: str
    positions: Any  # of each node: x to the east, y to the north
    geographic: bool
    shades: list[int]
    legend: list[str]
    facts: list[str]


class Shape(NamedTuple):
    """Something on the ground, with the row that is about it."""

    layer: str
    name: str
    facts: dict[str, Any]
    lines: Sequence[Line] = ()
    points: Sequence[Position] = ()


@dataclass
class Document:
    title: str
    answer: Answer
    tables: list[ResultTable]
    charts: list[Chart] = field(default_factory=list)
    main: int = 0  # the table that CSV holds
    matrix: pd.DataFrame | None = None  # pairs of nodes, to be shown as a square too
    map: LinkMap | None = None
    shapes: list[Shape] = field(default_factory=list)
    lead: list[str] = field(default_factory=list)  # the answer, in a few sentences
    on_the_ground: bool = False  # its map is of the study's routes and its shapes
    language: Language = ENGLISH

    def for_people(self) -> "Document":
        study = self.answer.basis.study
        return replace(
            self, tables=[t._replace(frame=in_plain_words(t.frame, study)) for t in self.tables]
        )

    @property
    def lead_text(self) -> str:
        return " ".join(map(self.language.say, self.lead))

    @property
    def customer(self) -> str | None:
        return self.answer.basis.customer

    @property
    def settings(self) -> Settings:
        return self.answer.basis.study.settings if self.answer.basis.study else Settings()

    @property
    def logo(self) -> bytes | None:
        return self.answer.basis.study.logo if self.answer.basis.study else None

    @property
    def heading(self) -> str:
        return self.settings.title or self.language.say(self.title)

    @property
    def draft_mark(self) -> str:
        mark = "DRAFT: some figures are assumed. Not for a contract."
        return self.language.say(mark) if self.answer.draft else ""

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those about the study are for the planner, and may name other customers."""
        return () if self.customer else self.answer.warnings

    @property
    def byline(self) -> str:
        study, say = self.answer.basis.study, self.language.say
        parts = [
            self.settings.company,
            say(self.title) if self.settings.title else None,
            f"{say('Prepared for')} {self.customer}" if self.customer else study and study.name,
            study and say(f"{study.settings.measure.capitalize()} availability"),
            datetime.now().strftime(self.language.date),
        ]
        return "  ·  ".join(part for part in parts if part)

    def about(self) -> list[tuple[str, str]]:
        """A report's account of itself, as topics and statements."""
        study, rows = self.answer.basis.study, [("Program", f"netavail {__version__}")]
        rows.append(
            ("Date", datetime.now().astimezone().strftime(f"{self.language.date} %H:%M %z"))
        )
        sources = self.answer.basis.sources
        if self.customer:
            rows += [("Input reference", source.sha256[:16]) for source in sources[:1]]
        else:
            rows += [("Input", f"{Path(s.path).name}  (SHA-256 {s.sha256})") for s in sources]
        rows += [("Status", self.draft_mark)] if self.draft_mark else []
        rows += [("Warning", warning) for warning in self.warnings]
        rows += [("Note", self.language.say(note)) for note in self.answer.notes]
        rows += [("Assumption", self.language.say(text)) for text in self.answer.assumptions]
        if study is None:
            return rows
        if not self.customer:
            rows.append(("Size", study.size))
            values = ((c.name, getattr(study.settings, c.attribute)) for c in columns_of(Settings))
            rows += [
                ("Setting", f"{name} = {'; '.join(value) if isinstance(value, tuple) else value}")
                for name, value in values
                if value and name != "disclaimer"
            ]
            rows += [("Not used", str(p)) for p in study.problems if p.severity == "note"]
        return rows
