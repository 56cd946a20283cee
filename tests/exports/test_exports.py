import json

import openpyxl
import pandas as pd
import pytest

import bmtsp
from bmtsp.exports import PLAN_FORMATS, csv_and_json
from tests.instances import short_of_supply

STAGES = ["lanes", "a/b:c?", "A_b_c_", "=1+1", "Summary", "x" * 40, "x" * 41, "'q'"]


@pytest.fixture(scope="module")
def odd_plan():
    sites = pd.DataFrame(
        [(stage, *site) for stage in STAGES for site in (("=A1", 1, 0), ("</script><b>", 0, 1))],
        columns=["stage", "site", "supply", "demand"],
    )
    lanes = pd.DataFrame({"stage": STAGES, "from": "=A1", "to": "</script><b>", "=cost": 1, "point": 2})
    return bmtsp.solve(bmtsp.Instance(sites, lanes, title="<img src=x>")).plan(0)


def test_csv_and_json_hold_the_shipments_and_totals(paper_front, tmp_path):
    plan = paper_front.plan_within("cost", 116)
    plan.write(tmp_path / "plan.csv")
    plan.write(tmp_path / "plan.json")
    assert pd.read_csv(tmp_path / "plan.csv")["quantity"].tolist() == pytest.approx(plan.shipments["quantity"].tolist())
    content = json.loads((tmp_path / "plan.json").read_text())
    assert tuple(content["totals"].values()) == plan.totals
    assert content["shipments"] == plan.shipments.to_dict("records")


def test_the_workbook_has_results_a_chart_and_the_inputs(paper_front, paper, tmp_path):
    paper_front.plan(1).write(path := tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    assert book.sheetnames == [
        "Summary",
        "Stage 1",
        "Stage 2",
        "Link results",
        "Front",
        "sites",
        "lanes",
        "links",
        "settings",
    ]
    assert [[cell.value for cell in row] for row in book["Summary"]["A5:B6"]] == [["cost", 115], ["deterioration", 149]]
    assert sum(pd.read_excel(path, f"Stage {stage}", engine="openpyxl")["cost"].sum() for stage in (1, 2)) == 115
    assert [series.xVal.numRef.f for series in book["Front"]._charts[0].series] == ["Front!$B$2:$B$5", "Summary!$B$5"]
    assert [point.v for point in book["Front"]._charts[0].series[1].yVal.numRef.numCache.pt] == [149]
    assert bmtsp.read(path) == paper


def test_odd_names_give_valid_sheets_no_formulas_and_the_same_instance(odd_plan, tmp_path):
    odd_plan.write(path := tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    assert len(book.sheetnames) == len(STAGES) + 6
    assert "f" not in {cell.data_type for sheet in book for row in sheet for cell in row}
    assert bmtsp.read(path) == odd_plan.instance


def test_the_report_shows_names_as_text(odd_plan, tmp_path):
    odd_plan.write(path := tmp_path / "plan.html")
    page = path.read_text("utf-8")
    assert "&lt;/script&gt;&lt;b&gt;" in page
    assert "</script><b>" not in page
    assert "<img src=x>" not in page


def test_no_chart_of_the_report_offers_to_send_its_data_to_the_cloud(paper_front):
    page = PLAN_FORMATS[".html"](paper_front.plan(0)).decode()
    charts = page.count('class="plotly-graph-div"')
    assert page.count('"showSendToCloud": false') == charts > 1


def test_every_export_says_what_goes_unmet_and_where(tmp_path):
    front = bmtsp.solve(short_of_supply())
    for ending in PLAN_FORMATS:
        front.plan(1).write(tmp_path / f"plan{ending}")
    rows = pd.read_csv(tmp_path / "plan.csv")
    assert rows["cost"].sum() == 198
    assert rows[rows["charge"] == "shortfall"][["to", "quantity"]].to_numpy().tolist() == [["Bath", 4]]
    assert json.loads((tmp_path / "plan.json").read_bytes())["sites"][3]["shortfall"] == 4
    assert "4 of a demand of 14 goes unmet: 4 at Bath." in (tmp_path / "plan.html").read_text("utf-8")
    assert pd.read_excel(tmp_path / "plan.xlsx", "Unmet demand", engine="calamine").to_numpy().tolist() == [
        ["Bath", 6, 4]
    ]
    assert b"182,98,1,4,4 at Bath" in csv_and_json.front_csv(front)
