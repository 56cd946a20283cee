"""The Network page for a network with design rules, without a browser."""

import pytest

from tests.ui.pages import open_tab
from tests.workspace.ruled_drafts import short, staged


@pytest.mark.parametrize("ruled", [staged, short])
def test_every_tab_bears_rules_and_a_criterion_that_is_no_column(start, ruled):
    app = start(ruled("distance over 400").checked).switch_page("pages/network.py").run()
    titles = [text.value.split("**")[1] for text in app.markdown if text.value.startswith("**")]
    assert titles[-3:] == ["cost", "distance", "cost per trip"]
    for tab in ("Sites", "Paste a matrix", "Lanes, with min and max"):
        assert not open_tab(app, "views", tab).exception
    next(button for button in app.button if button.label == "Add columns for trips").click().run()
    assert "min load" in app.session_state["session"].draft.lanes
