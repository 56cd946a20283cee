"""Each meaning of the short tables, on a network that is small enough to be solved by hand."""

import io
from math import inf

import pandas as pd
import pytest

import bmtsp

SIZES = "product,size\njuice,1\nkegs,2"
MONTHS = "period\nNov\nDec\nJan"
ROAD = "from,to,cost,co2\nA,B,1,0"


def network(criteria=("cost", "co2"), **texts):
    tables = {name: pd.read_csv(io.StringIO(text), dtype=str) for name, text in texts.items()}
    return bmtsp.Instance.from_tables(**tables, criteria=criteria)


def cheapest(**texts):
    plan = bmtsp.solve(network(**texts)).plan(0)
    assert plan.shipments["cost"].sum() + plan.sites["cost"].sum() == pytest.approx(plan.totals[0])
    return plan


def rows(table, *columns):
    return table[list(columns)].round(9).to_numpy().tolist()


def test_one_product_never_meets_the_demand_for_another():
    sites = "site,product,supply,demand\nA,juice,9,\nC,kegs,9,\nB,juice,,2\nB,kegs,,3"
    plan = cheapest(sites=sites, lanes=f"{ROAD}\nC,B,5,0", products=SIZES)
    assert rows(plan.shipments, "from", "product", "quantity", "cost") == [["A", "juice", 2, 2], ["C", "kegs", 3, 30]]
    assert list(plan.shipments) == ["stage", "from", "to", "mode", "to_stage", "product", "quantity", "cost", "co2"]
    assert plan.instance.stages == ("juice", "kegs")


@pytest.mark.parametrize(
    ("site", "lane"),
    [("A,,6,,", ""), ("A,,99,,\nD,,,,6", ""), ("A,,99,,", "6")],
    ids=["supply", "throughput", "lane max"],
)
def test_a_limit_without_a_product_counts_the_size_of_all(site, lane):
    sites = f"site,product,supply,demand,throughput\n{site}\nC,,99,,\nB,juice,,4,\nB,kegs,,3,"
    plan = cheapest(sites=sites, lanes=f"from,to,cost,co2,max\nA,D,0,0,{lane}\nD,B,1,0,\nC,B,10,0,", products=SIZES)
    assert plan.totals[0] == pytest.approx(6 * 1 + 4 * 10)


def test_the_narrower_row_wins_cell_by_cell():
    lanes = "from,to,product,period,cost,co2\nA,B,,,1,7\nA,B,,Dec,2,\nA,B,kegs,,30,\nA,B,kegs,Jan,40,"
    sites = "site,product,supply,demand\nA,,99,\nB,juice,,1\nB,kegs,,1"
    shipments = cheapest(sites=sites, lanes=lanes, products=SIZES, periods=MONTHS).shipments
    assert shipments["cost"].tolist() == [1, 30, 2, 30, 1, 40]
    assert shipments["co2"].tolist() == [7, 14] * 3


def test_stock_pays_for_holding_and_loses_its_share():
    sites = "site,period,supply,demand,storage,loss share,final stock\nA,Nov,99,,,,\nB,,,,50,0.5,1\nB,Jan,,4,,,"
    plan = cheapest(sites=sites, lanes=ROAD, periods=MONTHS, charges="charge,site,cost\nholding,B,0.1")
    assert rows(plan.stock, "site", "period", "quantity") == [["B", "Nov", 20], ["B", "Dec", 10], ["B", "Jan", 1]]
    assert plan.totals[0] == pytest.approx(20 + 3.1)
    assert rows(plan.shipments, "period", "quantity") == [["Nov", 20]]


def test_only_a_store_keeps_stock():
    with pytest.raises(bmtsp.InfeasibleError):
        cheapest(sites="site,period,supply,demand\nA,Nov,9,\nB,Dec,,4", lanes=ROAD, periods=MONTHS)


def test_initial_stock_is_shipped_or_kept_and_is_no_throughput():
    sites = "site,period,demand,initial stock,throughput\nA,,,5,0\nB,Dec,2,,"
    plan = cheapest(sites=sites, lanes=ROAD, periods=MONTHS)
    assert plan.stock["quantity"].tolist() == [5, 3, 3]


def test_rates_count_what_leaves_and_handling_what_arrives_after_the_lead_time():
    lanes = "from,to,cost,co2,lead periods,loss share\nA,B,1,0,2,0.2"
    charges = "charge,site,period,cost\nhandling,B,Jan,10\nhandling,B,Nov,999"
    sites = "site,period,supply,demand,throughput\nA,,99,,\nB,Jan,,4,4"
    plan = cheapest(sites=sites, lanes=lanes, charges=charges, periods=MONTHS)
    assert rows(plan.shipments, "period", "quantity") == [["Nov", 5]]
    assert rows(plan.sites[plan.sites["arrived"] > 0], "site", "period", "arrived", "cost") == [["B", "Jan", 4, 40]]


