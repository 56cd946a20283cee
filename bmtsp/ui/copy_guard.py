"""Keeps a name such as =1+1 from leaving a table as a spreadsheet's formula.

Streamlit's own `client.disableDataExport` would also end all copying, in the editors too.
"""

from __future__ import annotations

import json
from contextlib import AbstractContextManager, nullcontext

import pandas as pd
import streamlit as st

from bmtsp.files.writing.csv_text import FORMULA, HARMLESS

GUARDED = "holds-a-formula"
"""The key of a container starts with this if the table in it must not be copied."""
NOT_COPIED = "Not copied: this table holds text that a spreadsheet would take for a formula. Exports keep it as text."
"""This goes to the clipboard instead, or its earlier contents could be mistaken for the table's."""
HTML = f"""<style>
[data-testid="stElementToolbarButton"]:has([aria-label^="Download as CSV"]) {{ display: none; }}
</style>
<script>
window.guardCopying ??= event => {{
  if (!document.activeElement?.closest('[class*="st-key-{GUARDED}"]')) return;
  event.clipboardData.setData("text/plain", {json.dumps(NOT_COPIED)});
  event.preventDefault();
  event.stopImmediatePropagation();
}};
for (const kind of ["copy", "cut"]) addEventListener(kind, window.guardCopying, true);
</script>"""


def guard(key: str, frame: pd.DataFrame) -> AbstractContextManager[object]:
    """Returns the context in which to draw the table of `frame`. It blocks copying if the table holds a formula."""
    return st.container(key=f"{GUARDED}-{key}") if holds_a_formula(frame) else nullcontext()


def holds_a_formula(frame: pd.DataFrame) -> bool:
    """Whether a spreadsheet would treat one of the table's texts as a formula if it were pasted there."""
    columns = [column for _, column in frame.items() if not pd.api.types.is_numeric_dtype(column)]
    if not columns:
        return False
    texts = pd.concat(pd.Series(column.unique(), dtype="str") for column in columns).dropna().str.lstrip('" ')
    return bool((texts.str.count(FORMULA).gt(0) & ~texts.str.fullmatch(HARMLESS)).any())
