"""The pages that show plans, on networks with products, periods and stock."""

import pytest

from tests.orchard import LINKS, SITES, generated_names, mapped_orchard, orchard
from tests.ui.pages import every_tab, open_tab, shown

NETWORKS = {
    "a map, tariffs, openings and losses": mapped_orchard,
    "links": lambda: orchard(links=LINKS + "few,North,York,road,,each,1,<=,100\n"),
    "separate parts": lambda: orchard(
        sites="site,product,supply,demand\nFarm,pears,9,\nFarm,kegs,9,\nYork,pears,,4\nYork,kegs,,3\n", charges=None
    ),
    "only stock": lambda: orchard(
        sites="site,supply,demand,final stock\nFarm,9,,\nNorth,,,2\nYork,,4,\n", products=None, periods=None
    ),
}


def choose(app, label, value):
    next(box for box in app.selectbox if box.label == label).set_value(value).run()


@pytest.mark.parametrize("name", NETWORKS)
def test_no_page_shows_a_generated_name(start, name):
    seen = every_tab(start, NETWORKS[name]())
    text = "\n".join(seen)
    assert "Used in every plan" in text
    assert "Today's plan keeps every rule." in text
    assert generated_names(text) == []
    assert "Stage 1" not in text


def test_one_choice_of_product_and_period_governs_the_shipments_the_flows_and_the_sites(start):
    app = start(orchard())
    assert "each counts by its size" in shown(app)
    choose(app, "Product", "kegs")
    choose(app, "Period", "June")
    app.switch_page("pages/method.py").run().switch_page("pages/trade_offs.py")
    shipments, use = (table.value for table in open_tab(app, "plan", "Sites and full lanes").dataframe)
    assert shipments.iloc[:, [0, 1, 3]].to_numpy().tolist() == [["North", "York", 40]]
    assert use.iloc[:, 3].tolist() == ["June"]
    assert "Farm" not in open_tab(app, "plan", "Flows").get("plotly_chart")[-1].proto.spec


def test_whole_units_are_not_offered_where_goods_are_lost(start):
    app = start(orchard(sites=SITES.replace(",300", ",300,,,0.1")))
    assert "Whole units cannot be found, as a loss share" in shown(app)
    assert "Find whole units" not in [button.label for button in app.button]
    assert [metric.label for metric in app.metric] == ["cost", "co2", "lost"]
