"""A control shows the draft and its stored place, and looking at one changes nothing."""

import re

import pytest
from playwright.sync_api import expect

from bmtsp.workspace.sources import samples
from tests.browser.harness import Visitor
from tests.files.layouts import LANES, SITES, read

TODAY = "from,to,quantity\nLeeds,Bath,8\nDerby,York,12\n"


def close_menu(visitor):
    visitor.page.keyboard.press("Escape")
    visitor.settle()


def start_blank(visitor):
    visitor.press("Start blank")
    visitor.fill("Origins", "2")
    visitor.fill("Destinations", "2")
    visitor.press("Make the tableau")
    visitor.sees("Still to fill in")


def has_title(visitor, title):
    expect(visitor.page.locator("h1")).to_have_text(title)


def has_plan(visitor, label):
    expect(visitor.page.locator(".st-key-plan-card h3")).to_have_text(re.compile(label))


def upload(visitor, path, text):
    path.write_text(text)
    visitor.upload(path)


@pytest.fixture
def small(visit, server):
    return visit(server.holding(read(SITES + LANES)))


def test_a_menu_that_was_opened_does_not_reach_into_the_next_network(visit, server):
    visitor = visit(f"{server.url}/network")
    visitor.press("Title and criteria")
    close_menu(visitor)
    start_blank(visitor)
    visitor.press("Title and criteria")
    visitor.page.get_by_text("More time is better").click()
    close_menu(visitor)
    assert visitor.until(lambda: visitor.draft(server).maximise == ("time",))
    start_blank(visitor)
    visitor.press("Sites", "tab")
    visitor.open(visitor.page.url)
    draft = visitor.draft(server)
    assert (draft.title, draft.criteria, draft.maximise) == ("New network", ("cost", "time"), ())


def test_redo_brings_back_a_title_and_the_cells_after_it(small, server):
    small.press("Title and criteria")
    small.enter("Title", "North")
    close_menu(small)
    for row, column, text in ((0, 1, "11"), (0, 2, "12"), (1, 1, "13")):
        small.type_in("matrix-0", row, column, text)
    for label in ["Undo"] * 4 + ["Redo"] * 4:
        small.press(label)
    has_title(small, "North")
    assert small.draft(server).lanes["cost"].tolist() == ["11", "12", "13", "2"]


def test_a_criterion_is_renamed_beside_its_matrix_and_back(small):
    small.press("Title and criteria")
    small.enter("Another name for hours", "days")
    close_menu(small)
    small.sees("days 20 to 100")
    small.press("Undo")
    small.sees("hours 20 to 100")


def test_a_step_in_one_tab_keeps_the_shipments_uploaded_in_another(small, tmp_path):
    other = Visitor(small.page.context, small.page.url)
    other.go("Trade-offs")
    small.go("Compare")
    small.press("Today's plan", "tab")
    upload(small, tmp_path / "today.csv", TODAY)
    small.sees("From today.csv.")
    other.press("Next")
    small.open(small.page.url)
    small.press("Today's plan", "tab")
    small.sees("From today.csv.")


def test_a_tab_that_only_looks_follows_the_edits_of_another(small, server):
    other, address = Visitor(small.page.context, small.page.url), small.page.url
    small.type_in("matrix-0", 0, 1, "11")
    other.press("Sites", "tab")
    other.sees("changed in another tab")
    other.type_in("sites", 0, 1, "20")
    draft = other.draft(server)
    assert (other.page.url, draft.lanes["cost"][0], draft.sites["supply"][0]) == (address, "11", "20")


def test_whole_units_outlast_the_same_budget_and_a_reload_but_not_next(on_paper):
    visitor = on_paper
    visitor.go("Trade-offs")
    visitor.press("Budget", "tab")
    visitor.enter("at most", "116")
    visitor.press("Find whole units")
    visitor.press("Find plan")
    visitor.open(visitor.page.url)
    visitor.has_totals("115", "149")
    expect(visitor.page.get_by_role("textbox", name="at most")).to_have_value("116")
    visitor.press("Next")
    visitor.has_totals("121", "141")


def test_whole_units_after_a_point_let_next_move_and_after_a_price_are_best_at_it(visit, server):
    visitor = visit(server.holding(samples.sample("cold-chain"), ""))
    visitor.press("All points", "tab")
    visitor.page.get_by_label("Go to point").fill("58")
    visitor.page.keyboard.press("Enter")
    has_plan(visitor, "Point 58 ")
    visitor.press("Find whole units")
    has_plan(visitor, "in whole units")
    visitor.press("Next")
    has_plan(visitor, "Point 59 ")
    visitor.press("Previous")
    price = visitor.bookmark(server).choice.price
    visitor.press("Price", "tab")
    visitor.page.get_by_label("One unit of").fill(f"{price:.6f}")
    visitor.press("Find plan")
    visitor.press("Find whole units")
    has_plan(visitor, "price of .* in whole units")


def test_a_scenario_keeps_the_title_and_a_new_title_keeps_redo(small, server):
    small.go("Compare")
    small.press("Scenarios", "tab")
    small.enter("Save the current network as", "base")
    small.go("Network")
    small.type_in("matrix-0", 0, 1, "11")
    small.press("Undo")
    small.press("Your networks")
    small.press("Rename", "radio")
    small.enter("New title", "North")
    close_menu(small)
    small.press("Redo")
    assert small.draft(server).lanes["cost"][0] == "11"
    small.go("Compare")
    small.press("Open or delete")
    small.press("Open it for editing")
    has_title(small, "North")
    assert small.draft(server).lanes["cost"][0] == "1.5"


