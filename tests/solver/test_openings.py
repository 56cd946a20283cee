import threading

import numpy as np
import pandas as pd
import pytest

import bmtsp
from bmtsp.solver import check
from bmtsp.solver.control import Stop
from tests import reference
from tests.instances import three_plants, with_openings


def curves_of(front):
    signs = reference.signs_of(front.instance)
    return [*(signs * front.points.to_numpy())[:, None], *(signs * front.segments.to_numpy().reshape(-1, 2, 2))]


def remade(instance, **changes):
    tables = {name: getattr(instance, name) for name in ("sites", "lanes", "links", "charges", "criteria", "maximise")}
    return bmtsp.Instance(**tables | changes)


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 5, 6, 8, 10, 12, 13])
def test_the_front_is_the_envelope_of_all_choices(seed):
    instance = with_openings(seed)
    front, signs = bmtsp.solve(instance, ["sweep", "direct", "decomposition"][seed % 3]), reference.signs_of(instance)
    curves = reference.fronts_of_all_choices(instance)
    corners = np.unique(np.concatenate(curves)[:, 0].round(7))
    limits = np.r_[corners - 1e-5, corners + 1e-5, 0.38 * corners[1:] + 0.62 * corners[:-1]]
    best = reference.least_within(curves, limits)
    assert reference.least_within(curves_of(front), limits) == pytest.approx(best, abs=1e-6)
    first, second = (signs * front.points.to_numpy()).T
    assert (reference.least_within(curves, first - 1e-5) > second + 1e-9).all()
    assert (front.complete, front.gap, bool((np.diff(front.points.iloc[:, 0]) > 0).all())) == (True, (0, 0), True)
    for position in range(len(front)):
        reference.assert_feasible(front.plan(position))
    for limit, least in list(zip(limits[best < np.inf], best[best < np.inf], strict=True))[::7]:
        plan = front.plan_within("cost", signs[0] * limit)
        reference.assert_feasible(plan)
        assert signs[1] * plan.totals[1] == pytest.approx(least, abs=1e-6)
        assert front.plan_within("hours", plan.totals[1]).totals == pytest.approx(plan.totals)


def test_a_gap_a_lone_point_and_an_end_that_is_dominated():
    front = bmtsp.solve(three_plants())
    assert front.points.to_numpy().tolist() == [[10, 100], [30, 80], [45, 70], [60, 20]]
    assert front.segments.to_numpy() == pytest.approx(np.array([[10, 100, 30, 80], [50 + 20 / 7, 70, 60, 20]]))
    budgets = [front.plan_within("cost", limit).totals for limit in (20, 44.9, 45, 52, front.segments.iloc[1, 0], 55)]
    assert np.array(budgets) == pytest.approx(np.array([(20, 90), (30, 80), (45, 70), (45, 70), (45, 70), (55, 55)]))
    assert [front.plan_within("co2", limit).totals for limit in (75, 70)] == [(45, 70)] * 2
    sites = front.plan(2).sites
    assert (sites["open"].tolist(), sites["cost"].tolist()) == ([False, True, False, True], [0, 45, 0, 0])


@pytest.mark.parametrize(
    ("forced", "points"),
    [({"Oak": "shut", "Ash": "Shut"}, [[45, 70]]), ({"Elm": "open"}, [[45, 70], [105, 20]])],
)
def test_a_site_is_forced_open_or_shut(forced, points, tmp_path):
    bmtsp.write(three_plants(forced), tmp_path / "plan.csv")
    assert bmtsp.solve(bmtsp.read(tmp_path / "plan.csv")).points.to_numpy().tolist() == points


@pytest.mark.parametrize("attempt", [bmtsp.solve, check])
def test_why_there_is_no_plan(attempt):
    with pytest.raises(bmtsp.InfeasibleError, match="Supply is 60 against a demand of 70"):
        attempt(three_plants(demand=70))
    with pytest.raises(bmtsp.InfeasibleError, match="No plan exists with Ash forced shut"):
        attempt(three_plants({"Ash": "shut"}, demand=50))
    floored = three_plants({"Ash": "shut"})
    with pytest.raises(bmtsp.InfeasibleError, match="Ash is forced shut, but has a lane with a min"):
        attempt(remade(floored, lanes=floored.lanes.assign(min=1)))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"site": "*"}, "is for one site"),
        ({"cost": -1}, "must not improve cost"),
        ({"forced": "maybe"}, 'only "open" or "shut"'),
        ({"site": "Ahs"}, 'there is no site "Ahs"'),
    ],
)
def test_unfit_openings_are_refused(row, message):
    with pytest.raises(bmtsp.InputError, match=message):
        remade(three_plants(), charges=pd.DataFrame([{"charge": "opening", "site": "Ash", "cost": 1} | row]))


def test_too_many_openings_are_refused(monkeypatch):
    monkeypatch.setattr("bmtsp.model.compiled.candidates.MOST_OPENINGS", 2)
    with pytest.raises(bmtsp.InputError, match="3 sites have an opening charge, more than the limit of 2"):
        three_plants()


