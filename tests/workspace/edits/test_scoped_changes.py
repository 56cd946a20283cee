"""What if and closures on the short tables, judged by the model's own cubes before and after."""

import random
from dataclasses import replace

import numpy as np
import pytest

import bmtsp
from bmtsp.errors import InputError, ShortageError
from bmtsp.workspace.draft import MADE, Draft
from bmtsp.workspace.edits import forcing, remedies
from bmtsp.workspace.edits.change_size import ChangeSize
from bmtsp.workspace.edits.closures import Closing, Reopening, closures
from bmtsp.workspace.edits.conditions import Condition
from bmtsp.workspace.edits.scope import GROUP_MARK, Scope
from bmtsp.workspace.edits.what_if import Change, Target, targets
from tests.orchard import orchard

PRODUCTS, PERIODS = ("pears", "kegs"), ("May", "June", "July")
COST = Target("lanes", "cost", lanes_only=True)
SITES = "site,product,period,supply,demand,storage,group\n"


def changed(draft, target, text, **scope):
    return Change.typed(draft, target, Scope(**scope), text).applied(draft)


def column(draft, name):
    return next(target for target in targets(draft) if target.column == name)


def random_draft(rng):
    """Each site and lane has a row for all, and random exceptions with random cells."""

    def scopes():
        narrow = [(product, period) for product in ("", *PRODUCTS) for period in ("", *PERIODS) if product or period]
        return [("", ""), *rng.sample(narrow, 4)]

    def maybe(*values):
        return rng.choice(["", rng.choice(values)])

    sites = "site,product,period,supply,demand,throughput,storage,initial stock,loss share,group\n"
    lanes = "from,to,product,period,cost,co2,min,max,loss share,lead periods\n"
    charges = "charge,site,product,period,cost\n"
    for site, group in (("A", "store"), ("B", "store"), ("C", "")):
        for product, period in scopes():
            demand, initial = product and maybe(3, 4), "" if period else product and maybe(2)
            cells = (maybe(50, 60), demand, maybe(70, 80), maybe(30, 40), initial, maybe(0.1, 0.2), group)
            sites += ",".join(map(str, (site, product, period, *cells))) + "\n"
    for ends in ("A,B", "A,C", "B,C"):
        for product, period in scopes():
            cost = maybe(2, 7) if product or period else 5
            cells = (cost, 1, maybe(1, 2), maybe(20, 30), maybe(0.1, 0.2), maybe(0, 1))
            lanes += ",".join(map(str, (ends, product, period, *cells))) + "\n"
    for product, period in scopes():
        charges += f"holding,{rng.choice(['A', 'B', 'store', '*'])},{product},{period},{rng.randint(1, 9)}\n"
    return Draft.of(orchard(sites=sites, lanes=lanes, charges=charges))


def random_scope(rng, field):
    """Returns a scope, and masks of the owners, products and periods in it."""
    names = rng.choice([(), ("A",), ("A", GROUP_MARK + "store")])
    products = rng.choice([(), ("pears",), ("kegs",), PRODUCTS])
    first, last = sorted(rng.choices(range(3), k=2))
    periods = rng.choice([(), (PERIODS[first], PERIODS[last])])
    owners = [{0: "ABC", 1: "A", 2: "AB"}[len(names)].count(name) > 0 for name in ("ABC" if field == "site" else "AAB")]
    in_time = (np.arange(3) >= first) & (np.arange(3) <= last) | (not periods)
    wide = np.array(owners)[:, None, None] & in_time
    scope = Scope(product=products, period=periods, **{field: names})
    return scope, wide & np.isin(PRODUCTS, products or PRODUCTS)[:, None], wide & (not products)


def cubes(draft):
    network = draft.checked.breakdown.network
    found = {("lanes", name): [cube] for name, cube in network.rates.items()}
    found["charges", "cost"] = [network.charges("holding", ["cost"])[1][0]]
    for table, inherited, limits in (
        ("lanes", ["loss share", "lead periods"], ["min", "max"]),
        ("sites", ["loss share"], ["supply", "demand", "throughput", "storage", "initial stock"]),
    ):
        rows = getattr(network, table)
        found |= {(table, name): [np.nan_to_num(rows.narrowest(name))] for name in inherited}
        found |= {(table, name): list(rows.split(name)) for name in limits}
    return found


