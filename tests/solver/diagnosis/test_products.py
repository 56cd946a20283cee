import pytest

import bmtsp
from bmtsp import solver
from bmtsp.model.results.product_limits import Limit, limit_sentences
from tests.orchard import LANES, LINKS, SITES, generated_names, orchard

CLASH = "Even if demand may go unmet"


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        (
            {"sites": SITES.replace(",300", ",180")},
            ["In June York is 10 short of kegs.", "The storage of North is at most 180 in May, all products together."],
        ),
        (
            {"sites": SITES + "North,pears,,,,,100\n"},
            ["In July York is 20 short of pears.", "The storage of North is at most 100 for pears in "],
        ),
        ({"sites": SITES.replace("500", "190")}, ["The supply of Farm is at most 190 in May, all products together."]),
        (
            {"lanes": LANES + "Farm,North,,pears,,,70\n"},
            ["50 short of pears", "The lane Farm to North carries at most 70 for pears in May."],
        ),
        (
            {"sites": SITES + "North,pears,,,,90\n"},
            ["30 short of pears", "The throughput of North is at most 90 for pears in May."],
        ),
        ({"sites": SITES + "Bath,pears,May,,5\n"}, ["In May Bath is 5 short of pears.", "No supply can reach it"]),
        (
            {"sites": SITES.replace(",300", ",300,,,0.5")},
            ["short of pears", "The storage of North is at most 300 in May", "what is lost"],
        ),
        (
            {"links": LINKS + "few,North,York,*,pears,each,1,<=,100\n"},
            ["20 short of pears", 'The link "few" must come to at most 100 in July.'],
        ),
        (
            {"sites": SITES + "North,pears,,,,,,400\n"},
            [CLASH, "The initial stock of North is 400 for pears.", "The storage of North is at most 300 in May"],
        ),
        (
            {"sites": SITES + "North,kegs,,,,,,,200\n"},
            [CLASH, "The final stock of North must be at least 200 for kegs.", "The storage of North is at most 300"],
        ),
        (
            {"lanes": LANES + "North,York,rail,pears,July,130\n"},
            [CLASH, "The lane North to York by rail must carry at least 130 for pears in July.", "than its demand"],
        ),
        (
            {"links": LINKS + "much,Farm,North,*,,,1,>=,900\n"},
            [CLASH, 'The link "much" must come to at least 900.'],
        ),
    ],
)
@pytest.mark.parametrize("run", [solver.check, bmtsp.solve])
def test_no_plan_is_explained_by_the_users_own_limits(run, tables, said):
    with pytest.raises(bmtsp.InfeasibleError) as raised:
        run(orchard(**tables))
    message = str(raised.value)
    assert [text for text in said if text not in message] == [], message
    assert generated_names(message) == []


def test_a_network_without_products_or_periods_names_neither():
    sites = "site,supply,demand,storage\nFarm,50\nNorth,,,10\nYork,,80\n"
    with pytest.raises(bmtsp.InfeasibleError, match=r"\nYork is 30 short.\n.*\nThe supply of Farm is at most 50.$"):
        solver.check(orchard(sites=sites, products=None, periods=None))


@pytest.mark.parametrize("run", [solver.check, bmtsp.solve])
def test_an_endless_gain_names_the_users_lanes(run):
    solver.check(orchard())
    with pytest.raises(bmtsp.UnboundedError, match="the lane North to Farm for pears in June") as raised:
        run(orchard(lanes=LANES + "North,Farm,,pears,June,,,,-9,0\n"))
    assert generated_names(str(raised.value)) == []


def test_one_sentence_covers_the_periods_of_a_limit_in_their_order():
    limits = [Limit("At most 5", period, True) for period in ("July", "May")]
    assert limit_sentences(limits, ["May", "June", "July"]) == ["At most 5 in May and July, all products together."]


def test_the_shortages_of_one_product_in_one_period_are_added_up():
    sites = "site,product,period,supply,demand\nFarm,,,0.5,\nYork,pears,July,,120\nBath,pears,July,,30\n"
    with pytest.raises(bmtsp.InfeasibleError, match=r"In July York and Bath are together 150 short of pears\."):
        bmtsp.solve(orchard(sites=sites, lanes="from,to,cost,co2\nFarm,North,1,1\n", charges=None))
