import pandas as pd
import pytest
from playwright.sync_api import expect

import bmtsp
from bmtsp.locations import SAMPLES
from tests.browser.harness import Server
from tests.files.layouts import COST, HOURS, tableau
from tests.reference import front_by_linprog


def test_upload_edit_click_and_export(visit, server, paper):
    lanes, links = paper.lanes, paper.links
    first = (lanes["stage"] == "1") & (lanes["from"] == "S1")
    lanes.loc[first & (lanes["to"] == "D1"), "cost"] = 6.5
    lanes.loc[first & (lanes["to"] == "D2"), "deterioration"] = 9
    expected = front_by_linprog(bmtsp.Instance(paper.sites, lanes, links.assign(rhs=1)))
    cost, deterioration = expected[0]

    visitor = visit(f"{server.url}/network")
    visitor.upload(SAMPLES / "paper.csv")
    visitor.sees("The front has 4 points: cost 113 to 124")
    visitor.type_in("matrix-0", 0, 4, "6,5")
    visitor.type_in("matrix-1", 0, 5, "9")
    visitor.go("Constraints")
    visitor.type_in("links", 0, 7, "1")
    visitor.sees("minus what is shipped from S1 to D1 in stage 2 must equal 1.")
    visitor.sees(f"The front has {len(expected)} points: cost {cost:g} to {expected[-1, 0]:g}")

    visitor.go("Trade-offs")
    visitor.click_point(0)
    visitor.has_totals(f"{cost:g}", f"{deterioration:g}")

    def shown():
        return [row for stage in (0, 1) for row in visitor.rows(f"shipments-{stage}")]

    assert visitor.until(lambda: sum(float(row[-2]) for row in shown()) == pytest.approx(cost)), shown()
    ends = [row[:2] for row in shown()]

    plan = pd.read_csv(visitor.download("Export", "Plan as CSV"))
    assert plan[["cost", "deterioration"]].sum().tolist() == pytest.approx([cost, deterioration])
    assert plan[["from", "to"]].to_numpy().tolist() == ends


def test_links_page_first_on_a_cold_server(visit, tmp_path):
    with Server(tmp_path) as cold:
        visitor = visit(f"{cold.url}/links")
        visitor.sees("What is shipped by air in all stages must be at most 300.")
        visitor.go("Trade-offs")
        visitor.sees("the knee")


def test_a_click_keeps_the_zoom_and_moves_the_highlight(on_paper):
    visitor, page = on_paper, on_paper.page
    visitor.go("Trade-offs")
    plot = page.locator(".st-key-front-chart .js-plotly-plot")
    highlighted = (
        "plot => [...plot.querySelectorAll('.point')].map(p => p.style.opacity != '0' && p.style.fill.includes('213'))"
    )
    expect(plot.locator(".point")).to_have_count(5)
    assert plot.evaluate(highlighted) == [False, False, False, False, True]

    box = plot.locator(".nsewdrag").bounding_box()
    page.mouse.move(box["x"] + 0.4 * box["width"], box["y"] + 0.5 * box["height"])
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] - 2, box["y"] + box["height"] - 2, steps=5)
    page.mouse.up()
    page.wait_for_timeout(600)
    zoomed = plot.evaluate("plot => plot.layout.xaxis.range")
    assert zoomed[0] > 115

    visitor.click_point(2)
    visitor.has_totals("121", "141")
    assert plot.evaluate("plot => plot.layout.xaxis.range") == zoomed
    assert plot.evaluate(highlighted) == [False, False, True, False, False]

    visitor.click_point(2)
    visitor.has_totals("121", "141")
    visitor.press("Next")
    visitor.has_totals("124", "140")


