"""Moves on the pages of an `AppTest`."""


def open_tab(app, name, tab):
    app.session_state["session"].bookmark.tabs[name] = tab
    return app.run()
