from dataclasses import replace

import pytest

from bmtsp.places.gazetteer import cities_called
from bmtsp.workspace.edits import finding_places, structure
from bmtsp.workspace.storage.snapshot import Snapshot
from bmtsp.workspace.views import unfinished
from tests.workspace.drafts import priced

TYPED = ["53.8", "-1.55"]


def found(draft, site):
    return finding_places.placed(draft, {site: cities_called(site, "UK")[0]})


def edited(draft, **cells):
    """With these cells typed into the first row of the list of sites."""
    after = draft.sites.copy()
    after.loc[after.index[0], list(cells)] = list(cells.values())
    return structure.edit_sites("1", True, draft, draft.sites, after)


def place(draft, row=0):
    return draft.sites[["latitude", "longitude"]].iloc[row].tolist()


@pytest.mark.parametrize("city", ["Glasgow", "Bradford", "Paris DC"])
def test_a_site_renamed_to_another_city_loses_the_place_that_was_looked_up(city):
    draft = Snapshot.of(edited(found(priced(), "Leeds"), site=city)).draft()
    assert finding_places.unplaced(draft)["site"].tolist() == [city]
    assert unfinished.gaps(draft)[0].startswith(f"{city} no longer has the coordinates of Leeds.")
    assert unfinished.gaps(finding_places.placed(draft, {city: cities_called(city)[0]})) == []


@pytest.mark.parametrize("name", ["Leeds DC", "Main depot", "Leeds, UK", "Plant 1", "Leeds North"])
def test_a_name_that_is_no_other_city_keeps_the_place(name):
    draft = found(priced(), "Leeds")
    renamed = structure.rename_site(draft, None, "Leeds", name)
    assert (place(renamed), unfinished.gaps(renamed)) == (place(draft), [])


def test_typed_coordinates_stay_and_are_questioned_until_they_are_typed_again():
    draft = edited(edited(priced(), site="Glasgow"), site="Glasgow DC", supply="16")
    assert place(draft) == TYPED
    assert unfinished.gaps(draft)[0].startswith("Glasgow DC still has the coordinates that it had as Leeds.")
    assert unfinished.gaps(edited(edited(draft, latitude=""), latitude=TYPED[0])) == []
    assert unfinished.gaps(edited(draft, site="Leeds")) == []


def test_a_detour_through_another_name_hides_no_move():
    draft = edited(edited(found(priced(), "Leeds"), site="Main depot"), site="Glasgow")
    assert "Glasgow still has the coordinates" in unfinished.gaps(draft)[0]


def test_coordinates_that_are_pasted_with_the_name_are_taken():
    draft = edited(found(priced(), "Leeds"), site="Glasgow", latitude="55.9", longitude="-4.3")
    assert (place(draft), unfinished.gaps(draft)) == (["55.9", "-4.3"], [])


@pytest.mark.parametrize("stage", ["1", "2"])
def test_coordinates_given_in_one_stage_stay_with_both_names(stage):
    draft = structure.copy_stage(priced(), "1", "2")
    sites = draft.sites.copy()
    sites.loc[sites["stage"] == "2", ["latitude", "longitude"]] = ""
    renamed = structure.rename_site(replace(draft, sites=sites), stage, "Leeds", "Leeds DC")
    assert place(renamed, 0) == place(renamed, 4) == TYPED


def test_a_list_that_still_shows_cleared_coordinates_does_not_put_them_back():
    draft = found(priced(), "Leeds")
    shown = draft.sites.replace({"site": {"Leeds": "Glasgow"}})
    renamed = structure.edit_sites("1", True, draft, draft.sites, shown)
    later = structure.edit_sites("1", True, renamed, shown, shown.assign(supply="16"))
    assert (place(later), later.sites["supply"].iloc[0]) == (["", ""], "16")
