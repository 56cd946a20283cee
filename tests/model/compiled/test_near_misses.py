import pytest

import bmtsp
from tests.instances import METHODS, from_text


def network(supplies, demands):
    sites = [f"S{k},{amount},0" for k, amount in enumerate(supplies)]
    sites += [f"D{k},0,{amount}" for k, amount in enumerate(demands)]
    lanes = [f"S{i},D{j},{1 + (i + j) % 3},{3 - i * j % 3}" for i in range(len(supplies)) for j in range(len(demands))]
    return from_text("\n".join(["site,supply,demand", *sites, "", "from,to,cost,hours", *lanes]))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("supplies", "demands"),
    [
        ([3.333333333] * 3, [4, 6]),
        ([10, 10], [6.666666667] * 3),
        ([33.3333333333] * 3, [100]),
        ([1.414213562], [1.4142135624]),
    ],
)
def test_amounts_that_balance_but_for_rounding_are_accepted_with_a_notice(supplies, demands, method):
    instance = network(supplies, demands)
    assert "taken to balance" in instance.notices[-1]
    assert instance.sites["supply"].tolist()[: len(supplies)] == supplies
    shipped = bmtsp.solve(instance, method).plan(0).shipments["quantity"]
    assert (shipped.sum(), shipped.min() > 0.1) == (pytest.approx(sum(demands), rel=1e-9), True)


@pytest.mark.parametrize(
    ("supplies", "demands"), [([3.3333] * 3, [10]), ([10**11], [10**11 + 1]), ([3.333333333] * 3, [10.000001])]
)
def test_a_real_shortage_is_not(supplies, demands):
    with pytest.raises(bmtsp.InfeasibleError, match="short"):
        bmtsp.solve(network(supplies, demands))


@pytest.mark.parametrize(("days", "warned"), [((0.416667, 0.291667), True), ((20, 14), False), ((0.4, 0.3), False)])
def test_two_equalities_that_differ_by_rounding_are_named(days, warned):
    instance = from_text(
        f"""site,supply,demand
        A,10,0
        B,0,10

        from,to,mode,cost,time,hours,days
        A,B,road,1,2,10,{days[0]}
        A,B,rail,2,1,7,{days[1]}

        link,from,to,coefficient,relation,rhs
        in hours,*,*,hours,=,85
        in days,*,*,days,=,{5 * sum(days)}""",
        criteria=("cost", "time"),
    )
    assert any('"in hours" and "in days" say almost the same' in notice for notice in instance.notices) == warned
