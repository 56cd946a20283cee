import threading
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import bmtsp
from bmtsp.solver import check
from bmtsp.solver.control import Stop, Stopped
from bmtsp.solver.diagnosis import rules


def table(header, *rows):
    return pd.DataFrame([row.split(",") for row in rows], columns=header.split(","))


def limits(*rows):
    return table("measure,min,max", *rows)


def depots(**changes):
    """Three depots, each of which is near one shop only. The shops want 14, 36 and 50."""
    lanes = [f"D{d},S{s},1,{100 if d == s else 500 + 10 * d}" for d in range(3) for s in range(3)]
    sites = [f"D{d},100,,depot," for d in range(3)] + [f"S{s},,{wanted},," for s, wanted in enumerate((14, 36, 50))]
    return {
        "sites": table("site,supply,demand,group,max sources", *sites),
        "lanes": table("from,to,cost,distance", *lanes),
        "charges": table("site,charge,cost", "depot,opening,5"),
    } | changes


def two_modes(**changes):
    """Rail can take 71 of the 100 units."""
    return {
        "sites": table("site,supply,demand", "Mill,200,", "York,,100"),
        "lanes": table("from,to,mode,cost,distance,max", "Mill,York,rail,1,9,71", "Mill,York,road,2,5,"),
    } | changes


def rail_share(relation, fraction):
    terms = f"green,*,*,rail,1,{relation},0", f"green,*,*,*,{-fraction},{relation},0"
    return table("link,from,to,mode,coefficient,relation,rhs", *terms)


def instance_of(tables):
    return bmtsp.Instance.from_tables(**tables, criteria=("cost", "distance"))


def message(tables):
    """Returns the lines of the error, which `check` and `solve` must agree on."""
    instance, texts = instance_of(tables), []
    for action in (check, lambda own: bmtsp.solve(own, "direct")):
        with pytest.raises(bmtsp.InfeasibleError) as caught:
            action(instance)
        texts.append(str(caught.value))
    assert texts[0] == texts[1]
    return texts[0].splitlines()


def test_a_count_and_a_share_that_clash_are_named_in_their_units_without_an_innocent_limit():
    assert message(depots(limits=limits("open depot,1,2", "cost,,900", "distance over 400,,10%"))) == [
        "No plan exists.",
        "These 2 rules cannot hold together:",
        'The limit on "open depot" allows at most 2 depots, but with the other rules a plan has at least 3 depots.',
        'The limit on "distance over 400" allows at most 10% from beyond 400, but with the other rules a plan has '
        "at least 14% from beyond 400.",
    ]


def test_the_longest_lane_gets_the_shortest_length_that_works():
    lines = message(depots(limits=limits("open depot,,1", "longest distance,,200")))
    assert lines[2].endswith("at least 3 depots.")
    assert lines[3].endswith("allows at most 200, but with the other rules a plan has at least 500.")


@pytest.mark.parametrize("further", [{}, {"products": table("product,size", "tea,2")}])
@pytest.mark.parametrize("relation", [">=", "="])
def test_a_link_in_the_form_of_a_share_is_given_as_a_percentage(relation, further):
    tables = two_modes(links=rail_share(relation, 0.8), **further)
    if further:
        tables["sites"]["product"] = tables["lanes"]["product"] = "tea"
    line = message(tables)[2]
    assert line.startswith('The link "green" asks for at least 80% by rail, but')
    assert line.endswith("a plan has at most 71% by rail.")


def test_a_nearest_value_is_rounded_to_the_side_that_works():
    tables = two_modes(links=rail_share(">=", 0.8))
    tables["sites"].loc[1, "demand"] = "106.5"
    assert message(tables)[2].endswith("at most 66.6% by rail.")


def test_a_link_can_clash_with_a_limit():
    lines = message(two_modes(links=rail_share(">=", 0.5), limits=limits("distance,,600")))
    assert lines[2].endswith("allows at most 600, but with the other rules a plan has at least 700.")
    assert lines[3].endswith("at most 25% by rail.")


def test_single_sourcing_is_named_for_only_the_site_that_matters():
    tables = depots()
    tables["sites"].loc[:2, "supply"], tables["sites"].loc[3:, "max sources"] = "45", "1"
    assert message(tables)[1:] == ["This rule cannot hold in this network:", "Single sourcing holds for S2."]


@pytest.mark.parametrize(("most", "start"), [("30", "Only full loads go on"), ("32", "A min load holds on")])
def test_loads_are_named_with_their_lane(most, start):
    lanes = table("from,to,cost,distance,min load,max load", f"Mill,York,1,1,30,{most}")
    assert message(two_modes(lanes=lanes))[2].startswith(f"{start} Mill")


def test_a_forced_site_can_clash_with_its_size():
    charges = table("site,charge,cost,min,forced", "D0,opening,5,,", "D1,opening,5,101,open", "D2,opening,5,10,open")
    assert message(depots(charges=charges))[2:] == ["A min bounds the size of D1.", "D1 is forced open."]


def test_a_shortage_comes_before_the_rules():
    tables = depots(limits=limits("open depot,,0"))
    tables["sites"].loc[:2, "supply"] = "10"
    assert "70 short" in message(tables)[0]


def test_a_limit_can_keep_a_criterion_from_being_unbounded():
    lanes = table("from,to,cost,distance", "Mill,York,1,1", "York,Mill,-2,1")
    with pytest.raises(bmtsp.UnboundedError):
        check(instance_of(two_modes(lanes=lanes, limits=limits("distance,100,"))))
    instance = instance_of(two_modes(lanes=lanes, limits=limits("distance,,300")))
    check(instance)
    assert bmtsp.solve(instance).totals.tolist() == [[0, 300], [100, 100]]


@pytest.mark.parametrize("seed", range(6))
def test_no_fewer_limits_clash_than_are_named(seed):
    """Each limit caps the rate of a few of six lanes at 0, so limits clash exactly if they cover all lanes."""
    rng = np.random.default_rng(seed)
    covers = rng.random((7, 6)) < 0.35
    covers[rng.integers(7, size=6), range(6)] = True
    lanes = pd.DataFrame({"from": "Mill", "to": "York", "mode": list("abcdef"), "cost": 1, "distance": 1})
    lanes = lanes.assign(**{f"rate{k}": own.astype(float) for k, own in enumerate(covers)})
    text = "\n".join(message(two_modes(lanes=lanes, limits=limits(*(f"rate{k},,0" for k in range(7))))))
    named = [k for k in range(7) if f'"rate{k}"' in text]
    assert covers[named].any(axis=0).all()
    assert not any(covers[list(own)].any(axis=0).all() for own in combinations(range(7), len(named) - 1))
    assert "not proven" not in text


def test_without_time_all_rules_are_named_and_the_message_says_so(monkeypatch):
    monkeypatch.setattr(rules, "MOST_SECONDS", 0.0)
    lines = message(depots(limits=limits("open depot,,2", "cost,,900", "distance over 400,,10%")))
    assert lines[1:3] == ["These 3 rules cannot hold together:", 'The limit on "open depot" allows at most 2 depots.']
    assert "not proven that no fewer rules clash" in lines[-1]


def test_a_cancel_ends_the_diagnosis():
    cancel = threading.Event()
    cancel.set()
    with pytest.raises(Stopped):
        rules.clashing_rules(instance_of(depots(limits=limits("open depot,,0"))), Stop(cancel=cancel))
