"""Moves on the pages of an `AppTest`."""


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
