import numpy as np
import pandas as pd
import pytest

import bmtsp
from bmtsp.model.tables.coordinates import coordinates_of
from bmtsp.places.coordinate_warnings import swap_warnings
from bmtsp.places.outlines import on_land

EUROPE = pd.DataFrame(
    [("Leeds", 53.8, -1.5), ("Paris", 48.9, 2.4), ("Bern", 46.9, 7.4), ("Lille", 50.6, 3.1), ("Bonn", 50.7, 7.1)],
    columns=["site", "Lat", "Longitude (deg)"],
)


def test_a_site_has_the_coordinates_of_its_name_in_another_stage():
    found = coordinates_of(pd.concat([pd.DataFrame({"site": ["Bern", "Ely"]}), EUROPE]))
    assert (found.x[0], found.y[0], found.on_earth, found.known[1]) == (7.4, 46.9, True, False)


@pytest.mark.parametrize(
    ("headers", "on_earth"), [(("x", "y"), False), (("X coord", "Y coord"), False), (("site_lng", "site_lat"), True)]
)
def test_the_usual_headers_are_known(headers, on_earth):
    assert coordinates_of(pd.DataFrame([("A", 1, 2)], columns=["site", *headers])) == ([1], [2], on_earth)


@pytest.mark.parametrize(
    ("latitudes", "longitudes", "message"),
    [
        ([-118.2, -122.4], [34.1, 37.8], "The latitudes and longitudes seem to be swapped."),
        (
            [34.1, -122.4],
            [-118.2, 37.8],
            "B has a latitude of -122.4, outside -90 to 90. Are its two coordinates swapped?",
        ),
        ([5, 6], [7, 400], 'row 2, column "lon": B has a longitude of 400'),
        ([5, None], [7, 8], "B has only one of its two coordinates."),
        (["5°N", "6"], [7, 8], '"5°N" is no coordinate.'),
    ],
)
def test_wrong_coordinates_are_refused(latitudes, longitudes, message):
    with pytest.raises(bmtsp.InputError) as refusal:
        coordinates_of(pd.DataFrame({"site": ["A", "B"], "lat": latitudes, "lon": longitudes}))
    assert message in str(refusal.value)


def test_coordinates_that_are_in_range_but_swapped_get_a_warning():
    def warnings(sites):
        return " ".join(swap_warnings(sites["site"], coordinates_of(sites)))

    one = EUROPE.copy()
    one.iloc[1, 1:] = [2.4, 48.9]
    assert warnings(EUROPE) == ""
    assert "many of the sites lie in the sea" in warnings(EUROPE.set_axis(["site", "lon", "lat"], axis=1))
    assert "of Paris seem to be swapped" in warnings(one)


def test_land_is_told_from_sea_on_both_sides_of_the_date_line():
    longitudes, latitudes = np.array([(10, 50), (-30, 40), (-175, 66.5), (175, 66.5), (178, -17.8), (-170, 0)]).T
    assert on_land(longitudes, latitudes).tolist() == [True, False, True, True, True, False]
