import pytest

import bmtsp
from tests.files.guess.arrangements import BODY, CLEAN, SAME_FRONT, sites
from tests.files.layouts import COST, FRONT, HOURS, LANES, SITES, front_of, read, tableau


@pytest.mark.parametrize("layout", SAME_FRONT)
def test_layouts_give_the_front_of_the_clean_file(layout):
    assert front_of(SAME_FRONT[layout]) == FRONT


REFUSED = {
    'plan.csv, row 9, column "cost": "4o" is not a number': CLEAN.replace("Bath,4", "Bath,4o"),
    'hours.csv, row 3, column "Bath": "6o" is not a number': {
        "cost.csv": tableau(COST),
        "hours.csv": HOURS.replace("6", "6o"),
    },
    'Derby to Bath has no rate for "hours"': {"cost.csv": tableau(COST), "hours.csv": HOURS.replace(",6", ",")},
    '"-" is not a number': {"cost.csv": tableau(COST), "hours.csv": HOURS.replace(",6", ",-")},
    '"16" contradicts "15" in cost.csv, row 3': {
        "cost.csv": tableau(COST),
        "hours.csv": tableau(HOURS).replace("15", "16"),
    },
    'the matrix names "York" twice': {"cost.csv": tableau(COST).replace("Bath", "York"), "hours.csv": HOURS},
    'row 8: "5" stands under no header': CLEAN.replace("1.5", "1,5"),
    "could be a supply or a demand": sites("node,quantity", 10, 15, -12, -8) + LANES,
    "its supply or its throughput": sites("node,capacity,demand", "10,0", "15,0", "5,12", "0,8") + LANES,
    "is not a header of sites, lanes or links": {"p.csv": CLEAN, "more.csv": "York,Bath,1,1\nBath,York,1,1"},
    'the column "link" is missing': f"{CLEAN}\nname,from,to,coefficient,relation,rhs\ncap,Leeds,*,1,<=,5",
    "these links are given twice": {"p.csv": CLEAN}
    | dict.fromkeys("ab", "link,from,to,relation,rhs\ncap,Leeds,*,<=,5"),
    'two columns called "cost"': CLEAN.replace("hours", "cost"),
    "never closed": CLEAN.replace("Derby,York", '"Derby,York'),
    "runs on over several rows": CLEAN.replace("Leeds,Bath", '"Leeds,Bath').replace("Derby,York", 'Derby",York'),
    'format "4", but this version of bmtsp reads formats 1 to 3': f"{CLEAN}\nsetting,value\nformat,4",
    "No demand was found": {"cost.csv": tableau(COST, row="Forecast"), "hours.csv": HOURS},
    "No lanes were found": SITES,
    "No sites were found": LANES,
    "holds no table": "",
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_is_wrong_or_ambiguous_is_refused_by_place_and_cause(message):
    with pytest.raises(bmtsp.InputError) as raised:
        read(REFUSED[message])
    assert message in str(raised.value)


def test_a_clean_file_needs_no_assumption_but_its_criteria():
    assert read(CLEAN).notices == ('The criteria are "cost" and "hours".',)


@pytest.mark.parametrize(
    ("layout", "notice"),
    [
        ("total rows", "row 6 was skipped as a total"),
        ("synonyms", 'read "OriginCity" as from'),
        ("loose spelling", '"LEEDS" as "Leeds"'),
        ("a signed demand", "demand where positive"),
        ("transposed, told by the sites", "origins in its columns"),
        ("other tables beside", "notes.txt: skipped"),
    ],
)
def test_assumptions_are_notices(layout, notice):
    assert notice in "\n".join(read(SAME_FRONT[layout]).notices)


def test_a_name_misspelt_in_one_lane_is_pointed_out():
    assert (
        'Yorck has no demand and no lane out, so its lanes cannot be used. Is it "York"?'
        in read(CLEAN.replace("Derby,York", "Derby,Yorck")).notices
    )


def test_names_that_a_table_keeps_apart_stay_apart():
    assert front_of(CLEAN.replace("Derby", "LEEDS").replace("York", "007").replace("Bath", "7")) == FRONT


def test_columns_mapped_and_criteria_chosen_by_the_caller():
    text = f"{SITES}\nWerk,Kunde,Cost (EUR),hours,km\n" + BODY.replace("\n", ",9\n")
    assert front_of(text, columns={"Werk": "from", "Kunde": "to"}, criteria=("cost", "HOURS")) == FRONT


@pytest.mark.parametrize("mark", ["M", "x", "inf", "closed"])
def test_a_lane_barred_in_one_matrix_is_closed(mark):
    instance = read({"cost.csv": tableau(COST).replace("1.5", mark), "hours.csv": HOURS})
    assert instance.lanes["cost"].tolist() == [4, 3, 2]


def test_a_matrix_of_capacities_sets_the_max():
    instance = read({"cost.csv": tableau(COST), "hours.csv": HOURS, "capacity.csv": ",York,Bath\nLeeds,7,\nDerby,-,5"})
    assert instance.lanes["max"].tolist() == [7, float("inf"), float("inf"), 5]


def test_a_depots_capacity_is_its_throughput():
    text = "node,type,capacity,demand\nA,plant,9,\nH,warehouse,6,\nB,store,,5\n\nfrom,to,cost\nA,H,1\nH,B,1"
    assert read(text).sites[["supply", "throughput"]].to_numpy().tolist() == [
        [9, float("inf")],
        [0, 6],
        [0, float("inf")],
    ]


def test_a_priced_diagonal_makes_origins_and_destinations_different_sites():
    files = {
        name: tableau(matrix).replace("York", "Leeds") for name, matrix in (("cost.csv", COST), ("hours.csv", HOURS))
    }
    assert front_of(files) == FRONT


def test_a_square_matrix_with_a_free_diagonal_lets_sites_pass_goods_on():
    square = ",A,B,C,Supply\nA,0,1,9,4\nB,1,0,1,0\nC,9,1,0,0\nDemand,0,0,4,\n"
    assert front_of({"cost.csv": square, "hours.csv": square}) == [[8, 8]]


INBOUND, OUTBOUND = ",Hub\nLeeds,{}\nDerby,{}\n", ",York,Bath\nHub,{},{}\n"
LEGS = INBOUND.format(1, 2), INBOUND.format(2, 1), OUTBOUND.format(1, 1), OUTBOUND.format(1, 1)


@pytest.mark.parametrize(
    "names",
    [
        ("stage1_cost", "stage1_hours", "stage2_cost", "stage2_hours"),
        ("cost_1", "hours_1", "cost_2", "hours_2"),
        ("inbound cost", "inbound hours", "outbound cost", "outbound hours"),
    ],
)
def test_matrices_of_legs_are_named_by_their_files_and_joined(names):
    files = {f"{name}.csv": matrix for name, matrix in zip(names, LEGS, strict=True)}
    assert front_of(files | {"sites.csv": SITES}) == [[50, 50], [55, 45]]


def test_matrices_of_modes_make_parallel_lanes():
    files = {
        f"{mode} {name}.csv": matrix for mode in ("road", "rail") for name, matrix in (("cost", COST), ("hours", HOURS))
    }
    assert read(files | {"s.csv": SITES}).lanes["mode"].tolist() == ["road"] * 4 + ["rail"] * 4


def test_a_middle_leg_without_supply_or_demand_is_joined_too():
    text = "site,supply,demand,throughput\nA,5,,\nH,,,4\nZ,,4,\n\nleg,from,to,cost\nx,A,H,1\ny,H,K,2\nz,K,Z,3"
    instance = read(text)
    assert front_of(text) == [[24, 0]]
    assert instance.sites.dropna().query("throughput == 4")["stage"].tolist() == ["x"]


def test_lists_take_their_stage_from_their_titles():
    instance = read(f"Stage 1\n{SITES}\nStage 1\n{LANES}\nStage 2\n{SITES}\nStage 2\n{LANES}")
    assert bmtsp.solve(instance).points.to_numpy().tolist() == [[2 * first, 2 * second] for first, second in FRONT]
