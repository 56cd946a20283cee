"""One synthetic case for each kind of file that planners and students keep."""

import pytest

import bmtsp
from bmtsp.files.reading import Options, start_reading
from tests.files.guess.habits import BODY, CHEAPEST, SAME_FRONT, with_column
from tests.files.layouts import COST, FRONT, LANES, SITES, front_of, read
from tests.instances import upload
from tests.printed_notices import is_doubt


@pytest.mark.parametrize("kind", SAME_FRONT)
def test_each_kind_gives_the_front_of_the_clean_file(kind):
    assert sorted(front_of(SAME_FRONT[kind])) in (FRONT, sorted([second, first] for first, second in FRONT))


@pytest.mark.parametrize(
    "text",
    [
        "2 2\n1.5 4 10\n3 2 15\n12 8",
        "2 2\n10 15\n12 8\n1.5 4\n3 2",
        "2 2\n10\n15\n12\n8\n1.5 4\n3 2",
        ",12,8\n10,1.5,4\n15,3,2",
        ",12t,8t\n10t,1.5$/t,4$/t\n15t,3$/t,2$/t",
        ",,12,8\n,,York,Bath\n10,Leeds,1.5,4\n15,Derby,3,2",
        "Supply:\nA: 10\nB: 15\n\nDemand:\nC: 12\nD: 8\n\nCosts:\n1.5 4\n3 2",
    ],
)
def test_exercises_without_labels_are_read_with_a_doubt(text):
    assert front_of(text) == CHEAPEST
    assert any(map(is_doubt, read(text).notices))


def test_a_capacity_under_a_longer_header_is_a_limit_unless_it_is_chosen_or_the_format_is_stated():
    text = f"{SITES}\n" + LANES.replace("hours", "capacity_crates")
    assert read(text).lanes["max"].tolist() == [5, 1, 1, 6]
    assert front_of(text, criteria=("cost", "capacity_crates")) == FRONT
    assert front_of(f"{text}\nsetting,value\nformat,1") == FRONT


@pytest.mark.parametrize("header", ["mins", "travel_mins", "mines"])
def test_minutes_are_no_minimum(header):
    instance = read(f"{SITES}\n{with_column(LANES.strip(), header, 1, 2, 3, 4)}", criteria=("cost", "hours"))
    assert (instance.lanes["min"].tolist(), len(instance.lanes[header])) == ([0] * 4, 4)


def test_a_column_that_a_link_weighs_is_no_limit():
    lanes = with_column(LANES.strip(), "capacity_used", 1, 2, 3, 4)
    text = f"{SITES}\n{lanes}\nlink,from,to,coefficient,relation,rhs\nfleet,*,*,capacity_used,<=,999"
    assert front_of(text, criteria=("cost", "hours")) == FRONT


def test_a_matrix_for_each_pair_of_layers_is_one_network():
    files = {
        "cost_hubs_to_stores.csv": ",York,Bath\nHub,1,1",
        "cost_plants_to_hubs.csv": ",Hub\nLeeds,9\nDerby,0.5",
        "cost_plants_to_stores.csv": COST,
        "hubs.csv": "name,capacity\nHub,6",
        "sites.csv": SITES,
    }
    instance = read(files)
    assert (instance.stages, len(instance.lanes)) == (("1",), 8)
    assert front_of(files) == [[10 * 1.5 + 6 * 1.5 + 4 * 2, 0]]


def test_one_list_of_distances_serves_every_mode():
    files = {"s.csv": SITES, "km.csv": "from,to,km\nLeeds,York,7\nDerby,Bath,9\nLeeds,Bath,1"}
    files |= {
        f"{mode}_cost.csv": f"from,to,cost\nLeeds,York,{k}\nDerby,Bath,5" for k, mode in enumerate(("rail", "road"))
    }
    lanes = read(files).lanes.sort_values(["mode", "km"])
    assert lanes[["mode", "cost", "km"]].to_numpy().tolist() == [
        ["rail", 0, 7],
        ["rail", 5, 9],
        ["road", 1, 7],
        ["road", 5, 9],
    ]


PRODUCTS = {
    "rates.csv": "product,from,to,cost\njam,A,Z,1\njam,B,Z,5\ntea,A,Z,1\ntea,B,Z,2",
    "demand.csv": "product,site,demand\njam,Z,4\ntea,Z,4",
}


@pytest.mark.parametrize(
    "files",
    [
        {"s.csv": "product,site,supply\njam,A,9\njam,B,9\ntea,A,9\ntea,B,9", "c.csv": "from,to,capacity\nA,Z,5\nB,Z,"},
        {"s.csv": "site,supply\nA,5\nB,9"},
    ],
)
def test_a_limit_without_a_product_is_shared_by_all_products(files):
    assert front_of(PRODUCTS | files) == [[4 * 1 + 1 * 1 + 3 * 2, 0]]


def test_mixed_units_are_refused():
    with pytest.raises(bmtsp.InputError, match='"5 min" is not a number'):
        read(f"{SITES}\nfrom,to,cost,hours\n" + BODY.replace("\n", " h\n").replace("5 h", "5 min"))


def test_what_was_skipped_comes_before_the_verdict_that_no_plan_exists():
    instance = read({"p.csv": SITES.replace("15", "7") + LANES, "stock.csv": "shed,a,b\nNorth,1,2\nSouth,3,4"})
    with pytest.raises(bmtsp.InfeasibleError) as raised:
        bmtsp.solve(instance)
    first, second, *_, last = str(raised.value).splitlines()
    assert "skipped or guessed" in first
    assert second.startswith("stock.csv, cells A1:C3: skipped")
    assert last.startswith("No plan exists")


