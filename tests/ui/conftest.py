import pytest
from streamlit.testing.v1 import AppTest

from bmtsp.locations import DASHBOARD
from bmtsp.solver.simplex import warm_up
from bmtsp.ui import launch, widgets
from bmtsp.workspace.draft import Draft


@pytest.fixture
def start(monkeypatch):
    warm_up.ready(600)
    monkeypatch.setattr(widgets, "PATIENCE_SECONDS", 60)

    def start_on(instance):
        monkeypatch.setattr(launch, "opened", [Draft.of(instance)])
        return AppTest.from_file(DASHBOARD / "app.py", default_timeout=90).run()

    return start_on
