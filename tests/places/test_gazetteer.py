"""Cities by their names, addresses, states and countries."""

import pytest

from bmtsp.places.gazetteer import cities_called, look_up

MAINE = "Portland, Maine, United States"
TORONTO = "Toronto, Ontario, Canada"


def found(text, area=""):
    return list(map(str, cities_called(text, area)))


@pytest.mark.parametrize(
    ("text", "city"),
    [
        ("Portland ME", MAINE),
        ("Portland (Maine)", MAINE),
        ("DC 2 - Portland, ME, U.S.A.", MAINE),
        ("Portland, ME DC", MAINE),
        ("12 Main St, Portland, ME 04101-1234", MAINE),
        ("Toronto, ON", TORONTO),
        ("Toronto ON M5V 2T6 Canada", TORONTO),
        ("London, Ontario", "London, Ontario, Canada"),
        ("Chicago, IL, USA", "Chicago, Illinois, United States"),
        ("San Francisco, CA 94105", "San Francisco, California, United States"),
        ("Washington, D.C., USA", "Washington, District of Columbia, United States"),
        ("Perth, WA", "Perth, Western Australia, Australia"),
        ("Newport, Wales", "Newport, United Kingdom"),
        ("Leeds LS1 4AP, UK", "Leeds, United Kingdom"),
        ("D-80331 München, Bayern", "Munich, Germany"),
        ("1012 AB Amsterdam, NL", "Amsterdam, The Netherlands"),
        ("Milano, MI, Italia", "Milan, Italy"),
        ("Monterrey, NL, Mexico", "Monterrey, Mexico"),
        ("Pune, Maharashtra", "Pune, India"),
        ("Frankfurt (Oder)", "Frankfurt (Oder), Germany"),
    ],
)
def test_an_address_is_narrowed_by_all_of_its_parts(text, city):
    assert found(text) == [city]


@pytest.mark.parametrize(
    ("city", "area", "country"),
    [
        ("Bremen", "Deutschland", "Germany"),
        ("Bremen", "Allemagne", "Germany"),
        ("Bremen", "DEU", "Germany"),
        ("Brno", "Czech Republic", "Czechia"),
        ("Brno", "Česko", "Czechia"),
        ("Valencia", "España", "Spain"),
        ("Osaka", "日本", "Japan"),
        ("Izmir", "Türkiye", "Turkey"),
        ("Yangon", "Burma", "Myanmar"),
        ("Busan", "Korea, Republic of", "South Korea"),
        ("Munich", "Bavaria", "Germany"),
        ("London", "Ontario, Canada", "Canada"),
    ],
)
def test_an_area_is_known_by_its_native_official_and_former_names(city, area, country):
    assert [match.country for match in cities_called(city, area)] == [country]


@pytest.mark.parametrize(
    "states",
    [
        "Calgary AB,Vancouver BC,Winnipeg MB,Moncton NB,Halifax NS,Charlottetown PE,Montréal QC,Regina SK",
        "Canberra ACT,Sydney NSW,Darwin NT,Brisbane QLD,Adelaide SA,Hobart TAS,Melbourne VIC",
        "Manaus AM,Campo Grande MS,Cuiabá MT,Curitiba PR,Teresina PI,Campinas SP,Recife PE,Palmas TO",
        "Stuttgart BW,Köln NRW,Mainz RP,Potsdam BB,Dresden SN,Erfurt TH",
    ],
    ids=["Canada", "Australia", "Brazil", "Germany"],
)
def test_the_numbered_states_hold_their_own_cities(states):
    assert [text for text in states.split(",") if not cities_called(text)] == []


@pytest.mark.parametrize(
    ("text", "city"),
    [
        ("Port Elizabeth DC", "Gqeberha"),
        ("Warehouse Port Elizabeth 2", "Gqeberha"),
        ("Plant City plant", "Plant City"),
        ("Port of Antwerp", "Antwerp"),
        ("Werk_Bremen", "Bremen"),
    ],
)
def test_a_role_word_that_belongs_to_the_name_stays(text, city):
    assert [match.name for match in cities_called(text)] == [city]


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("Naples, ME", 'no city of this name is known in "ME"'),
        ("Windsor, NS", 'no city of this name is known in "NS"'),
        ("Lyon, Frankland", '"Frankland" is not a known country, state or province'),
        ("Portland, Mane, USA", '"Mane" is not a known state or province'),
        ("Paris, TX, France", '"TX" is not in "France"'),
        ("Nowhereton, Washington", '"Nowhereton" is not known'),
        ("Port Hamburg", '"Port" is not known'),
        ("Acme Leeds", '"Acme" is not known'),
    ],
)
def test_a_part_that_is_unknown_or_disagrees_is_named_and_the_cities_are_only_offered(text, doubt):
    assert look_up(text).doubt == doubt
    assert look_up(text).cities
    assert cities_called(text) == []


@pytest.mark.parametrize("text", ["", ",", "Hub 1", "Plant A", "S1", "Customer 12", "a " * 500])
def test_a_name_without_a_place_matches_nothing(text):
    assert look_up(text).cities == []


def test_the_area_of_all_sites_gives_way_to_a_sites_own_and_settles_its_doubts():
    assert found("Paris, TX", "France") == ["Paris, Texas, United States"]
    assert (found("Milano, MI"), found("Milano, MI", "Italy")) == ([], ["Milan, Italy"])
