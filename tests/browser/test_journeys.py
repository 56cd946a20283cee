"""Whole tasks, as a planner does them on a laptop."""

import socket

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import bmtsp
from bmtsp import words
from bmtsp.ui.copy_guard import NOT_COPIED
from bmtsp.workspace.sources import samples
from tests.browser.harness import COMMAND, Server
from tests.files.layouts import LANES, SITES, read
from tests.reference import front_by_linprog

LAPTOP = 768


def summary_of(instance):
    """What the foot of the page must say, by an independent solve."""
    points = front_by_linprog(instance)
    spans = [
        f"{name} {words.number(totals.min(), 7)} to {words.number(totals.max(), 7)}"
        for name, totals in zip(instance.criteria, points.T, strict=True)
    ]
    return f"The front has {len(points)} points: {', '.join(spans)}."


def click_and_type(visitor, label, text):
    visitor.page.get_by_role("textbox", name=label).click()
    visitor.page.keyboard.type(text)


def test_a_three_by_four_problem_from_blank(visit, server):
    costs, times = [[1, 2, 7, 7], [1, 9, 3, 4], [8, 9, 4, 6]], [[4, 4, 3, 4], [5, 8, 9, 10], [6, 2, 5, 1]]
    supplies, demands = [8, 19, 17], [11, 3, 14, 16]
    visitor = visit(f"{server.url}/", LAPTOP)
    visitor.press("Use your own data")
    visitor.press("Start blank")
    click_and_type(visitor, "Origins", "3")
    click_and_type(visitor, "Destinations", "4")
    visitor.press("Make the tableau")
    visitor.sees("Still to fill in: the cost and time of the lanes; the supplies; the demands.")

    def type_columns(name, columns):
        editor, keys = visitor.editor(name), None
        for column, numbers in enumerate(columns, 1):
            for row, number in enumerate(numbers):
                editor.type(row, column, str(number), keys)
                keys = []  # Enter has moved down already.
            keys = ["Control+ArrowUp", "ArrowRight"]

    type_columns("matrix-0", [*np.vstack([costs, demands]).T, supplies])
    expect(visitor.page.get_by_test_id("stAlert")).to_have_count(0)
    type_columns("matrix-1", np.transpose(times))
    names = [f"S{number}" for number in (1, 2, 3)], [f"D{number}" for number in (1, 2, 3, 4)]
    sites = pd.DataFrame({"site": [*names[0], *names[1]], "supply": supplies + [0] * 4, "demand": [0] * 3 + demands})
    lanes = pd.MultiIndex.from_product(names, names=["from", "to"]).to_frame(index=False)
    visitor.sees(summary_of(bmtsp.Instance(sites, lanes.assign(cost=np.ravel(costs), time=np.ravel(times)))))
    assert visitor.clicks() <= 10


def test_a_share_link_from_the_form(visit, server):
    visitor = visit(server.holding(samples.template(), "links"))
    visitor.press("Share", "radio")
    visitor.press("rail")
    click_and_type(visitor, "Percent", "150")
    visitor.press("Add link")
    visitor.sees("A share lies between 0% and 100%.")
    visitor.fill("Percent", "50%")
    visitor.press("Add link")
    visitor.sees("share by rail: What is shipped by rail in all stages must be at most 50% of all")
    visitor.go("Trade-offs")
    visitor.press("Least cost")
    visitor.press("Links", "tab")
    visitor.sees("when a link allows or demands one more unit")
    assert visitor.rows("plan")[1][:4] == ["share by rail", "38.89%", "at most 50%", "11.11%"]


