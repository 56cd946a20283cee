import io
from dataclasses import replace

import pandas as pd
import pytest

import bmtsp
from bmtsp.model.expand.diagonals import Overlap
from bmtsp.model.expand.expansion import Connections, expand
from bmtsp.model.expand.sourced_table import ADDED, Table, placed
from bmtsp.notices import Code
from tests.instances import points

CRITERIA = ("cost", "hours")


def table(name, *lines, every=()):
    frame = pd.read_csv(io.StringIO("\n".join(lines)), dtype="str", keep_default_na=False)
    return Table.named(name, frame, every)


def cells(table, *columns):
    return table.frame[list(columns)].agg(",".join, axis=1).tolist()


def front_of(expansion):
    assert not expansion.remarks.faults.found
    sites, lanes, links, charges = (table.frame for table in expansion.tables.values())
    return points(bmtsp.Instance(sites, lanes, links, criteria=CRITERIA, charges=charges), "direct").tolist()


SITES = table("sites", "site,supply,demand", "Leeds,10,", "York,,5")
CHAIN = table("lanes", "stage,from,to,cost,hours", "1,Leeds,Hub,1,2", "2,Hub,York,3,4")
FRUIT = table(
    "lanes",
    "stage,from,to,cost,hours",
    "apples,Leeds,York,1,1",
    "apples,Derby,York,5,5",
    "pears,Leeds,York,1,1",
    "pears,Derby,York,9,9",
)
EACH_FRUIT = table("sites", "site,supply,demand", "Leeds,10,", "Derby,10,", "York,,5", every=("stage",))


def chain(lanes=CHAIN):
    return expand({"sites": [SITES], "lanes": [lanes]})


def test_tables_with_nothing_to_expand_come_back_as_they_are():
    lanes = table("lanes", "from,to,cost,hours", "Leeds,York,1,2")
    expansion = chain(lanes).connected(Connections())
    assert expansion.sites.frame.equals(SITES.frame)
    assert expansion.lanes.frame.equals(lanes.frame)
    assert expansion.links.frame.empty
    assert not expansion.remarks.notices


def test_tariffs_make_the_lanes_that_are_not_given_outright():
    sites = table("sites", "site,supply,demand", "Leeds,10,", "York,,5", "Bath,,1")
    tariffs = table("tariffs", "tariff,from,to,cost,cost per km,hours", "road,Leeds,*,4,0.5,1")
    distances = table("distances", "from,to,distance", "Leeds,York,40", "Leeds,Bath,340")
    outright = table("lanes", "from,to,cost,hours", "Leeds,Bath,7,7")
    expansion = expand({"sites": [sites], "tariffs": [tariffs], "lanes": [distances, outright]})
    assert cells(expansion.lanes, "to", "mode", "cost") == ["York,road,24", "Bath,,7"]
    assert [notice.code for notice in expansion.remarks.notices] == [Code.ADDED]
    assert expansion.pricing.made["to"].tolist() == ["York"]


def test_names_are_respelt_once_the_tariffs_lanes_are_there():
    def shouted(tables):
        return tables | {"lanes": [own.holding(own.frame.replace("road", "ROAD")) for own in tables["lanes"]]}

    tariffs = table("tariffs", "tariff,from,to,cost per km", "road,Leeds,York,2")
    distances = table("distances", "from,to,distance", "Leeds,York,40")
    expansion = expand({"sites": [SITES], "tariffs": [tariffs], "lanes": [distances]}, respell=shouted)
    assert cells(expansion.lanes, "mode") == ["ROAD"]


def test_a_row_for_every_mode_reaches_each_lane_between_its_sites():
    costs = table("costs", "from,to,mode,cost", "Leeds,York,road,1", "Leeds,York,rail,2")
    hours = table("hours", "from,to,hours", "Leeds,York,8", "Leeds,Bath,9", every=("mode",))
    lanes = expand({"sites": [SITES], "lanes": [costs, hours]}).lanes
    assert cells(lanes, "to", "mode", "cost", "hours") == ["York,road,1,8", "York,rail,2,8"]
    assert str(lanes.place(lanes.frame.index[1], "hours").place) == 'hours, row 1, column "hours"'


def test_lanes_for_every_stage_take_the_stages_of_the_sites():
    sites = table("sites", "stage,site,supply", "apples,Leeds,1", "pears,Leeds,2")
    lanes = table("lanes", "from,to,cost", "Leeds,York,1", every=("stage",))
    assert cells(expand({"sites": [sites], "lanes": [lanes]}).lanes, "stage") == ["apples", "pears"]


