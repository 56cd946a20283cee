import json

from playwright.sync_api import expect

import bmtsp
from bmtsp import words
from bmtsp.workspace.sources import samples


def test_a_budget_inside_a_gap_a_site_forced_shut_and_the_export(visit, server):
    front = bmtsp.solve(samples.sample("depots"))
    before = next(corner for corner in front.breaks if front.corners[corner + 1, 0] > front.corners[corner, 0] + 100)
    budget = round(front.corners[before, 0] + 50)
    plan = front.plan_within("cost (EUR)", budget)
    depot = next(name for name in plan.shipments["to"] if name in front.instance.charges["site"].tolist())

    visitor = visit(f"{server.url}/network")
    visitor.press("Open a sample")
    visitor.press("Depots")
    visitor.go("Trade-offs")
    visitor.sees(f"of {len(front)}, the knee")
    visitor.press("Budget", "tab")
    visitor.fill("at most", str(budget))
    visitor.press("Find plan")
    visitor.sees("A gap follows")
    visitor.sees(words.number(plan.totals[0], 7))
    expect(visitor.page.locator(".st-key-map-box .legendtext", has_text="shut")).to_have_count(1)

    visitor.pick("Candidate", depot)
    visitor.press("Force shut")
    visitor.sees(f"Forced: {depot} shut.")
    visitor.press("Shortcuts", "tab")
    visitor.press("Least cost")
    visitor.sees("With nothing forced, the best plan")
    exported = json.loads(visitor.download("Export", "Plan as JSON").read_text("utf-8"))
    assert [site["open"] for site in exported["sites"] if site["site"] == depot] == [False]
    assert depot not in {shipment[end] for shipment in exported["shipments"] for end in ("from", "to")}
