import threading
from types import SimpleNamespace

import streamlit as st

from bmtsp.ui.session import Session


class Box:
    def __init__(self):
        self.taken = []

    def take_edits(self, session, state):
        self.taken.append(state.get("box"))


def test_an_edit_that_waits_for_an_earlier_one_outlasts_a_page_switch(monkeypatch):
    session, box, state, was_read = Session(None, None, None, None), Box(), {"box": "typed"}, threading.Event()
    session.screen.put(box)

    def to_dict():
        copied = dict(state)
        was_read.set()
        return copied

    monkeypatch.setattr(st, "session_state", SimpleNamespace(to_dict=to_dict))
    with session.lock:
        run = threading.Thread(target=session.take_edits)
        run.start()
        was_read.wait(2)
        state.clear()
    run.join()
    assert box.taken == ["typed"]
