"""A study with products, months and stock, from a planner's workbook to the exported plan."""

import pandas as pd
import pytest
from playwright.sync_api import expect

from bmtsp import words
from tests.files.workbooks import xlsx
from tests.short_reference import ShortProgram

MONTHS = ("Oct", "Nov", "Dec")
CATCH = {"Cod": (90, 30, 0), "Hake": (50, 10, 0)}
ORDERS = {"Cod": (20, 20, 30), "Hake": (10, 10, 10)}
FREIGHT = (("Harbour", "Freezer", "Van", 2, 0.04), ("Harbour", "Freezer", "Chiller", 5, 0.01))
FREIGHT += (("Freezer", "Market", "Van", 3, 0.05), ("Freezer", "Market", "Chiller", 9, 0.02))


def workbook():
    def across(heading, site, amounts):
        rows = [(heading, "Product", *MONTHS), *((site, product, *own) for product, own in amounts.items())]
        return "\n".join(",".join(map(str, row)) for row in rows)

    return xlsx(
        {
            "Supply": across("Port", "Harbour", CATCH),
            "Demand": across("Customer", "Market", ORDERS),
            "Stores": "Cold store,Capacity (t),Holding cost (EUR/t/month),Loss per month\nFreezer,70,1,2%",
            "Freight": "From,To,Vehicle,Cost,Spoilage\n" + "\n".join(",".join(map(str, row)) for row in FREIGHT),
        }
    )


def cheapest(growth):
    """The totals of the cheapest plan, with demand from November on multiplied by `growth`."""
    sites = [{"site": "Freezer", "storage": 70, "loss share": 0.02}]
    for product in CATCH:
        for month, supply, demand in zip(MONTHS, CATCH[product], ORDERS[product], strict=True):
            scope, demand = {"product": product, "period": month}, demand * (1 if month == "Oct" else growth)
            sites += [{"site": "Harbour", "supply": supply, **scope}, {"site": "Market", "demand": demand, **scope}]
    tables = {
        "sites": sites,
        "lanes": [dict(zip(("from", "to", "mode", "cost", "loss share"), row, strict=True)) for row in FREIGHT],
        "charges": [{"charge": "holding", "site": "Freezer", "cost": 1}],
        "products": [{"product": name, "size": 1} for name in CATCH],
        "periods": [{"period": name} for name in MONTHS],
    }
    return ShortProgram(tables, ("cost", "lost")).least((1, 1e-6))


def test_a_workbook_with_months_across_reaches_an_exported_plan(visit, server, tmp_path):
    (tmp_path / "fish.xlsx").write_bytes(workbook())
    planner = visit(f"{server.url}/network")
    planner.upload(tmp_path / "fish.xlsx")
    planner.press("Freight", "radio")
    planner.pick("Column E is", "loss share (goods lost)")
    planner.press("Use these files")
    planner.sees(f"{words.number(cheapest(1)[0], 7)} to")

    planner.press("What if")
    planner.press("demand", "radio")
    planner.pick("Period", "Nov")
    planner.pick("Until", "Dec")
    planner.enter("By or to", "+10%")
    planner.press("Apply")
    cost, lost = cheapest(1.1)
    planner.sees(f"{words.number(cost, 7)} to")

    planner.go("Trade-offs")
    planner.press("Least Cost")
    planner.has_totals(words.number(cost, 7), words.number(lost, 7))
    planner.press("Stock", "tab")
    expect(planner.page.locator(".barlayer .point").first).to_be_attached()
    sheets = pd.read_excel(planner.download("Export", "Excel workbook"), sheet_name=None, engine="openpyxl")
    shipments, stock = sheets["Shipments"], sheets["Stock"]
    assert (set(shipments["product"]), set(shipments["period"])) == (set(CATCH), set(MONTHS))
    assert shipments["Cost"].sum() + stock["quantity"].sum() == pytest.approx(cost)
