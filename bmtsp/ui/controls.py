"""Every input of the dashboard. Each is drawn from a value that is held elsewhere, and has none of its own.

A `Binding` says what a control shows, and what to do when the user changes it. The value belongs to the draft, to an
upload, or to the visitor's bookmark (see `kept`). A control keeps its key as long as the browser shows that value.
When the value changes in any other way, as by Undo, the control starts afresh under a key that was never used, so
whatever the browser still remembers of the old one counts for nothing.

A control on screen is never given a value through Streamlit's session state. The browser ignores such a value while
the control is in a closed menu, and later sends the old one back as if the user had typed it.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar, cast

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from bmtsp.ui import widgets
from bmtsp.ui.session import Session, current
from bmtsp.ui.widgets import literal

Value = TypeVar("Value")
DECIMAL_MARKS = {".": "Point: 1,234.5", ",": "Comma: 1.234,5"}


@dataclass(frozen=True)
class Binding(Generic[Value]):
    """The value that a control shows, and the function that is given a new one. No two on a page share a `name`."""

    name: str
    value: Value
    change: Callable[[Value], object]


@dataclass(frozen=True)
class Kept(Binding[Any]):
    """A binding whose value is one of the fields of the visitor's bookmark."""

    fields: Mapping[str, Any]

    def latest(self) -> Any:
        """Returns the value as it is now.

        A button needs this, as the control may have changed since both were drawn.
        """
        return self.fields.get(self.name, self.value)


def kept(name: str, usual: Any = None) -> Kept:
    """Binds a control to the visitor's bookmark in this network, where its value outlasts pages, tabs and reloads.

    The value is stored as JSON. It is `usual` until the user changes it.
    """
    fields = current().bookmark.fields
    value = fields.get(name, usual)
    is_of_its_type = usual is None or value is None or isinstance(value, type(usual))
    return Kept(name, value if is_of_its_type else usual, lambda new: fields.__setitem__(name, new), fields)


class Control:
    """The record of one control on screen: its key, the value that it was drawn with, and the value that it shows."""

    def __init__(self, key: str, binding: Binding[Any], shape: object, read: Callable[[Any], Any]) -> None:
        self.key, self.binding, self.shape, self._read = key, binding, shape, read
        self.default = self.shown = binding.value

    def take_edits(self, session: Session, state: Mapping[str, Any]) -> None:
        """Passes the control's value to its binding, if the user has changed it."""
        if self.key in state and (value := self._read(state[self.key])) != self.shown:
            self.shown = value
            session.inputs += 1
            session.attempt(lambda: self.binding.change(value))


def bind(binding: Binding[Any], shape: object = None, read: Callable[[Any], Any] = lambda value: value) -> Control:
    """Returns the control, with the key and the default that a widget needs in order to show this binding.

    A control also starts afresh when its `shape` changes, such as its list of options. `read` turns the widget's
    state into a value of the binding.
    """
    session, name = current(), binding.name
    with session.lock:
        control = session.screen.get(Control, name)
        if control and (control.shown, control.shape) == (binding.value, shape) and control.key in st.session_state:
            control.binding = binding
        else:
            # A restarted server gives its first controls the same keys, and so gets what the browser has for them.
            key = widgets.stable_key(name, binding.value, session.screen.count(name))
            control = Control(key, binding, shape, read)
        session.screen.put(control, name)
    return control


def text(label: str, binding: Binding[str], **options: Any) -> str:
    """Draws a box for one line of text, and returns the bound value."""
    control = bind(binding)
    st.text_input(label, control.default, key=control.key, **options)
    return binding.value


def long_text(label: str, binding: Binding[str], **options: Any) -> str:
    """Draws a box for several lines of text, and returns the bound value."""
    control = bind(binding)
    st.text_area(label, control.default, key=control.key, **options)
    return binding.value


def checkbox(label: str, binding: Binding[bool], as_switch: bool = False, **options: Any) -> bool:
    """Draws a checkbox or a switch, and returns the bound value."""
    control = bind(binding)
    (st.toggle if as_switch else st.checkbox)(label, control.default, key=control.key, **options)
    return binding.value


def number(label: str, binding: Binding[int | None], most: int, **options: Any) -> int | None:
    """Draws a box for a whole number from 1 to `most`, and returns the number, or None while the box is empty.

    A bound value above `most` is shown as `most`.
    """
    value = min(max(binding.value, 1), most) if isinstance(binding.value, int) else None
    control = bind(Binding(binding.name, value, binding.change), most)
    # A box that is given a default cannot be emptied again, so this one gets its first value by its fresh key.
    if control.key not in st.session_state:
        st.session_state[control.key] = control.default
    st.number_input(label, 1, most, None, key=control.key, **options)
    return value


def slider(label: str, binding: Binding[Any], most: int) -> Any:
    """Draws a slider from 1 to `most`, and returns its value. If the bound value is a list of two, it is a range."""
    is_range = isinstance(binding.value, list)
    value = [min(end, most) for end in binding.value] if is_range else min(binding.value, most)
    control = bind(Binding(binding.name, value, binding.change), most, list if is_range else int)
    st.slider(label, 1, most, control.default, key=control.key)
    return value


def select(
    label: str,
    binding: Binding[Any],
    values: Sequence[Value],
    show: Callable[[Value], str] = str,
    required: bool = True,
    **options: Any,
) -> Value:
    """Draws a drop-down list of `values`, each labelled by `show`, and returns the chosen one.

    If the bound value is none of them, the first is chosen, or None if a choice is not `required`.
    """
    control, value = _among(binding, values, show, required)
    index = None if control.default is None else values.index(control.default)
    st.selectbox(label, values, index, show, control.key, **options)
    return cast(Value, value)


