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
NOT_COPIED = "Not copied: this table holds text that a spreadsheet would take for a formula. Exports keep it as text."
"""What is pasted instead, or the clipboard's earlier contents could pass for the table's."""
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
    """Around the table that shows `frame`."""
    return st.container(key=f"{GUARDED}-{key}") if holds_a_formula(frame) else nullcontext()


def holds_a_formula(frame: pd.DataFrame) -> bool:
    """Whether a spreadsheet would calculate one of its texts if it were pasted there."""
    columns = [column for _, column in frame.items() if not pd.api.types.is_numeric_dtype(column)]
    if not columns:
        return False
    texts = pd.concat(pd.Series(column.unique(), dtype="str") for column in columns).dropna().str.lstrip('" ')
    return bool((texts.str.count(FORMULA).gt(0) & ~texts.str.fullmatch(HARMLESS)).any())
