"""Seeded synthetic networks with products and periods, against a linear program that is written out directly."""

import numpy as np
import pytest

import bmtsp
from tests.short_networks import instance_of, short_network
from tests.short_reference import ShortProgram

SHAPES = ({}, {}, {"periods": ()}, {"products": ()})
METHODS = ("direct", "sweep", "decomposition")


@pytest.mark.parametrize("seed", range(12))
def test_the_front_is_that_of_the_plain_program(seed):
    """A convex front is exact if it is optimal at both ends and under the weights of each of its segments."""
    tables, criteria = short_network(seed, **SHAPES[seed % 4]), ("cost", "co2" if seed % 5 else "lost")
    front, program = bmtsp.solve(instance_of(tables, criteria), METHODS[seed % 3]), ShortProgram(tables, criteria)
    points = front.points.to_numpy()[:, :2]
    assert front.complete
    for weights in (*np.eye(2), *np.abs(np.diff(points, axis=0))[:, ::-1]):
        weights = weights / weights.sum()
        assert (points @ weights).min() == pytest.approx(program.least(weights) @ weights, rel=1e-8, abs=1e-8)
