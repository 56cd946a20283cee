"""Planners' own files with products, periods, stock and recipes. All networks here are synthetic."""

import io
import json

import pandas as pd
import pytest

import bmtsp
from bmtsp.files.reading import Options, start_reading
from tests.files.layouts import front_of, read, transposed
from tests.instances import points, upload

LANES = "from,to,cost,co2\nMill,York,1,4\nMill,Bath,2,3\nFarm,York,5,1\nFarm,Bath,3,1\n"
SUPPLY = "plant,product,supply\nMill,jam,6\nMill,tea,2\nFarm,jam,9\nFarm,tea,9\n"
DEMAND = "customer,product,demand\nYork,jam,4\nYork,tea,3\nBath,jam,5\nBath,tea,1\n"
WIDE_SUPPLY, WIDE_DEMAND = "plant,jam,tea\nMill,6,2\nFarm,9,9\n", "customer,jam,tea\nYork,4,3\nBath,5,1\n"
FILES = {"lanes.csv": LANES, "supply.csv": SUPPLY, "demand.csv": DEMAND}
COST, CO2 = ",York,Bath\nMill,1,2\nFarm,5,3\n", ",York,Bath\nMill,4,3\nFarm,1,1\n"
BY_PRODUCT = ",,York,Bath\nMill,jam,1,2\n,tea,1,2\nFarm,jam,5,3\n,tea,5,3\n"
NO_LANES = {"supply.csv": SUPPLY, "demand.csv": DEMAND}

STORE_LANES = "from,to,cost,co2\nMill,York,1,1\nMill,Silo,1,2\nSilo,York,1,2\nFarm,York,20,1\n"
STORES = "Store,Storage capacity,Holding cost\nSilo,8,2\n"
HARVEST = "plant,product,Nov,Dec,Jan\nMill,jam,20,0,0\nMill,tea,20,0,0\nFarm,jam,9,9,9\nFarm,tea,9,9,9\n"
SALES = "customer,product,Nov,Dec,Jan\nYork,jam,1,2,3\nYork,tea,2,3,4\n"
SEASON = {"lanes.csv": STORE_LANES, "stores.csv": STORES, "supply.csv": HARVEST, "demand.csv": SALES}


def frame(text):
    return pd.read_csv(io.StringIO(text))


def long(text, amount):
    table = frame(text)
    return table.melt(list(table)[:2], var_name="period", value_name=amount).sort_values("period")


def front_of_tables(*sites, **tables):
    rows = pd.concat([table.rename(columns={table.columns[0]: "site"}) for table in sites])
    return points(bmtsp.Instance.from_tables(sites=rows, **tables), "direct").tolist()


@pytest.fixture(scope="module")
def front():
    return front_of_tables(frame(SUPPLY), frame(DEMAND), lanes=frame(LANES))


@pytest.fixture(scope="module")
def season():
    return front_of_tables(
        long(HARVEST, "supply").rename(columns={"plant": "site"}),
        long(SALES, "demand"),
        frame("site,storage\nSilo,8"),
        lanes=frame(STORE_LANES),
        charges=frame("charge,site,cost\nholding,Silo,2"),
    )


def respelt(files, *pairs):
    for old, new in pairs:
        files = {name: text.replace(old, new) for name, text in files.items()}
    return files


