import threading

import numpy as np
import pandas as pd
import pytest

import bmtsp
from bmtsp.solver.control import Stop, Stopped
from bmtsp.solver.longest.thresholds import ThresholdSearch
from bmtsp.solver.policy import METHODS, Policy
from tests.solver.longest.helpers import instance_of, random_tables, reference_points


def assert_front(front, expected):
    assert front.complete
    assert front.segments.empty
    np.testing.assert_allclose(front.totals, expected)
    column = front.instance.criteria.index("longest hours")
    for position, point in enumerate(expected):
        assert front.plan(position).shipments["longest hours"].max() == point[column]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(4))
def test_every_method_finds_each_lone_point(method, seed):
    tables = random_tables(seed, 5, 8, link=seed % 2)
    front = bmtsp.solve(instance_of(tables), method)
    assert_front(front, reference_points(tables))
    assert front.gap is None


@pytest.mark.parametrize("openings", [False, True])
def test_the_longest_lane_may_be_the_first_criterion(openings):
    tables = random_tables(1, openings=openings)
    assert_front(bmtsp.solve(instance_of(tables, ("longest hours", "cost"))), reference_points(tables)[::-1, ::-1])


def test_the_other_criterion_may_be_maximised():
    tables = random_tables(2, 5, 8)
    front = bmtsp.solve(instance_of(tables, maximise="cost"))
    assert_front(front, reference_points(tables, sign=-1)[::-1])


def test_independent_stages_share_one_longest_lane():
    stages = [random_tables(seed, 5, 6) for seed in (3, 4)]
    tables = {name: pd.concat([own[name].assign(stage=k) for k, own in enumerate(stages)]) for name in stages[0]}
    fronts = [reference_points(own) for own in stages]
    shortest = max(own[-1, 1] for own in fronts)
    lengths = sorted({hours for own in fronts for hours in own[:, 1] if hours >= shortest}, reverse=True)
    expected = [(sum(own[own[:, 1] <= hours, 0].min() for own in fronts), hours) for hours in lengths]
    assert_front(bmtsp.solve(instance_of(tables)), np.array(expected))


@pytest.mark.parametrize("method", METHODS)
def test_a_lane_with_a_min_never_closes(method):
    tables = random_tables(0, 5, 8)
    forced = tables["lanes"]["hours"].idxmax()
    tables["lanes"].loc[forced, "min"] = 1
    assert bmtsp.solve(instance_of(tables), method).totals[:, 1].tolist() == [tables["lanes"]["hours"][forced]]


@pytest.mark.parametrize(("seed", "whole_units"), [(0, False), (1, False), (2, True), (3, True)])
def test_decisions_and_whole_units_give_the_front_of_all_choices(seed, whole_units):
    tables = random_tables(seed, link=True, openings=seed != 3)
    front = bmtsp.solve(instance_of(tables), whole_units=whole_units)
    assert_front(front, reference_points(tables, whole_units))
    assert front.gap == (0, 0)


def test_the_gap_covers_every_plan_at_each_moment_of_the_search():
    tables, standings = random_tables(5, 4, 6, openings=True), []
    instance = instance_of(tables)

    def watch(standing):
        standings.append(standing)
        return np.ones(len(standing.thresholds), bool)

    ThresholdSearch(instance, Policy(instance, "direct"), False, watch).run(Stop())
    expected, with_plans = reference_points(tables), [standing for standing in standings if standing.found]
    assert max(with_plans[0].gap()) > 0
    for standing in with_plans:
        found = np.array([plan[:2] for plan in standing.found])
        assert all((found <= point + standing.gap() + 1e-9).all(axis=1).any() for point in expected)


def test_plans_in_whole_units_are_the_best_within_a_budget_and_at_a_price():
    tables = random_tables(1, link=True)
    front, whole = bmtsp.solve(instance_of(tables)), reference_points(tables, whole_units=True)
    assert not np.array_equal(front.totals, whole)
    for cost, hours in whole:
        for criterion, limit in (("cost", cost), ("longest hours", hours + 0.5)):
            plan = front.plan_within(criterion, limit, whole_units=True)
            assert plan.totals == pytest.approx((cost, hours))
            assert plan.whole_units.proven
    for weights in ((1, 0), (1, 3), (0, 1)):
        assert np.dot(weights, front.plan_for(weights, whole_units=True).totals) == pytest.approx(
            (whole @ weights).min()
        )


@pytest.mark.parametrize("openings", [False, True])
def test_a_cancelled_solve_is_incomplete(openings):
    cancel = threading.Event()
    cancel.set()
    front = bmtsp.solve(instance_of(random_tables(0, openings=openings)), "direct", cancel=cancel)
    assert (len(front), front.stop_reason) == (0, "The solve was cancelled.")


def test_a_shortage_is_explained():
    tables = random_tables(0)
    tables["sites"]["supply"] /= 10
    with pytest.raises(bmtsp.InfeasibleError, match="against a demand of 25"):
        bmtsp.solve(instance_of(tables))


def test_a_piece_of_work_stops_with_the_whole_but_not_the_other_way_round():
    whole = Stop()
    with pytest.raises(Stopped):
        whole.within(0).check()
    piece = whole.within()
    assert not piece.reason()
    whole.abandon()
    assert piece.reason()