def test_more_demand_and_dearer_roads_then_compared_and_closed(visit, server):
    template = samples.template()
    sites, lanes = template.sites, template.lanes
    visitor = visit(server.holding(template), LAPTOP)
    visitor.press("What if")
    click_and_type(visitor, "By or to", "+10%")
    visitor.sees("This changes 2 cells.")
    visitor.page.get_by_role("button", name="Apply").dblclick()
    sites["demand"] *= 1.1
    visitor.sees(summary_of(bmtsp.Instance(sites, lanes, template.links)))
    assert (clicks := visitor.clicks()) <= 6

    expect(visitor.page.get_by_role("button", name="Apply")).to_have_count(0)
    visitor.press("What if")
    visitor.press("cost", "radio")
    visitor.press("road")
    click_and_type(visitor, "By or to", "+5%")
    visitor.press("Apply")
    lanes["cost"] *= np.where(lanes["mode"] == "road", 1.05, 1)
    visitor.sees(dearer := summary_of(bmtsp.Instance(sites, lanes, template.links)))
    assert visitor.clicks() - clicks <= 6

    expect(visitor.page.get_by_role("button", name="Apply")).to_have_count(0)
    visitor.press("What if")
    visitor.press("close", "radio")
    visitor.press("rail")
    visitor.press("Apply")
    visitor.sees("Closed: lanes by rail (2).")
    visitor.go("Compare")
    visitor.press("Scenarios", "tab")
    visitor.enter("In cost", "0")
    visitor.sees("Shipments that differ: 4 lanes")
    visitor.go("Network")
    visitor.press("Undo")
    visitor.sees(dearer)

    visitor.go("Compare")
    visitor.press("A range of changes", "tab")
    visitor.press("Solve them")
    visitor.sees("No front at +10% and +20%")
    expect(visitor.page.locator(".legendtext")).to_have_text(["-20%", "-10%", "+0%"])


def test_work_is_found_again_from_the_bare_address(visit, server, tmp_path):
    (tmp_path / "depots.csv").write_text(SITES + LANES)
    (tmp_path / "today.csv").write_text("from,to,quantity\nLeeds,Bath,8\nDerby,York,12\n")
    visitor = visit(f"{server.url}/network")
    visitor.upload(tmp_path / "depots.csv")
    visitor.type_in("matrix-0", 0, 1, "2")
    visitor.sees("Saved")
    visitor.go("Compare")
    visitor.press("Today's plan", "tab")
    visitor.upload(tmp_path / "today.csv")
    visitor.go("Trade-offs")
    visitor.press("Least hours")

    visitor.open(server.url)
    visitor.sees("This is a sample.")
    visitor.press("Go on with depots.csv")
    visitor.has_totals("68", "20")
    visitor.go("Compare")
    visitor.press("Today's plan", "tab")
    visitor.sees("Today's plan keeps every rule.")

    visitor.press("Your networks")
    visitor.press("Rename", "radio")
    visitor.enter("New title", "North")
    expect(visitor.page.locator("h1")).to_have_text("North")
    other = visit(f"{server.url}/links")
    other.press("Your networks")
    other.sees("is saved by itself")
    expect(other.page.get_by_text("North")).to_have_count(0)
    key = visitor.page.url.partition("draft=")[2]
    visitor.press("Delete", "radio")
    visitor.press("Delete for good")
    visitor.sees("Cold chain")
    assert not (server.data / "drafts" / key).exists()


def test_first_sight_on_a_laptop(visit, server):
    visitor = visit(server.url, LAPTOP)
    visitor.has_totals("303,960", "44,514", "202,990")
    before = visitor.rows("shipments-0")
    assert not [row for row in before if row[0] == row[1]]
    visitor.click_point(0)
    expect(visitor.page.get_by_text("Against point 37")).to_be_in_viewport(ratio=1)
    expect(visitor.page.locator(".st-key-map-box")).to_be_in_viewport(ratio=1)
    expect(visitor.page.locator(".st-key-shipments-0")).to_be_in_viewport(ratio=0.3)
    assert visitor.until(lambda: visitor.rows("shipments-0") != before)

    visitor.press("Budget", "tab")
    visitor.enter("at most", "320,000")
    visitor.sees("Best with cost (EUR) at most 320,000")
    visitor.open(visitor.page.url)
    visitor.sees("Best with cost (EUR) at most 320,000")

    visitor.go("Network")
    for axis in (0, 1):
        expect(visitor.editor(f"matrix-{axis}").canvas).to_be_in_viewport(ratio=1)
    visitor.press("Title and criteria")
    visitor.enter("Another name for spoilage (kg)", "CO2")
    visitor.sees('To weigh "co2 (kg)", choose it from the list')
    visitor.pick("Second criterion", "co2 (kg)")
    visitor.page.keyboard.press("Escape")
    assert visitor.until(lambda: visitor.rows("editor-matrix-1")[0][1] == "73")
    visitor.type_in("matrix-0", 0, 4, "+10%")
    visitor.sees('"+10%" is not a number. Type the number itself, or change it by a percentage under What if.')


