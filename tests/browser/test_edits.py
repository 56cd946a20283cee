"""Edits that reach beyond the cell that was typed in."""

from bmtsp.places.gazetteer import cities_called
from bmtsp.workspace.edits import finding_places
from bmtsp.workspace.sources import samples
from tests.workspace.drafts import priced


def open_what_if(visitor, *choices):
    visitor.press("What if")
    for choice in choices:
        visitor.press(choice, "radio")


def type_amount(visitor, text):
    visitor.page.get_by_role("textbox", name="By or to").click()
    visitor.page.keyboard.type(text)


def test_one_kind_of_charge_is_changed_under_what_if(visit, server):
    visitor = visit(server.holding(priced("supply,*,Leeds,2\nhandling,*,York,4\n").checked))
    open_what_if(visitor, "cost", "handling charges")
    type_amount(visitor, "+50%")
    visitor.sees("The handling charge at York goes from 4 to 6.")
    visitor.press("Apply")
    assert visitor.until(lambda: visitor.draft(server).charges["cost"].tolist() == ["2", "6"])


def test_a_demand_is_set_in_each_stage_of_a_site_once_that_is_ticked(visit, server):
    visitor = visit(server.holding(samples.template()))
    open_what_if(visitor)
    visitor.pick("Site", "Depot")
    type_amount(visitor, "5")
    visitor.sees("Depot is in several stages.")
    visitor.page.get_by_text("In each of its stages").click()
    visitor.sees("This changes 2 cells.")


def test_a_site_renamed_to_another_city_is_offered_for_finding_again(visit, server):
    draft = finding_places.placed(priced(), {"Leeds": cities_called("Leeds", "UK")[0]})
    visitor = visit(server.holding(draft.checked))
    visitor.press("Sites", "tab")
    visitor.type_in("sites", 0, 0, "Glasgow")
    visitor.sees("Glasgow no longer has the coordinates of Leeds.")
    visitor.type_in("sites", 0, 1, "16")
    assert visitor.until(lambda: visitor.draft(server).sites["supply"].iloc[0] == "16")
    assert finding_places.unplaced(visitor.draft(server))["site"].tolist() == ["Glasgow"]