def optional(
    label: str,
    binding: Binding[Any],
    values: Sequence[str],
    show: Callable[[str], str] = str,
    nothing: str = "Any",
    **options: Any,
) -> str | None:
    """Works like `select`, but the list starts with the label `nothing`, which stands for None."""
    nothing += "\u2060"  # An invisible joiner tells it from a site that has the same name.
    shown = Binding(binding.name, binding.value or "", lambda value: binding.change(value or None))
    return select(label, shown, ["", *values], lambda value: show(value) if value else nothing, **options) or None


def pills(
    label: str,
    binding: Binding[Any],
    values: Sequence[Value],
    show: Callable[[Value], str] = str,
    required: bool = True,
    joined: bool = False,
    **options: Any,
) -> Value:
    """Works like `select`, but shows all values as buttons. With `joined` they form one bar."""
    control, value = _among(binding, values, show, required)
    draw: Any = st.segmented_control if joined else st.pills
    options |= {"default": control.default, "required": required, "key": control.key}
    draw(label, values, format_func=lambda own: literal(show(own)), **options)
    return cast(Value, value)


def _among(
    binding: Binding[Any], values: Sequence[Value], show: Callable[[Value], str], required: bool
) -> tuple[Control, Value | None]:
    """Binds a choice among `values`, and returns its control and the value that it shows."""
    value = binding.value if binding.value in values else values[0] if required and values else None
    return bind(Binding(binding.name, value, binding.change), [(own, show(own)) for own in values]), value


def several(
    label: str, binding: Binding[Any], values: Sequence[str], show: Callable[[str], str] = str, **options: Any
) -> list[str]:
    """Draws a choice of any number of `values`, and returns those chosen that are still offered."""
    offered = set(values)
    chosen = [value for value in binding.value if value in offered]
    control = bind(Binding(binding.name, chosen, binding.change), [(own, show(own)) for own in values], list)
    st.multiselect(label, values, control.default, show, control.key, **options)
    return chosen


def several_pills(label: str, binding: Binding[Any], values: Sequence[str]) -> list[str]:
    """Works like `several`, but shows all values as buttons."""
    chosen = [value for value in binding.value if value in values]
    control = bind(Binding(binding.name, chosen, binding.change), list(values), list)
    st.pills(label, values, selection_mode="multi", default=control.default, format_func=literal, key=control.key)
    return chosen


def decimal_mark(binding: Binding[Any], **options: Any) -> str | None:
    """Draws the choice of a decimal mark, and returns the mark, or None if it is to be detected."""
    marks, show = list(DECIMAL_MARKS), DECIMAL_MARKS.__getitem__
    return optional("Decimal mark", binding, marks, show, "Detect the decimal mark", width=220, **options)


def name_form(name: str, label: str, button: str, act: Callable[[str], object], **options: Any) -> None:
    """Draws a box for a name, with a button that passes the name to `act`.

    A name that `act` refuses stays in the box, with the reason below it.
    """
    session, box = current(), kept(name, "")

    def submit() -> None:
        if session.submit(name, lambda: act(box.latest())):
            box.change("")

    with st.form(f"form-{name}", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        text(label, box, width=230)
        widgets.action(button, submit, submit=True, **options)
    widgets.refusal(name)


def tabs(name: str, contents: Mapping[str, Callable[[], object]]) -> None:
    """Draws tabs, and calls only the function of the open one. It stays open across pages, networks and reloads."""
    opened, labels = current().bookmark.tabs, list(contents)
    label = opened[name] if opened.get(name) in contents else labels[0]
    control = bind(Binding(name, label, lambda new: opened.__setitem__(name, new)), labels)
    with st.container(key=name):
        containers = st.tabs(labels, default=control.default, key=control.key, on_change="rerun")
    with containers[labels.index(label)]:
        contents[label]()


def menu(label: str, icon: str) -> DeltaGenerator | None:
    """Draws a menu of the heading, and returns its container if it is open. Emptying `Session.menu` closes it."""
    session = current()

    def change(is_open: bool) -> None:
        if is_open or session.menu == label:
            session.menu = label if is_open else ""

    name = f"menu-{label}"
    if not session.screen.get(Control, name):  # On a new page it starts closed.
        change(False)
    control = bind(Binding(name, session.menu == label, change))
    popover = st.popover(label, icon=icon, type="tertiary", key=control.key, on_change="rerun")
    return popover if popover.open else None


def expander(label: str, binding: Binding[bool]) -> DeltaGenerator:
    """Draws an expander that is open while the bound value is true, and returns its container."""
    control = bind(binding, label)
    return st.expander(label, control.default, key=control.key, on_change="rerun")


def uploader(label: str, name: str, receive: Callable[[dict[str, bytes]], object], **options: Any) -> None:
    """Draws a box for uploads, and passes the files to `receive` by name. The box is emptied after each upload."""

    def change(uploaded: list[Any]) -> None:
        files: dict[str, bytes] = {}
        for file in uploaded:
            files[file.name if file.name not in files else f"{len(files) + 1} {file.name}"] = file.getvalue()
        receive(files)

    control = bind(Binding(name, [], change), read=lambda files: list(files or ()))
    st.file_uploader(label, accept_multiple_files=True, key=control.key, **options)
