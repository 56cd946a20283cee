"""Design rules under planners' own headers, in files that state no format. All networks here are synthetic."""

import io

import pytest

import bmtsp
from bmtsp.files.reading import Options, start_reading

PLANTS, SHOPS = "plant,supply\nMill,30\nForge,30", "customer,demand\nYork,10\nBath,6"
LANES = "from,to,cost\nMill,York,2\nMill,Bath,5\nForge,York,4\nForge,Bath,1"


def files(**tables):
    streams = []
    for name, text in ({"plants": PLANTS, "shops": SHOPS, "lanes": LANES} | tables).items():
        if text:
            streams.append(io.BytesIO(text.encode()))
            streams[-1].name = f"{name}.csv"
    return streams


def read(criteria=None, columns=None, **tables):
    return bmtsp.read(files(**tables), criteria, columns=columns)


def beside(table, headers, *cells):
    """Returns the table with more columns. A single row of cells is repeated."""
    first, *rows = table.split("\n")
    cells = cells * len(rows) if len(cells) == 1 else cells
    return "\n".join([f"{first},{headers}", *(f"{row},{own}" for row, own in zip(rows, cells, strict=True))])


def doubts(instance):
    return [notice for notice in instance.notices if notice.startswith("Check:")]


def trips(instance):
    """Returns the first lane's cells of rules."""
    return instance.tables["lanes"].filter(regex="per trip$|^m.. load$").iloc[0].to_dict()


def matrix(title, *cells):
    return "{},York,Bath\nMill,{},{}\nForge,{},{}".format(title, *cells)


@pytest.mark.parametrize(
    "headers",
    [
        "cost per truck,truck capacity",
        "Cost per trip (EUR),Vehicle capacity (t)",
        "cost/load,payload",
        "freight_per_container,container_capacity",
        "Price per train,Train capacity",
        "costPerShipment,capacity per shipment",
        "cost per trip,max load",
        "Cost (€/truck),Pallets per truck",
    ],
)
def test_a_cost_per_vehicle_is_paid_for_each_trip(headers):
    instance = read(lanes=beside(LANES, headers, "7,4"))
    assert (instance.criteria, trips(instance)) == (("cost", "none"), {"cost per trip": 7, "max load": 4})
    assert not doubts(instance)


def test_trucks_are_paid_in_full():
    instance = read(lanes=beside(LANES, "cost per truck,truck capacity", "7,4"))
    assert bmtsp.solve(instance).plan(0).totals[0] == pytest.approx(10 * 2 + 6 * 1 + (3 + 2) * 7)


@pytest.mark.parametrize(
    ("headers", "cells", "expected", "is_doubtful"),
    [
        ("fixed cost", "7", {"cost per trip": 7}, False),
        ("Fixed charge,capacity", "7,20", {"cost per trip": 7}, False),
        ("lane fixed cost ($)", "7", {"cost per trip": 7}, False),
        ("min volume if used", "3", {"min load": 3}, False),
        ("Minimum (if used)", "3", {"min load": 3}, False),
        ("minimum load", "3", {"min load": 3}, True),
        ("min load,train capacity", "3,4", {"min load": 3, "max load": 4}, False),
        ("cost per truck", "7", {"cost per trip": 7}, True),
        ("fixed cost,truck capacity", "7,4", {"cost per trip": 7, "max load": 4}, True),
        ("truck cost,truck capacity", "7,4", {"cost per trip": 7, "max load": 4}, True),
        ("fixed cost,cost per truck,truck size", "9,7,4", {"cost per trip": 7, "max load": 4}, True),
        ("CO2 per truck (kg),truck capacity", "7,4", {"CO2 per trip": 7, "max load": 4}, False),
    ],
)
def test_charges_and_loads_of_lanes(headers, cells, expected, is_doubtful):
    instance = read(lanes=beside(LANES, headers, cells))
    assert (trips(instance), bool(doubts(instance))) == (expected, is_doubtful)


@pytest.mark.parametrize(
    ("lanes", "criteria"),
    [
        (LANES.replace("cost", "cost per truckload"), None),
        (beside(LANES, "hours per trip", "7"), None),
        (beside(LANES, "truck capacity", "7"), None),
        (beside(LANES, "cost per truck,truck capacity", "7,4"), ("cost", "cost per truck")),
    ],
    ids=["amounts in trucks", "a time", "no cost of a trip", "named as a criterion"],
)
def test_a_vehicle_in_a_header_does_not_always_make_trips(lanes, criteria):
    assert not read(criteria, lanes=lanes).needs_format_3


