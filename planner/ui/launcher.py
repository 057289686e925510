"""Starts the dashboard's server. It imports little: `preloading` does the rest."""

import os
import socket

from streamlit.runtime import forward_msg_queue
from streamlit.runtime.pages_manager import PagesManager
from streamlit.web import cli

from planner.errors import InputError
from planner.resources import ROOT
from planner.ui import preloading, tiles, visitors

_ADDRESS = "127.0.0.1"


def launch(
    port: int | None,
    tiles_url: str | None,
    tiles_credit: str | None,
    host: str | None,
    shared: bool,
) -> None:
    """Serve until interrupted. Without a port, Streamlit takes the first free one from 8501."""
    address = host or _ADDRESS
    _check(address, port)
    visitors.serve(alone=address in visitors.LOOPBACK and not shared)
    tiles.choose(tiles_url, tiles_credit)
    # Seeing a folder called pages, Streamlit would skip app.py if the first visit is a deep link.
    PagesManager.uses_pages_directory = False
    _keep_answers()
    preloading.start()

    # Flags outrank any Streamlit settings that the user has for other programs.
    flags = [f"--server.address={address}", "--browser.gatherUsageStats=false"]
    # Visitors come by any name of this machine, and each sees only their own work.
    flags += [] if host is None and not shared else ["--server.allowedHosts=*"]
    flags += [] if port is None else [f"--server.port={port}"]
    with cli.main.make_context("streamlit", ["run", str(ROOT / "app.py"), *flags]) as context:
        cli.main.invoke(context)  # unlike a call, it lets Ctrl-C through


def _keep_answers() -> None:
    """As a run starts, Streamlit drops most messages that it has yet to send. An upload or a
    download that lost its answer in that way would wait for good."""
    if hasattr(forward_msg_queue, "_LIFECYCLE_MSG_TYPES"):  # a private name must not stop a start
        forward_msg_queue._LIFECYCLE_MSG_TYPES |= {
            "file_urls_response",
            "backend_operation_response",
        }


def _check(address: str, port: int | None) -> None:
    if port is not None and not 0 < port < 65536:
        raise InputError(f"--port must be from 1 to 65535, not {port}.")
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    for what, number in ((f"The address {address}", 0), (f"Port {port}", port or 0)):
        try:
            socket.create_server((address, number), family=family).close()
        except OSError as error:
            known = error.errno and error.errno > 0
            reason = os.strerror(error.errno or 0).lower() if known else "it is not known"
            raise InputError(f"{what} cannot be used: {reason}. Choose another.") from error
