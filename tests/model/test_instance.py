import numpy as np
import pandas as pd
import pytest

import bmtsp
from bmtsp.model import schema
from bmtsp.model.results.plan_check import breaches
from bmtsp.model.tables.descriptions import LANE_TABLE, SITE_TABLE

SITES = pd.DataFrame({"site": ["A", "B"], "supply": [5, 0], "demand": [0, 5]})
LANES = pd.DataFrame({"from": "A", "to": "B", "mode": ["road", "rail"], "cost": [2, 1], "hours": [1, 2]})
LINK = pd.DataFrame({"link": ["cap"], "from": "A", "to": "B", "coefficient": 1, "relation": "<=", "rhs": 9})


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"sites": SITES.assign(supply=[-1, 0])}, 'sites, row 1, column "supply": "-1" is negative'),
        ({"sites": SITES.assign(demand=[0, np.inf])}, 'row 2, column "demand": "inf" is too large'),
        ({"sites": SITES.assign(site="A")}, "row 2: the site A in stage 1 is listed twice. See row 1 too."),
        ({"sites": SITES.assign(site=["*", "B"])}, "cannot be a name"),
        ({"sites": SITES.drop(columns="site")}, 'the column "site" is missing'),
        ({"sites": SITES.to_dict()}, "expected a pandas DataFrame"),
        ({"lanes": LANES.assign(cost=["2", "1o"])}, 'row 2, column "cost": "1o" is not a number'),
        ({"lanes": LANES.assign(hours=[1, None])}, 'A to B by rail has no rate for "hours"'),
        ({"lanes": LANES.assign(hours=["1 h", "2 h"])}, '"1 h" is not a number'),
        ({"lanes": LANES.assign(cost=[1, -np.inf])}, "too large"),
        ({"lanes": LANES.assign(min=3, max=2)}, "a min of 3, above its max of 2"),
        ({"lanes": LANES.assign(mode="road")}, "listed twice"),
        ({"lanes": LANES.assign(to=["B", None])}, 'column "to": the name is blank'),
        ({"lanes": LANES.assign(km=4)}, 'choose two criteria from "cost", "hours" and "km"'),
        ({"lanes": LANES.assign(stage=[1, 2])}, "so give one here too"),
        ({"lanes": LANES.iloc[:0]}, "there are no lanes"),
        ({"links": LINK.assign(relation="<")}, '"<" is not one of'),
        ({"links": LINK.assign(rhs=None)}, 'the link "cap" has no rhs'),
        ({"links": pd.concat([LINK, LINK.assign(rhs=8)])}, 'has both "9" and "8"'),
        ({"links": LINK.assign(mode="raill")}, 'none has the mode "raill". Did you mean "rail"?'),
        ({"links": LINK.assign(coefficient="co2")}, '"co2" is neither a number nor a column'),
    ],
)
def test_bad_tables_are_refused_with_place_and_cause(tables, message):
    with pytest.raises(bmtsp.InputError) as raised:
        bmtsp.Instance(**{"sites": SITES, "lanes": LANES} | tables)
    assert message in str(raised.value)


def test_faults_are_reported_together_up_to_a_limit():
    lanes = pd.DataFrame({"from": "A", "to": range(50), "cost": "?", "hours": 1})
    with pytest.raises(bmtsp.InputError, match=r"(?s)supply.*row 19.*and 31 more") as raised:
        bmtsp.Instance(SITES.assign(supply=["x", 0]), lanes, criteria=("cost", "hours"))
    assert len(raised.value.faults) == 20


def test_it_is_frozen():
    lanes = LANES.astype({"cost": float})
    instance = bmtsp.Instance(SITES, lanes)
    for table in (lanes, instance.lanes):
        table.loc[0, "cost"] = 99
    assert instance == bmtsp.Instance(SITES, LANES)
    with pytest.raises(AttributeError):
        instance.title = "other"


def test_the_cost_comes_first_and_a_number_for_each_lane_is_no_criterion():
    lanes = LANES.rename(columns={"cost": "co2", "hours": "Freight ($)"}).assign(lane_id=[1, 2])
    assert bmtsp.Instance(SITES, lanes).criteria == ("Freight ($)", "co2")


def test_one_criterion_gets_a_second_of_zero_and_a_notice():
    instance = bmtsp.Instance(SITES, LANES.drop(columns="hours"))
    assert bmtsp.solve(instance).plan(0).totals == (5, 0)
    assert "only criterion" in instance.notices[0]


@pytest.mark.parametrize(("given", "order"), [([10, 9], ("9", "10")), (["z", "a"], ("z", "a"))])
def test_the_order_of_stages(given, order):
    assert bmtsp.Instance(SITES.assign(stage=given[0]), LANES.assign(stage=given)).stages == order


def test_terms_add_up_and_a_handover_needs_both_of_its_ends():
    lanes = pd.concat([LANES.assign(to_stage=1), LANES.iloc[:1].assign(to_stage=2)]).assign(stage=1)
    terms = [LINK.assign(to="*", coefficient="hours"), LINK.assign(mode="road", coefficient=10)]
    instance = bmtsp.Instance(SITES, lanes.assign(to_stage=[1, 1, 2]), pd.concat(terms))
    assert instance.arrays.link_matrix.toarray().tolist() == [[11, 2, 10]]


@pytest.mark.parametrize(
    ("holder", "limit", "table"),
    [(LANE_TABLE, "most_rows", "lanes"), (SITE_TABLE, "most_rows", "sites"), (schema, "MOST_LINKS", "links")],
)
def test_limits(holder, limit, table, monkeypatch):
    monkeypatch.setitem(vars(holder), limit, 1)
    with pytest.raises(bmtsp.InputError, match=f"{table}: 2 .* more than the limit of 1"):
        bmtsp.Instance(SITES, LANES, pd.concat([LINK, LINK.assign(link="other")]))


def test_each_kind_of_breach_is_put_in_words():
    instance = bmtsp.Instance(SITES.assign(throughput=[None, 8]), LANES.assign(min=[0, 1], max=[6, None]), LINK)
    assert breaches(instance, np.array([10.0, 0.0])) == [
        "The lane A to B by rail carries 0, below its min of 1.",
        "The lane A to B by road carries 10, above its max of 6.",
        "A gives 10, above its supply of 5.",
        "B keeps 10, above its demand of 5.",
        "B receives 10, above its throughput of 8.",
        'The link "cap" comes to 10, above its 9.',
    ]
    assert breaches(instance, np.array([0.0, 2.0])) == ["B gets 2 of its demand of 5."]
    assert breaches(instance, np.array([3.0, 2.0])) == []
