"""Charges, tariffs and coordinates in a draft."""

from dataclasses import replace

import pandas as pd
import pytest

from bmtsp.errors import InputError
from bmtsp.workspace.draft import Draft, as_table
from bmtsp.workspace.edits import finding_places, structure
from bmtsp.workspace.edits.closures import Closing, closures
from bmtsp.workspace.edits.scope import Scope
from bmtsp.workspace.edits.tariffs import repricing
from bmtsp.workspace.edits.what_if import Change, Target
from bmtsp.workspace.storage.snapshot import Snapshot
from tests.files.layouts import DISTANCES, LANES, PLACED, SITES, TARIFFS, read
from tests.instances import charged, points
from tests.workspace.drafts import typed, uploaded

CHARGES = "charge,stage,site,cost\nsupply,*,Leeds,2\nhandling,1,York,1\n"


@pytest.fixture
def draft():
    return uploaded(f"{PLACED}\n{TARIFFS}\n{CHARGES}\nfrom,to,distance\nLeeds,York,40\n")


@pytest.mark.parametrize("seed", range(4))
def test_a_draft_gives_back_its_charges_and_senses(seed):
    instance = charged(seed)
    assert Snapshot.of(Draft.of(instance)).draft().checked == instance


def test_tariffs_that_have_not_changed_change_nothing(draft):
    found = repricing(Snapshot.of(draft).draft())
    assert (found.sentences, found.outdated) == (["The tariffs make 6 lanes: 0 new, 0 with other rates, 0 removed."], 0)
    assert found.draft.checked == draft.checked


def test_applying_tariffs_says_what_it_overwrites_and_keeps_limits_and_closures(draft):
    draft = typed(typed(draft, "lanes", 0, "max", "7"), "lanes", 1, "cost", "1")
    draft = Closing(Scope(origin="Derby")).applied(draft)
    assert repricing(draft).outdated == 0
    found = repricing(typed(typed(draft, "tariffs", 0, "cost", "5,5"), "tariffs", 1, "max km", "100"))
    assert found.sentences == [
        "The tariffs make 5 lanes: 0 new, 4 with other rates, 1 removed.",
        "This overwrites rates that you gave to 1 lane, such as Leeds to Bath by road.",
    ]
    assert found.draft.checked.lanes.loc[0, ["cost", "max"]].tolist() == [9.5, 7]
    assert (found.outdated, closures(found.draft)) == (5, {"lanes from Derby": 2})


def test_lanes_that_were_given_outright_stay_unless_the_user_says_so():
    draft = uploaded(f"{PLACED}\n{TARIFFS}\nfrom,to,cost,co2\nLeeds,York,1,2\n")
    kept, replaced = repricing(draft), repricing(draft, overwrite=True)
    assert (kept.outright, kept.draft.checked) == (2, draft.checked)
    assert sorted(replaced.draft.lanes["mode"]) == ["rail"] * 2 + ["road"] * 4
    assert "overwrites rates that you gave to 1 lane" in replaced.sentences[1]


def test_a_fault_in_a_tariff_names_it(draft):
    with pytest.raises(InputError, match='Tariff "rail" from Leeds to shop, column "cost": "x" is not a number'):
        repricing(typed(draft, "tariffs", 1, "cost", "x"))


def test_new_names_are_carried_into_charges_tariffs_and_distances(draft):
    renamed = structure.rename_sites(draft, None, {"Leeds": "York", "York": "Leeds"})
    renamed = structure.rename_rates(structure.rename_stage(renamed, "1", "May"), "cost", "euros")
    assert repricing(renamed).outdated == 0
    assert points(repricing(renamed).draft.checked).tolist() == points(draft.checked).tolist()


def test_a_site_renamed_in_one_stage_keeps_its_charges_in_both(draft):
    twice = structure.copy_stage(draft, "1", "2")
    renamed = structure.rename_site(twice, "2", "Leeds", "Hull")
    assert points(renamed.checked).ravel() == pytest.approx(2 * points(draft.checked).ravel())
    assert repricing(renamed).outdated == 0
    assert points(structure.remove_stage(renamed, "2").checked).tolist() == points(draft.checked).tolist()


