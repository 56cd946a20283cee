import dataclasses
import threading

import numpy as np
import pandas as pd
import pytest

import bmtsp
from bmtsp.exports.summary import explanation
from bmtsp.model.results import flow_path
from bmtsp.model.results.flow_path import FlowPath
from tests.instances import charged, from_text, tangled, with_openings
from tests.reference import assert_feasible, choices_of, program_of, signs_of

ONE_LANE = "site,supply,demand\nA,5,0\nB,0,{}\n\nfrom,to,mode,cost,hours\nA,B,road,1,4\n"
LIMITED_RAIL = """site,supply,demand
A,10,0
B,0,10

from,to,mode,cost,hours,max
A,B,road,1,9,
A,B,rail,2,1,2.5
A,B,air,8,2,
"""


def test_the_choices_on_the_papers_example(paper_front):
    assert paper_front.plan_within("cost", 118).totals == (118, 145)
    assert paper_front.plan_within("deterioration", 145).totals == (118, 145)
    assert paper_front.plan_for(weights=(1, 1)).totals == (121, 141)
    assert paper_front.plan(paper_front.knee()).totals == (115, 149)


@pytest.mark.parametrize(("weights", "totals"), [((1, 0), (113, 156)), ((0, 5), (124, 140)), ((4, 3), (115, 149))])
def test_zero_weights_give_the_ends_and_a_tie_the_cheaper_point(paper_front, weights, totals):
    assert paper_front.plan_for(weights).totals == totals


@pytest.mark.parametrize("weights", [(0, 0), (-1, 1), (1, np.nan), (1, np.inf), (1,), 3, ("a", 1)])
def test_bad_weights_are_refused(paper_front, weights):
    with pytest.raises(bmtsp.InputError, match="weight"):
        paper_front.plan_for(weights)


def test_budgets_beyond_the_ends(paper_front):
    assert paper_front.plan_within("cost", np.inf).totals == (124, 140)
    with pytest.raises(bmtsp.InfeasibleError, match="the least possible is 140"):
        paper_front.plan_within("deterioration", 139.99)
    with pytest.raises(bmtsp.InputError, match='"price" is not a criterion'):
        paper_front.plan_within("price", 1)


def test_positions(paper_front):
    assert paper_front.plan(-1).totals == paper_front.plan(np.int64(3)).totals == (124, 140)
    with pytest.raises(bmtsp.InputError, match="from 0 to 3"):
        paper_front.plan(4)


@pytest.mark.parametrize(("more", "within"), [("", (2, 8)), ("A,B,air,3,1\n", (3, 6.5))])
def test_fronts_of_one_and_two_points(more, within):
    front = bmtsp.solve(from_text(ONE_LANE.format(2) + more))
    assert front.knee() == 0
    assert front.plan_within("cost", 3).totals == within


@pytest.mark.parametrize("seed", range(16))
def test_budgets_and_whole_units_agree_with_an_independent_lp_and_mip(seed):
    instance, axis = tangled(seed), seed % 2
    front, program = bmtsp.solve(instance), program_of(instance)
    spent = front.points.iloc[:, axis]
    limit = spent.min() + 0.37 * (spent.max() - spent.min())
    at_most, other = np.where(np.arange(2) == axis, limit, np.inf), np.eye(2)[1 - axis]
    blend = front.plan_within(instance.criteria[axis], limit)
    assert_feasible(blend)
    assert blend.totals[1 - axis] == pytest.approx(program.least(other, at_most)[1 - axis])

    best = program.least(other, at_most, whole=True)
    if best is None:
        with pytest.raises(bmtsp.InfeasibleError, match="whole units"):
            front.plan_within(instance.criteria[axis], limit, whole_units=True)
        return
    whole = front.plan_within(instance.criteria[axis], limit, whole_units=True)
    assert_feasible(whole)
    assert (whole.quantities % 1 == 0).all()
    assert whole.totals[axis] <= limit
    assert whole.totals[1 - axis] == pytest.approx(best[1 - axis])
    assert whole.whole_units.proven
    assert whole.whole_units.distance == pytest.approx(best[1 - axis] - blend.totals[1 - axis], abs=1e-7)


