"""The command that starts the app."""

import webbrowser
from contextlib import suppress
from pathlib import Path
from threading import Thread
from typing import Annotated

from typer import Argument, Option

from netavail.cli import console


def open_(
    study: Annotated[
        Path | None, Argument(help="A study to open, and to follow when saved.")
    ] = None,
    port: Annotated[int, Option(help="Default: any that is free.", show_default=False)] = 0,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Do the whole job in a browser."""
    from netavail.app.launcher import serve  # slow to import

    def started(address: str) -> None:
        console.show(f"netavail is at {address} until you press Ctrl-C")
        if not no_browser:
            Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    with suppress(KeyboardInterrupt):
        serve(study, port, started)
