import io
import json
import re

import pandas as pd
import pytest

import bmtsp
from bmtsp.analysis import usage
from bmtsp.cli.options import Format
from bmtsp.cli.plans import deliver
from bmtsp.exports import csv_and_json, report, summary
from bmtsp.exports.report import plan_html
from bmtsp.exports.workbook import plan_xlsx
from tests.orchard import CHARGES, LANES, LINKS, SITES, generated_names, orchard

LOSSY = SITES.replace(",300", ",300,,,0.1")


@pytest.fixture(scope="module")
def plan():
    """A plan with losses, initial stock, a link and unmet demand."""
    instance = orchard(
        sites=LOSSY + "North,pears,,,,,,10\nBath,pears,June,,5\n",
        charges=CHARGES + "shortfall,Bath,9,0\n",
        links=LINKS + "few,North,York,road,,each,1,<=,100\n",
    )
    return bmtsp.solve(instance).plan(0)


def sheets_of(plan):
    return pd.read_excel(io.BytesIO(plan_xlsx(plan)), sheet_name=None, engine="calamine")


def test_no_output_contains_a_generated_name(plan, capsys):
    deliver(plan, None, Format.table)
    printed = "".join(capsys.readouterr())
    assert "5 at Bath for pears in June" in printed
    assert "Closing stock" in printed
    page = re.sub(r"<script.*?</script>", "", plan_html(plan).decode(), flags=re.DOTALL)
    assert "Stock by period" in page
    files = csv_and_json.plan_csv(plan), csv_and_json.plan_json(plan), csv_and_json.front_csv(plan.front)
    sheets = [name + sheet.to_csv() for name, sheet in sheets_of(plan).items()]
    assert generated_names("\n".join([printed, page, *(file.decode() for file in files), *sheets])) == []


def test_the_charges_are_split_by_kind():
    cheapest = bmtsp.solve(orchard()).plan(0)
    parts = usage.totals_by_part(cheapest).set_index("part")["cost"].to_dict()
    assert parts == {"transport": 600, "making": 400, "handling": 50, "holding": 160}
    assert cheapest.totals[0] == 1210


def test_csv_and_json_hold_the_stock_and_add_up_to_the_totals(plan):
    rows = pd.read_csv(io.BytesIO(csv_and_json.plan_csv(plan)))
    assert tuple(rows[["cost", "co2"]].sum()) == pytest.approx(plan.totals)
    assert rows.loc[rows["charge"] == "holding", "quantity"].sum() == pytest.approx(plan.stock["quantity"].sum())
    content = json.loads(csv_and_json.plan_json(plan))
    assert content["stock"] == plan.stock.to_dict("records") != []
    assert sum(part["cost"] for part in content["parts"]) == pytest.approx(plan.totals[0])


def test_stock_without_charges_is_still_in_the_csv():
    rows = pd.read_csv(io.BytesIO(csv_and_json.plan_csv(bmtsp.solve(orchard(charges=None)).plan(0))))
    assert rows.loc[rows["charge"] == "holding", "quantity"].sum() == 280


def test_the_workbook_has_no_sheet_per_stage_and_opens_as_its_network(plan, tmp_path):
    sheets = sheets_of(plan)
    results = ["Summary", "Shipments", "Stock", "Site results", "Limits in use", "Unmet demand", "Paid at sites"]
    assert list(sheets)[:9] == [*results, "Link results", "Front"]
    assert sheets["Unmet demand"].to_numpy().tolist() == [["Bath", "pears", "June", 5, 5]]
    assert sheets["Link results"][["link", "value"]].to_numpy().tolist() == [["few", 0], ["few", 80], ["few", 100]]
    plan.write(tmp_path / "plan.xlsx")
    assert bmtsp.read(tmp_path / "plan.xlsx") == plan.instance


def test_the_report_has_the_flows_the_losses_and_the_capacity_and_cuts_long_tables(plan, monkeypatch):
    monkeypatch.setattr(report, "MOST_ROWS", 2)
    page = plan_html(plan).decode()
    assert all(part in page for part in ("<h2>Flows</h2>", "<div>lost<b>", '"name":"capacity"'))
    assert f"the first 2 of {len(plan.shipments)} rows" in page


def test_programs_keep_the_stages_of_a_network_with_only_products(tmp_path):
    sites = "site,product,supply,demand\nFarm,pears,9,\nFarm,kegs,9,\nYork,pears,,4\nYork,kegs,,3\n"
    instance = orchard(sites=sites, periods=None, charges="charge,site,cost,co2\nsupply,Farm,2,1\n")
    front = bmtsp.solve(instance)
    plan = front.plan_within("cost", front.plan(-1).totals[0], whole_units=True)
    rows = pd.read_csv(io.BytesIO(csv_and_json.plan_csv(plan)))
    assert list(rows) == ["stage", "from", "to", "mode", "to_stage", "quantity", "cost", "co2", "charge", "product"]
    assert rows["stage"].tolist() == rows["product"].tolist()
    content = json.loads(csv_and_json.plan_json(plan))
    assert {row["to_stage"] for row in content["shipments"]} == {row["stage"] for row in content["sites"]}
    assert set(instance.stages) == {stage for part in front.parts for stage in part.stages} == {"pears", "kegs"}
    again = bmtsp.Instance(instance.sites, instance.lanes, instance.links, charges=instance.charges)
    assert bmtsp.solve(again).points.equals(front.points)
    for ending in ("xlsx", "csv", "json", "html"):
        plan.write(tmp_path / f"plan.{ending}")
    assert bmtsp.read(tmp_path / "plan.xlsx") == instance


def test_only_a_loop_of_the_users_lanes_is_warned_of():
    lanes, links = LANES + "North,Farm,,pears,June,,,,1,1\n", LINKS + "back,North,Farm,*,,,1,>=,7\n"
    (warning,) = summary.cautions(bmtsp.solve(orchard(sites=LOSSY, lanes=lanes, links=links)).plan(0))
    assert re.fullmatch(r'This plan sends 7 round the loop [\w ]+ for pears in June only .* link "back".', warning)


def test_whole_units_work_unless_losses_or_demands_are_fractions():
    front = bmtsp.solve(orchard())
    limit = front.plan(0).totals[0] + 10.5
    whole = front.plan_within("cost", limit, whole_units=True)
    assert whole.whole_units.proven
    assert whole.totals == (1220, front.plan(0).totals[1] - 40)
    assert not (whole.shipments["quantity"] % 1).any()
    with pytest.raises(bmtsp.InputError, match="loss share or a recipe"):
        bmtsp.solve(orchard(sites=LOSSY)).plan_for((1, 1), whole_units=True)
    with pytest.raises(bmtsp.InfeasibleError, match=r"demand of York for pears in July is 120\.5"):
        bmtsp.solve(orchard(sites=SITES.replace("120", "120.5"))).plan_for((1, 1), whole_units=True)