@pytest.mark.parametrize("seed", range(6))
def test_whole_units_are_as_good_among_billions_as_among_thousands(seed):
    """Where the first lane alone takes the added units, the best plan only shifts by them."""
    rng, added = np.random.default_rng(seed), 700_000_000
    lanes = pd.DataFrame({"from": list("AAABBBCCC"), "to": list("XYZ") * 3})
    lanes[["cost", "hours"]] = rng.integers(800, 9900, (9, 2)) / 100
    lanes.loc[0, ["cost", "hours"]] = 7.31, 6.17
    others = []
    for extra in (0, added):
        amounts = {"supply": [9000 + extra, 700, 800, 0, 0, 0], "demand": [0, 0, 0, 8500 + extra, 600, 900]}
        front = bmtsp.solve(bmtsp.Instance(pd.DataFrame({"site": list("ABCXYZ"), **amounts}), lanes))
        limit = round(front.points["cost"].iloc[[0, -1]].mean() - 7.31 * extra) + 0.505 + 7.31 * extra
        plan = front.plan_within("cost", limit, whole_units=True)
        assert (plan.whole_units.proven, plan.totals[0] <= limit) == (True, True)
        others.append(plan.totals[1] - 6.17 * extra)
    assert others[1] == pytest.approx(others[0], abs=1e-3)


def with_fractional_limits(instance):
    """With half a unit more room on each lane that has a limit, so that the front's points ship fractions."""
    lanes = instance.lanes.assign(max=instance.lanes["max"] + 0.5)
    options = {"criteria": instance.criteria, "charges": instance.charges, "maximise": instance.maximise}
    return bmtsp.Instance(instance.sites, lanes, instance.links, **options)


def best_in_whole_units(instance, weights):
    """By a program for each set of open sites: the least weighted total, and with it the least tie-breaker."""
    choices = [(program, paid) for _, program, paid in choices_of(instance)]
    tie_breaker, found = np.eye(2)[0 if weights[1] else 1], []
    for program, paid in choices:
        rounded = program._replace(bounds=program.bounds.copy())
        rounded.bounds[: program.lanes, 1] = np.floor(program.bounds[: program.lanes, 1])
        mixed = rounded._replace(rates=np.array([weights, tie_breaker]) @ program.rates)
        if (least := mixed.least((1, 0), whole=True)) is not None:
            totals = mixed.least((0, 1), (least[0] + 1e-7, np.inf), whole=True)
            found.append(tuple((totals + np.array([weights, tie_breaker]) @ paid).round(4)))
    return min(found)


@pytest.mark.parametrize("seed", range(16))
def test_whole_units_at_a_price_agree_with_an_independent_mip(seed):
    instance = with_fractional_limits(with_openings(seed, count=2) if seed % 3 == 0 else charged(seed))
    front, signs = bmtsp.solve(instance, "direct"), signs_of(instance)
    for weights in ((1, 0), (0, 2), (1, 1), (3, 0.7)):
        plan = front.plan_for(weights, whole_units=True)
        assert_feasible(plan)
        assert (plan.quantities % 1 == 0).all()
        totals, fractional = signs * plan.totals, signs * front.plan_for(weights).totals
        expected = best_in_whole_units(instance, weights)
        assert (totals @ weights, totals[0 if weights[1] else 1]) == pytest.approx(expected, abs=1e-3)
        distance = (totals - fractional) @ weights / (weights[0] or weights[1])
        assert plan.whole_units.distance == pytest.approx(distance, abs=1e-7)
        assert plan.whole_units.proven or front.has_openings


