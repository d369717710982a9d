"""What the page can ask for. Each is done as a job."""

import shutil
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import netavail
from netavail.api.changes import Typed, portable
from netavail.app.failures import failure_view
from netavail.app.jobs import Work
from netavail.app.scenarios import Scenario
from netavail.app.workspace import Workspace
from netavail.formats.containers.files import reading_within
from netavail.formats.study.catalogs import STARTERS
from netavail.formats.study.overwriting import REPORT_ENDINGS
from netavail.model.answer import Answer
from netavail.model.notation.text import safe_name
from netavail.model.problem import input_error

_Finish = Callable[[], Any]
_EXAMPLE = Path(__file__).with_name("example.xlsx")
if not _EXAMPLE.exists():  # in a checkout
    _EXAMPLE = Path(__file__).parents[2] / "examples" / "backbone.xlsx"


class _Found(NamedTuple):
    tool: str
    answer: Any
    origin: Scenario


def _number(typed: Typed, name: str) -> float | None:
    text = typed.get(name, "").strip()
    try:
        return float(text) if text else None
    except ValueError:
        raise input_error(f"'{text}' is no number.", "Write it as 12.5.") from None


def _ask(tool: str, study: netavail.Study, typed: Typed) -> Answer:
    tools: dict[str, Callable[[], Answer]] = {
        "compare": lambda: netavail.compare(
            study, schemes=typed.get("schemes") or "none,1+1,restoration"
        ),
        "improve": lambda: netavail.improve(study, budget=_number(typed, "budget")),
        "capacity": lambda: netavail.capacity(study, size_for=typed.get("size_for") or "single"),
        "diversity": lambda: netavail.diversity(study, within_m=_number(typed, "within") or 50),
        "sla": lambda: netavail.sla(study),
        "matrix": lambda: netavail.matrix(study),
        "sensitivity": lambda: netavail.sensitivity(study),
        "simulate": lambda: netavail.simulate(study),
        "risks": lambda: netavail.shared_risks(study),
    }
    if tool not in tools:
        raise input_error(f"There is no tool '{tool}'.")
    return tools[tool]()


class Actions:
    def __init__(self, space: Workspace) -> None:
        self.space = space
        self.uploads: dict[str, Path] = {}  # by the key that the page got for each
        self.files: list[Path] = []  # that were made to be fetched
        self._found: _Found | None = None
        self._all: dict[str, Callable[[Typed], _Finish]] = {
            "example": self._example,
            "open": lambda typed: space.open(self._upload(typed["file"])),
            "import": self._import,
            "choose": lambda typed: space.choose(int(typed["place"])),
            "change": space.change,
            "undo": lambda _: space.undo(),
            "discard": lambda _: space.discard(),
            "fail": self._fail,
            "tool": self._tool,
            "take": self._take,
            "report": self._report,
            "save": self._save,
        }

    def work(self, action: str, typed: Typed) -> Work | None:
        return partial(self._all[action], typed) if action in self._all else None

    def _upload(self, key: str) -> Path:
        if key not in self.uploads:
            raise input_error("That file is not here.", "Drop it on the page again.")
        return self.uploads[key]

    def _offer(self, path: Path, **more: Any) -> _Finish:
        def finish() -> dict[str, Any]:
            self.files.append(path)
            return {"file": f"files/{len(self.files) - 1}", "name": path.name, **more}

        return finish

    def _example(self, _: Typed) -> _Finish:
        return self.space.open(
            Path(shutil.copy(_EXAMPLE, self.space.new_folder() / "backbone.xlsx"))
        )

    def _import(self, typed: Typed) -> _Finish:
        source = self._upload(typed["file"])
        study = self.space.new_folder() / f"{source.stem}.xlsx"
        with reading_within(self.space.folder, STARTERS):
            notes = netavail.import_network(
                source,
                study,
                default_length_km=_number(typed, "default_length"),
                route_factor=_number(typed, "route_factor"),
                join_within_km=_number(typed, "join_within"),
                decimal=typed.get("decimal") or None,
                traffic_unit=typed.get("traffic_unit") or None,
                snap_m=_number(typed, "snap"),
                sites=self._upload(typed["sites"]) if typed.get("sites") else None,
                folders=[name for name in typed.get("folders", "").split(";") if name.strip()],
            )
        return self.space.open(study, notes)

    def _fail(self, typed: Typed) -> _Finish:
        """Its values are the elements, as link:A-B."""
        result = failure_view(self.space.scenario.last.result, list(typed.values()))
        return lambda: result

    def _tool(self, typed: Typed) -> _Finish:
        tool, origin = typed["tool"], self.space.scenario
        answer = _ask(tool, origin.last.study, typed)
        netavail.save(origin.marked(answer), path := self.space.new_folder() / f"{tool}.html")
        offer = self._offer(
            path, plan=getattr(answer, "study", origin.last.study) != origin.last.study
        )

        def finish() -> Any:
            self._found = _Found(tool, answer, origin)
            return offer()

        return finish

    def _take(self, _: Typed) -> _Finish:
        if not self._found or not hasattr(self._found.answer, "study"):
            raise input_error("There is no plan to take over.", "Run a tool first.")
        tool, plan, origin = self._found
        words = {"capacity": "Capacity as sized", "diversity": "Shared stretches as risks"}
        cost = {"improve": getattr(plan, "cost", None), "diversity": 0.0}.get(tool)
        return self.space.take_over(
            origin, plan.study, words.get(tool, "The plan of improve"), cost
        )()

    def _report(self, typed: Typed) -> _Finish:
        scenario, customer, ending = self.space.scenario, typed.get("customer"), typed["ending"]
        if ending not in REPORT_ENDINGS:
            raise input_error("The kind of report is not known.")
        answer, name, shape = scenario.last.result, "report", dict[str, Any]()
        if typed.get("of") == "tool" and self._found:
            name, answer, scenario = self._found
        elif customer:
            answer, name = netavail.evaluate(scenario.last.study, customer=customer), customer
            shape = {"language": typed.get("language"), "columns": typed.get("columns") or ()}
        name = safe_name(f"{self._stem(scenario)} - {name}", 150, set())
        if customer:  # the file's name says nothing of the network's
            name = safe_name(
                customer + f" - {scenario.name}" * (len(scenario.steps) > 1), 150, set()
            )
        answer = scenario.marked(answer)
        netavail.save(answer, path := self.space.new_folder() / f"{name}{ending}", **shape)
        return self._offer(path, warnings=list(answer.warnings) if customer else [])

    def _stem(self, scenario: Scenario) -> str:
        stem = self.space.path.stem if self.space.path else "study"
        return stem if len(scenario.steps) == 1 else f"{stem} - {scenario.name}"

    def _save(self, _: Typed) -> _Finish:
        scenario = self.space.scenario
        offer = self._offer(
            portable(scenario.last.study, self.space.new_folder(), self._stem(scenario))
        )

        def finish() -> Any:
            scenario.saved = True
            self.space.version += 1
            return offer()

        return finish