def test_grids_keep_their_shape_and_their_numbers_in_view(visit, server):
    long = "Distribution centre for North Rhine-Westphalia and the Benelux "
    sites = f"site,supply,demand\n{long}1,2345678901,0\n{long}2,0,1234567890\n" + "".join(f"{n},0,0\n" for n in "CDEFG")
    visitor = visit(server.holding(read(f"{sites}\nfrom,to,cost,hours\n{long}1,{long}2,1,1")), LAPTOP)
    shape = np.shape(visitor.rows("editor-matrix-0"))
    visitor.type_in("matrix-0", 1, 3, "7")
    visitor.sees("Closed until both ends and both rates are filled in: C to D.")
    assert np.shape(visitor.rows("editor-matrix-0")) == shape == (7, 8)

    visitor.go("Trade-offs")
    visitor.press("Matrix", "radio")
    table = visitor.page.locator(".st-key-shipments-0")
    assert visitor.rows("shipments-0") == [[f"{long}1", "1234567890"]]
    assert table.locator(".dvn-scroller").evaluate("box => box.scrollWidth <= box.clientWidth")
    assert visitor.grid("shipments-0").copy(0, 0) == f"{long}1"


def test_an_editor_can_be_copied_from_but_not_shipments_that_hold_a_formula(visit, server):
    visitor = visit(server.holding(read((SITES + LANES).replace("Leeds", "=Leeds"))))
    matrix = visitor.editor("matrix-0")
    assert matrix.copy(0, 1) == "1.5"
    expect(matrix.box.get_by_role("button", name="Fullscreen")).to_have_count(1)
    expect(matrix.box.get_by_role("button", name="CSV")).to_have_count(0)

    visitor.go("Trade-offs")
    shipments = visitor.grid("shipments-0")
    assert shipments.copy(0, 0) == shipments.copy(0, 0, "Control+x") == NOT_COPIED
    expect(shipments.box.get_by_role("button", name="Fullscreen")).to_have_count(1)
    expect(shipments.box.get_by_role("button", name="CSV")).to_have_count(0)


def test_an_export_shows_that_it_is_being_made_and_why_it_failed(visit, tmp_path, paper):
    program = f"""
import errno, pathlib, time
from bmtsp import cli, exports

def full_disk(plan):
    while not pathlib.Path({str(tmp_path / "go")!r}).exists():
        time.sleep(0.05)
    raise OSError(errno.ENOSPC, "No space left on device")

exports.PLAN_FORMATS[".xlsx"] = full_disk
cli.main()
"""
    with Server(tmp_path, (COMMAND[0], "-c", program)) as own:
        visitor = visit(own.holding(paper, ""))
        visitor.press("Export")
        visitor.page.get_by_role("button", name="Excel workbook").click()
        visitor.sees("Making ")
        (tmp_path / "go").touch()
        visitor.sees("could not be made. OSError: [Errno 28] No space left on device")


@pytest.mark.parametrize(("host", "status"), [("localhost", b"101"), ("[::1]", b"101"), ("dashboard.test", b"403")])
def test_on_loopback_only_its_own_names_are_served(server, host, status):
    request = (
        f"GET /_stcore/stream HTTP/1.1\r\nHost: {host}:{server.port}\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n"
        f"Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: {'A' * 22}==\r\n\r\n"
    )
    with socket.create_connection(("127.0.0.1", server.port), timeout=30) as connection:
        connection.sendall(request.encode())
        assert connection.recv(100).split()[1] == status