def test_whole_units_at_a_price_may_cost_more_than_the_plan_with_fractions():
    front = bmtsp.solve(from_text(LIMITED_RAIL.replace("air,8,2", "air,2.2,1.5").replace(",2.5", ",9.5")))
    assert front.plan_for((1, 0.15)).totals == (19.5, 14)
    assert front.plan_for((1, 0.15), whole_units=True).totals == (19, 18)
    assert front.plan_for((1, 0.2), whole_units=True).totals == (20.2, 10.5)


@pytest.mark.parametrize(
    ("weights", "label", "sentence"),
    [
        ((2, 1), "Best at a price of 0.5", "With a unit of hours worth 0.5, it takes 1.5 more cost than"),
        ((0, 1), "Best on hours", "It takes 0.5 more hours than"),
        ((1, 0), "Best at a price of 0", "It takes no more cost than"),
    ],
)
def test_whole_units_at_a_price_say_what_they_give_up(weights, label, sentence):
    plan = bmtsp.solve(from_text(LIMITED_RAIL)).plan_for(weights, whole_units=True)
    assert plan.label == f"{label}, in whole units"
    assert explanation(plan)[0] == f"This whole-unit plan is proven best. {sentence} the front allows with fractions."


def test_a_point_of_an_incomplete_front_is_not_proven_best_at_a_price(paper_front):
    plan = dataclasses.replace(paper_front, stop_reason="Stopped.").plan_for((1, 1), whole_units=True)
    assert (plan.label, plan.whole_units.proven) == ("Best found at a price of 1, in whole units", False)


def test_a_search_at_a_price_tells_no_plan_from_no_time():
    front = bmtsp.solve(from_text(LIMITED_RAIL))
    with pytest.raises(bmtsp.SolverError, match="No plan in whole units was found, but one may exist"):
        front.plan_for((1, 1), whole_units=True, time_limit=0)
    halves = LIMITED_RAIL.replace("1,9,", "1,9,7.5").replace("8,2,", "8,2,0.5")
    with pytest.raises(bmtsp.InfeasibleError, match="keeps all the limits"):
        bmtsp.solve(from_text(halves)).plan_for((1, 1), whole_units=True)


def test_a_fractional_demand_is_never_rounded():
    with pytest.raises(bmtsp.InfeasibleError, match=r"the demand of B is 2\.5"):
        bmtsp.solve(from_text(ONE_LANE.format(2.5))).plan_within("cost", 9, whole_units=True)


def test_a_cancelled_whole_unit_search_does_not_claim_that_none_exists(paper_front):
    cancel = threading.Event()
    cancel.set()
    with pytest.raises(bmtsp.SolverError, match="one may exist"):
        paper_front.plan_within("cost", 116, whole_units=True, cancel=cancel)


def test_shipments_add_up_to_the_totals(cold_chain_front):
    plan = cold_chain_front.plan(50)
    shipments = plan.shipments
    assert list(shipments) == ["stage", "from", "to", "mode", "to_stage", "quantity", "cost (EUR)", "spoilage (kg)"]
    assert (shipments["quantity"] > 0).all()
    assert shipments.iloc[:, -2:].sum().tolist() == pytest.approx(plan.totals)


def test_a_plan_that_breaks_a_rule_or_misses_its_point_is_withheld(paper_front):
    flows = [paper_front.plan(k).quantities for k in range(4)]
    for wrong, cause in (([2 * flow for flow in flows], "fails the check"), (flows[::-1], "totals")):
        with pytest.raises(bmtsp.SolverError, match=cause):
            dataclasses.replace(paper_front, path=FlowPath.through(40, wrong)).plan(0)


def test_checkpoints_give_back_every_flow(monkeypatch):
    monkeypatch.setattr(flow_path, "CHANGES_BETWEEN_CHECKPOINTS", 7)
    flows = np.random.default_rng(0).integers(0, 3, (30, 10)).astype(float)
    path = FlowPath.through(10, flows)
    assert [path[k].tolist() for k in range(30)] == flows.tolist()
