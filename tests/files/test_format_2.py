import pytest

import bmtsp
from bmtsp.files.shipments import read_shipments
from tests.files.layouts import FRONT, LANES, SITES, front_of, read
from tests.instances import charged
from tests.printed_notices import is_doubt

CHARGES = "charge,stage,site,Cost,hours\nsupply,1,leeds,4,\nhandling,*,*,,0.5\n"
PROFITS = LANES.replace("cost", "profit")


def stating(number, *settings):
    return "\n".join(["setting,value", f"format,{number}", *settings, ""])


@pytest.mark.parametrize("ending", [".csv", ".xlsx"])
@pytest.mark.parametrize("seed", range(6))
def test_charges_and_senses_come_back_as_written(tmp_path, ending, seed):
    instance = charged(seed)
    bmtsp.write(instance, tmp_path / f"network{ending}")
    assert bmtsp.read(tmp_path / f"network{ending}") == instance


def test_format_1_is_written_where_it_says_everything(tmp_path):
    for lanes, expected in ((LANES, "format,1"), (PROFITS, "format,2")):
        bmtsp.write(read(f"{SITES}\n{lanes}"), tmp_path / "network.csv")
        assert expected in (tmp_path / "network.csv").read_text().splitlines()


def test_a_table_of_charges_is_matched_to_the_sites_and_rates():
    assert read(f"{SITES}\n{LANES}\n{CHARGES}").charges.to_numpy().tolist() == [
        ["supply", "1", "Leeds", 4, 0],
        ["handling", "*", "*", 0, 0.5],
    ]


def test_a_wrong_charge_is_placed_in_its_file():
    with pytest.raises(bmtsp.InputError, match=r'fees.csv, row 2, column "Cost": "4o" is not a number'):
        read({"plan.csv": f"{SITES}\n{LANES}", "fees.csv": CHARGES.replace(",4,", ",4o,")})


def test_charges_given_twice_are_refused():
    with pytest.raises(bmtsp.InputError, match="these charges are given twice"):
        read({"plan.csv": f"{SITES}\n{LANES}", "fees.csv": CHARGES, "fees (1).csv": CHARGES})


def test_format_1_means_what_it_meant():
    text = f"{SITES}\n{PROFITS}\n{CHARGES}\n{stating(1, 'maximise,profit')}"
    assert front_of(text) == FRONT
    assert sum(is_doubt(notice) and "states format 1" in notice for notice in read(text).notices) == 2


@pytest.mark.parametrize(
    ("settings", "options", "expected"),
    [
        ("", {}, ("profit",)),
        ("", {"maximise": ()}, ()),
        ("", {"maximise": "Hours"}, ("hours",)),
        (stating(2), {}, ()),
        (stating(2, "maximise,hours", "maximize,profit"), {}, ("profit", "hours")),
        (stating(1), {"maximise": ["profit"]}, ("profit",)),
    ],
)
def test_what_is_maximised(settings, options, expected):
    assert read(f"{SITES}\n{PROFITS}\n{settings}", **options).maximise == expected


def test_a_misspelt_criterion_is_not_silently_minimised():
    with pytest.raises(bmtsp.InputError, match='not "proffit"'):
        read(f"{SITES}\n{PROFITS}\n{stating(2, 'maximise,proffit')}")


@pytest.mark.parametrize("ending", [".csv", ".xlsx"])
def test_an_exported_plan_with_charges_is_read_as_todays(tmp_path, ending):
    instance = read(f"{SITES}\n{LANES}\n{CHARGES}")
    plan = bmtsp.solve(instance, "direct").plan(1)
    plan.write(tmp_path / f"plan{ending}")
    assert read_shipments(tmp_path / f"plan{ending}", instance)[0].tolist() == plan.quantities.tolist()
