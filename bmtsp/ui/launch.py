"""Starts the dashboard's server in this process."""

from __future__ import annotations

import ipaddress
import os

from streamlit.web import cli

from bmtsp.files.assemble import Built
from bmtsp.locations import DASHBOARD
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits.tariffs import priced_draft

LOOPBACK_NAMES = ("localhost", "*.localhost", "127.0.0.1", "::1")
"""The names of this computer. The dashboard's configuration allows the same ones when no address is given."""

opened: list[Draft] = []
"""The network named on the command line, which new visitors see in place of a sample."""


def launch(built: Built | None, name: str, address: str | None, port: int | None) -> None:
    """Runs the dashboard until it is stopped. New visitors see `built`, if it is given, in place of a sample."""
    opened[:] = [priced_draft(built, name)] if built else []
    flags = []
    if address and "STREAMLIT_SERVER_ALLOWED_HOSTS" not in os.environ:
        hosts = [address, *LOOPBACK_NAMES] if _is_loopback(address) else ["*"]
        flags += [f"--server.allowedHosts={host}" for host in hosts]
    flags += [f"--server.{flag}={value}" for flag, value in (("address", address), ("port", port)) if value]
    cli.main(["run", str(DASHBOARD / "app.py"), *flags], prog_name="streamlit")


def _is_loopback(address: str) -> bool:
    try:
        return ipaddress.ip_address(address).is_loopback
    except ValueError:
        return address.lower() == "localhost"