def test_a_shared_max_limits_all_stages_together():
    limits = table("limits", "from,to,shared_max", "Leeds,York,6", "Derby,York,inf", "Leeds,Bath,1")
    expansion = expand({"sites": [EACH_FRUIT], "lanes": [FRUIT, limits]})
    assert cells(expansion.links, "link", "stage", "relation", "rhs") == ["capacity Leeds to York,*,<=,6"]
    assert front_of(expansion) == [[26, 26]]


def test_a_shared_supply_limits_all_stages_together():
    plants = table("plants", "site,shared_supply", "Leeds,7", "Derby,inf")
    shops = table("shops", "site,demand", "York,5", every=("stage",))
    assert front_of(expand({"sites": [plants, shops], "lanes": [FRUIT]})) == [[22, 22]]


def test_a_fault_in_a_generated_link_points_at_the_limit_that_the_user_wrote():
    limits = table("limits", "from,to,shared_max", "Derby,York,", "Leeds,York,six")
    expansion = expand({"sites": [EACH_FRUIT], "lanes": [FRUIT, limits]})
    with pytest.raises(bmtsp.InputError) as error:
        front_of(expansion)
    fault = placed(error.value.faults[0], expansion.tables)
    assert (fault.source, fault.row, fault.column) == ("limits", 2, "shared_max")


def test_sites_without_a_stage_supply_the_first_leg_and_demand_in_the_last():
    assert cells(chain().sites, "stage", "site", "supply", "demand") == ["1,Leeds,10,", "2,York,,5"]


def test_stages_are_joined_only_when_asked():
    assert len(chain().connected(Connections()).lanes.frame) == 2
    joined = chain().connected(Connections(["2"], CRITERIA))
    assert joined.lanes.frame.index.tolist() == [0, 1, ADDED]
    assert cells(joined.lanes, "stage", "from", "to", "to_stage")[-1] == "1,Hub,Hub,2"
    assert front_of(joined) == [[20, 30]]


def test_joining_keeps_a_handover_that_the_user_wrote():
    lanes = table(
        "lanes", "stage,from,to,to_stage,cost,hours", "1,Leeds,Hub,,1,2", "2,Hub,York,,3,4", "1,Hub,Hub,2,1,1"
    )
    assert front_of(chain(lanes).connected(Connections(["2"], CRITERIA))) == [[25, 35]]


@pytest.mark.parametrize(
    ("lanes", "stage", "cause"),
    [
        (CHAIN, "3", 'there is no such stage. Choose from "2"'),
        (CHAIN, "1", "it is the first"),
        (table("lanes", "from,to,cost", "Leeds,York,1"), "2", "Join no stages"),
        (table("lanes", "stage,from,to,cost", "1,Leeds,Hub,1", "2,Ely,York,1"), "2", "no site is in both"),
    ],
)
def test_a_join_that_cannot_be_made_is_a_fault(lanes, stage, cause):
    (fault,) = chain(lanes).connected(Connections([stage])).remarks.faults.found
    assert cause in fault.cause


@pytest.mark.parametrize(
    ("apart", "ends"), [(False, ["Leeds,York"]), (True, ["Leeds,Leeds (destination)", "Leeds,York"])]
)
def test_a_name_at_both_ends_is_one_site_or_two(apart, ends):
    lanes = table("lanes", "from,to,cost", "Leeds,Leeds,0", "Leeds,York,1")
    expansion = chain(lanes).connected(Connections(overlaps=[Overlap("", frozenset({"leeds"}), apart)]))
    assert cells(expansion.lanes, "from", "to") == ends


def test_unlimited_supply_goes_to_no_site_that_a_handover_reaches():
    expansion = expand({"sites": [table("sites", "site,demand", "York,5")], "lanes": [CHAIN]})
    expansion = expansion.connected(Connections(["2"], CRITERIA, unlimited_supply=True))
    assert cells(expansion.sites, "stage", "site", "supply") == ["1,Leeds,inf", "2,York,"]


def test_tables_that_contradict_each_other_give_a_fault_with_both_places():
    other = table("more sites", "site,supply", "Ely,1", "Leeds,11")
    (fault,) = expand({"sites": [SITES, other], "lanes": [CHAIN]}).remarks.faults.found
    assert str(fault) == 'more sites, row 2, column "supply": "11" contradicts "10" in sites, row 1. Keep one.'


def test_a_column_of_charges_counts_once_but_a_copied_list_is_refused():
    charges = table("charges", "charge,stage,site,cost", "handling,*,York,2")
    column = replace(charges, header="handling")
    written = {"sites": [SITES], "lanes": [CHAIN]}
    assert len(expand(written | {"charges": [column, column]}).charges.frame) == 1
    (fault,) = expand(written | {"charges": [charges, charges]}).remarks.faults.found
    assert fault.code is Code.DUPLICATE
