"""Fronts with whole-number decisions, against a mixed-integer program that is written out directly."""

import threading
from itertools import product as every

import numpy as np
import pandas as pd
import pytest

import bmtsp
from bmtsp.solver.control import Stop
from bmtsp.solver.decisions import refinement
from bmtsp.solver.decisions.choices import Choices
from bmtsp.solver.decisions.incumbent import Incumbent
from bmtsp.solver.decisions.model import DecisionModel
from bmtsp.solver.openings import local_search
from bmtsp.solver.policy import Policy
from bmtsp.workspace.sources import samples
from tests.design_reference import DesignProgram
from tests.reference import least_within
from tests.short_networks import instance_of, ruled_network

SHAPES = ({"products": (), "periods": ()}, {"periods": ()}, {"products": ()}, {})


def drawn(front):
    return [*front.points.to_numpy()[:, None, :2], *front.segments.to_numpy().reshape(-1, 2, 2)]


def budgets_of(front, count=6):
    """Budgets just beside some of the points, where a missing plan would show, and between them."""
    first = front.points.iloc[:, 0].to_numpy()
    some = first[np.linspace(0, len(first) - 1, count).astype(int)]
    return np.unique(np.r_[some + 0.01, some[1:] - 0.01, (0.4 * some[1:] + 0.6 * some[:-1]), first[-1] + 99])


@pytest.mark.parametrize("seed", range(12))
def test_no_plan_beats_the_front_and_each_budget_is_reached(seed):
    tables, criteria = ruled_network(seed, **SHAPES[seed % 4])
    instance, program = instance_of(tables, criteria), DesignProgram(tables, criteria)
    if (cheapest := program.least((1, 0))) is None:
        with pytest.raises(bmtsp.InfeasibleError):
            bmtsp.solve(instance)
        return
    front = bmtsp.solve(instance)
    assert (front.complete, front.points.iloc[0, 0]) == (True, pytest.approx(cheapest[0]))
    for budget in (budget for budget in budgets_of(front, 4) if budget > cheapest[0]):
        plan = front.plan_within("cost", budget)
        assert plan.totals[1] == pytest.approx(program.least((0, 1), (budget, None))[1], abs=1e-4)
        assert plan.shipments["cost"].sum() + plan.sites["cost"].sum() == pytest.approx(plan.totals[0])
    assert bmtsp.Instance.from_tables(**instance.tables, criteria=criteria) == instance


def facilities(count, customers, capacity, seed=0, second=True):
    """Candidates of equal capacity and nearly equal charges, with a full matrix of rates."""
    rng = np.random.default_rng(seed)
    names = [f"F{k}" for k in range(count)], [f"C{k}" for k in range(customers)]
    sites = pd.concat(
        [pd.DataFrame({"site": names[0], "supply": capacity}), pd.DataFrame({"site": names[1], "demand": 7})]
    )
    lanes = pd.DataFrame(every(*names), columns=["from", "to"])
    lanes = lanes.assign(cost=rng.integers(1, 30, len(lanes)), co2=rng.integers(1, 30, len(lanes)) * second)
    charges = pd.DataFrame({"charge": "opening", "site": names[0], "cost": rng.integers(400, 404, count)})
    return {"sites": sites, "lanes": lanes, "charges": charges}


def program_of(frames):
    tables = {name: [row.dropna().to_dict() for _, row in rows.iterrows()] for name, rows in frames.items()}
    return DesignProgram(tables, ("cost", "co2"))


def test_sites_of_equal_capacity_are_proven_and_a_zero_criterion_has_no_gap():
    tables, gaps = facilities(24, 1, 0.8, second=False), []
    front = bmtsp.solve(bmtsp.Instance(**tables), progress=lambda now: gaps.append(now.so_far and now.so_far().gap))
    assert (front.complete, front.gap) == (True, (0, 0))
    assert front.points.iloc[0, 0] == pytest.approx(program_of(tables).least((1, 0))[0])
    assert {gap[1] for gap in gaps if gap} <= {0}


