import pytest

import bmtsp
from bmtsp.files.reading import Options, start_reading
from tests.files.layouts import COST, FRONT, HOURS, LANES, SITES, front_of, read, tableau
from tests.instances import upload
from tests.printed_notices import is_doubt

CUSTOMERS = "customer,demand\nYork,12\nBath,8\n"


def charges(files, **options):
    return read(files, **options).charges.to_numpy().tolist()


def with_plants(header, first=3, second=0, lanes=LANES):
    return f"plant,supply,{header}\nLeeds,10,{first}\nDerby,15,{second}\n\n{CUSTOMERS}\n{lanes}"


@pytest.mark.parametrize(
    "header",
    ["production cost", "Purchase price (EUR/t)", "Produktionskosten", "Coût de production", "unit_cost", "supply fee"],
)
def test_a_cost_at_the_plants_is_a_supply_charge(header):
    assert charges(with_plants(header)) == [["supply", "*", "Leeds", 3, 0]]


@pytest.mark.parametrize(
    "header", ["fixed cost", "Opening cost (EUR)", "Fixkosten", "costo fijo", "fixed production cost"]
)
def test_a_fixed_cost_is_an_opening_charge(header):
    assert charges(with_plants(header)) == [["opening", "*", "Leeds", 3, 0]]


def test_each_column_goes_to_the_rate_that_it_names():
    lanes = LANES.replace("cost,hours", "Freight (EUR),CO2 (kg)")
    found = charges(with_plants("production emissions,production cost,purchase cost", "1,2,3", ",,", lanes))
    assert [row[3:] for row in found] == [[0, 1], [2, 0], [3, 0]]


@pytest.mark.parametrize("cost", [3, -3])
def test_a_cost_is_taken_from_a_profit(cost):
    instance = read(with_plants("production cost", cost, lanes=LANES.replace("cost", "profit")))
    assert instance.charges["profit"].tolist() == [-3]
    assert any("turned round" in notice for notice in instance.notices) == (cost > 0)


def test_only_a_customer_with_a_shortage_cost_may_fall_short():
    text = f"plant,supply\nLeeds,5\nDerby,9\n\ncustomer,demand,penalty\nYork,12,\nBath,8,50\n\n{LANES}"
    assert bmtsp.solve(read(text), "direct").plan(0).sites["shortfall"].tolist() == [0, 0, 0, 6]
    assert any(is_doubt(notice) and "York go without" in notice for notice in read(text.replace("12,", "12,0")).notices)


@pytest.mark.parametrize(
    "header", ["production rate", "total production cost", "cost", "holding cost", "opening hours", "setup time"]
)
def test_other_columns_change_nothing(header):
    assert front_of(with_plants(header)) == FRONT


def test_a_cost_that_no_rate_measures_is_a_doubt():
    instance = read(with_plants("production cost", lanes=LANES.replace("cost", "distance")))
    assert instance.charges.empty
    assert any(is_doubt(notice) and "has no effect" in notice for notice in instance.notices)


@pytest.mark.parametrize("header", ["production cost", "fixed cost"])
def test_a_file_that_states_its_format_keeps_its_columns_as_they_are(header):
    text = f"{with_plants(header)}\nsetting,value\nformat,1\n"
    assert front_of(text) == FRONT
    assert header in read(text).sites


def test_lists_with_nothing_but_charges_or_coordinates():
    files = {
        "plan.csv": f"{SITES}\n{LANES}",
        "fees.csv": "depot,handling fee\nYork,2\nBath,1\n",
        "places.csv": "name,region,lat,lon\nLeeds,N,53.8,-1.55\nYork,N,53.96,-1.08\n",
    }
    assert charges(files) == [["handling", "*", "York", 2, 0], ["handling", "*", "Bath", 1, 0]]
    assert read(files).sites["lat"].dropna().tolist() == [53.8, 53.96]


def test_a_margin_that_two_tableaus_repeat_is_charged_once():
    def with_margin(matrix):
        head, leeds, derby, demand = tableau(matrix).splitlines()
        return f"{head},Production cost\n{leeds},3\n{derby},1\n{demand},\n"

    found = charges({"cost.csv": with_margin(COST), "hours.csv": with_margin(HOURS)})
    assert found == [["supply", "*", "Leeds", 3, 0], ["supply", "*", "Derby", 1, 0]]


def test_a_mistyped_charge_is_placed_at_its_cell():
    with pytest.raises(bmtsp.InputError, match=r'plan\.csv, row 2, column "production cost": "3o" is not a number'):
        read(with_plants("production cost", "3o", 1))


def test_a_saved_layout_reads_the_charges_again():
    text = with_plants("production cost", lanes=LANES.replace("cost", "profit"))
    reading = start_reading(upload("plan.csv", text), Options(maximise=()))
    assert read(text, layout=upload("layout.json", reading.layout_json())) == reading.instance
