import numpy as np
import pandas as pd
import pytest

import bmtsp
from bmtsp.model.results.plan_check import breaches
from tests.instances import short_of_supply

BASE = short_of_supply()


def with_charge(**row):
    return bmtsp.Instance(BASE.sites, BASE.lanes, charges=pd.DataFrame([{"charge": "supply", "site": "Leeds"} | row]))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"charge": "tax"}, 'charges, row 1, column "charge": "tax" is not one of supply, handling'),
        ({"site": "Leds"}, 'charges, row 1: there is no site "Leds". Did you mean "Leeds"?'),
        ({"stage": "2"}, 'charges, row 1: there is no stage "2".'),
        ({"cost": "4o"}, 'charges, row 1, column "cost": "4o" is not a number.'),
        ({"price": 4}, 'charges, column "price": the lanes have no such rate. Call it one of "cost" and "co2"'),
    ],
)
def test_a_wrong_charge_is_refused_at_its_place(row, message):
    with pytest.raises(bmtsp.InputError) as refusal:
        with_charge(**row)
    assert message in str(refusal.value)


def test_blanks_are_zero_and_notes_are_kept():
    assert with_charge(cost=4, note="old price").charges.iloc[0].tolist() == ["supply", "*", "Leeds", 4, 0, "old price"]


def test_a_charge_that_can_never_be_paid_gets_a_notice():
    assert with_charge(site="York", cost=1).notices == (
        "The supply charge at York is never paid, as there is no supply there.",
    )


def test_charges_and_senses_count_towards_equality():
    plain = bmtsp.Instance(BASE.sites, BASE.lanes)
    assert plain == bmtsp.Instance(BASE.sites, BASE.lanes, charges=plain.charges, maximise=plain.maximise)
    assert BASE != plain != bmtsp.Instance(BASE.sites, BASE.lanes, maximise=["co2"])


def test_only_a_criterion_can_be_maximised():
    with pytest.raises(bmtsp.InputError, match=r'and not "profit"\. They are "cost" and "co2"'):
        bmtsp.Instance(BASE.sites, BASE.lanes, maximise=["profit"])


@pytest.mark.parametrize(("name", "noted"), [("profit", True), ("NetMargin (EUR)", True), ("lost revenue", False)])
def test_a_profit_is_minimised_unless_it_is_said_otherwise_but_not_silently(name, noted):
    instance = bmtsp.Instance(BASE.sites, BASE.lanes.rename(columns={"cost": name}))
    assert (instance.maximise, any("is minimised" in notice for notice in instance.notices)) == ((), noted)


def test_the_check_of_a_plan_covers_supplies_and_shortfalls():
    lanes = [0.0, 0, 8, 2]
    assert breaches(BASE, np.array([*lanes, 10, 0, 4])) == []
    assert breaches(BASE, np.array([*lanes, 9, 0, 4])) == ["Leeds cannot draw 9 and fall 0 short."]
    assert breaches(BASE, np.array([*lanes, 10, 0, 3])) == ["Bath gets 5 of its demand of 6."]
