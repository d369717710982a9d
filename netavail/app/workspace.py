"""What the app has open: a file that is followed, its last good result, and the scenarios."""

import os
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

import pandas as pd

import netavail
from netavail.api.changes import Typed
from netavail.app.jobs import Jobs, Work, problems_in
from netavail.app.scenarios import Scenario, Step
from netavail.formats.containers.files import reading_within
from netavail.formats.study.catalogs import STARTERS
from netavail.model.problem import InputError, Problem, input_error
from netavail.model.study import Study

AS_IT_IS = "The study"
_Stamp = list[tuple[str, int, int]]


class Workspace:
    """It writes only within `folder`, which is its own. Methods that return Work change nothing
    until that is finished."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.jobs, self._numbers = folder, Jobs(), count(1)
        self.path: Path | None = None
        self.scenarios: list[Scenario] = []  # the first has no changes
        self.current = 0
        self.problems: Sequence[Problem] = ()
        self.broken = False  # the file has errors now
        self.notes: Sequence[str] = ()  # of its import
        self.changes: tuple[pd.DataFrame, ...] = ()  # by its last saving
        self.version = 0  # counts whatever the page must show anew
        self._stamp: _Stamp = []

    @property
    def scenario(self) -> Scenario:
        if not self.scenarios:
            raise input_error("No study is open.", "Open one first.")
        return self.scenarios[self.current]

    def new_folder(self) -> Path:
        (folder := self.folder / f"work{next(self._numbers)}").mkdir()
        return folder

    def _load(self, path: Path) -> Study:
        """A file that came through the page can name no other than those that came with it."""
        dropped = path.is_relative_to(self.folder)
        with reading_within(self.folder, STARTERS) if dropped else nullcontext():
            return netavail.load(path)

    def _stamp_of(self, path: Path, study: Study | None) -> _Stamp:
        files = [path, *(Path(source.path) for source in (study.sources if study else ()))]
        files += sorted(path.glob("*.csv")) if path.is_dir() else []
        stats = ((file, file.stat()) for file in dict.fromkeys(files) if os.path.isfile(file))
        return [(str(file), stat.st_mtime_ns, stat.st_size) for file, stat in stats]

    def _then(self, **state: Any) -> Callable[[], None]:
        def finish() -> None:
            vars(self).update(state)
            self.version += 1

        return finish

    def open(self, path: Path, notes: Sequence[str] = ()) -> Callable[[], None]:
        """One with errors is open too: it is followed until they are mended."""
        state = {"path": path, "notes": notes, "changes": (), "current": 0}
        try:
            study = self._load(path)
            stamp, step = self._stamp_of(path, study), Step(study)
        except InputError as error:
            stamp = self._stamp_of(path, None)
            return self._then(
                **state, scenarios=[], problems=error.problems, broken=True, _stamp=stamp
            )
        first = [Scenario(AS_IT_IS, [step])]
        return self._then(
            **state, scenarios=first, problems=study.problems, broken=False, _stamp=stamp
        )

    def follow(self) -> None:
        """Reads the file again if it has been saved, and nothing else is going on."""
        path, study = self.path, self.scenarios[0].last.study if self.scenarios else None
        if path is None or self.jobs.running:
            return
        try:
            stamp = self._stamp_of(path, study)
        except OSError:  # Excel saves by renaming
            return
        if stamp != self._stamp:
            self._stamp = stamp
            self.jobs.start("Reading the saved file", lambda: self._again(path))

    def _again(self, path: Path) -> Callable[[], None]:
        if not self.scenarios:
            return self.open(path, self.notes)
        try:
            base = Step(self._load(path))
            found = netavail.difference(self.scenarios[0].last.study, base.study)
        except Exception as error:  # noqa: BLE001 - the last good result stays in view
            return self._then(problems=problems_in(error), broken=True)
        services = found.services[found.services["minutes_saved"].ne(0)]
        scenarios = [
            Scenario(AS_IT_IS, [base]),
            *(self._replayed(s, base) for s in self.scenarios[1:]),
        ]
        return self._then(
            scenarios=scenarios,
            problems=base.study.problems,
            broken=False,
            changes=(found.changes, services),
        )

    def _replayed(self, scenario: Scenario, base: Step) -> Scenario:
        """Or left as it is, with a remark: none is ever lost."""
        steps = [base]
        for step in scenario.steps[1:]:
            why = "a plan holds only for the study that it was made for"
            try:
                if step.change:
                    steps.append(steps[-1].then(step.change, self._scratch(scenario.name)))
                    continue
            except InputError as error:
                why = error.problems[0].message.rstrip(".")
            return replace(
                scenario, remark=f"{scenario.name} rests on the earlier workbook: {why}."
            )
        return Scenario(scenario.name, steps)

    def _scratch(self, name: str) -> Path:
        return self.new_folder() / f"{name}.xlsx"

    def _free_name(self) -> str:
        taken = {scenario.name for scenario in self.scenarios}
        return next(name for n in count(1) if (name := f"Scenario {n}") not in taken)

    def _with(self, scenario: Scenario, place: int) -> Callable[[], None]:
        scenarios = [*self.scenarios[:place], scenario, *self.scenarios[place + 1 :]]
        return self._then(scenarios=scenarios, current=place)

    def change(self, change: Typed) -> Callable[[], None]:
        """A change to the study itself begins a scenario."""
        old, place = self.scenario, self.current or len(self.scenarios)
        name = old.name if self.current else self._free_name()
        step = old.last.then(change, self._scratch(name))
        return self._with(Scenario(name, [*old.steps, step], remark=old.remark), place)

    def take_over(self, origin: Scenario, study: Study, words: str, cost: float | None) -> Work:
        def work() -> Callable[[], None]:
            name = self._free_name()
            path = self._scratch(name)
            netavail.save(study, path)
            step = origin.last.to(replace(netavail.load(path), name=study.name), words, cost)
            stale = origin.steps[0] is not self.scenarios[0].last
            remark = f"{name} rests on the earlier workbook." if stale else ""
            return self._with(
                Scenario(name, [*origin.steps, step], remark=remark), len(self.scenarios)
            )

        return work

    def undo(self) -> Callable[[], None]:
        old = self.scenario
        if len(old.steps) <= 2:
            return self.discard()
        return self._with(Scenario(old.name, old.steps[:-1], remark=old.remark), self.current)

    def discard(self) -> Callable[[], None]:
        if not self.current:
            raise input_error("This is the study itself, which is changed only in Excel.")
        return self._then(
            scenarios=[s for s in self.scenarios if s is not self.scenario], current=0
        )

    def choose(self, place: int) -> Callable[[], None]:
        if not 0 <= place < len(self.scenarios):
            raise input_error("There is no such scenario.")
        return self._then(current=place)
