import pytest

import bmtsp
from bmtsp.files.reading import Options, start_reading
from tests.files.layouts import DISTANCES, FRONT, LANES, PLACED, SITES, TARIFFS, front_of, read
from tests.instances import upload
from tests.printed_notices import is_doubt

EVERYWHERE = "tariff,from,to,cost,cost per km,co2 per km\nroad,*,*,4,0.5,2\n"
PRICED = [
    ["Leeds", "York", 24, 80],
    ["Leeds", "Bath", 174, 680],
    ["Derby", "York", 74, 280],
    ["Derby", "Bath", 114, 440],
]


def lanes(files, *columns, **options):
    return read(files, **options).lanes[["from", "to", *(columns or ("cost", "co2"))]].to_numpy().tolist()


def doubts(files):
    return " ".join(filter(is_doubt, read(files).notices))


@pytest.mark.parametrize("flat", ["road cost", "Road\u00a0 cost", "road  cost", "road\u200b cost"])
def test_the_parts_of_a_rate_add_up_however_they_are_spaced(flat):
    tariffs = EVERYWHERE.replace("cost,cost per", f"{flat},road cost per")
    instance = read(f"{SITES}\n{tariffs}\n{DISTANCES}")
    assert instance.lanes[["from", "to", *instance.criteria]].to_numpy().tolist() == PRICED


@pytest.mark.parametrize(
    ("flat", "per_km", "doubted"),
    [
        ("cost (EUR)", "cost per km", True),
        ("base cost", "Cost/km", True),
        ("toll (EUR)", "EUR per km", True),
        ("toll", "cost per km", False),
    ],
)
def test_parts_with_like_names_are_not_kept_apart_in_silence(flat, per_km, doubted):
    tariffs = EVERYWHERE.replace("cost,cost per km", f"{flat},{per_km}")
    instance = read(f"{SITES}\n{tariffs}\n{DISTANCES}", criteria=(flat, "co2"))
    assert instance.lanes[flat].tolist() == [4] * 4
    assert (f'To add them up, call the second "{flat} per km".' in " ".join(instance.notices)) == doubted


def test_tariffs_make_lanes_between_groups_and_the_distance_is_no_criterion():
    instance = read(f"{PLACED}\n{TARIFFS}")
    assert instance.criteria == ("cost", "co2")
    assert instance.lanes["mode"].tolist() == ["road"] * 4 + ["rail"] * 2
    assert instance.lanes["distance"][0] == pytest.approx(35.57, abs=0.01)
    assert instance.lanes["cost"][0] == 4 + 0.1 * instance.lanes["distance"][0]
    assert not doubts(f"{PLACED}\n{TARIFFS}")
    assert read(f"{PLACED}\n{TARIFFS}", criteria=("cost", "distance")).criteria == ("cost", "distance")


@pytest.mark.parametrize(
    "distances",
    [
        DISTANCES,
        DISTANCES.replace("from,to,distance", "Origin,Destination,Distance (km)"),
        ",York,Bath\nLeeds,40,340\nDerby,140,220\n",
        ",Leeds,Derby,York,Bath\nLeeds,0,-,40,340\nDerby,-,0,140,220\nYork,-,-,0,-\nBath,-,-,-,0\n",
    ],
)
def test_distances_as_a_list_or_a_matrix(distances):
    assert lanes({"sites.csv": SITES, "tariffs.csv": EVERYWHERE, "distances.csv": distances}) == PRICED


def test_groups_from_a_column_of_types_or_from_the_files():
    expected = lanes(f"{PLACED}\n{TARIFFS}")
    assert lanes(f"{PLACED.replace('group', 'Type')}\n{TARIFFS}") == expected
    files = {
        "plants.csv": "name,capacity,lat,lon\nLeeds,10,53.8,-1.55\nDerby,15,52.92,-1.47\n",
        "b.csv": "shop,demand,lat,lon\nYork,12,53.96,-1.08\nBath,8,51.38,-2.36\n",
        "tariffs.csv": TARIFFS,
    }
    assert lanes(files) == expected


def test_the_capacity_of_a_depot_between_two_tariffs_is_its_throughput():
    sites = "site,type,capacity,demand,lat,lon\nLeeds,plant,30,,53.8,-1.55\n"
    sites += "Derby,depot,25,,52.9,-1.5\nBath,shop,,8,51.4,-2.4\n"
    found = read(f"{sites}\ntariff,from,to,cost per km\nrail,plant,depot,1\nroad,depot,shop,2\n").sites
    assert (found["supply"].tolist(), found["throughput"][1]) == ([30, 0, 0], 25)


@pytest.mark.parametrize(("mode", "left"), [("Rail", ["road", "rail"]), ("", [""])])
def test_a_lane_that_is_given_outright_wins(mode, left):
    found = read(f"{PLACED}\n{TARIFFS}\nfrom,to,mode,cost,co2\nLeeds,York,{mode},1,2\n").lanes
    pair = found[(found["from"] == "Leeds") & (found["to"] == "York")]
    assert pair["mode"].tolist() == left
    assert pair["cost"].iloc[-1] == 1


