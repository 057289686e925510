"""Starts the dashboard's server.

Nothing here may import streamlit_folium, whose map registers itself only with a running server.
"""

import os
import socket
import threading

from streamlit.runtime.pages_manager import PagesManager
from streamlit.web import cli

from planner.errors import InputError
from planner.goals.solvers import SOLVERS, warm_up
from planner.resources import ROOT
from planner.ui import tiles

_ADDRESS = "127.0.0.1"


def launch(port: int | None, tiles_url: str | None, tiles_credit: str | None) -> None:
    """Serve until interrupted. Without a port, Streamlit takes the first free one from 8501."""
    if port is not None:
        _check_port(port)
    tiles.choose(tiles_url, tiles_credit)
    # Seeing a folder called pages, Streamlit would skip app.py if the first visit is a deep link.
    PagesManager.uses_pages_directory = False
    threading.Thread(target=_warm_up_all, daemon=True).start()

    # Flags outrank any Streamlit settings that the user has for other programs.
    flags = [f"--server.address={_ADDRESS}", "--browser.gatherUsageStats=false"]
    flags += [] if port is None else [f"--server.port={port}"]
    cli.main(["run", str(ROOT / "app.py"), *flags], standalone_mode=False)


def _warm_up_all() -> None:
    for goal in SOLVERS:
        warm_up(goal, "auto")


def _check_port(port: int) -> None:
    if not 0 < port < 65536:
        raise InputError(f"--port must be from 1 to 65535, not {port}.")
    try:
        socket.create_server((_ADDRESS, port)).close()
    except OSError as error:
        reason = os.strerror(error.errno or 0).lower()
        raise InputError(f"Port {port} cannot be used: {reason}. Choose another.") from error
