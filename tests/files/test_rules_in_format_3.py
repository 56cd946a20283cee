"""Design rules in files that state their format. All networks here are synthetic."""

import io

import pandas as pd
import pytest

import bmtsp
from bmtsp.files.reading import Options, start_reading

SITES = "site,group,supply,demand,max sources\nMill,plant,30,,\nForge,plant,30,,\nShop,,,10,1"
LANES = "from,to,Cost,distance,Cost per trip,min load,max load\nMill,Shop,2,500,7,,4\nForge,Shop,3,100,5,2,5"
TARIFFS = (
    "tariff,from,to,Cost per km,Cost per trip,Cost per trip km,max load\nroad,plant,Shop,0.1,7,0.5,4\n\n"
    "from,to,distance\nMill,Shop,500\nForge,Shop,100"
)
RULES = (
    "charge,site,level,min,max,Cost\nopening,plant,small,,8,3\nopening,plant,big,9,,6\n\n"
    "measure,max\ndistance over 400,10%"
)
SETTINGS = "setting,value\nformat,3\nfirst criterion,Cost\nsecond criterion,open plant"
IN_STAGES = "stage,site,group,supply,demand\na,Mill,plant,30,\na,Forge,plant,30,\na,Shop,,,10\nb,Mill,,5,\nb,Shop,,,5"
NETWORKS = {
    "plain": [SITES, LANES],
    "tariffs": [SITES, TARIFFS],
    "periods": [SITES, LANES, "period\nJan\nFeb"],
    "periods and tariffs": [SITES, TARIFFS, "period\nJan\nFeb"],
    "stages": [IN_STAGES, "stage,from,to,Cost,distance,Cost per trip\na,Forge,Shop,3,100,5\nb,Mill,Shop,2,1,"],
    "stages and tariffs": [IN_STAGES, TARIFFS],
}


def file_of(*tables):
    file = io.BytesIO("\n\n".join(tables).encode())
    file.name = "network.csv"
    return file


def test_a_file_says_what_the_same_tables_say():
    frames = (pd.read_csv(io.StringIO(text)) for text in (SITES, LANES, *RULES.split("\n\n")))
    tables = dict(zip(("sites", "lanes", "charges", "limits"), frames, strict=True))
    instance = bmtsp.read(file_of(SITES, LANES, RULES, SETTINGS))
    assert instance == bmtsp.Instance.from_tables(**tables, criteria=("Cost", "open plant"))
    assert instance.tables["limits"]["max"].tolist() == [0.1]


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
@pytest.mark.parametrize("tables", NETWORKS.values(), ids=NETWORKS)
def test_rules_read_back_equal(tmp_path, tables, ending):
    instance = bmtsp.read(file_of(*tables, RULES, SETTINGS))
    bmtsp.write(instance, path := tmp_path / f"network.{ending}")
    assert bmtsp.read(path) == instance


def test_a_saved_layout_keeps_the_rules():
    reading = start_reading(file_of(SITES, TARIFFS, RULES, SETTINGS), Options())
    layout = io.BytesIO(reading.layout_json())
    assert bmtsp.read(file_of(SITES, TARIFFS, RULES, SETTINGS), layout=layout) == reading.instance


def test_a_rate_per_trip_is_no_second_criterion():
    lanes = "from,to,cost,cost per trip,max load\nMill,Shop,2,7,4"
    assert bmtsp.read(file_of(SITES, lanes, "setting,value\nformat,3")).criteria == ("cost", "none")


@pytest.mark.parametrize("criteria", [("Cost", "distance"), ("Cost", "distance over 400"), ("Cost per trip", "unmet")])
def test_the_columns_of_format_2_state_no_rules_whatever_is_weighed(criteria):
    instance = bmtsp.read(file_of(SITES, LANES.replace("min load", "least"), "setting,value\nformat,2"), criteria)
    assert not instance.activities.has_decisions
    assert instance.criteria[0].startswith(criteria[0])
    assert instance.criteria[1] == criteria[1]


@pytest.mark.parametrize("network", ["tariffs", "periods and tariffs"])
def test_the_workbook_of_a_plan_keeps_its_limits_and_tariffs(tmp_path, network):
    instance = bmtsp.read(file_of(*NETWORKS[network], RULES, SETTINGS))
    bmtsp.solve(instance).plan(0).write(path := tmp_path / "plan.xlsx")
    assert bmtsp.read(path) == instance