def test_a_link_that_forces_goods_round_a_loop_opens_the_site_on_it():
    sites = pd.DataFrame({"site": ["A", "B"], "supply": [1, 0], "demand": [0, 1]})
    rows = [("A", "B", 1, 1), ("B", "X", 1, 2), ("X", "B", 0, 0), ("B", "Y", 2, 1), ("Y", "B", 0, 0)]
    links = pd.DataFrame([{"link": "round", "from": "B", "to": "*", "relation": ">=", "rhs": 1000}])
    charges = pd.DataFrame({"charge": "opening", "site": ["X", "Y"], "cost": 2000, "co2": 2000})
    instance = bmtsp.Instance(sites, pd.DataFrame(rows, columns=["from", "to", "cost", "co2"]), links, charges=charges)
    front = bmtsp.solve(instance)
    assert (front.points.to_numpy().tolist(), len(front.segments)) == ([[3001, 4001], [4001, 3001]], 0)


def test_a_tiny_demand_beside_huge_ones_still_pays_for_its_depot():
    sites = pd.DataFrame({"site": ["P", "big", "tiny"], "supply": [2e8, 0, 0], "demand": [0, 1e8, 0.01]})
    rows = [("P", "big", 1e-4, 1e-4), ("P", "D", 0, 0), ("D", "big", 1, 1), ("D", "tiny", 0, 0), ("P", "tiny", 0, 1e4)]
    charges = pd.DataFrame([{"charge": "opening", "site": "D", "cost": 500}])
    front = bmtsp.solve(
        bmtsp.Instance(sites, pd.DataFrame(rows, columns=["from", "to", "cost", "co2"]), charges=charges)
    )
    assert front.points.to_numpy().tolist() == [[10_000, 10_100], [10_500, 10_000]]


def test_a_huge_penalty_does_not_blunt_the_rest_of_the_front():
    base = three_plants()
    penalty = pd.DataFrame([{"charge": "shortfall", "site": "York", "cost": 0, "co2": 9999999999}])
    front = bmtsp.solve(remade(base, charges=pd.concat([base.charges, penalty])))
    assert front.points.to_numpy().tolist() == [[0, 99999999990], [10, 100], [30, 80], [45, 70], [60, 20]]


@pytest.mark.parametrize("turned", [False, True])
def test_a_piece_that_is_cut_short_on_a_huge_penalty_has_a_plan_for_each_end(turned):
    base = three_plants()
    penalty = pd.DataFrame([{"charge": "shortfall", "site": "York", "cost": 9999999999, "co2": 0}])
    charges = pd.concat([base.charges.assign(co2=[3.3, 1.7, 2.9]), penalty])
    front = bmtsp.solve(remade(base, charges=charges, criteria=base.criteria[:: -1 if turned else 1]))
    assert front.points[["cost", "co2"]].to_numpy()[0 if turned else -1].tolist() == [99999999990, 0]
    for ends in front.segments.to_numpy():
        for name, limit in zip(front.instance.criteria * 2, ends, strict=True):
            reference.assert_feasible(front.plan_within(name, limit))


@pytest.mark.parametrize("seed", [1, 2])
def test_a_search_that_is_stopped_has_feasible_plans_and_a_true_bound(seed, monkeypatch):
    instance = with_openings(seed)
    truth, real, gaps = np.concatenate(reference.fronts_of_all_choices(instance)), Stop.reason, []
    for patience in (3, 6, 12, 24):
        asked = iter([""] * patience)
        monkeypatch.setattr(Stop, "reason", lambda stop, asked=asked: next(asked, "Enough.") or real(stop))
        front = bmtsp.solve(instance, "sweep")
        if len(front):
            reference.assert_feasible(front.plan(front.knee()))
            reached = reference.least_within(curves_of(front), truth[:, 0] + front.gap[0] + 1e-6)
            assert (reached <= truth[:, 1] + front.gap[1] + 1e-6).all()
            gaps += [] if front.complete else [front.gap[0]]
    assert gaps == sorted(gaps, reverse=True) != []


def test_the_front_so_far_comes_with_the_progress(monkeypatch):
    cancel, seen, real = threading.Event(), [], Stop.check

    def slow(stop):
        cancel.wait(0.03)
        real(stop)

    def watch(progress):
        if progress.so_far:
            seen.append(progress.so_far())
            cancel.set()

    monkeypatch.setattr(Stop, "check", slow)
    front = bmtsp.solve(with_openings(1, count=5), "sweep", progress=watch, cancel=cancel)
    assert (front.stop_reason, seen[0].complete) == ("The solve was cancelled.", False)
    reference.assert_feasible(seen[0].plan_within("cost", seen[0].points.iloc[-1, 0]))


@pytest.mark.parametrize("seed", [1, 3, 4, 6])
def test_whole_units_may_open_other_sites(seed):
    instance, signs = with_openings(seed, count=3), reference.signs_of(with_openings(seed, count=3))
    front = bmtsp.solve(instance)
    limit = (signs[0] * front.segments.iloc[0, [0, 2]]) @ (0.37, 0.63)
    plan = front.plan_within("cost", signs[0] * limit, whole_units=True)
    reference.assert_feasible(plan)
    found = [
        totals[1] + paid[1]
        for _, program, paid in reference.choices_of(instance)
        if (totals := program.least((0, 1), (limit - paid[0], np.inf), whole=True)) is not None
    ]
    assert (signs[1] * plan.totals[1], bool((plan.quantities % 1).any())) == (pytest.approx(min(found)), False)