def test_a_recipe_uses_its_input_where_the_product_is_drawn():
    sites = "site,product,supply,demand\nFarm,wheat,99,\nA,flour,99,\nB,flour,,4"
    plan = cheapest(sites=sites, lanes=f"{ROAD}\nFarm,A,2,0", recipes="product,input,amount\nflour,wheat,1.5")
    assert rows(plan.shipments, "from", "product", "quantity") == [["Farm", "wheat", 6], ["A", "flour", 4]]


@pytest.mark.parametrize(("period", "by_rail"), [("each", 3 * 4), ("", 4), ("Dec", 4 + 2 * 6)])
def test_a_link_holds_in_each_period_in_one_or_over_all(period, by_rail):
    lanes = "from,to,mode,cost,co2\nA,B,rail,0,0\nA,B,road,1,0"
    links = f"link,from,to,mode,period,relation,rhs\ntrains,*,*,rail,{period},<=,4"
    sites = "site,product,supply,demand\nA,,99,\nB,kegs,,3"
    assert cheapest(sites=sites, lanes=lanes, links=links, products=SIZES, periods=MONTHS).totals[0] == 18 - by_rail


def test_charges_add_up_and_may_name_a_group():
    charges = "charge,site,product,cost\nsupply,plant,,1\nsupply,A,kegs,5\nshortfall,*,,50"
    sites = "site,product,supply,demand,group\nA,,4,,plant\nB,kegs,,3,"
    plan = cheapest(sites=sites, lanes=ROAD, charges=charges, products=SIZES)
    kegs = plan.sites[plan.sites["product"] == "kegs"]
    assert rows(kegs, "site", "drawn", "shortfall", "cost") == [["A", 2, 0, 14], ["B", 0, 1, 100]]


def test_the_tables_give_the_same_instance_again(paper):
    sites = "site,product,period,supply,demand\n(outside),,,9,\nB,kegs,Feb,,1\nB,kegs,Jan,,2"
    instance = network(sites=sites, lanes=ROAD.replace("A", "(outside)"))
    assert instance.tables["periods"]["period"].tolist() == ["Jan", "Feb"]
    assert repr(instance) == "<Instance: 1 product, 2 periods, 2 sites, 1 lane; cost against co2>"
    assert bmtsp.solve(instance).plan(0).totals == (3, 0)
    for own in (instance, paper):
        assert bmtsp.Instance.from_tables(**own.tables, criteria=own.criteria, title=own.title) == own
    assert instance != network(sites=sites.replace(",,2", ",,3"), lanes=ROAD.replace("A", "(outside)"))


def test_products_that_share_nothing_expand_to_the_stages_that_one_would_write_by_hand():
    sites = "site,product,supply,demand,throughput,group\nA,juice,9,,,plant\nA,kegs,8,,,\nB,juice,,2,5,\nB,kegs,,3,,"
    instance = network(
        sites=sites, lanes="from,to,cost,co2,carrier\nA,B,1,0,Eddie", charges="charge,site,cost\nsupply,A,2"
    )
    assert rows(instance.sites, "stage", "site", "supply", "demand", "throughput", "group") == [
        ["juice", "A", 9, 0, inf, "plant"],
        ["kegs", "A", 8, 0, inf, "plant"],
        ["juice", "B", 0, 2, 5, ""],
        ["kegs", "B", 0, 3, inf, ""],
    ]
    assert rows(instance.lanes, "stage", "cost", "carrier") == [["juice", 1, "Eddie"], ["kegs", 1, "Eddie"]]
    assert instance.links.empty
    assert rows(bmtsp.solve(instance).plan(0).sites, "drawn", "cost") == [[2, 4], [3, 6], [0, 0], [0, 0]]


def test_a_lone_rate_is_weighed_against_the_size_of_what_is_lost():
    lanes = "from,to,mode,cost,loss share\nA,B,van,1,0.5\nA,B,reefer,9,"
    instance = network(None, sites="site,product,supply,demand\nA,,99,\nB,kegs,,3", lanes=lanes, products=SIZES)
    assert instance.criteria == ("cost", "lost")
    assert bmtsp.solve(instance).points[["cost", "lost"]].to_numpy().tolist() == [[12, 6], [54, 0]]
    assert bmtsp.Instance.from_tables(**instance.tables, criteria=instance.criteria) == instance


