import io

import numpy as np
import pandas as pd
import pytest

import bmtsp
from bmtsp.model import schema


def table(text):
    return pd.read_csv(io.StringIO(text.replace(";", "\n")))


SITES = table(
    "site,supply,demand,group,latitude,longitude;Quito,9,0,plant,0,-78;Hub,0,0,depot,0,-77;"
    "East,0,4,shop,0,-75;North,0,5,shop,2,-77"
)
DEGREE = 6371.0088 * np.pi / 180


def lanes(tariffs, sites=SITES, distances=None):
    made = bmtsp.lanes_from(sites, table(tariffs), distances)
    return {f"{row['from']}-{row['to']} {row['mode']}": row for row in made.to_dict("records")}


def test_a_rate_is_its_flat_part_and_its_part_per_km_of_the_great_circle_with_the_detour():
    made = lanes("tariff,from,to,detour,cost,cost per km,co2 per km;road,plant,depot,1.5,4,2,3;van,Hub,shop,,,1,1")
    assert list(made) == ["Quito-Hub road", "Hub-East van", "Hub-North van"]
    road = made["Quito-Hub road"]
    assert list(road) == ["stage", "from", "to", "mode", "cost", "co2", "distance"]
    assert [road["distance"], road["cost"], road["co2"]] == pytest.approx([1.5 * DEGREE, 4 + 3 * DEGREE, 4.5 * DEGREE])
    assert made["Hub-North van"]["cost"] == pytest.approx(2 * DEGREE)


@pytest.mark.parametrize(
    "header", ["cost per\u00a0km", "cost per kilometres", "cost/tkm", "cost per tonne-km", "cost-per-km", "costPerKm"]
)
def test_a_rate_per_km_is_known_in_other_spellings(header):
    assert lanes(f"tariff,{header};road,2")["Quito-Hub road"]["cost"] == pytest.approx(2 * DEGREE)


def test_a_rate_per_cubic_metre_is_flat():
    assert lanes("tariff,cost per m3;road,2")["Quito-Hub road"]["cost per m3"] == 2


def test_the_distance_is_no_criterion_unless_it_is_named():
    made = bmtsp.lanes_from(SITES, table("tariff,from,to,co2 per km,cost;road,*,*,1,2"))
    assert bmtsp.Instance(SITES, made).criteria == ("cost", "co2")
    assert bmtsp.Instance(SITES, made, criteria=("cost", "distance")).criteria == ("cost", "distance")


def test_max_km_gives_the_same_pairs_as_measuring_them_all():
    rng = np.random.default_rng(0)
    sites = pd.DataFrame({"site": range(60), "lat": rng.uniform(-60, 60, 60), "lon": rng.uniform(150, 210, 60)})
    every = bmtsp.lanes_from(sites, table("tariff,detour,cost per km;sea,1.2,1"))
    near = bmtsp.lanes_from(sites, table("tariff,detour,max km,cost per km;sea,1.2,4000,1"))
    assert 0 < len(near) < len(every) == 60 * 59
    assert near.equals(every[every["distance"] <= 4000].reset_index(drop=True))


@pytest.mark.parametrize(
    "distances",
    [table("from,to,distance;quito,East,500;Quito,Lima,9"), pd.DataFrame({"East": [500, None]}, ["Quito", "Hub"])],
)
def test_a_listed_distance_comes_first_and_only_in_its_direction(distances):
    tariff = "tariff,detour,cost per km;road,2,1"
    made = lanes(tariff, distances=distances)
    assert [made[f"{pair} road"]["cost"] for pair in ("Quito-East", "East-Quito")] == pytest.approx([500, 6 * DEGREE])
    assert list(lanes(tariff, SITES[["site"]], distances)) == ["Quito-East road"]


def test_the_narrower_row_of_a_tariff_wins_and_then_the_shorter_band():
    made = lanes("tariff,from,to,max km,cost;road,plant,*,,1;road,plant,*,200,2;road,Quito,North,,3")
    assert {name: lane["cost"] for name, lane in made.items()} == {
        "Quito-East road": 1,
        "Quito-Hub road": 2,
        "Quito-North road": 3,
    }


def test_lanes_join_the_sites_of_one_stage():
    sites = pd.concat(
        [SITES.assign(stage="May"), SITES.assign(stage="June", latitude=None, longitude=None).drop(index=2)]
    )
    made = bmtsp.lanes_from(sites, table("tariff,stage,from,to,cost per km;road,,plant,shop,1;air,June,plant,shop,5"))
    assert made[["stage", "to", "mode"]].to_numpy().tolist() == [
        ["May", "East", "road"],
        ["May", "North", "road"],
        ["June", "North", "road"],
        ["June", "North", "air"],
    ]


@pytest.mark.parametrize(
    ("tariffs", "message"),
    [
        (
            "tariff,from,cost;road,plnt,1",
            'row 1, column "from": "plnt" is no site, and no value of the sites\' "group". Did you mean "plant"?',
        ),
        ("tariff,stage,cost;road,2,1", 'column "stage": "2" is no stage.'),
        ("tariff,cost per km;road,1o", 'column "cost per km": "1o" is not a number.'),
        ("tariff,cost per mile;road,1", 'column "cost per mile": distances are in km.'),
        ("tariff,cost per 100km;road,1", "distances are in km."),
        ("tariff,cost per truck-km;road,1", "distances are in km."),
        ("tariff,cost/ton-mile;road,1", "distances are in km."),
        ("tariff,km_rate;road,1", 'under a header such as "cost per km"'),
        ("tariff,detour,cost;road,0.25,1", '"0.25" is below 1'),
        ("tariff,remark;road,old", "there is no rate."),
        ("tariff,max km,cost;road,5,1", "they make no lane"),
        ("tariff,cost;road,1;road,2", "row 2: two rows give the lane Quito to Hub by road."),
    ],
)
def test_a_wrong_tariff_is_refused_at_its_place(tariffs, message):
    with pytest.raises(bmtsp.InputError) as refusal:
        lanes(tariffs, SITES.assign(stage=1))
    assert message in str(refusal.value)


def test_too_many_lanes_are_refused_before_they_are_made():
    count = 200_000
    sites = pd.DataFrame({"site": range(count), "lat": np.linspace(-80, 80, count), "lon": 0})
    with pytest.raises(
        bmtsp.InputError, match=f"{count * (count - 1):,} lanes, more than the limit of {schema.MOST_LANES:,}"
    ):
        lanes("tariff,cost per km;road,1", sites)


@pytest.mark.parametrize(
    ("tariffs", "message"),
    [
        ("tariff,cost,cost per km,remark;road,1,2,;rail,,,ask", "row 2: this tariff has no rate."),
        ("tariff,cost per km;road,", "row 1: this tariff has no rate."),
        ("tariff,cost,co2 per km;road,1,2;rail,1,", 'row 2, column "co2 per km": this tariff has no rate for "co2".'),
    ],
)
def test_a_blank_rate_makes_no_free_lanes(tariffs, message):
    with pytest.raises(bmtsp.InputError) as refusal:
        lanes(tariffs)
    assert message in str(refusal.value)


def test_one_part_a_typed_zero_and_a_blank_surcharge_are_rates():
    made = lanes("tariff,cost,cost per km,toll;van,3,,1;road,,2,;own,0,,")
    rates = [made[f"Quito-Hub {mode}"][rate] for mode in ("van", "road", "own") for rate in ("cost", "toll")]
    assert rates == pytest.approx([3, 1, 2 * DEGREE, 0, 0, 0])
