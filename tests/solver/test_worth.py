import numpy as np
import pytest

from bmtsp.solver.worth import link_worth
from tests.instances import changed, tangled
from tests.reference import program_of


@pytest.mark.parametrize("seed", range(8))
def test_one_more_unit_is_worth_what_solving_again_saves(seed):
    instance, weights = tangled(seed, links=4), np.array([1, 0.7])
    links, base = instance.links, weights @ program_of(instance).least(weights)
    raised = (
        changed(instance, links=links.assign(rhs=links["rhs"] + (links["link"] == name)))
        for name in links["link"].unique()
    )
    totals = [program_of(other).least(weights) for other in raised]
    expected = [np.nan if total is None else base - weights @ total for total in totals]
    np.testing.assert_allclose(link_worth(instance, (1, 0.7)), expected, atol=1e-7)