def test_a_removed_site_takes_its_charges_and_tariffs_along(draft):
    without = structure.remove_site(draft, "1", "Leeds")
    assert (without.charges["site"].tolist(), without.tariffs["tariff"].tolist()) == (["York"], ["road"])


def test_a_shortfall_is_not_allowed_before_its_price_is_typed(draft):
    begun = as_table("charges", pd.DataFrame([{"charge": "shortfall", "site": "*", "cost": ""}]))
    assert replace(draft, charges=begun).checked.charges.empty


@pytest.mark.parametrize(
    ("text", "costs"),
    [
        ("distance * 0.1 + toll", [9, 34, 14, 22]),
        ("= (Distance - 40) / 10 + -cost", [-1.5, 26, 7, 16]),
        ("toll * 2", [10, 4, 3, 2]),
        ("1 / (distance - 40) * 0", [1.5, 0, 0, 0]),
    ],
)
def test_a_rate_from_other_columns(text, costs):
    draft = Draft.of(read(f"{SITES}\n{LANES}\n{DISTANCES}\nfrom,to,toll\nLeeds,York,5\n", criteria=("cost", "hours")))
    change = Change.typed(draft, Target("lanes", "cost"), Scope(), text)
    assert change.applied(draft).checked.lanes["cost"].tolist() == costs


@pytest.mark.parametrize(
    "text", ["cost ** 2", "cost.real", "abs(cost)", "cost * 0,5", "tol + 1", "cost * 'a'", "_0 * 2", "cost *", "+cost"]
)
def test_anything_but_arithmetic_is_refused(draft, text):
    with pytest.raises(InputError, match=r"formula|no column"):
        Change.typed(draft, Target("lanes", "cost"), Scope(), text)


def matches(*names, area=""):
    rows = "".join(f'"{name}",1,1\n' for name in names)
    found = finding_places.matches(uploaded(f"site,supply,demand\n{rows}"), area)
    return {match.site: match.question or str(match.cities[0]) for match in found}


def test_plain_names_are_found_and_others_are_asked_for():
    found = matches("München", "Muenchen", "Bremen DC", "Springfield", "Paris, TX", "Nowhereton", "Osaka")
    assert found["München"] == found["Muenchen"] == "Munich, Germany"
    assert found["Bremen DC"] == "Bremen, Germany"
    assert "cities have this name" in found["Springfield"]
    assert found["Nowhereton"] == "no city of this name is known"
    assert found["Osaka"] == "no other site is known to be in Japan"


def test_a_country_narrows_the_search_and_is_never_left():
    assert matches("Birmingham", "Lyon", area="UK") == {
        "Birmingham": "Birmingham, United Kingdom",
        "Lyon": "no city of this name is known",
    }


def test_from_names_and_tariffs_to_a_front():
    draft = uploaded(f"{SITES}\ntariff,from,to,cost per km,co2 per km\nroad,*,*,1,3\nrail,*,*,2,1\n")
    assert draft.criteria == ("cost", "co2")
    draft = finding_places.placed(
        draft, {match.site: match.cities[0] for match in finding_places.matches(draft, "England")}
    )
    assert finding_places.unplaced(draft).empty
    first, last = points(repricing(draft).draft.checked)[[0, -1]]
    assert [first[1], *last] == pytest.approx([3 * first[0], 2 * first[0], first[0]])


def test_a_new_name_is_given_to_both_parts_of_a_rate_however_they_are_spelt():
    draft = uploaded(f"{PLACED}\n{TARIFFS.replace('cost per km', 'Cost/km')}")
    renamed = structure.rename_rates(draft, "cost", "euros")
    assert points(repricing(renamed).draft.checked).tolist() == points(draft.checked).tolist()


def test_a_rate_of_the_tariffs_cannot_be_given_a_name_that_reads_as_per_km(draft):
    with pytest.raises(InputError, match="would take it for a rate by distance"):
        structure.rename_rates(draft, "cost", "EUR per km")
