"""Each design rule and measure, on networks that are small enough to be solved by hand."""

import io

import numpy as np
import pandas as pd
import pytest

import bmtsp
from bmtsp.model.results.plan_check import breaches
from bmtsp.model.results.site_flows import levels_for

SITES = "site,supply,demand,group\nA,10,,plant\nB,10,,plant\nX,,12,shop\nY,,4,shop"
LANES = "from,to,cost,km\nA,X,1,500\nB,X,2,100\nA,Y,1,100\nB,Y,5,300"


def network(criteria=("cost", "km"), **texts):
    tables = {
        name: pd.read_csv(io.StringIO(text), dtype=str)
        for name, text in ({"sites": SITES, "lanes": LANES} | texts).items()
    }
    instance = bmtsp.Instance.from_tables(**tables, criteria=criteria)
    assert bmtsp.Instance.from_tables(**instance.tables, criteria=instance.criteria) == instance
    return instance


def test_a_plan_has_every_measure():
    plan = bmtsp.solve(
        network(charges="charge,site,cost\nopening,plant,3", limits="measure,max\nkm over 400,25%")
    ).plan(0)
    assert plan.measures == {
        "cost": 4 + 16 + 4 + 6,
        "km": 2000 + 800 + 400,
        "km over 400": 0.25,
        "open sites": 2,
        "open plant": 2,
        "longest cost": 2,
        "longest km": 500,
        "lost": 0,
        "unmet": 0,
    }


def test_unmet_demand_counts_as_beyond_any_distance():
    instance = network(("cost", "km over 400"), charges="charge,site,cost\nshortfall,shop,0.5")
    assert bmtsp.solve(instance).points.to_numpy()[[0, -1]].tolist() == [[8, 1], [4 + 20 + 1, 2 / 16]]


def test_a_column_wins_over_a_measure_of_the_same_name():
    assert bmtsp.solve(network(("cost", "unmet"), lanes=LANES.replace("km", "unmet"))).plan(0).totals == (22, 4000)


def test_the_rules_mean_nothing_to_the_plain_constructor():
    tables = network(lanes=f"{LANES.replace('km', 'km,min load')},9").tables
    assert bmtsp.solve(bmtsp.Instance(tables["sites"], tables["lanes"], criteria=("cost", "km"))).gap is None


def test_products_share_a_trip_and_its_cost_by_size():
    sites = "site,product,supply,demand\nA,,99,\nX,juice,,4\nX,kegs,,3"
    lanes = "from,to,cost,km,cost per trip,max load\nA,X,0,1,10,4"
    plan = bmtsp.solve(network(sites=sites, lanes=lanes, products="product,size\njuice,1\nkegs,2")).plan(0)
    assert plan.shipments[["trips", "cost"]].to_numpy().tolist() == [[3, 12], [3, 18]]


@pytest.mark.parametrize("scope", ["", ",period"])
def test_a_tariff_prices_a_trip_by_its_distance(scope):
    tariffs = f"tariff,from,to,cost per trip,cost per trip km,max load,co2{scope}\nvan,A,X,5,2,5,1" + ",Jan" * bool(
        scope
    )
    sites, distances = "site,supply,demand\nA,99,\nX,,12", "from,to,distance\nA,X,10"
    instance = network(("cost", "co2"), sites=sites, lanes="from,to", tariffs=tariffs, distances=distances)
    assert (bmtsp.solve(instance).plan(0).totals, len(instance.tables["tariffs"])) == ((3 * 25, 12), 1)


def test_a_size_bounds_each_stage_and_a_source_holds_over_all():
    sites = "stage,site,supply,demand,max sources\n1,A,9,,\n1,B,9,,\n1,X,,3,1\n2,A,9,,\n2,B,9,,\n2,X,,5,"
    lanes = "stage,from,to,cost,km\n1,A,X,1,0\n1,B,X,9,0\n2,A,X,2,0\n2,B,X,1,0"
    charges = "charge,site,level,max,cost\nopening,A,small,4,1\nopening,A,large,5,2\nopening,A,large,,1"
    plan = bmtsp.solve(network(sites=sites, lanes=lanes, charges=charges)).plan(0)
    assert (plan.totals[0], set(plan.sites["level"]), plan.sites["cost"].sum()) == (3 + 10 + 3, {"large", ""}, 3)


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        (
            {"sites": SITES.replace("group", "max sources").replace("plant", "").replace("shop", "1")},
            "X receives from A and B, but may have only 1 source.",
        ),
        (
            {"lanes": LANES.replace("km", "km,min load").replace("500", "500,7")},
            "The lane A to X carries 6 in 1 trip, below its min load of 7.",
        ),
        ({"charges": "charge,site,max,cost\nopening,A,8,1"}, "A draws and receives 10, above its max of 8."),
        ({"limits": "measure,max\nkm over 400,10%"}, 'The measure "km over 400" comes to 37.5%, above its max of 10%.'),
        ({"limits": "measure,max\nlongest km,400"}, 'The measure "longest km" comes to 500, above its max of 400.'),
    ],
)
def test_the_check_of_plans_names_the_rule_that_is_broken(tables, said):
    instance = network(**tables)
    assert breaches(instance, levels_for(instance, np.array([6.0, 6, 4, 0]))) == [said]


def test_a_trip_that_is_not_whole_is_a_breach():
    instance = network(lanes=LANES.replace("km", "km,cost per trip,max load").replace("500", "500,1,4"))
    levels = levels_for(instance, np.array([6.0, 6, 4, 0]))
    assert (levels[-1], breaches(instance, levels)) == (2, [])
    assert "1.5 for trips on the lane A to X" in breaches(instance, np.r_[levels[:-1], 1.5])[0]


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        (
            {"limits": "measure,max\nspeed,1"},
            'limits, row 1, column "measure": there is no measure "speed". Use "cost"',
        ),
        ({"limits": "measure,max\nopen plant,1"}, "Only sites with an opening charge"),
        ({"limits": "measure,max\nkm over 400,10"}, "a share of the demand cannot be more than 1"),
        ({"limits": "measure,min\nlongest km,10"}, "can have only a max"),
        ({"limits": "measure,max\nkm,"}, "neither a min nor a max"),
        ({"criteria": ("cost", "longest hours")}, 'there is no measure "longest hours"'),
        ({"sites": "site,supply,demand,max sources\nX,,1,1.5"}, 'row 1, column "max sources": give a whole number.'),
        ({"lanes": "from,to,cost,km,min load,max load\nA,X,1,1,5,4"}, "it is above the max load"),
        ({"lanes": "from,to,cost,km,cost per trip\nA,X,1,1,x"}, 'column "cost per trip": "x" is not a number'),
        ({"lanes": "from,to,cost,km,cost per trip\nA,X,1,1,-1"}, "a trip must not improve cost"),
        ({"charges": "charge,site,level,cost\nsupply,A,big,1"}, "only an opening has this"),
        ({"charges": "charge,site,cost\nsupply,plant,1\nopening,Z,1"}, 'charges, row 2: there is no site "Z"'),
    ],
)
def test_a_fault_is_named_at_the_users_own_row(changed, message):
    with pytest.raises(bmtsp.InputError) as refused:
        network(**changed)
    assert message in str(refused.value)