WITH_PRODUCTS = {
    **{word: respelt(FILES, ("product", word)) for word in ("product", "SKU", "Item", "Material", "Product family")},
    "codes": respelt(FILES, ("product", "SKU"), ("jam", "1001"), ("tea", "1002")),
    "another word in one list": FILES | {"demand.csv": DEMAND.replace("product", "Sorte").replace("jam", "JAM")},
    "a site in two spellings": FILES | {"supply.csv": SUPPLY.replace("Mill,jam", "MILL,jam")},
    "quantities": respelt(FILES, (",supply", ",Quantity (t)"), (",demand", ",Quantity (t)")),
    "capacities": respelt(FILES, (",supply", ",Capacity")),
    "a site written once": FILES | {"demand.csv": "customer,product,demand\nYork,jam,4\n,tea,3\nBath,jam,5\n,tea,1"},
    "wide": FILES | {"supply.csv": WIDE_SUPPLY, "demand.csv": WIDE_DEMAND},
    "wide with units and totals": FILES
    | {"demand.csv": "customer,jam (t),tea (t),Total\nYork,4,3,7\nBath,5,1,6\nTotal,9,4,13"},
    "wide and untitled": {"lanes.csv": LANES, "a.csv": SUPPLY, "b.csv": WIDE_DEMAND},
    "turned": FILES | {"supply.csv": transposed(WIDE_SUPPLY), "demand.csv": transposed(WIDE_DEMAND)},
    "turned under a word": FILES | {"demand.csv": transposed(WIDE_DEMAND).replace("customer", "Product")},
    "turned without a corner": FILES | {"demand.csv": transposed(WIDE_DEMAND).replace("customer", "")},
    "named in the headers": {
        "lanes.csv": LANES,
        "sites.csv": "site,Supply jam,Supply tea,Demand jam,Demand tea\nMill,6,2,,\nFarm,9,9,,\nYork,,,4,3\nBath,,,5,1",
    },
    "a list per product": {"lanes.csv": LANES, "supply.csv": SUPPLY}
    | {"demand_jam.csv": "site,demand\nYork,4\nBath,5", "demand_tea.csv": "site,demand\nYork,3\nBath,1"},
    "stacked": {"plan.csv": f"{LANES}\nSupply\n{WIDE_SUPPLY}\nDemand\n{WIDE_DEMAND}"},
    "matrices": NO_LANES | {"cost.csv": COST, "co2.csv": CO2},
    "matrices and wide lists": {
        "supply.csv": WIDE_SUPPLY,
        "demand.csv": transposed(WIDE_DEMAND),
        "cost.csv": COST,
        "co2.csv": transposed(CO2),
    },
    "a matrix per product": NO_LANES | {"cost jam.csv": COST, "cost tea.csv": COST, "co2.csv": CO2},
    "a file per product": NO_LANES | {f"{name}.csv": f"Cost\n{COST}\nCO2\n{CO2}" for name in ("jam", "tea")},
    "rows by origin and product": NO_LANES | {"cost.csv": BY_PRODUCT, "co2.csv": CO2},
    "rows by product and origin": NO_LANES
    | {"cost.csv": "SKU,Plant,York,Bath\njam,Mill,1,2\njam,Farm,5,3\ntea,Mill,1,2\ntea,Farm,5,3", "co2.csv": CO2},
    "rows under their product": NO_LANES
    | {"cost.csv": ",,York,Bath\njam,Mill,1,2\n,Farm,5,3\ntea,Mill,1,2\n,Farm,5,3", "co2.csv": CO2},
    "columns by origin and product": NO_LANES | {"cost.csv": transposed(BY_PRODUCT), "co2.csv": CO2},
    "a rate column per product": FILES
    | {
        "lanes.csv": "from,to,cost jam,cost tea,co2\nMill,York,1,1,4\nMill,Bath,2,2,3\nFarm,York,5,5,1\nFarm,Bath,3,3,1"
    },
    "a list of products": FILES | {"products.csv": "Product,Description,Price\njam,Sweet,4\ntea,Black,7"},
}


@pytest.mark.parametrize("files", WITH_PRODUCTS.values(), ids=WITH_PRODUCTS)
def test_products_are_read_however_they_are_laid_out(files, front):
    instance = read(files)
    assert points(instance, "direct").tolist() == front
    assert len(instance.breakdown.products) == 2


def dated(word, *names):
    lists = {"supply.csv": long(HARVEST, "supply"), "demand.csv": long(SALES, "demand")}
    files = SEASON | {name: table.to_csv(index=False) for name, table in lists.items()}
    return respelt(files, ("period", word), *zip(("Nov", "Dec", "Jan"), names, strict=True))


def across(*names):
    return respelt(SEASON, ("Nov,Dec,Jan", ",".join(names)))


