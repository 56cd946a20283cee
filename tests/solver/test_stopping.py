import threading

import highspy
import numpy as np
import pytest

import bmtsp
from benchmarks import networks
from bmtsp.solver import highs, methods
from bmtsp.solver.control import Stop, Stopped
from bmtsp.solver.instance_network import compile_network
from bmtsp.solver.simplex import engine, state
from tests.instances import METHODS, points


@pytest.fixture(autouse=True)
def short_turns(monkeypatch):
    monkeypatch.setattr(methods, "TURN_SECONDS", 0)
    monkeypatch.setattr(engine, "WORK_PER_CALL", 2_000)


def assert_efficient_but_incomplete(front):
    whole, found = points(front.instance, "sweep"), front.points.to_numpy()
    assert not front.complete
    assert 0 < len(found) < len(whole)
    np.testing.assert_allclose(np.interp(found[:, 0], *whole.T), found[:, 1], rtol=1e-10)
    assert front.plan(-1).totals == tuple(found[-1])


def fail_after(monkeypatch, owner, name, calls, failure):
    real, count = getattr(owner, name), iter(range(calls))
    monkeypatch.setattr(owner, name, lambda *args: failure() if next(count, None) is None else real(*args))


def broken():
    raise bmtsp.SolverError("It broke.")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("links", [0, 3], ids=["separate parts", "one part"])
def test_a_cancel_keeps_efficient_points(method, links):
    cancel, seen = threading.Event(), []

    def watch(progress):
        seen.append(progress.fraction)
        if progress.points >= 10:
            cancel.set()

    front = bmtsp.solve(networks.mesh(3, 24, links), method, progress=watch, cancel=cancel)
    assert "cancelled" in front.stop_reason
    assert seen == sorted(seen)
    assert_efficient_but_incomplete(front)


@pytest.mark.parametrize("method", METHODS)
def test_no_time_gives_an_empty_front_that_says_why(paper, method):
    front = bmtsp.solve(paper, method, time_limit=0)
    assert (len(front), front.complete, list(front.points)) == (0, False, ["cost", "deterioration"])
    with pytest.raises(bmtsp.InputError, match="time limit"):
        front.knee()


@pytest.mark.parametrize("method", ["direct", "decomposition"])
def test_a_failed_sub_solve_keeps_the_points_and_does_not_fall_back(method, monkeypatch):
    fail_after(monkeypatch, highs.NetworkProgram, "minimise", 60, broken)
    front = bmtsp.solve(networks.mesh(2, 14, 3, seed=1) if method != "direct" else networks.mesh(2, 24, 3), method)
    assert "It broke" in front.stop_reason
    assert front.parts[0].method == method
    assert_efficient_but_incomplete(front)


def test_a_wrong_plan_from_a_sub_solve_is_not_recorded(paper, monkeypatch):
    real = highs.NetworkProgram.minimise
    monkeypatch.setattr(highs.NetworkProgram, "minimise", lambda *args: real(*args) / 2)
    front = bmtsp.solve(paper, "direct")
    assert (len(front), front.complete) == (0, False)


def test_auto_hands_an_uncertified_part_to_direct_and_says_so(monkeypatch):
    instance = networks.mesh(2, 16, 2)
    expected = points(instance, "sweep")
    monkeypatch.setattr(engine, "run", lambda *_: state.NOT_OPTIMAL)
    front = bmtsp.solve(instance)
    np.testing.assert_allclose(front.points, expected)
    assert (front.complete, front.parts[0].method) == (True, "direct")
    assert "could not certify" in front.parts[0].note
    assert "could not certify" in bmtsp.solve(instance, "sweep").stop_reason


def test_an_incomplete_front_refuses_a_budget(monkeypatch):
    fail_after(monkeypatch, highs.NetworkProgram, "minimise", 8, broken)
    front = bmtsp.solve(networks.mesh(2, 14, 3), "direct")
    with pytest.raises(bmtsp.InputError, match="incomplete"):
        front.plan_within("cost", front.points["cost"][:2].mean())


def test_an_error_in_the_callback_ends_the_solve(paper):
    with pytest.raises(ZeroDivisionError):
        bmtsp.solve(paper, progress=lambda _: 1 / 0)


def test_auto_chooses_by_size(paper):
    assert [part.method for part in bmtsp.solve(paper).parts] == ["decomposition"]
    assert [part.method for part in bmtsp.solve(networks.mesh(2, 16)).parts] == ["sweep", "sweep"]
    assert [part.method for part in bmtsp.solve(networks.mesh(2, 10, 60)).parts] == ["direct"]


def test_a_warm_start_that_is_far_off_runs_in_spells_and_gives_way_to_a_cold_one(monkeypatch):
    monkeypatch.setattr(highs, "SPELL_ENTRIES", 0)
    network, spells = compile_network(networks.mesh(2, 55, 3)), []
    program, real = highs.NetworkProgram(network, Stop()), highspy.Highs.run

    def run(own):
        spells.append(own.getOptions().simplex_iteration_limit)
        return real(own)

    monkeypatch.setattr(highspy.Highs, "run", run)
    totals = [network.rates[axis] @ program.minimise(network.rates[axis]) for axis in (0, 1)]
    assert spells.count(highs.SHORTEST_SPELL) > 2
    assert spells[spells.index(highs.SHORTEST_SPELL) :].count(spells[0]) == 1
    assert totals == pytest.approx(points(networks.mesh(2, 55, 3), "sweep").min(axis=0))

    cancel = threading.Event()
    program = highs.NetworkProgram(network, Stop(cancel=cancel))
    program.minimise(network.rates[0])
    monkeypatch.setattr(highspy.Highs, "run", lambda own: cancel.set() or real(own))
    with pytest.raises(Stopped):
        program.minimise(network.rates[1])