def test_limits_beside_the_distances_hold_for_the_lanes_that_are_made():
    limited = "from,to,distance,max\nLeeds,York,40,7\nLeeds,Bath,340,\nDerby,York,140,\nDerby,Bath,220,\n"
    assert lanes(f"{SITES}\n{EVERYWHERE}\n{limited}", "max")[0] == ["Leeds", "York", 7]
    two_modes = read(f"{SITES}\n{EVERYWHERE}rail,*,*,9,0.1,1\n\n{limited}")
    assert (len(two_modes.lanes), two_modes.links["rhs"].tolist()) == (8, [7])


def test_a_table_of_modes_prices_lanes_that_have_only_a_distance():
    modes = "mode,cost per km,co2 per km,speed\nroad,0.5,2,60\n"
    assert lanes(f"{SITES}\n{modes}\n{DISTANCES}")[0] == ["Leeds", "York", 20, 80]
    assert front_of(f"{PLACED}\n{modes}\n{LANES}") == FRONT


def test_decimal_commas_and_a_charge_at_the_plants():
    sites = "site;supply;demand;production cost\nLeeds;10;0;1,5\nDerby;15;0;\nYork;0;12;\nBath;0;8;\n"
    text = f"{sites}\n" + f"{EVERYWHERE}\n{DISTANCES}".replace(",", ";").replace("0.5", "0,5")
    assert lanes(text) == PRICED
    assert read(text).charges["cost"].tolist() == [1.5]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{PLACED}\n{TARIFFS.replace('road,plant', 'road,plnt')}", 'row 8, column "from": "plnt" .* mean "plant"'),
        (f"{PLACED}\n{TARIFFS.replace('0.05', '0.o5')}", 'row 9, column "cost per km": "0.o5" is not a number'),
        (f"{PLACED.replace('53.96', '153.96')}\n{TARIFFS}", 'row 4, column "latitude": York has a latitude of 153'),
        (f"{PLACED}\n{TARIFFS.replace('cost per km', 'cost per mile')}", "Give this rate per km"),
        (f"{SITES}\n{EVERYWHERE}", "no distance is known"),
        (f"{SITES}\n{EVERYWHERE}\n{DISTANCES.replace('distance', 'miles')}", "no distance is known"),
    ],
)
def test_faults_are_placed_in_the_file(text, message):
    with pytest.raises(bmtsp.InputError, match=message):
        read(text)


def test_what_the_tariffs_leave_out_is_a_doubt():
    assert "distances of Yrok were not used" in doubts(f"{SITES}\n{EVERYWHERE}\n{DISTANCES}Leeds,Yrok,3\n")
    assert "makes a lane for Bath" in doubts(f"{PLACED.replace('8,shop', '8,shpo')}\n{TARIFFS}")
    assert "seem to be swapped" in doubts(f"{PLACED.replace('latitude,longitude', 'longitude,latitude')}\n{TARIFFS}")


def test_a_file_of_format_1_has_no_tariffs():
    assert front_of(f"{PLACED}\n{TARIFFS}\n{LANES}\nsetting,value\nformat,1\n") == FRONT


def test_a_saved_layout_reads_the_tariffs_and_the_groups_again():
    text = f"plant,supply\nLeeds,10\nDerby,15\n\nshop,demand\nYork,12\nBath,8\n\n{TARIFFS}\n{DISTANCES}"
    reading = start_reading(upload("plan.csv", text), Options())
    assert len(reading.instance.lanes) == 6
    assert read(text, layout=upload("layout.json", reading.layout_json())) == reading.instance


@pytest.mark.parametrize("header", ["tariff", "mode"])
def test_one_tariff_too_many_is_refused_by_the_limit(header):
    rows = "".join(f"carrier {number},plant,shop,1,2\n" for number in range(10_001))
    with pytest.raises(bmtsp.InputError, match=r"tariffs.csv.*10,001 tariffs are more than the limit of 10,000"):
        read({"sites.csv": PLACED, "tariffs.csv": f"{header},from,to,cost per km,co2 per km\n{rows}"})


def test_tariffs_and_their_groups_are_known_among_many_further_columns():
    def widened(table):
        header, *rows = table.splitlines()
        remarks = "".join(f",remark {number}" for number in range(50))
        return "\n".join([header + remarks, *(row + ",none" * 50 for row in rows)])

    narrow = {"sites.csv": PLACED, "tariffs.csv": TARIFFS.replace("tariff", "mode")}
    assert lanes({name: widened(table) for name, table in narrow.items()}) == lanes(narrow)


def test_a_blank_criterion_among_three_rates_is_a_doubt():
    tariffs = "tariff,from,to,cost,co2 per km,toll\nroad,plant,shop,4,0.2,1\nrail,plant,shop,,0.1,2\n"
    notices = read(f"{PLACED}\n{tariffs}", criteria=("cost", "co2")).notices
    assert 'Check: The tariff "rail" has a blank "cost", which counts as 0.' in notices
