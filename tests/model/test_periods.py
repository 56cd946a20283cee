import pytest

from bmtsp.model.tables.periods import in_order


@pytest.mark.parametrize(
    "periods",
    [
        ["2", "9", "10"],
        ["Jan", "February", "Apr"],
        ["Nov", "Dec", "Jan"],
        ["week 2", "week 10"],
        ["2026-9", "2026-12", "2027-01"],
        ["Dec 2026", "Feb 2027", "Mar 2027"],
        ["Q4 2026", "Q1 2027"],
    ],
    ids=" ".join,
)
def test_periods_run_by_number_date_or_calendar(periods):
    assert in_order(periods[::-1]) == in_order(sorted(periods)) == periods


@pytest.mark.parametrize("periods", [["harvest", "autumn"], ["02/01/2027", "01/02/2027"], ["week 9", "day 1"], []])
def test_other_periods_run_as_they_are_first_named(periods):
    assert in_order(periods) == periods