def test_one_misread_block_gives_one_fault_that_says_what_to_do():
    lanes = "from,to,cost,max\n" + "".join(f"Leeds,T{k},1,big\n" for k in range(50))
    with pytest.raises(bmtsp.InputError) as raised:
        read({"s.csv": SITES, "l.csv": lanes})
    (fault,) = raised.value.faults
    assert str(fault).startswith('l.csv, row 2, column "max": "big" is not a number. Correct it in the file.')
    assert "A1:D51 have at least 19 more faults" in fault.cause


def test_a_very_wide_header_is_refused():
    with pytest.raises(bmtsp.InputError, match="20,002 columns are more than the limit"):
        read("from,to," + ",".join(f"c{k}" for k in range(20_000)) + "\nA,B,1")


@pytest.mark.parametrize(
    "header",
    [",Capacity,,Requirement", "Plant,Capacity,Warehouse,Demand", "site,supply,site,demand", "Mill,Output,Town,Need"],
)
@pytest.mark.parametrize("rates", [f"{LANES}Leeds,Hull,1,1", ",York,Bath,Hull\nLeeds,1.5,4,1\nDerby,3,2,x"])
def test_two_lists_of_sites_that_touch_are_read_apart(header, rates):
    sites = read({"s.csv": f"{header}\nLeeds,10,York,12\nDerby,15,Bath,8\n,,Hull,1", "r.csv": rates}).sites
    assert sites["site"].tolist() == ["Leeds", "Derby", "York", "Bath", "Hull"]
    assert (sites["supply"] - sites["demand"]).tolist() == [10, 15, -12, -8, -1]


def test_a_remark_between_two_amounts_starts_no_list():
    sites = "site,supply,manager,demand\nLeeds,10,a,0\nDerby,15,b,0\nYork,0,c,12\nBath,0,d,8"
    assert front_of({"s.csv": sites, "l.csv": LANES}) == FRONT


LAYERS = {
    "factories.csv": "id,capacity\n1,10\n2,10",
    "depots.csv": "depot_id,capacity,handling cost\n1,6,0.5\n2,20,0",
    "orders.csv": "id,demand\n1,5\n2,4",
    "in.csv": "factory,depot,cost\n1,1,1\n2,2,4",
    "out.csv": "from_depot,to_customer,cost\n1,1,1\n1,2,3\n2,1,3\n2,2,4",
}


def test_layers_that_are_each_numbered_from_1_are_told_apart_by_their_headers():
    instance = read(LAYERS)
    assert set(instance.sites["site"]) == {f"{word} {k}" for word in ("factory", "depot", "customer") for k in (1, 2)}
    assert any(is_doubt(notice) and "own numbers" in notice for notice in instance.notices)
    assert front_of(LAYERS) == [[5 * 2.5 + 1 * 4.5 + 3 * 8, 0]]


def test_a_saved_layout_keeps_the_layers_apart():
    layout = start_reading([upload(*file) for file in LAYERS.items()], Options()).layout_json()
    assert read(LAYERS, layout=upload("layout.json", layout)).sites.equals(read(LAYERS).sites)


def test_layers_that_share_one_numbering_keep_their_names():
    files = {
        "s.csv": "site,supply,demand\n1,9,0\n3,0,4",
        "in.csv": "plant,depot,cost\n1,2,1",
        "out.csv": "depot,customer,cost\n2,3,1",
    }
    assert set(read(files).sites["site"]) == {"1", "2", "3"}


def test_a_depot_is_the_other_end_beside_a_wider_word():
    files = LAYERS | {"out.csv": LAYERS["out.csv"].replace("from_depot,to_customer", "depot,client")}
    assert front_of(files) == front_of(LAYERS)


def test_ratios_in_a_table_of_scenarios_are_no_amounts():
    cases = "scenario,site,capacity_multiplier,demand_growth\nbase,Leeds,1,1\nstrike,Derby,0.5,1.2"
    assert front_of({"s.csv": SITES, "l.csv": LANES, "scenarios.csv": cases}) == FRONT


def test_a_cost_of_making_at_plants_that_are_supplied_is_paid_on_what_they_receive():
    files = {
        "suppliers.csv": "supplier,capacity\nMine,10",
        "plants.csv": "plant,capacity,production cost\nMill,8,3\nIdle,8,1",
        "customers.csv": "customer,demand\nShop,5",
        "lanes.csv": "from,to,cost\nMine,Mill,1\nMill,Shop,2",
    }
    assert front_of(files) == [[5 * (1 + 3 + 2), 0]]
    assert any(is_doubt(notice) and "its site receives" in notice for notice in read(files).notices)


def test_the_name_of_a_destination_before_a_capacity_does_not_start_a_list_of_sites():
    lanes = (
        "origin,destination,destination name,capacity,cost,hours\n"
        "Leeds,York,Minster,7,1,5\nDerby,York,Minster,9,3,1\nDerby,Bath,Abbey,8,2,6\n"
    )
    assert read(f"{SITES}\n{lanes}").lanes["max"].tolist() == [7, 9, 8]


@pytest.mark.parametrize("rates", ["about 4,tbd", ","])
def test_a_first_lane_without_rates_is_refused_under_foreign_headers_too(rates):
    lanes = f"Werk,Kunde,Kosten,Zeit\nLeeds,York,{rates}\nLeeds,Bath,4,1\nDerby,York,3,2\nDerby,Bath,2,5\n"
    with pytest.raises(bmtsp.InputError, match=r'lanes.csv, row 2, column "Kosten"'):
        read({"sites.csv": SITES, "lanes.csv": lanes})
