"""Plans with products, periods and stock, as the user's own sites and lanes."""

import io

import numpy as np
import pytest

import bmtsp
from bmtsp.analysis import usage
from bmtsp.analysis.capacities import stores, supplies
from bmtsp.analysis.comparison import changed_charges, changed_lanes, differing_shipments
from bmtsp.analysis.input_differences import input_differences
from bmtsp.analysis.shipments import further_totals, what_moved
from bmtsp.analysis.today import assess
from bmtsp.analysis.unmet import unmet_sentences
from bmtsp.charts.flows import sankey
from bmtsp.charts.maps import plan_map
from bmtsp.charts.stock import stock_figure
from bmtsp.exports.csv_and_json import plan_csv
from bmtsp.files.shipments import read_shipments
from bmtsp.model.results.views import Focus, view_of
from bmtsp.solver.worth import link_worth
from tests.orchard import CHARGES, LANES, LINKS, SITES, generated_names, mapped_orchard, orchard

LOSSY = SITES.replace(",300", ",300,,,0.2")
HEADER = "from,to,mode,product,period,quantity\n"


def cheapest(**changed):
    return bmtsp.solve(orchard(**changed)).plan(0)


def rows(table):
    return table.to_numpy().tolist()


def today(front, text):
    stream = io.BytesIO(text.encode())
    stream.name = "today.csv"
    return assess(front, read_shipments(stream, front.instance)[0])


def test_a_store_has_its_stock_by_product_and_size_against_its_capacity():
    plan = cheapest(sites=SITES + "North,kegs,,,,,60\nNorth,,July,,,,100\n")
    traces = stock_figure(stores(view_of(plan.instance), plan.levels), ("pears", "kegs")).data
    assert {own.name: own.y for own in traces} == {
        "pears": (120, 120, 0),
        "kegs": (80, 0, 0),
        "capacity": (300, 300, 100),
    }
    (kegs,) = stores(view_of(plan.instance, Focus("kegs")), plan.levels)
    assert (kegs.stock.to_dict("list"), kegs.capacity.tolist()) == ({"kegs": [40, 0, 0]}, [60, 60, 50])


def test_sites_are_held_against_their_own_and_their_shared_limits():
    plan = cheapest(sites=SITES + "North,kegs,,,,50,60\n")
    assert [row[1:3] + row[4:6] for row in rows(usage.site_use(plan, Focus("kegs", "May")))] == [
        ["supply", "(all together)", 500, 200],
        ["throughput", "kegs", 50, 40],
        ["storage", "kegs", 60, 40],
        ["storage", "(all together)", 300, 200],
    ]
    assert [
        supplies(view_of(plan.instance, focus))["Farm"] for focus in (Focus(), Focus("kegs"), Focus("", "June"))
    ] == [500, 250, 0]


def test_a_lane_is_full_when_the_products_fill_it_together():
    plan = cheapest(lanes=LANES.replace("road,,,,", "road,,,,80"))
    assert [row[2:] for row in rows(usage.full_lanes(plan))] == [
        ["road", "(all together)", month, 80] for month in ("June", "July")
    ]


def test_flows_and_totals_count_size_unless_one_product_is_shown():
    plan = cheapest()
    whole, kegs, june = (sankey(plan, focus=focus) for focus in (Focus(), Focus("kegs"), Focus("", "June")))
    assert [list(drawn.figure.data[0].link.value) for drawn in (whole, kegs, june)] == [[200, 200], [40, 40], [80]]
    assert ["size" in " ".join(drawn.remarks) for drawn in (whole, kegs)] == [True, False]
    assert usage.totals_by(plan, "period")["quantity"].tolist() == [200, 80, 120]
    assert usage.totals_by(plan, "product")["quantity"].tolist() == [240, 80]


def test_the_map_has_each_site_once_and_the_lanes_within_the_focus():
    plan = bmtsp.solve(mapped_orchard()).plan(0)
    drawn = plan_map(plan.instance, plan.levels, focus=Focus("kegs", "June"))
    texts = [text for trace in drawn.figure.data if trace.hovertemplate for text in trace.text]
    assert drawn.remarks == []
    assert [text.split("<br>")[1] for text in texts if " to " in text] == ["quantity: 40"]
    assert [text for text in texts if text.startswith("York")] == ["York<br>arrives: 40<br>demand: 40"]


def test_losses_are_a_further_total_and_a_rate_with_a_blank_is_none():
    lanes = "from,to,cost,co2,hours,tolls\nFarm,North,1,1,2,\nNorth,York,2,5,1,3\n"
    assert further_totals(cheapest(sites=LOSSY, lanes=lanes)) == pytest.approx({"lost": 87.5, "hours": 775})


def test_lost_stock_is_a_part_of_the_totals_without_any_charge():
    instance = bmtsp.Instance.from_tables(**orchard(sites=LOSSY, charges=None).tables, criteria=("cost", "lost"))
    assert usage.totals_by_part(bmtsp.solve(instance).plan(0))["lost"].tolist() == pytest.approx([0, 87.5])