@pytest.mark.parametrize("seed", range(3))
def test_a_percentage_changes_what_is_in_the_scope_and_nothing_else(seed):
    rng = random.Random(seed)
    draft = random_draft(rng)
    before = cubes(draft)
    for target in [*targets(draft), Target("charges", "cost", "holding")]:
        scope, own, shared = random_scope(rng, "origin" if target.table == "lanes" else "site")
        if scope.period and target.column == "initial stock":
            continue
        after = cubes(Change(replace(target, lanes_only=True), scope, ChangeSize("percent", 100)).applied(draft))
        for key, old in before.items():
            for was, now, mask in zip(old, after[key], (own, shared), strict=False):
                factor = 1 + mask * (key == (target.table, target.column))
                np.testing.assert_allclose(now, was * factor, err_msg=f"{target} {scope}: {key}")


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("target", [COST, Target("charges", "cost", "holding")], ids=str)
def test_an_amount_counts_a_named_products_units_and_is_given_once(seed, target):
    rng = random.Random(seed)
    draft, key = random_draft(rng), (target.table, target.column)
    scope, own, _ = random_scope(rng, "origin" if target.table == "lanes" else "site")
    scope = replace(scope, product=scope.product or PRODUCTS)
    (old,) = cubes(draft)[key]
    for amount, new in ((ChangeSize("add", 3), old + 3), (ChangeSize("set", 11), 11)):
        after = cubes(Change(target, scope, amount).applied(draft))[key][0]
        np.testing.assert_allclose(after, np.where(own & (old > 0), new, old))


@pytest.mark.parametrize("seed", range(5))
def test_a_closure_closes_its_products_and_periods_and_reopens_cleanly(seed):
    rng = random.Random(seed)
    draft = random_draft(rng)
    scope, own, shared = random_scope(rng, "origin")
    closing = Closing(scope if str(scope) else Scope(origin=("A", "B")))
    closed = closing.applied(draft)
    before, after = cubes(draft), cubes(closed)
    assert closures(closed) == {closing.name: own.any(axis=(1, 2)).sum()}
    for is_closed, old, new in zip((own, shared), before["lanes", "min"], after["lanes", "min"], strict=True):
        assert (np.nan_to_num(new) == np.where(is_closed, 0, np.nan_to_num(old))).all()
    old, new = (np.fmin(*found["lanes", "max"]) for found in (before, after))
    np.testing.assert_array_equal(new, np.where(own, 0, old))
    assert Reopening(closing.name).applied(closed).checked == draft.checked


@pytest.mark.parametrize(
    ("scope", "added"),
    [
        ({}, []),
        ({"product": PRODUCTS}, []),
        ({"product": "kegs"}, [["kegs", "", "6.6"]]),
        ({"period": "July"}, [["", "July", "3.3"]]),
        ({"product": "kegs", "period": ("May", "July")}, [["kegs", "", "6.6"]]),
        ({"product": "pears", "period": "July"}, [["pears", "July", "3.3"]]),
    ],
)
def test_a_change_adds_only_the_rows_that_it_needs(scope, added):
    lanes = changed(Draft.of(orchard()), COST, "+10%", mode="rail", **scope).lanes
    assert lanes[["product", "period", "cost"]][3:].to_numpy().tolist() == added
    assert lanes["cost"].iloc[2] == ("3" if added else "3.3")


def test_a_condition_and_a_formula_see_inherited_values():
    draft = changed(Draft.of(orchard()), COST, "9", mode="road", product="pears", period="July")
    dear = Condition.typed("cost > 2.5", draft.rates)
    rates = cubes(changed(draft, COST, "co2 * 10", condition=dear))["lanes", "cost"][0]
    assert rates[1:].tolist() == [[[2, 2, 50], [4, 4, 4]], [[10, 10, 10], [20, 20, 20]]]


def test_a_supply_for_one_product_leaves_the_site_making_the_others():
    draft = Draft.of(orchard())
    limited = changed(draft, column(draft, "supply"), "130", site="Farm", product="pears", period="May")
    assert bmtsp.solve(limited.checked).plan(0).totals == bmtsp.solve(draft.checked).plan(0).totals
    with pytest.raises(ShortageError):
        bmtsp.solve(changed(draft, column(draft, "supply"), "100", site="Farm", product="pears").checked)


def test_storage_for_one_period_gives_none_in_the_others():
    draft = Draft.of(orchard())
    after = changed(draft, column(draft, "storage"), "50", site="York", period="June")
    assert cubes(after)["sites", "storage"][1][2].tolist() == [[0, 50, 0]]


