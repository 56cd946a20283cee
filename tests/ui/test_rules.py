"""The design rules on the Constraints page, and measures as criteria."""

import json

from bmtsp.workspace.sources import samples
from tests.workspace.drafts import priced

ONE_PLANT = "At most 1 of the plants is open."


def constraints(app):
    return app.switch_page("pages/links.py").run()


def labelled(elements, label):
    return next(element for element in elements if element.label == label)


def texts(app):
    assert not app.exception
    return " ".join(element.value for element in (*app.markdown, *app.caption, *app.error))


def with_plants(start, supply):
    draft = priced("opening,*,Leeds,10\nopening,*,Derby,10\n")
    sites = draft.sites.replace({"supply": "15"}, supply)
    return constraints(start(draft.with_table(draft.spec("sites"), sites).checked))


def add(app, kind, label, text):
    app.session_state["session"].bookmark.fields["rule-kind"] = kind
    labelled(app.run().text_input, label).set_value(text).run()
    return labelled(app.button, "Add rule").click().run()


def test_a_rule_is_added_switched_off_compared_and_removed(start):
    app = add(with_plants(start, "20"), "Open sites", "Number of sites", "1")
    assert "The chosen plan has 1." in texts(app)
    labelled(app.toggle, ONE_PLANT).set_value(False).run()
    assert "more than without it" in texts(app)
    assert f"Switched off: {ONE_PLANT}" in texts(app.switch_page("pages/trade_offs.py").run())
    traces = json.loads(app.get("plotly_chart")[0].proto.spec)["data"]
    assert {"Without the rule", "With it"} <= {trace.get("name") for trace in traces}
    labelled(app.button, "Switch on").click().run()
    assert "more than without it" in texts(app)
    labelled(constraints(app).button, "Remove").click().run()
    assert not app.toggle
    assert "this rule costs" not in texts(app)


def test_a_rule_is_changed_and_a_wrong_number_is_refused(start):
    app = add(with_plants(start, "20"), "Open sites", "Number of sites", "1")
    for number, expected in (("1.5", ONE_PLANT), ("2", "At most 2 plants are open.")):
        labelled(app.text_input, "At most").set_value(number)
        labelled(app.button, "Change rule").click().run()
        assert [toggle.label for toggle in app.toggle] == [expected]
        assert ("Give a whole number" in texts(app)) == (number == "1.5")


def test_rules_that_leave_no_plan_lead_to_their_page(start):
    app = add(with_plants(start, "15"), "Open sites", "Number of sites", "1")
    for is_on in (False, True):
        labelled(app.toggle, ONE_PLANT).set_value(is_on).run()
    assert "There are plans without this rule, but none with it." in texts(app)
    links = app.switch_page("pages/trade_offs.py").run().get("page_link")
    assert any("Constraints" in link.proto.label for link in links)


def test_the_papers_example_offers_rules_only_at_second_sight(start):
    app = constraints(start(samples.sample("paper")))
    assert "Add a rule" not in [pills.label for pills in app.get("button_group")]
    app.session_state["session"].bookmark.fields["link-kind"] = "Share"
    assert "Add a rule" in [pills.label for pills in app.run().get("button_group")]


def test_every_page_bears_a_criterion_that_is_no_column(start):
    app = with_plants(start, "20").switch_page("pages/network.py").run()
    second = labelled(app.selectbox, "Second criterion")
    second.select_index(second.options.index("demand from beyond … km")).run()
    labelled(app.text_input, "From beyond this many km").set_value("300").run()
    assert app.session_state["session"].draft.checked.criteria == ("cost", "distance over 300")
    for page in ("links", "trade_offs", "compare", "method", "network"):
        assert not app.switch_page(f"pages/{page}.py").run().exception, page