def test_a_pasted_matrix_goes_where_it_was_meant_to_after_a_look_elsewhere(small, server):
    small.press("Paste a matrix", "tab")
    small.press("hours", "radio")
    small.fill("Paste it with or without", "7 8\n9 10")
    for tab in ("Sites", "Paste a matrix"):
        small.press("Use this matrix")
        small.press(tab, "tab")
        small.press("Paste a matrix", "tab")
    lanes = small.draft(server).lanes
    assert (lanes["cost"].tolist(), lanes["hours"].tolist()) == (["1.5", "4", "3", "2"], ["7", "8", "9", "10"])


def test_forms_and_the_method_outlast_other_pages_and_a_reload(small):
    small.go("Method")
    small.pick("Method", "Direct: one linear program, as a second opinion")
    small.go("Compare")
    small.press("A range of changes", "tab")
    small.press("hours", "radio")
    small.pick("From", "Derby")
    small.enter("Lowest", "-5%")
    small.go("Constraints")
    small.open(small.page.url)
    small.go("Compare")
    small.press("Solve them")
    small.sees(re.compile("hours from Derby -5%"))
    small.go("Method")
    small.sees("The direct method solves each weighted problem whole")


@pytest.mark.parametrize("chart", ["front-chart", "map-box"])
def test_a_zoom_outlasts_the_next_plan_until_a_double_click(visit, server, chart):
    visitor = visit(server.holding(samples.sample("cold-chain"), ""))
    page, plot = visitor.page, visitor.page.locator(f".st-key-{chart} .js-plotly-plot")

    def width():
        low, high = plot.evaluate("plot => plot._fullLayout.xaxis.range")
        return high - low

    box, whole = plot.locator(".nsewdrag").bounding_box(), width()
    page.mouse.move(box["x"] + 0.1 * box["width"], box["y"] + 0.4 * box["height"])
    page.mouse.down()
    page.mouse.move(box["x"] + 0.5 * box["width"], box["y"] + 0.9 * box["height"], steps=5)
    page.mouse.up()
    assert visitor.until(lambda: width() < 0.7 * whole)
    zoomed = width()
    visitor.press("Next")
    has_plan(visitor, "Point 38 ")
    visitor.settle(pause=1000)
    assert visitor.until(lambda: width() == pytest.approx(zoomed))
    page.mouse.dblclick(box["x"] + 0.6 * box["width"], box["y"] + 0.3 * box["height"], delay=30)
    assert visitor.until(lambda: width() > 0.8 * whole)
    visitor.press("Next")
    visitor.settle(pause=1000)
    assert width() > 0.8 * whole


def test_all_points_follows_the_chosen_plan_and_quick_presses_all_count(visit, server):
    visitor = visit(server.holding(samples.sample("cold-chain"), ""))
    visitor.press("All points", "tab")
    table = visitor.page.locator(".st-key-plan").get_by_test_id("stDataFrame")

    def tick_the_first():
        visitor.settle(pause=1000)
        table.click(position={"x": 15, "y": 50})
        has_plan(visitor, "Point 1 ")

    tick_the_first()
    button = visitor.page.get_by_role("button", name="Next")
    button.focus()
    for _ in range(5):
        visitor.page.keyboard.press("Enter")
        visitor.page.wait_for_timeout(120)
    has_plan(visitor, "Point 6 ")
    expect(visitor.page.get_by_label("Go to point")).to_have_value("6")
    tick_the_first()


def test_corrections_and_the_layout_outlast_a_reload_and_later_edits_are_asked_about(visit, server, tmp_path):
    visitor = visit(f"{server.url}/network")
    upload(visitor, tmp_path / "plan.csv", SITES + LANES.replace("\n", ",9\n").replace("hours,9", "hours,co2"))
    visitor.pick("First criterion", "cost")
    visitor.pick("Second criterion", "hours")
    visitor.open(visitor.page.url)
    visitor.sees("Weighing cost against hours.")
    visitor.press("Use these files")
    visitor.type_in("matrix-0", 0, 1, "11")
    visitor.open(edited := visitor.page.url)
    assert '"criteria": [ "cost", "hours" ]' in visitor.save("Download the layout").read_text()
    visitor.press("Change how the files are read")
    visitor.pick("Second criterion", "co2")
    visitor.sees("You have edited this network")
    visitor.press("Open as a new network")
    visitor.sees("co2 180")
    visitor.open(edited)
    visitor.sees("hours 20 to")
    assert visitor.draft(server).lanes["cost"][0] == "11"


def test_a_corrected_file_of_shipments_takes_the_place_of_the_first(small, tmp_path):
    small.go("Compare")
    small.press("Today's plan", "tab")
    upload(small, tmp_path / "today.csv", TODAY.replace("12", "5"))
    small.sees("Today's plan breaks these rules")
    upload(small, tmp_path / "corrected.csv", TODAY)
    small.sees("From corrected.csv.")
    small.sees("Today's plan keeps every rule.")


def test_todays_shipments_take_the_headers_that_were_pointed_at(visit, server, tmp_path):
    visitor = visit(f"{server.url}/network")
    (tmp_path / "sites.csv").write_text(SITES)
    (tmp_path / "lanes.csv").write_text("whom,who,cost,hours\nYork,Leeds,1,2\nBath,Derby,2,1\nYork,Derby,3,3\n")
    visitor.upload(tmp_path / "sites.csv", tmp_path / "lanes.csv")
    visitor.press("lanes.csv", "radio")
    visitor.pick("Column A is", "to")
    visitor.pick("Column B is", "from")
    visitor.press("Use these files")
    visitor.open(visitor.page.url)
    visitor.go("Compare")
    visitor.press("Today's plan", "tab")
    upload(visitor, tmp_path / "today.csv", "whom,who,quantity\nYork,Leeds,10\nBath,Derby,8\nYork,Derby,2\n")
    visitor.sees("Today's plan keeps every rule.")