@pytest.mark.parametrize(
    ("name", "text", "scope", "message"),
    [
        ("storage", "+10%", {"product": "pears"}, "all products share stays"),
        ("demand", "5", {"site": "North"}, "must name its product"),
        ("demand", "-500", {}, "negative"),
        ("demand", "+1%", {"period": ("July", "May")}, "May comes before July"),
    ],
)
def test_a_change_that_cannot_be_made_says_why(name, text, scope, message):
    draft = Draft.of(orchard())
    with pytest.raises(InputError, match=message):
        Change.typed(draft, column(draft, name), Scope(**scope), text).preview(draft)


def test_unmet_demand_is_allowed_at_a_penalty_that_is_paid_only_where_it_must_be():
    draft = Draft.of(orchard())
    draft = changed(draft, column(draft, "supply"), "190")
    eased = remedies.with_shortfall(draft, draft.stages, remedies.usual_penalties(draft))
    sites = bmtsp.solve(eased.checked).plan(0).sites
    assert (sites["shortfall"] * sites["product"].map({"pears": 1, "kegs": 2})).sum() == pytest.approx(10)


def test_one_site_of_a_group_is_forced_and_freed_again():
    sites = SITES + "Farm,,May,500,,,own\nNorth,,,,,300,own\nYork,pears,July,,120,,\n"
    draft = Draft.of(orchard(sites=sites, charges="charge,site,cost,co2\nopening,own,7,0\n"))
    shut = forcing.force(draft, "North", "shut")
    assert forcing.forced(shut) == {"North": "shut"}
    assert shut.checked.activities.candidates.forced_shut.tolist() == [False, True]
    assert forcing.force(shut, "North", "").charges.equals(draft.charges)


@pytest.mark.parametrize(
    ("name", "text", "scope", "own", "shared"),
    [
        ("max", "9", {"product": "kegs", "period": "June"}, [[np.nan] * 3, [np.nan, 9, np.nan]], [[50] * 3]),
        ("max", "+5", {"period": ("June", "July")}, [[np.nan] * 3] * 2, [[50, 55, 55]]),
        ("max", "no limit", {"period": "May"}, [[np.nan] * 3] * 2, [[np.inf, 50, 50]]),
        ("min", "2", {"product": "pears"}, [[2] * 3, [np.nan] * 3], [[1] * 3]),
        ("lead periods", "+1", {"product": "kegs", "period": "May"}, [[np.nan] * 3, [2, np.nan, np.nan]], [[1] * 3]),
    ],
)
def test_a_limit_is_set_for_a_product_or_a_period_alone(name, text, scope, own, shared):
    draft = Draft.of(orchard(lanes="from,to,min,max,lead periods,cost,co2\nFarm,York,1,50,1,1,1\n"))
    found = changed(draft, column(draft, name), text, **scope).checked.breakdown.network.lanes.split(name)
    np.testing.assert_array_equal(np.vstack([cube[0] for cube in found]), [*own, *shared])


@pytest.mark.parametrize(
    ("tables", "scope"),
    [
        ({"sites": "site,period,supply,demand\nFarm,,9,\nYork,,,4\n", "products": None}, {"period": "June"}),
        ({"sites": "site,product,supply,demand\nFarm,,9,\nYork,kegs,,4\n", "periods": None}, {"product": "kegs"}),
    ],
)
def test_a_network_with_only_periods_or_only_products_is_changed_too(tables, scope):
    draft = Draft.of(orchard(**tables))
    after = cubes(changed(changed(draft, Target("sites", "demand"), "+1", **scope), COST, "+100%", **scope))
    demand, rates = after["sites", "demand"][0][1].ravel(), after["lanes", "cost"][0][0].ravel()
    assert (demand[1], rates.tolist()) == (5, [1, 2, 1] if "period" in scope else [1, 4])
    assert np.nansum(demand) == (13 if "period" in scope else 5)


def test_tariffs_follow_a_percentage_on_all_their_lanes_and_stay_under_an_exception():
    tariffs = "tariff,from,to,product,cost,co2\nvan,Farm,York,,10,1\nvan,Farm,York,kegs,30,\n"
    draft = Draft.of(orchard(tariffs=tariffs, distances="from,to,distance\nFarm,York,50\n"))
    draft = replace(draft, lanes=draft.lanes.assign(**{MADE: np.where(draft.lanes["mode"] == "van", "1", "")}))
    dearer = changed(draft, COST, "+10%", mode="van")
    assert dearer.tariffs["cost"].tolist() == dearer.lanes["cost"][:2].tolist() == ["11", "33"]
    in_july = changed(draft, COST, "+10%", mode="van", period="July")
    assert in_july.tariffs.equals(draft.tariffs)
    assert cubes(in_july)["lanes", "cost"][0][0].tolist() == [[10, 10, 11], [30, 30, 33]]