def test_a_tariff_for_one_product_inherits_the_parts_that_it_leaves_blank():
    tariffs = "tariff,from,to,product,period,cost,cost per km,co2 per km\n"
    tariffs += "van,A,B,,,1,1,1\nvan,A,B,kegs,,,5,\nvan,A,B,,Dec,,,3"
    instance = network(
        sites="site,product,supply,demand\nA,,99,\nB,juice,,1\nB,kegs,,1",
        tariffs=tariffs,
        distances="from,to,distance\nA,B,10",
        lanes="from,to,product,period,cost\nA,B,juice,Jan,7",
        products=SIZES,
        periods=MONTHS,
    )
    shipments = bmtsp.solve(instance).plan(0).shipments
    assert rows(shipments, "cost", "co2") == [[11, 10], [52, 20], [11, 30], [52, 60], [7, 10], [52, 20]]
    assert (len(instance.tables["tariffs"]), len(instance.tables["lanes"])) == (3, 1)
    assert bmtsp.Instance.from_tables(**instance.tables, criteria=instance.criteria) == instance


def test_a_detour_in_one_period_changes_every_rate_by_distance():
    sites = "site,supply,demand,latitude,longitude\nA,9,,0,0\nB,,1,0,1"
    tariffs = "tariff,period,detour,cost per km,co2 per km\nvan,,,1,2\nvan,Dec,3,,"
    shipments = bmtsp.solve(network(sites=sites, tariffs=tariffs, periods=MONTHS)).plan(0).shipments
    assert (shipments["co2"] / shipments["cost"][0]).tolist() == pytest.approx([2, 6, 2])


def test_a_shut_store_ships_nothing_in_any_period_but_keeps_its_stock():
    sites = "site,supply,demand,initial stock,group\nA,9,,,\nS,,,2,store\nB,,1,,"
    for opening, total, is_open in ((1, 1 + 1, True), (5, 3, False)):
        charges = f"charge,site,cost\nopening,store,{opening}"
        plan = cheapest(sites=sites, lanes=f"{ROAD}\nS,B,0,0", charges=charges, periods=MONTHS)
        assert plan.totals[0] == total
        assert set(plan.sites["open"][plan.sites["site"] == "S"]) == {is_open}


def test_a_blank_criterion_on_an_open_lane_is_a_doubt():
    instance = network(sites="site,product,supply,demand\nA,,9,\nB,kegs,,1", lanes=f"{ROAD}\nA,C,1,")
    assert instance.notices == ('Check: No row gives a "co2" for the lane A to C for kegs. It counts as 0.',)


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"sites": "site,supply,demand\nA,9,\nB,,1"}, 'sites, row 2, column "demand": the demand must name its'),
        ({"sites": "site,product,demand\nB,keg,1"}, 'row 1, column "product": there is no product "keg". Did you mean'),
        ({"sites": "site,product,demand\nB,kegs,1\nB,kegs,2"}, "sites, row 2: the site B, kegs is listed twice."),
        ({"sites": "site,product,final stock,storage\nB,kegs,5,2"}, "the stock at B for kegs must be at least 5"),
        ({"sites": "site,stage,supply\nA,1,9"}, 'sites, column "stage": a network with products'),
        ({"sites": "site,product,max sources\nB,kegs,1"}, 'column "max sources": it holds over all products'),
        ({"lanes": "from,to,cost,co2,loss share\nA,B,1,1,2"}, "a share cannot be more than 1"),
        ({"lanes": "from,to,cost,co2,lead periods\nA,B,1,1,1"}, "the network has no periods"),
        ({"lanes": "from,to,cost,co2\nA,B,1o,1"}, 'lanes, row 1, column "cost": "1o" is not a number.'),
        ({"charges": "charge,site,cost\nsupply,A,1\nopening,*,-1"}, 'row 2, column "cost": opening a site must not'),
        ({"tariffs": "tariff,product,max km,cost\nvan,,,1\nvan,kegs,9,"}, 'row 2, column "max km": the row for all'),
        ({"tariffs": "tariff,product,from,cost\nvan,,*,1\nvan,kegs,Z,1"}, "they make no lane"),
        ({"charges": "charge,site,cost\nholding,Z,1"}, 'there is no site or group "Z"'),
        ({"links": "link,from,to,relation,rhs\nx,B,A,<=,1"}, "links, row 1: this term matches no lane."),
        ({"recipes": "product,input,amount\nkegs,hops,1"}, 'recipes, row 1, column "input": there is no product'),
    ],
)
def test_a_fault_is_named_at_the_users_own_row(changed, message):
    tables = {"sites": "site,product,supply,demand\nA,,9,\nB,kegs,,1", "lanes": ROAD, "products": SIZES}
    with pytest.raises(bmtsp.InputError) as refused:
        network(**tables | changed)
    assert message in str(refused.value)
