"""Moves on the pages of an `AppTest`."""

import bmtsp
from bmtsp.exports.csv_and_json import plan_csv
from bmtsp.workspace.storage import kept_files


def open_tab(app, name, tab):
    app.session_state["session"].bookmark.tabs[name] = tab
    return app.run()


def shown(app):
    """All that is on the page, as text."""
    assert not app.exception
    assert [error.value for error in app.error] == []
    kinds = ("markdown", "caption", "warning", "info", "success", "subheader")
    texts = [own.value for kind in kinds for own in app.get(kind)]
    texts += [table.value.to_csv() + table.proto.columns for table in app.dataframe]
    texts += [chart.proto.spec for chart in app.get("plotly_chart")]
    return "\n".join([*texts, *(option for box in app.selectbox for option in box.options)])


def every_tab(start, instance):
    """The text of each tab of the pages that show plans, with two scenarios and an exported plan as today's."""
    app = start(instance)
    session = app.session_state["session"]
    session.bookmark.today = kept_files.kept({"today.csv": plan_csv(bmtsp.solve(instance).plan(-1))})
    session.desk.save_scenario("First")
    session.desk.save_scenario("Second")
    seen = []
    for page, key in (("trade_offs", "plan"), ("compare", "compare"), ("method", "none")):
        app.switch_page(f"pages/{page}.py").run()
        seen += [shown(open_tab(app, key, tab)) for tab in [tab.label for tab in app.tabs] or [None]]
    return seen
