"""Files that no guess can read, loaded as a planner would: by pointing, and next month by the saved layout."""

import shutil

import pytest
from playwright.sync_api import expect

from tests.files.layouts import LANES, SITES
from tests.files.workbooks import xlsx

FRONT = "The front has 4 points: cost 37 to 68, hours 20 to 100."


@pytest.fixture
def planner(visit, server):
    return visit(f"{server.url}/network")


@pytest.fixture
def saved(tmp_path):
    def save(files):
        for name, content in files.items():
            (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return [tmp_path / name for name in files]

    return save


def layout_of(visitor, tmp_path):
    return shutil.copy(visitor.save("Download the layout"), tmp_path / "layout.json")


def test_two_modes_side_by_side_with_no_supplies(planner, saved, tmp_path):
    rates = "a,b,p1,t1,p2,t2,old\nLeeds,York,1,9,4,2,70\nLeeds,Bath,6,9,8,8,70\n"
    rates += "Derby,York,5,9,6,3,70\nDerby,Bath,2,6,3,1,70\n"
    planner.upload(*saved({"orders.csv": "site,demand\nYork,12\nBath,8\n", "rates.csv": rates}))
    planner.press("rates.csv", "radio")
    planner.pick("This block is", "A list of lanes")
    for column in "EFG":
        planner.pick(f"Column {column} is", "leave out")
    for label, text in (("Name of column C", "cost"), ("Name of column D", "hours"), ("Mode", "road")):
        planner.enter(label, text)
    planner.press("Copy block")
    planner.enter("Mode", "rail")
    for column in "CD":
        planner.pick(f"Column {column} is", "leave out")
    for column, name in (("E", "cost"), ("F", "hours")):
        planner.pick(f"Column {column} is", "a rate (criterion)")
        planner.enter(f"Name of column {column}", name)
    planner.sees("8 lanes, 0 links. Supply 0 against demand 20.")
    planner.page.get_by_text("Origins without a supply").click()
    planner.sees("Unlimited supply against demand 20.")
    planner.press("Use these files")
    planner.sees("The front has 3 points: cost 28 to 72, hours 32 to 156.")

    layout = layout_of(planner, tmp_path)
    more = {"orders.csv": "site,demand\nYork,12\nBath,8\nEly,1\n", "rates.csv": rates + "Leeds,Ely,1,1,2,2,70\n"}
    planner.upload(*saved(more), layout)
    planner.sees("The front has 3 points: cost 29 to 73, hours 33 to 157.")


def test_numbers_without_any_label(planner, saved, tmp_path):
    book = saved({"exercise.xlsx": xlsx({"Sheet1": "\n,1.5,4,10\n,3,2,15\n,12,8,20\n\n\n,5,1\n,1,6"})})
    planner.upload(*book)
    planner.sees("No sites were found.")
    planner.enter("Its numbers are", "cost")
    planner.pick("Supply", "Column D")
    planner.pick("Demand", "Row 4")
    planner.press("2. B7:C8", "radio")
    planner.pick("This block is", "Skip it")
    planner.sees("Weighing cost.")
    planner.enter("Cells of a new block", "B7-C")
    planner.press("Add block")
    planner.sees('"B7-C" is not a range.')
    canvas = planner.page.locator(".st-key-sheet").get_by_test_id("data-grid-canvas").bounding_box()
    for move, (across, row) in ((planner.page.mouse.down, (0.42, 7)), (planner.page.mouse.up, (0.65, 8))):
        planner.page.mouse.move(canvas["x"] + across * canvas["width"], canvas["y"] + 21 + 28 * row, steps=4)
        planner.page.wait_for_timeout(200)
        move()
    expect(planner.page.get_by_role("textbox", name="Cells of a new block")).to_have_value("B7:C8")
    planner.press("Add block")
    planner.enter("Its numbers are", "hours")
    planner.sees("4 sites, 4 lanes, 0 links. Supply 25 against demand 20. Weighing cost against hours.")
    expect(planner.page.locator("h1")).not_to_have_text("exercise.xlsx")
    planner.press("Use these files")
    planner.sees(FRONT)

    layout = layout_of(planner, tmp_path)
    planner.open_paper()
    planner.upload(*book, layout)
    planner.sees(FRONT)


def test_one_header_with_two_meanings(planner, saved, tmp_path):
    lanes = "j,ref,c_ij,t_ij\nYork,Leeds,1.5,5\nBath,Leeds,4,1\nYork,Derby,3,1\nBath,Derby,2,6\n"
    files = saved({"t1.csv": "ref,q\nYork,12\nBath,8\n", "t2.csv": "ref,q\nLeeds,10\nDerby,15\n", "t3.csv": lanes})
    planner.upload(*files)
    for file, meanings in (("t1", {"B": "demand"}), ("t2", {"B": "supply"}), ("t3", {"A": "to", "B": "from"})):
        planner.press(f"{file}.csv", "radio")
        for column, meaning in meanings.items():
            planner.pick(f"Column {column} is", meaning)
    planner.enter("Name of column C", "cost")
    planner.enter("Name of column D", "hours")
    planner.go("Trade-offs")
    planner.go("Network")
    planner.press("Use these files")
    planner.sees(FRONT)

    layout = layout_of(planner, tmp_path)
    planner.upload(*saved({"t3.csv": lanes.replace("t_ij", "km")}), *files[:2], layout)
    planner.sees('it expects "j", "ref", "c_ij" and "t_ij"')
    planner.press("Cancel")
    planner.open_paper()
    planner.upload(*saved({"t3.csv": lanes}), *files[:2], layout)
    planner.sees(FRONT)


def test_a_broken_file_and_then_its_correction_under_the_same_name(planner, saved):
    planner.upload(*saved({"plan.csv": SITES + LANES.replace("1.5", "1.5o")}))
    planner.sees('"1.5o" is not a number.')
    expect(planner.page.get_by_role("button", name="Use these files").first).to_be_disabled()
    planner.upload(*saved({"plan.csv": SITES + LANES}))
    planner.sees(FRONT)
    planner.press("See the front")
    planner.has_totals("44.5", "80")


def test_three_criteria_are_a_question_and_the_step_can_be_opened_again(planner, saved):
    planner.upload(*saved({"plan.csv": SITES + LANES.replace("\n", ",9\n").replace("hours,9", "hours,co2")}))
    planner.sees("Which two do you want to weigh: cost, hours and co2?")
    expect(planner.page.get_by_test_id("stAlertContentError")).to_have_count(0)
    planner.pick("First criterion", "cost")
    planner.pick("Second criterion", "hours")
    planner.press("Use these files")
    planner.sees(FRONT)
    planner.press("Change how the files are read")
    planner.pick("Second criterion", "co2")
    planner.press("Use these files")
    planner.sees("The front has 1 point: cost 37, co2 180.")


def test_numbers_that_start_again_in_each_layer_are_given_a_word(planner, saved):
    lanes = {"in.csv": "plant,depot,cost\n1,1,2\n", "out.csv": "depot,customer,cost\n1,1,3\n1,2,4\n"}
    planner.upload(
        *saved({"a.csv": "id,supply\n1,9\n", "b.csv": "id,throughput\n1,7\n", "c.csv": "id,demand\n1,2\n2,3\n"} | lanes)
    )
    planner.press("b.csv", "radio")
    planner.sees("It is not plain which sites these numbers are.")
    planner.sees("5 sites, 3 lanes")
    planner.page.get_by_text("Names, gaps and rows to leave out").click()
    planner.enter("Put before the names in column A", "depot")
    planner.sees("4 sites, 3 lanes")
    planner.press("Use these files")
    planner.sees("cost 28")
