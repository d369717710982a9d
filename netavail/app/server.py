"""The app's addresses, and what each of them answers.

The *workspace* holds the open study. An *action* is something that the page asks for, and it runs
in the background as a *job*. The *token* is the secret that `guard.py` checks.
"""

import os
import time
from collections.abc import Callable
from http import HTTPStatus
from pathlib import Path
from typing import Any

from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.routing import Mount, Route

from netavail import limits
from netavail.api.changes import FormFields
from netavail.app.actions import LONGEST_FILE_STEM, Actions
from netavail.app.jobs import Job
from netavail.app.views import problems_view, workspace_view
from netavail.app.workspace import Workspace
from netavail.messages import message
from netavail.model.notation.text import safe_name
from netavail.model.problem import Problem, limit_error
from netavail.report.html.fragments import shared_file

_STATIC_FOLDER = Path(__file__).with_name("static")
_MEDIA_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css"}
# A report's scripts run in a sandbox with another origin than the app's, which the guard refuses.
_REPORT_POLICY = "sandbox allow-scripts; frame-ancestors 'self'"
_LONGEST_FILE_ENDING = 20


def _refusal(status: HTTPStatus, *problems: Problem) -> Response:
    """Return an error response, with the problems for the page to show."""
    return JSONResponse({"problems": problems_view(problems)}, status)


def _job_view(job: Job) -> dict[str, Any]:
    """Return a job's progress and result, under the names that the page's script reads."""
    return {
        "number": job.number,
        "state": job.state,
        "what": job.stage,
        "share": job.share_done,
        "result": job.result,
        "problems": problems_view(job.problems),
    }


async def _form_fields(request: Request) -> FormFields | None:
    """Return the fields of a request, or None if it is no small JSON object."""
    try:
        if int(request.headers["content-length"]) > limits.APP_FORM_BYTES:
            return None
        fields = await request.json()
        return {name: str(value) for name, value in fields.items()}
    except (KeyError, ValueError, AttributeError, RecursionError):
        return None


def _safe_file_name(given_name: str) -> str:
    """Return the name of an upload without its folders, and fit for any file system."""
    stem, ending = os.path.splitext(Path(given_name.replace("\\", "/")).name)
    name = safe_name(stem, LONGEST_FILE_STEM, set())
    if ending:
        name += "." + safe_name(ending, _LONGEST_FILE_ENDING, set())
    return name


class Server:
    """The web application for one workspace. Every address begins with the token."""

    def __init__(self, workspace: Workspace, token: str, stop: Callable[[], None]) -> None:
        self.workspace = workspace
        self.last_heard = time.monotonic()  # when a page last asked for the state
        self._actions = Actions(workspace)
        self._stop = stop
        self._folder_of_batch: dict[str, Path] = {}
        routes = [
            Route("/", self._static_file),
            Route("/static/{name}", self._static_file),
            Route("/state", self._state),
            Route("/view", self._view),
            Route("/jobs/{number:int}", self._job),
            Route("/files/{number:int}", self._download),
            Route("/do/{action}", self._start_action, methods=["POST"]),
            Route("/upload", self._upload, methods=["PUT"]),
        ]
        self.app = Starlette(routes=[Mount(f"/{token}", routes=routes)])

    def _static_file(self, request: Request) -> Response:
        """Serve a file of the page, or one that it shares with the HTML report."""
        name = request.path_params.get("name", "index.html")
        own_files = {file.name: file for file in _STATIC_FOLDER.iterdir()}
        if name in own_files:
            text: str | None = own_files[name].read_text(encoding="utf-8")
        else:
            text = shared_file(name)
        if text is None:
            return Response(status_code=HTTPStatus.NOT_FOUND)
        return Response(text, media_type=_MEDIA_TYPES[Path(name).suffix])

    def _state(self, _: Request) -> Response:
        """Answer the page's regular call, which is also the moment to look for a saved file."""
        self.last_heard = time.monotonic()
        self.workspace.reload_if_saved()
        job = self.workspace.jobs.running
        job_view = _job_view(job) if job else None
        return JSONResponse({"version": self.workspace.version, "job": job_view})

    def _view(self, _: Request) -> Response:
        """Answer with all that the page shows. The page asks when the version has changed."""
        with self.workspace.jobs.lock:  # No job may commit while the view is being made.
            view = workspace_view(self.workspace)
        return JSONResponse(view)

    def _job(self, request: Request) -> Response:
        """Answer with a job's progress or result, unless the job is too old to be kept."""
        job = self.workspace.jobs.by_number.get(request.path_params["number"])
        if job is None:
            return _refusal(HTTPStatus.NOT_FOUND, Problem(message("app.job_is_gone")))
        return JSONResponse(_job_view(job))

    def _download(self, request: Request) -> Response:
        """Serve a file that an action has made: to be saved, or with ?show to be shown."""
        number = request.path_params["number"]
        # The number is from the address, so it may be of no file that was made.
        if number >= len(self._actions.downloads):
            return Response(status_code=HTTPStatus.NOT_FOUND)
        path = self._actions.downloads[number]
        name = None if "show" in request.query_params else path.name
        headers = {"Content-Security-Policy": _REPORT_POLICY}
        return FileResponse(path, headers=headers, filename=name)

    async def _start_action(self, request: Request) -> Response:
        """Start an action as a job. Only cancel and quit are done at once.

        A malformed or unknown request is refused, and so is any while another job is running.
        """
        action = request.path_params["action"]
        if action in ("cancel", "quit"):
            self.workspace.jobs.cancel()
            if action == "quit":
                self._stop()
            return JSONResponse({})
        fields = await _form_fields(request)
        work = None if fields is None else self._actions.work_for(action, fields)
        if work is None:
            return _refusal(HTTPStatus.BAD_REQUEST, Problem(message("app.bad_request")))
        job = self.workspace.jobs.start("Working", work)
        if job is None:
            return _refusal(HTTPStatus.CONFLICT, Problem(message("app.busy")))
        return JSONResponse(_job_view(job))

    async def _upload(self, request: Request) -> Response:
        """Take one file, and return the keys by which the page can name it and its folder.

        Files of one batch share a folder, so that a study finds its catalog and its routes.

        A file that is too large is refused.
        """
        batch = request.query_params.get("batch", "")
        name = _safe_file_name(request.query_params.get("name", ""))
        if batch not in self._folder_of_batch:
            self._folder_of_batch[batch] = self.workspace.new_folder()
        partial_file = self.workspace.new_folder() / "part"
        size = 0
        with partial_file.open("wb") as stream:
            # A file that is too large is still read to its end, or the browser would see no answer.
            async for chunk in request.stream():
                size += len(chunk)
                if size <= limits.FILE_BYTES:
                    stream.write(chunk)
        if size > limits.FILE_BYTES:
            partial_file.unlink()
            problems = limit_error(name, "bytes", limits.FILE_BYTES).problems
            return _refusal(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, *problems)
        path = partial_file.replace(self._folder_of_batch[batch] / name)
        file_key = f"{batch}/{name}"
        folder_key = f"{batch}/"
        self._actions.uploads[file_key] = path
        self._actions.uploads[folder_key] = path.parent
        return JSONResponse({"key": file_key, "folder": folder_key})