OVER_TIME = {
    "months across": SEASON,
    "weeks across": across("Week 51", "Week 52", "Week 1"),
    "quarters across": across("Q1", "Q2", "Q3"),
    "numbers across": across("1", "2", "3"),
    "years across": across("2027", "2028", "2029"),
    "dates across": across("2027-11-01", "2027-12-01", "2028-01-01"),
    "units across": across("Nov (t)", "Dec (t)", "Jan (t)"),
    "months": dated("Month", "Nov", "Dec", "Jan"),
    "short months": dated("Month", "Nov-27", "Dec-27", "Jan-28"),
    "weeks": dated("Week", "9", "10", "11"),
    "quarters": dated("Quarter", "Q4 2027", "Q1 2028", "Q2 2028"),
    "years": dated("Year", "2027", "2028", "2029"),
    "dates": dated("Date", "30/11/2027", "31/12/2027", "31/01/2028"),
    "listed": dated("Period", "sowing", "growth", "harvest") | {"periods.csv": "Period\nsowing\ngrowth\nharvest"},
    "products across": SEASON | {"demand.csv": "customer,month,jam,tea\nYork,Nov,1,2\nYork,Dec,2,3\nYork,Jan,3,4"},
    "turned": SEASON | {"supply.csv": transposed(HARVEST), "demand.csv": transposed(SALES)},
    "two rows of headers": SEASON | {"demand.csv": ",jam,,,tea,,\ncustomer,Nov,Dec,Jan,Nov,Dec,Jan\nYork,1,2,3,2,3,4"},
    "sites across": SEASON
    | {"demand.csv": "product,month,York\njam,Nov,1\njam,Dec,2\njam,Jan,3\ntea,Nov,2\ntea,Dec,3\ntea,Jan,4"},
    "a plain capacity": SEASON | {"stores.csv": "Warehouse,Capacity (t),Storage cost (EUR/t)\nSilo,8,2"},
    "stores in two lists": SEASON
    | {"stores.csv": "site,Max inventory\nSilo,8", "fees.csv": "site,Carrying cost\nSilo,2"},
}


@pytest.mark.parametrize("files", OVER_TIME.values(), ids=OVER_TIME)
def test_periods_and_stock_are_read_however_they_are_laid_out(files, season):
    assert front_of(files) == season


@pytest.mark.parametrize("files", [SEASON, WITH_PRODUCTS["turned"], WITH_PRODUCTS["a matrix per product"]])
def test_a_saved_layout_is_in_version_2_and_reads_the_files_again(files):
    reading = start_reading([upload(*file) for file in files.items()], Options())
    assert json.loads(reading.layout_json())["layout"] == 2
    assert read(files, layout=io.BytesIO(reading.layout_json())) == reading.instance


def test_true_stages_stay_stages_in_a_layout_of_version_1():
    files = respelt(FILES, ("product", "stage"))
    reading = start_reading([upload(*file) for file in files.items()], Options())
    assert reading.instance.breakdown is None
    assert json.loads(reading.layout_json())["layout"] == 1


def test_a_column_that_only_describes_the_sites_makes_no_periods_or_products():
    sites = "site,supply,demand,year,item\nMill,9,0,1990,a\nFarm,9,0,2001,b\nYork,0,4,1990,c\nBath,0,5,2010,d"
    assert read({"lanes.csv": LANES, "sites.csv": sites}).breakdown is None


def test_a_year_across_starts_in_its_first_column():
    months = "Jul,Aug,Sep,Oct,Nov,Dec,Jan,Feb,Mar,Apr,May,Jun"
    lists = {"supply.csv": f"plant,{months}\nMill{',9' * 12}", "demand.csv": f"customer,{months}\nYork{',1' * 12}"}
    assert read(FILES | lists).stages == tuple(months.split(","))


def test_dates_that_could_be_in_two_orders_get_a_doubt():
    notices = read(dated("Date", "01/03/2027", "02/02/2027", "03/01/2027")).notices
    assert any(notice.startswith("Check: The periods run") for notice in notices)


@pytest.mark.parametrize("gap", ["", "-", "M"])
def test_a_gap_in_one_products_matrix_closes_its_lane_despite_a_rate_for_all(gap):
    costs = {"cost jam.csv": COST, "cost tea.csv": COST.replace("Mill,1", f"Mill,{gap}"), "co2.csv": CO2}
    shipments = bmtsp.solve(read(NO_LANES | costs), method="direct").plan(0).shipments
    assert set(shipments.query("`from` == 'Mill' and to == 'York'")["product"]) == {"jam"}


def test_several_columns_that_could_be_the_size_are_asked_about():
    files = FILES | {"products.csv": "Product,Weight,Pallet places\njam,800,1\ntea,900,2"}
    assert read(files).tables["products"]["size"].tolist() == [1, 1]
    assert any(notice.startswith("Check:") and "--column" in notice for notice in read(files).notices)
    assert read(files, columns={"Pallet places": "size"}).tables["products"]["size"].tolist() == [1, 2]


def test_a_loss_stays_a_criterion_until_it_is_called_a_share():
    files = FILES | {"lanes.csv": "from,to,cost,loss\nMill,York,1,0.5\nMill,Bath,2,0\nFarm,York,5,0\nFarm,Bath,3,0"}
    assert read(files).criteria == ("cost", "loss")
    instance = read(files, columns={"loss": "loss share"})
    assert instance.criteria == ("cost", "lost")
    assert instance.tables["lanes"]["loss share"].tolist() == [0.5, 0, 0, 0]


