import pandas as pd
import pytest

from bmtsp.ui.copy_guard import holds_a_formula


@pytest.mark.parametrize(
    ("name", "expected"), [("Leeds", False), ("-20", False), (None, False), ("=1+1", True), (' "@SUM(A1)', True)]
)
def test_what_a_spreadsheet_would_calculate(name, expected):
    frame = pd.DataFrame({"from": "Bath", "to": ["York", name], "quantity": [1.0, -2.0]})
    assert holds_a_formula(frame) == holds_a_formula(frame.astype({"to": "category"})) == expected


def test_numbers_alone_hold_no_formula():
    assert not holds_a_formula(pd.DataFrame({"quantity": [1.0, -2.0]}))
