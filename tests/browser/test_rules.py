"""Design rules added in words, from the Constraints page to the plan that keeps them."""

from itertools import product as every

import pandas as pd

from bmtsp import words
from tests.design_reference import DesignProgram
from tests.short_networks import instance_of

DEPOTS, SHOPS = {"North": 0, "Middle": 4, "South": 9}, {"Ash": 1, "Birch": 5, "Cedar": 8, "Elm": 9}
CRITERIA = ("cost", "co2")


def tables(most_open=None, max_sources=None):
    """Depots and shops along one road."""
    sources = {"max sources": max_sources} if max_sources else {}
    sites = [{"site": name, "supply": 25, "group": "depot"} for name in DEPOTS]
    sites += [{"site": name, "demand": 10, "group": "shop"} | sources for name in SHOPS]
    lanes = [
        {"from": depot, "to": shop, "cost": 1 + abs(here - there), "co2": 12 - here}
        for (depot, here), (shop, there) in every(DEPOTS.items(), SHOPS.items())
    ]
    charges = [{"charge": "opening", "site": name, "cost": 6} for name in DEPOTS]
    limits = [{"measure": "open depot", "max": most_open}] if most_open else []
    return {"sites": sites, "lanes": lanes, "charges": charges, "limits": limits}


def least_cost(**rules):
    return words.number(DesignProgram(tables(**rules), CRITERIA).least((1, 0))[0], 7)


def test_rules_are_added_refused_and_switched_off(visit, server):
    planner = visit(server.holding(instance_of(tables(), CRITERIA), "links"))
    planner.sees(f"cost {least_cost()}")
    planner.press("Sources", "radio")
    planner.press("Add rule")
    planner.press("Open sites", "radio")
    planner.enter("Number of sites", "1")
    planner.press("Add rule")
    planner.press("Why, and what to do")
    planner.sees("at least 2 depots")
    planner.go("Constraints")
    planner.press("Undo")
    planner.press("Open sites", "radio")
    planner.enter("Number of sites", "2")
    planner.press("Add rule")
    planner.sees(f"cost {least_cost(most_open=2, max_sources=1)}")

    planner.go("Trade-offs")
    plan = pd.read_csv(planner.download("Export", "Plan as CSV")).dropna(subset="from")
    assert (plan["from"].nunique(), sorted(plan["to"])) == (2, list(SHOPS))

    planner.go("Constraints")
    planner.page.get_by_text("At most 2 depots are open.").click()
    planner.sees("What this rule costs:")
    planner.sees(f"cost {least_cost(max_sources=1)}")