def test_unmet_demand_counts_size():
    plan = cheapest(sites=SITES + "Bath,kegs,June,,5\n", charges=CHARGES + "shortfall,Bath,9,0\n")
    assert unmet_sentences(plan.instance, plan.levels) == [
        "10 of a demand of 210 goes unmet, counted by size: 5 at Bath for kegs in June."
    ]


def test_only_the_users_links_are_listed_and_a_share_is_a_percentage():
    links = "few,North,York,road,,July,1,<=,100\nrail,*,*,rail,,each,1,>=,0\nrail,North,*,*,,each,-0.1,>=,0\n"
    plan = cheapest(links=LINKS + links.replace("rail,*,*", "rail,North,*"))
    assert [row[:3] for row in rows(usage.link_standing(plan))] == [
        ["few", "", "100"],
        ["rail", "May", "nothing shipped"],
        ["rail", "June", "10%"],
        ["rail", "July", "16.67%"],
    ]
    assert link_worth(plan.instance, (1, 0), wanted=np.array([0])).tolist()[:3] == pytest.approx([1, 0, 0])


def test_the_changes_between_two_plans_add_up_to_that_of_the_totals():
    front = bmtsp.solve(mapped_orchard())
    first, last = front.plan(0), front.plan(-1)
    tables = [changed(front.instance, first.levels, last.levels) for changed in (changed_lanes, changed_charges)]
    assert sum(table["change in cost"].sum() for table in tables) == pytest.approx(last.totals[0] - first.totals[0])
    assert rows(tables[1].iloc[-1:, :4]) == [["opening", "South", "", ""]]
    tables += [differing_shipments({"a": first, "b": last}), usage.lanes_across(front)]
    assert generated_names(what_moved(first, last) + "".join(table.to_csv() for table in tables)) == []


def test_inputs_are_compared_by_the_short_tables(paper):
    changed = orchard(
        sites=SITES.replace("120", "130"),
        lanes=LANES + "Farm,York,air,kegs,,,,,9,9\n",
        products="product,size\npears,1\nkegs,3\n",
        periods="period\nMay\nJuly\nJune\n",
    )
    assert rows(input_differences(orchard(), changed)[0]) == [
        ["the periods", "order", "May, June, July", "May, July, June"],
        ["site York for pears in July", "demand", "120", "130"],
        ["lane Farm to York by air for kegs", "added", "", ""],
        ["product kegs", "size", "2", "3"],
    ]
    assert "cannot be compared" in input_differences(paper, changed)[0].to_csv()
    assert len(differing_shipments({"a": cheapest(), "b": bmtsp.solve(paper).plan(0)})) > 4


@pytest.mark.parametrize(
    "instance",
    [
        mapped_orchard,
        lambda: orchard(
            sites="site,supply,demand,final stock\nFarm,9,,\nNorth,,,2\nYork,,4,\n", products=None, periods=None
        ),
        lambda: orchard(sites=SITES + "Farm,,,,,,inf\n", lanes=LANES.replace("North,,,,,,,", "North,,,,,,1,")),
        lambda: orchard(recipes="product,input,amount\nkegs,pears,1.5\n"),
        lambda: orchard(sites="site,period,supply,demand\nFarm,May,9,\nYork,May,,4\n", products=None, charges=None),
    ],
)
def test_an_exported_plan_is_read_back_as_todays(instance):
    front = bmtsp.solve(instance())
    plan = front.plan(0)
    found = today(front, plan_csv(plan).decode())
    assert (found.totals, found.breaches) == (pytest.approx(plan.totals), [])


def test_the_charges_of_an_exported_plan_are_skipped_however_far_down_they_start():
    text = HEADER.replace("\n", ",charge\n") + "Farm,North,,pears,May,0.01,\n" * 5_000 + ",Farm,,pears,May,50,supply\n"
    assert today(bmtsp.solve(orchard(charges=None)), text).totals == pytest.approx((50, 50))


def test_todays_breaches_name_the_users_limits():
    text = "Farm,North,,pears,May,450\nFarm,North,,kegs,May,40\n"
    text += "North,York,road,pears,July,100\nNorth,York,rail,kegs,June,40\n"
    found = today(bmtsp.solve(orchard()), HEADER.replace("period", "Month") + text).breaches
    assert found[0] == "York for pears in July gets 100 of its demand of 120."
    assert "The supply of Farm is at most 500 in May, all products together. This plan has 530." in found
    assert "The storage of North is at most 300 in June, all products together. This plan has 450." in found
    assert generated_names(" ".join(found)) == []
    kegs = today(bmtsp.solve(orchard()), HEADER + "Farm,North,,kegs,May,260\n").breaches
    assert kegs[0].startswith("The supply of Farm for kegs in May comes to 260, or 520 by size. The supply of Farm is")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("from,to,quantity\nFarm,North,5\n", 'does not say its product or its period. .* "product" and "period"'),
        (HEADER + "Farm,North,,pears,,5\n", "row 2.*does not say its period"),
        (HEADER + "Farm,North,,plums,May,5\n", "no such lane from Farm to North for plums in May"),
        ("from,to,product,period,quantity\nNorth,York,pears,May,5\n", "Give the mode"),
    ],
)
def test_todays_shipments_must_say_which_lane_they_mean(text, said):
    with pytest.raises(bmtsp.InputError, match=said):
        today(bmtsp.solve(orchard()), text)
