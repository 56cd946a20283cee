"""Starts the dashboard's server in this process."""

from __future__ import annotations

from streamlit.web import cli

from bmtsp.instance import Instance
from bmtsp.locations import DASHBOARD

opened: list[Instance] = []
"""The instance named on the command line, which new visitors see in place of a sample."""


def launch(instance: Instance | None, address: str | None, port: int | None) -> None:
    opened[:] = [instance] if instance else []
    flags = [f"--server.{name}={value}" for name, value in (("address", address), ("port", port)) if value]
    cli.main(["run", str(DASHBOARD / "app.py"), *flags], prog_name="streamlit")