def test_a_cost_per_truck_may_be_the_only_cost():
    instance = read(lanes=beside(LANES.replace("cost", "cost per truck"), "truck capacity,hours", "4,3"))
    assert (instance.criteria, trips(instance)) == (("cost", "hours"), {"cost per trip": 2, "max load": 4})


@pytest.mark.parametrize(
    ("more", "expected"),
    [
        ({"Fixed charge": 7}, {"Unit cost per trip": 7}),
        ({"Cost per truck": 7, "Truck capacity": 4}, {"Unit cost per trip": 7, "max load": 4}),
        ({"Minimum load": 3}, {"min load": 3}),
    ],
)
def test_matrices_hold_charges_and_loads(more, expected):
    matrices = [matrix(title, cell, cell + 1, cell + 2, "-") for title, cell in more.items()]
    instance = read(lanes="\n\n".join([matrix("Unit cost", 2, 5, 4, 1), *matrices, matrix("Time", 3, 1, 1, 4)]))
    assert (instance.criteria, trips(instance)) == (("Unit cost", "Time"), expected)


def test_a_fixed_charge_is_taken_from_a_profit():
    instance = read(lanes=beside(LANES.replace("cost", "profit"), "fixed cost", "7"))
    assert (instance.maximise, trips(instance)) == (("profit",), {"profit per trip": -7})
    assert bmtsp.solve(instance).plan(0).totals[0] == pytest.approx(10 * 4 + 6 * 5 - 2 * 7)


def test_tariffs_make_trips():
    tariffs = "tariff,from,to,cost per truck,cost per truck km,truck capacity\nroad,plant,customer,7,0.5,4"
    instance = read(lanes=LANES.replace("cost", "distance"), tariffs=tariffs)
    assert trips(instance) == {"cost per trip": 8, "max load": 4}


def test_trips_go_with_periods():
    shops = "customer,Jan,Feb\nYork,10,8\nBath,6,5"
    instance = read(shops="", demand=shops, lanes=beside(LANES, "cost per truck,truck capacity", "7,4"))
    assert (instance.breakdown.periods, trips(instance)) == (("Jan", "Feb"), {"cost per trip": 7, "max load": 4})


@pytest.mark.parametrize(
    "tables",
    [
        {"shops": beside(SHOPS, "max sources", "1", "")},
        {"shops": beside(SHOPS, "Max. number of suppliers", "1", "-")},
        {"shops": beside(SHOPS, "Single sourcing?", "Yes", "no")},
        {"shops": beside(SHOPS, "single_source", "1", "0")},
        {"shops": beside(SHOPS, "single sourced", "TRUE", "FALSE")},
        {"shops": beside(SHOPS, "Sourcing", "Single", "Multi")},
        {"shops": "customer,product,demand,single source\nYork,ale,5,y\nYork,gin,5,y\nBath,ale,3,n\nBath,gin,3,n"},
        {"sourcing": "customer,single source\nYork,yes\nBath,no"},
        {"shops": "", "lanes": f"{matrix('cost', 2, 5, 4, 1)}\nDemand,10,6\nSingle source,1,0"},
    ],
)
def test_single_sourcing(tables):
    assert read(**tables).tables["sites"].set_index("site")["max sources"].dropna().to_dict() == {"York": 1}


def test_an_unclear_answer_on_single_sourcing_is_refused():
    with pytest.raises(bmtsp.InputError, match=r'row 3.*"maybe" does not say'):
        read(shops=beside(SHOPS, "single source", "yes", "maybe"))


SIZES = "plant,size,capacity,fixed cost\nMill,small,8,10\nMill,large,20,25\nForge,small,7,12\nForge,large,18,40"
WIDE = "Mill,8,20,10,25\nForge,7,18,12,40"


def sizes(instance):
    charges = instance.tables["charges"].assign(level=lambda frame: frame["level"].str.lower())
    return charges.groupby(["site", "level"])[["max", "cost"]].sum().T.to_dict("list")


