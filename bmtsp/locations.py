"""Where the dashboard's scripts and the samples are, in a wheel and in a checkout."""

from __future__ import annotations

from pathlib import Path

_PACKAGE = Path(__file__).absolute().parent  # Not resolved: Windows would turn a mapped drive into a network path.
DASHBOARD = _PACKAGE / "dashboard" if (_PACKAGE / "dashboard" / "app.py").exists() else _PACKAGE.parent
SAMPLES = DASHBOARD / "sample_data"
