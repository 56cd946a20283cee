"""Which way a criterion is better, as far as its name tells."""

import pytest

from tests.files.layouts import COST, HOURS, LANES, SITES, read, tableau
from tests.printed_notices import is_doubt


def with_criterion(name, **options):
    return read(SITES + LANES.replace("cost", name), **options)


def doubts(instance):
    return [notice for notice in instance.notices if is_doubt(notice)]


@pytest.mark.parametrize(
    "name", ["Profit/Loss", "profit_and_loss", "Profit (Loss)", "Gain/Loss", "Gewinn/Verlust", "margin after losses"]
)
def test_a_gain_with_a_loss_set_against_it_is_maximised_with_a_doubt(name):
    instance = with_criterion(name)
    assert instance.maximise == (name,)
    assert f'"{name}" can be read both ways, and is maximised' in doubts(instance)[0]


@pytest.mark.parametrize(
    "name", ["Loss/Profit", "ProfitLoss", "cost net of revenue", "revenue at risk", "savings", "profit made or lost"]
)
def test_other_names_that_read_both_ways_are_minimised_with_a_doubt(name):
    instance = with_criterion(name)
    assert instance.maximise == ()
    assert f'"{name}" can be read both ways, and is minimised' in doubts(instance)[0]


@pytest.mark.parametrize(
    ("name", "is_gain"),
    [
        ("P&L", True),
        ("PnL", True),
        ("risk-adjusted profit", True),
        ("margin per customer", True),
        ("lost revenue (EUR/t)", False),
        ("quality loss", False),
        ("risk score", False),
    ],
)
def test_a_plain_name_raises_no_doubt(name, is_gain):
    instance = with_criterion(name)
    assert (instance.maximise, doubts(instance)) == ((name,) * is_gain, [])


def test_a_matrix_may_be_titled_profit_and_loss():
    instance = read(f"Profit/Loss\n{tableau(COST)}\nHours\n{HOURS}")
    assert instance.maximise == ("Profit/Loss",)


def test_there_is_no_doubt_once_the_user_has_said_which_way():
    assert doubts(with_criterion("Profit/Loss", maximise="Profit/Loss")) == []