@pytest.mark.parametrize(
    "tables",
    [
        {"plants": SIZES},
        {"plants": SIZES.replace("size", "tier").replace("fixed cost", "investment")},
        {"plants": SIZES.replace("Mill,large", ",large").replace("Forge,large", ",large")},
        {"plants": f"plant,capacity (small),capacity (large),fixed cost (small),fixed cost (large)\n{WIDE}"},
        {"plants": f",Capacity,,Fixed cost,\nPlant,Small,Large,Small,Large\n{WIDE}"},
        {
            "capacity": "plant,Small,Large\nMill,8,20\nForge,7,18",
            "fixed_cost": "plant,Small,Large\nMill,10,25\nForge,12,40",
        },
        {
            "capacity": "size,Mill,Forge\nsmall,8,7\nlarge,20,18",
            "fixed_cost": "size,Mill,Forge\nsmall,10,12\nlarge,25,40",
        },
        {
            "plants": "plant,level,capacity\nMill,small,8\nMill,large,20\nForge,small,7\nForge,large,18",
            "costs": "plant,level,opening cost\nMill,Small,10\nMill,Large,25\nForge,Small,12\nForge,Large,40",
        },
    ],
    ids=["rows", "other words", "grouped rows", "columns", "two headers", "two tables", "turned", "two lists"],
)
def test_the_sizes_of_plants(tables):
    instance = read(**{"plants": ""} | tables)
    assert sizes(instance) == {
        ("Mill", "small"): [8, 10],
        ("Mill", "large"): [20, 25],
        ("Forge", "small"): [7, 12],
        ("Forge", "large"): [18, 40],
    }
    assert instance.tables["sites"].set_index("site")["supply"][["Mill", "Forge"]].tolist() == [20, 18]
    assert not doubts(instance)


def test_a_minimum_beside_sizes_holds_for_each_and_is_no_size_itself():
    instance = read(plants=SIZES, least="plant,min output if open\nMill,5\nForge,6")
    assert len(sizes(instance)) == 4
    assert instance.tables["charges"].groupby(["site", "level"])["min"].max().tolist() == [6, 6, 5, 5]


@pytest.mark.parametrize(
    ("plants", "cause"),
    [
        (SIZES.replace("large,20", "large,"), 'the size "large" of Mill has no capacity'),
        (beside(SIZES, "production cost", "3", "2", "3", "3"), "only the opening charge can depend on the size"),
    ],
)
def test_sizes_that_cannot_be_modelled_are_refused(plants, cause):
    with pytest.raises(bmtsp.InputError, match=cause):
        read(plants=plants)


@pytest.mark.parametrize(
    ("headers", "cells", "is_doubtful"),
    [
        ("min supply if open", "9", False),
        ("Minimum output,fixed cost", "9,5", True),
        ("min capacity,fixed cost", "9,5", True),
    ],
)
def test_the_least_output_of_an_open_plant(headers, cells, is_doubtful):
    instance = read(plants=beside(PLANTS, headers, cells))
    assert instance.tables["charges"].groupby("site")["min"].max().tolist() == [9, 9]
    assert bool(doubts(instance)) == is_doubtful


@pytest.mark.parametrize(
    "limits", ["measure,min,max\nopen plants,,1\ncost over 4,,50%", "KPI,At most\nopen plants,1\ncost over 4,0.5"]
)
def test_a_table_of_limits(limits):
    instance = read(plants=beside(PLANTS, "fixed cost", "5"), limits=limits)
    assert instance.tables["limits"].set_index("measure")["max"].to_dict() == {"open plants": 1, "cost over 4": 0.5}


def test_measures_without_a_min_or_a_max_are_doubted():
    assert any("it names measures" in doubt for doubt in doubts(read(limits="rule,value\nopen sites,1")))


def test_a_measure_is_named_as_a_criterion():
    instance = read(("cost", "open plants"), plants=beside(PLANTS, "fixed cost", "5"))
    assert [tuple(plan.totals) for plan in map(bmtsp.solve(instance).plan, (0, 1))] == [(36, 2), (51, 1)]


def test_the_caller_gives_the_meanings():
    columns = {"Maut": "cost per trip", "Fass": "max load", "Eins": "single source", "Stufe": "level"}
    tables = {"lanes": beside(LANES, "Maut,Fass", "7,4"), "shops": beside(SHOPS, "Eins", "1")}
    instance = read(columns=columns, plants=SIZES.replace("size", "Stufe"), **tables)
    assert (trips(instance), len(sizes(instance))) == ({"cost per trip": 7, "max load": 4}, 4)
    assert instance.tables["sites"]["max sources"].sum() == 2


def test_a_saved_layout_keeps_what_was_guessed():
    tables = {
        "plants": f"plant,capacity small,capacity large,fixed cost small,fixed cost large\n{WIDE}",
        "shops": beside(SHOPS, "single source", "yes"),
        "lanes": f"{matrix('cost', 2, 5, 4, 1)}\n\n{matrix('fixed charge', 7, 8, 9, 6)}",
        "limits": "measure,max\nopen sites,1",
    }
    reading = start_reading(files(**tables), Options())
    assert bmtsp.read(files(**tables), layout=io.BytesIO(reading.layout_json())) == reading.instance