def test_the_gap_of_a_stopped_search_covers_what_it_lacks():
    tables = facilities(7, 12, 30)
    tables["sites"]["max sources"] = np.where(tables["sites"]["demand"] > 0, 1, np.nan)
    instance, cancel, early = bmtsp.Instance.from_tables(**tables), threading.Event(), []

    def look(progress):
        if progress.so_far:
            early.append(progress.so_far())
            cancel.set()

    stopped = bmtsp.solve(instance, progress=look, cancel=cancel)
    program = program_of(tables)
    best = np.array([program.least(weights) for weights in ((1, 1e-4), (1, 1), (1e-4, 1))])
    assert (stopped.complete, stopped.stop_reason) == (False, "The solve was cancelled.")
    for front in (early[0], stopped):
        assert (least_within(drawn(front), best[:, 0] + front.gap[0]) <= best[:, 1] + front.gap[1] + 1e-6).all()


@pytest.mark.parametrize(("rule", "setting", "value"), [("sources", "FEWEST_FOR_STEPS", 0), ("count", "SMALL_GAP", 9)])
def test_the_shortcuts_for_large_networks_give_the_same_front(monkeypatch, rule, setting, value):
    tables = facilities(4, 5, 20) | {"limits": pd.DataFrame({"measure": ["open sites"], "max": [3]})}
    tables["sites"]["max sources"] = np.where((tables["sites"]["demand"] > 0) & (rule == "sources"), 1, np.nan)
    instance = bmtsp.Instance.from_tables(**tables)
    usual = bmtsp.solve(instance)
    monkeypatch.setattr(refinement, setting, value)
    assert len(usual) > 3
    np.testing.assert_allclose(bmtsp.solve(instance).points, usual.points)


def test_the_sample_has_a_front_that_its_rules_make_dearer():
    sample = samples.sample("design-rules")
    free = bmtsp.Instance.from_tables(**sample.tables | {"limits": None}, criteria=sample.criteria)
    front = bmtsp.solve(sample)
    assert (front.complete, front.plan(-1).measures["open depot"]) == (True, 3)
    assert bmtsp.solve(free).plan(0).totals[0] < front.plan(0).totals[0]


def test_the_front_in_whole_units_has_every_point_that_no_whole_plan_beats():
    rates = np.random.default_rng(3).integers(1, 9, (2, 2, 3))
    sites = pd.DataFrame({"site": list("ABxyz"), "supply": [5, 4, 0, 0, 0], "demand": [0, 0, 3, 2, 3]})
    lanes = pd.DataFrame(every("AB", "xyz"), columns=["from", "to"]).assign(
        cost=rates[0].ravel(), co2=9 - rates[0].ravel() + rates[1].ravel() // 3
    )
    plans = [np.r_[own, (3, 2, 3) - np.array(own)] for own in every(range(4), range(3), range(4)) if 4 <= sum(own) <= 5]
    totals = {tuple(plan @ lanes[["cost", "co2"]].to_numpy()) for plan in plans}
    best = sorted(
        one for one in totals if not any(other != one and np.all(np.less_equal(other, one)) for other in totals)
    )
    front = bmtsp.solve(bmtsp.Instance(sites, lanes), whole_units=True)
    assert (list(map(tuple, front.points.to_numpy())), len(front.segments), front.gap) == (best, 0, (0, 0))
    assert len(best) > len(bmtsp.solve(bmtsp.Instance(sites, lanes)))


def test_a_dense_front_is_covered_evenly_long_before_it_is_complete():
    sites = pd.DataFrame({"site": list("ABx"), "supply": [5000, 5000, 0], "demand": [0, 0, 5000]})
    lanes = pd.DataFrame({"from": ["A", "B"], "to": "x", "cost": [1, 2], "co2": [2, 1]})
    cancel = threading.Event()

    def look(progress):
        if progress.points >= 60:
            cancel.set()

    front = bmtsp.solve(bmtsp.Instance(sites, lanes), whole_units=True, progress=look, cancel=cancel)
    assert np.diff(front.points["cost"]).max() < 5000 / 3


def test_the_local_search_alone_comes_near_the_optimum(monkeypatch):
    monkeypatch.setattr(local_search, "WORTHWHILE_FROM", 0)
    instance = bmtsp.Instance(**facilities(12, 30, 70, second=False))
    model, stop = DecisionModel.of(instance), Stop()
    incumbent = Incumbent(Choices(model, len(instance.activities), Policy(instance, "direct")), np.ones(2))
    local_search.search_locally(model, incumbent, np.array([True, False]), stop)
    assert incumbent.envelope.vertices[0, 0] == pytest.approx(bmtsp.solve(instance).points.iloc[0, 0], rel=0.01)
