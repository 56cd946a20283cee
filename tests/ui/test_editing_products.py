"""The Network page for a network with products and periods, without a browser."""

import pytest

from tests.orchard import orchard
from tests.ui.pages import open_tab

TABS = ["Matrices", "Supply and demand", "Sites", "Lanes, with min and max", "Paste a matrix", "Sizes and recipes"]


def press(app, label):
    next(button for button in app.button if button.label == label).click().run()
    assert not app.exception


def test_every_tab_shows_one_product_while_goods_lost_are_a_criterion(start):
    lanes = "from,to,loss share,cost,co2\nFarm,North,0.1,1,1\nNorth,York,,2,1\n"
    app = start(orchard(lanes=lanes)).switch_page("pages/network.py").run()
    for label, option in (("Product", "kegs"), ("Second criterion", "lost")):
        next(box for box in app.selectbox if box.label == label).set_value(option).run()
    assert app.session_state["session"].draft.criteria == ("cost", "lost")
    assert [text.value for text in app.markdown if "per unit" in text.value] == ["**cost** per unit of kegs"]
    for tab in TABS:
        assert not open_tab(app, "views", tab).exception
    press(open_tab(app, "views", "Sites"), "Add tariffs")
    assert [tab.label for tab in app.tabs] == [*TABS, "Tariffs"]


@pytest.mark.parametrize("kind", ["product", "period"])
def test_the_selector_replaces_the_stages_once_they_are_turned(start, paper, kind):
    app = start(paper).switch_page("pages/network.py").run()
    assert kind.title() not in [box.label for box in app.selectbox]
    press(app, f"Turn the stages into {kind}s")
    assert next(box for box in app.selectbox if box.label == kind.title()).options[1:] == list(paper.stages)