def test_a_rate_that_is_called_loss_share_loses_nothing():
    assert front_of(respelt(FILES, ("co2", "loss share"))) == front_of(FILES)


def test_stock_by_product_a_share_in_percent_and_a_fleet_are_read():
    stores = "Store,Capacity,Loss per month,Opening stock jam (t),Opening stock tea (t)\nSilo,8,2%,3,1"
    lanes = "from,to,vehicle,cost\nMill,York,van,1\nMill,Silo,van,1\nSilo,York,van,1\nFarm,York,cart,20"
    fleet = "Fleet capacity,Nov,Dec,Jan\nvan,7,8,9"
    tables = read(SEASON | {"stores.csv": stores, "lanes.csv": lanes, "fleet.csv": fleet}).tables
    silo = tables["sites"].query("site == 'Silo'").set_index("product")
    assert silo.loc["", ["storage", "loss share"]].tolist() == [8, 0.02]
    assert silo["initial stock"].dropna().to_dict() == {"jam": 3, "tea": 1}
    assert tables["links"][["mode", "period", "rhs"]].to_numpy().tolist() == [
        ["van", "Nov", 7],
        ["van", "Dec", 8],
        ["van", "Jan", 9],
    ]


def test_charges_keep_their_product_and_an_opening_has_none():
    plants = "plant,product,capacity,production cost\nMill,jam,6,2\nMill,tea,2,3\nFarm,jam,9,0\nFarm,tea,9,7"
    charges = read(FILES | {"supply.csv": plants, "plants.csv": "plant,fixed cost\nMill,50"}).tables["charges"]
    assert charges[["charge", "site", "product", "cost"]].to_numpy().tolist() == [
        ["supply", "Mill", "jam", 2],
        ["supply", "Mill", "tea", 3],
        ["supply", "Farm", "tea", 7],
        ["opening", "Mill", "", 50],
    ]


def test_tariffs_join_the_lists_by_their_headers():
    distances = "from,to,km\nMill,York,1\nMill,Bath,2\nFarm,York,5\nFarm,Bath,3"
    tariffs = "Mode,From,To,Cost per km,CO2 per km\nroad,Plant,Customer,1,2"
    assert front_of(FILES | {"lanes.csv": distances, "tariffs.csv": tariffs}) == [[27, 54]]


@pytest.mark.parametrize("header", ["product,material,quantity", "Parent,Component,Qty per", "Item,Ingredient,kg"])
def test_a_recipe_draws_its_inputs(header):
    files = {
        "lanes.csv": "from,to,cost\nFarm,Mill,1\nMill,York,10",
        "supply.csv": "site,product,capacity\nFarm,plums,99\nMill,jam,9",
        "demand.csv": "site,product,demand\nYork,jam,4",
        "uses.csv": f"{header}\njam,plums,1.5",
    }
    assert front_of(files) == [[46, 0]]


def test_a_misspelt_site_that_no_lane_names_gets_a_doubt():
    instance = read(FILES | {"supply.csv": SUPPLY.replace("Mill,jam", "Mill.,jam")})
    assert 'Check: No lane leaves or reaches "Mill.".' in instance.notices


def test_a_row_for_all_products_is_shared():
    sites = read(FILES | {"supply.csv": f"{SUPPLY}Mill,All,7"}).tables["sites"]
    assert sites.query("product == ''")[["site", "supply"]].to_numpy().tolist() == [["Mill", 7]]


def test_a_column_of_demand_for_a_product_without_supply_is_not_dropped():
    instance = read(FILES | {"demand.csv": "customer,jam,tea,cocoa\nYork,4,3,1\nBath,5,1,1"})
    assert instance.breakdown.products == ("jam", "tea", "cocoa")


def test_a_bare_loss_under_a_percent_sign_is_a_percentage():
    sites = read(SEASON | {"stores.csv": "Store,Storage,Loss (%)\nSilo,8,0.5"}).tables["sites"]
    assert sites["loss share"].dropna().tolist() == [0.005]


def test_periods_that_are_the_legs_of_a_chain_stay_stages():
    sites = "period,site,supply,demand\n1,Mill,9,0\n2,York,0,4"
    assert front_of(f"{sites}\n\nperiod,from,to,cost,co2\n1,Mill,Hub,1,1\n2,Hub,York,2,1") == [[12, 8]]


def test_one_product_cannot_meet_anothers_demand():
    with pytest.raises(bmtsp.BmtspError, match="tea"):
        bmtsp.solve(read(FILES | {"supply.csv": "plant,product,supply\nMill,jam,60"}), method="direct")
