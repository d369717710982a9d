"""Starting the app on this computer alone, and ending it."""

import errno
import os
import secrets
import socket
import sys
import tempfile
import threading
import time
import webbrowser
from collections.abc import Callable
from pathlib import Path

import uvicorn

from netavail.app.guard import Guard
from netavail.app.server import Server
from netavail.app.workspace import Workspace
from netavail.model.problem import InputError, input_error

_FORGOTTEN_S = 3600  # with no console and no page, nobody could stop it


def _listening(port: int) -> socket.socket:
    try:
        return socket.create_server(("127.0.0.1", port))
    except (OSError, OverflowError) as error:
        busy = getattr(error, "errno", None) in (errno.EADDRINUSE, 10048)  # the second is Windows's
        message = f"Port {port} {'is in use' if busy else 'cannot be used'}."
        raise input_error(message, "Leave out --port, and a free one is taken.") from None


def serve(
    study: Path | None, port: int, started: Callable[[str], object], alone: bool = False
) -> None:
    """Until it is told to quit. If it is `alone`, also once its page is long gone."""
    if study and not study.exists():
        raise input_error("There is no such file or folder.", "Check the path.", str(study))
    token, own = secrets.token_urlsafe(24), tempfile.TemporaryDirectory("", "netavail-", None, True)
    with _listening(port) as listener, own as folder:
        port, space = listener.getsockname()[1], Workspace(Path(folder).resolve())

        def stop() -> None:
            web.should_exit = True

        server = Server(space, token, stop)
        config = uvicorn.Config(
            Guard(server.app, token, port),
            log_config=None,
            access_log=False,  # it would hold the token
            lifespan="off",
            ws="none",
            timeout_graceful_shutdown=2,
        )
        web = uvicorn.Server(config)
        if study:
            space.jobs.start("Reading the study", lambda: space.open(study.resolve()))
        if alone:
            threading.Thread(target=_end_when_forgotten, args=(server, stop), daemon=True).start()
        started(f"http://127.0.0.1:{port}/{token}/")
        web.run([listener])


def _end_when_forgotten(server: Server, stop: Callable[[], None]) -> None:
    """Minutes are counted, and not read off the clock: a laptop may have slept."""
    quiet, heard = 0, server.last_heard
    while quiet < _FORGOTTEN_S or any(s.unsaved for s in server.space.scenarios):
        time.sleep(60)
        quiet, heard = quiet + 60 if server.last_heard == heard else 0, server.last_heard
    stop()


def launch() -> None:
    """`netavail-app`, which has no console. A workbook can be dropped on its icon."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        serve(Path(sys.argv[1]) if sys.argv[1:] else None, 0, webbrowser.open, alone=True)
    except InputError:  # no such file: the start page asks for one
        serve(None, 0, webbrowser.open, alone=True)
