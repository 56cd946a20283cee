import numpy as np
import pandas as pd
import pytest

import bmtsp
from benchmarks import networks
from bmtsp.solver import patience
from bmtsp.solver.simplex import engine
from tests.instances import points


def corridor(width, length):
    """A synthetic grid that is supplied at one end, so that its routes are thousands of lanes long."""
    rng, site = np.random.default_rng(0), np.arange(width * length).reshape(width, length)
    pairs = [(site[:, :-1], site[:, 1:]), (site[:, 1:], site[:, :-1]), (site[:-1], site[1:]), (site[1:], site[:-1])]
    tail, head = (np.concatenate([pair[end].ravel() for pair in pairs]) for end in (0, 1))
    cost, hours, most = rng.integers([1, 1, 50], 100, (len(tail), 3)).T
    column = site.ravel() % length
    sites = pd.DataFrame({"site": site.ravel(), "supply": 50 * (column == 0), "demand": 50 * (column == length - 1)})
    return bmtsp.Instance(sites, pd.DataFrame({"from": tail, "to": head, "cost": cost, "hours": hours, "max": most}))


@pytest.mark.slow
def test_auto_keeps_a_sweep_whose_first_plan_is_slow_for_any_method():
    front = bmtsp.solve(corridor(4, 4_000), time_limit=120)
    assert (front.complete, front.parts[0].method, front.parts[0].note) == (True, "sweep", "")


@pytest.mark.parametrize("limit", ["for_first_plan", "for_walk"])
def test_auto_hands_over_a_sweep_that_makes_no_headway(limit, monkeypatch):
    monkeypatch.setattr(engine, "WORK_PER_CALL", 2_000)
    monkeypatch.setattr(patience, limit, lambda *_: 0)
    instance = networks.mesh(2, 16, 2)
    front = bmtsp.solve(instance)
    assert (front.complete, front.parts[0].method) == (True, "direct")
    assert "headway" in front.parts[0].note
    np.testing.assert_allclose(front.points, points(instance, "sweep"))
