"""The cities that a draft's sites are matched with, and the questions that are left for the user."""

import pytest

from bmtsp.workspace.edits import finding_places
from bmtsp.workspace.sources.upload import Upload

MAINE = "Portland, Maine, United States"


def matches(headers, *rows, area=""):
    text = f"{headers},supply,demand\n" + "".join(f"{row},1,1\n" for row in rows)
    return finding_places.matches(Upload({"sites.csv": text.encode()}).draft(), area)


def answers(headers, *rows, area=""):
    return [match.question or str(match.cities[0]) for match in matches(headers, *rows, area=area)]


@pytest.mark.parametrize(
    ("headers", "row"),
    [
        ("site", '"Portland, ME"'),
        ("site", "Portland ME"),
        ("site,State/Province", "Portland,ME"),
        ("site,country,province", "Portland,USA,Maine"),
        ("site,ShipToState", "Portland,ME"),
        ("site,region", "Portland,Maine"),
        ("site,city", '"Portland, ME",Portland'),
        ("site,City,ST", "Harbour,Portland,ME"),
    ],
)
def test_portland_is_in_maine_wherever_the_state_is_given(headers, row):
    assert answers(headers, row) == answers(headers, row, area="US") == [MAINE]


def test_the_state_may_stand_in_any_stage_but_must_not_differ():
    assert answers("site,stage,state", "Portland,1,", "Portland,2,ME") == [MAINE]
    assert answers("site,stage,state", "Portland,1,OR", "Portland,2,ME") == ['no city of this name is known in "OR"']


def test_a_state_outside_the_united_states_falls_back_to_the_country():
    rows = "Toronto,Ontario,Canada", "Lyon,Rhône-Alpes,France", "Pune,Maharashtra,", "Leeds,West Yorkshire,UK"
    assert answers("site,state,country", *rows) == [
        "Toronto, Ontario, Canada",
        "Lyon, France",
        "Pune, India",
        "Leeds, United Kingdom",
    ]


def test_the_question_names_the_unknown_part_and_offers_the_city():
    (match,) = matches("site,country", "Lyon,Frankland")
    assert match.question == '"Frankland" is not a known country, state or province'
    assert [city.name for city in match.cities] == ["Lyon"]
    assert answers("site", "Lyon", area="Frankland") == [match.question]


def test_a_sales_region_rules_nothing_out():
    assert answers("site,region,country", "Chicago,North,US") == ["Chicago, Illinois, United States"]
