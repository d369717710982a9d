"""The app's addresses."""

import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.routing import Mount, Route

from netavail import limits
from netavail.app.actions import Actions
from netavail.app.jobs import Job
from netavail.app.views import listed, view_of
from netavail.app.workspace import Workspace
from netavail.model.notation.text import safe_name
from netavail.model.problem import Problem, limit_error
from netavail.report.html.fragments import shared_file

_STATIC = Path(__file__).with_name("static")
_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css"}
# A report's own scripts run, but as those of a stranger: they can ask nothing of the app.
_REPORT_POLICY = "sandbox allow-scripts; frame-ancestors 'self'"
_MOST_TYPED = 1_000_000  # bytes


def _refused(status: int, *problems: Problem) -> Response:
    return JSONResponse({"problems": listed(problems)}, status)


def _of_job(job: Job) -> dict[str, Any]:
    return vars(job) | {"problems": listed(job.problems)}


class Server:
    def __init__(self, space: Workspace, token: str, stop: Callable[[], None]) -> None:
        self.space, self.actions, self._stop = space, Actions(space), stop
        self.last_heard = time.monotonic()
        self._batches: dict[str, Path] = {}
        routes = [
            Route("/", self._static),
            Route("/static/{name}", self._static),
            Route("/state", self._state),
            Route("/view", self._view),
            Route("/jobs/{number:int}", self._job),
            Route("/files/{number:int}", self._file),
            Route("/do/{action}", self._do, methods=["POST"]),
            Route("/upload", self._upload, methods=["PUT"]),
        ]
        self.app = Starlette(routes=[Mount(f"/{token}", routes=routes)])

    def _static(self, request: Request) -> Response:
        name = request.path_params.get("name", "index.html")
        own = {file.name: file for file in _STATIC.iterdir()}
        text = own[name].read_text(encoding="utf-8") if name in own else shared_file(name)
        if text is None:
            return Response(status_code=404)
        return Response(text, media_type=_TYPES[Path(name).suffix])

    def _state(self, _: Request) -> Response:
        self.last_heard = time.monotonic()
        self.space.follow()
        job = self.space.jobs.running
        return JSONResponse({"version": self.space.version, "job": job and _of_job(job)})

    def _view(self, _: Request) -> Response:
        with self.space.jobs.lock:
            view = view_of(self.space)
        return JSONResponse(view)

    def _job(self, request: Request) -> Response:
        job = self.space.jobs.all.get(request.path_params["number"])
        return JSONResponse(_of_job(job)) if job else _refused(404, Problem("That work is gone."))

    def _file(self, request: Request) -> Response:
        number, files = request.path_params["number"], self.actions.files
        if number >= len(files):
            return Response(status_code=404)
        name = None if "show" in request.query_params else files[number].name
        return FileResponse(
            files[number], headers={"Content-Security-Policy": _REPORT_POLICY}, filename=name
        )

    async def _do(self, request: Request) -> Response:
        action = request.path_params["action"]
        if action in ("cancel", "quit"):
            self.space.jobs.cancel()
            if action == "quit":
                self._stop()
            return JSONResponse({})
        try:
            small = int(request.headers["content-length"]) <= _MOST_TYPED
            typed = (
                {key: str(value) for key, value in (await request.json()).items()}
                if small
                else None
            )
        except (KeyError, ValueError, AttributeError, RecursionError):
            typed = None
        if typed is None or not (work := self.actions.work(action, typed)):
            return _refused(400, Problem("The app does not understand this request."))
        if not (job := self.space.jobs.start("Working", work)):
            return _refused(
                409, Problem("Something else is being worked out.", "Wait, or cancel it.")
            )
        return JSONResponse(_of_job(job))

    async def _upload(self, request: Request) -> Response:
        """Files of one batch share a folder, so that a study finds its catalog and its routes."""
        batch, given = (request.query_params.get(key, "") for key in ("batch", "name"))
        if batch not in self._batches:
            self._batches[batch] = self.space.new_folder()
        name = Path(given.replace("\\", "/")).name
        stem, ending = os.path.splitext(name)
        name = safe_name(stem, 150, set()) + ("." + safe_name(ending, 20, set()) if ending else "")
        path, draft, size = self._batches[batch] / name, self.space.new_folder() / "part", 0
        with draft.open("wb") as stream:
            async for chunk in request.stream():
                if (size := size + len(chunk)) <= limits.FILE_BYTES:
                    stream.write(chunk)
        if size > limits.FILE_BYTES:
            draft.unlink()
            return _refused(413, *limit_error(name, "bytes", limits.FILE_BYTES).problems)
        os.replace(draft, path)
        self.actions.uploads |= {f"{batch}/{name}": path, f"{batch}/": path.parent}
        return JSONResponse({"key": f"{batch}/{name}", "folder": f"{batch}/"})