def test_a_budget_gives_a_blend_and_then_whole_units(on_paper):
    visitor = on_paper
    visitor.go("Trade-offs")
    visitor.press("Budget", "tab")
    for limit, outcome in (("118", "A blend of points 2 and 3"), ("100", "the least possible is 113")):
        visitor.fill("at most", limit)
        visitor.press("Find plan")
        visitor.sees(outcome)
        visitor.has_totals("118", "145")
    visitor.fill("at most", "116")
    visitor.press("Find plan")
    visitor.has_totals("116", "147.6667")
    visitor.press("Find whole units")
    visitor.sees("This whole-unit plan is proven best")
    visitor.has_totals("115", "149")


def test_a_tableau_then_a_broken_file(visit, server, tmp_path):
    (tmp_path / "cost.csv").write_text(",York,Bath,Supply\nLeeds,1,4,10\nDerby,3,2,10\nDemand,10,10,\n")
    (tmp_path / "time.csv").write_text(",York,Bath,Supply\nLeeds,5,1,10\nDerby,1,5,10\nDemand,10,10,\n")
    (tmp_path / "broken.csv").write_text("site,supply,demand\nA,1,0\nB,0,1\n\nfrom,to,cost,time\nA,B,12o,1\n")
    visitor = visit(f"{server.url}/network")
    visitor.upload(tmp_path / "cost.csv", tmp_path / "time.csv")
    visitor.sees("The front has 2 points: cost 30 to 70, time 20 to 100.")
    visitor.upload(tmp_path / "broken.csv")
    visitor.sees('broken.csv, row 6, column "cost": "12o" is not a number.')
    visitor.press("Cancel")
    visitor.sees("The front has 2 points: cost 30 to 70, time 20 to 100.")
    visitor.go("Trade-offs")
    visitor.has_totals("30", "100")


def test_files_uploaded_one_by_one_can_be_read_together(visit, server, tmp_path):
    visitor = visit(f"{server.url}/network")
    for name, matrix in (("cost", COST), ("hours", HOURS)):
        (tmp_path / f"{name}.csv").write_text(tableau(matrix))
        visitor.upload(tmp_path / f"{name}.csv")
        visitor.sees(f'"{name}" is the only criterion')
    visitor.press("Read it together with cost.csv")
    visitor.sees("The front has 4 points: cost 37 to 68")


def test_names_are_shown_as_they_are(visit, server, tmp_path):
    names = ["=1+1", "*a*", "<b>b</b>", "![x](y)", ":smile: a -> b", "$x$ :red[y] :material/home: www.example.org"]
    sites = pd.DataFrame({"site": [*names, "Z"], "supply": 1, "demand": 2})
    lanes = pd.DataFrame({"from": names, "to": "Z", "<i>c</i>": -1, "%{x}": -2, "min": 0.25})
    bmtsp.write(bmtsp.Instance(sites, lanes, title="# *T*"), tmp_path / "odd.csv")
    visitor = visit(f"{server.url}/network")
    visitor.upload(tmp_path / "odd.csv")
    visitor.go("Trade-offs")
    error = visitor.page.get_by_test_id("stAlert").filter(has_text="No plan exists")
    for name in names:
        assert f"{name} needs 1" in error.inner_text().replace("\u2060", "")
    expect(error.locator("a, img, em, b, .katex")).to_have_count(0)
    expect(visitor.page.locator("h1")).to_have_text("# *T*")

    visitor.press("Allow unmet demand")
    expect(visitor.page.locator(".xtitle")).to_have_text("<i>c</i>")
    expect(visitor.page.locator(".ytitle")).to_have_text("%{x}")
    visitor.press("Flows", "tab")
    expect(visitor.page.locator(".node-label")).to_have_count(7)
    assert set(visitor.page.locator(".node-label").all_text_contents()) == {"Z", *names}


def test_the_report_opens_offline(browser, cold_chain_front, tmp_path):
    cold_chain_front.plan(3).write(tmp_path / "report.html")
    context = browser.new_context(offline=True)
    page = context.new_page()
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.locator(".scatterlayer").first.locator(".point")).to_have_count(len(cold_chain_front) + 1)
    expect(page.locator(".node-label", has_text="London")).to_have_count(1)
    context.close()
