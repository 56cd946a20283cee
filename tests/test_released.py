"""Every name, argument and flag that a release has documented. Add to this file, and take nothing out.

`test_docs.py` fails if docs/reference.md documents a name, an argument or a flag that is not used here.
"""

import inspect
import json
import os
import shutil
import signal
import subprocess
import sys
import threading
import tomllib
from itertools import pairwise
from pathlib import Path

import pandas as pd
import pytest
import streamlit
from streamlit.testing.v1 import AppTest
from streamlit.web import cli as streamlit_cli

import bmtsp
from bmtsp.cli import main
from bmtsp.locations import DASHBOARD, SAMPLES

PAPER = str(SAMPLES / "paper.csv")
POINTS = [[113, 156], [115, 149], [121, 141], [124, 140]]
FOREIGN = "site;supply;demand\nA;2.000;0\nB;0;2\n\nabc;to;km;toll;co2\nA;B;5;7;9\n"
ONE_LANE = "site,supply,demand\nŁódź,5,0\nB,0,2\n\nfrom,to,cost,hours\nŁódź,B,3,4\n"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "foreign.csv").write_text(FOREIGN)
    (tmp_path / "polish.csv").write_text(ONE_LANE, "cp1250")
    (tmp_path / "loop.csv").write_text(f"{ONE_LANE}B,Łódź,-4,1\n", "utf-8")
    blocks = [
        {"range": "A1:C3", "kind": "sites", "columns": {"A": "site", "B": "supply", "C": "demand"}},
        {"range": "A5:D6", "kind": "lanes", "columns": {"A": "from", "B": "to", "C": "skip", "D": "rate"}},
    ]
    layout = {"layout": 1, "blocks": [{"file": "polish.csv", **block} for block in blocks]}
    (tmp_path / "hours-only.json").write_text(json.dumps(layout))


@pytest.fixture
def run(capsys):
    """Runs a command line, and returns its exit status, its standard output and its standard error."""

    def run_command(command):
        with pytest.raises(SystemExit) as ended:
            main([PAPER if word == "PAPER" else word for word in command.split()])
        return ended.value.code, *capsys.readouterr()

    return run_command


@pytest.fixture
def server_flags(monkeypatch):
    """The arguments with which Streamlit would have been started. No server runs."""
    from bmtsp.ui import launch

    started = []
    monkeypatch.setattr(streamlit_cli, "main", lambda arguments, **_: started.extend(arguments))
    monkeypatch.setattr(launch, "opened", [])
    monkeypatch.delenv("STREAMLIT_SERVER_ALLOWED_HOSTS", raising=False)
    return started


def two_modes(rates=((1, 9), (3, 2)), criteria=("cost", "hours"), **options):
    """Ten units go from A to B, by road at the first pair of rates or by rail at the second."""
    sites = pd.DataFrame({"site": ["A", "B"], "supply": [10, 0], "demand": [0, 10]})
    lanes = pd.DataFrame(rates, columns=criteria).assign(**{"from": "A", "to": "B", "mode": ["road", "rail"]})
    return bmtsp.Instance(sites, lanes, **options)


def test_the_public_names():
    errors = (bmtsp.InputError, bmtsp.InfeasibleError, bmtsp.UnboundedError, bmtsp.SolverError)
    assert all(issubclass(error, bmtsp.BmtspError) for error in errors)
    names = {"read", "write", "solve", "Instance", "Front", "Plan", "BmtspError", *(e.__name__ for e in errors)}
    assert names <= set(bmtsp.__all__)


@pytest.mark.parametrize(
    ("function", "positional", "defaults"),
    [
        (
            bmtsp.read,
            "source criteria",
            dict.fromkeys(["criteria", "decimal", "columns", "layout", "encoding", "maximise"]),
        ),
        (bmtsp.write, "instance path", {}),
        (
            bmtsp.Instance,
            "sites lanes links",
            {"links": None, "criteria": None, "title": "", "charges": None, "maximise": ()},
        ),
        (bmtsp.lanes_from, "sites tariffs distances", {"distances": None}),
        (bmtsp.solve, "instance method", {"method": "auto", "time_limit": None, "progress": None, "cancel": None}),
        (bmtsp.Front.plan, "self position", {}),
        (bmtsp.Front.knee, "self", {}),
        (bmtsp.Front.plan_for, "self weights", {}),
        (bmtsp.Front.plan_within, "self criterion limit", {"whole_units": False, "time_limit": 60, "cancel": None}),
        (bmtsp.Plan.write, "self path", {}),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_arguments_keep_their_order_and_their_defaults(function, positional, defaults):
    parameters, names = inspect.signature(function).parameters, positional.split()
    assert [name for name, own in parameters.items() if own.kind is own.POSITIONAL_OR_KEYWORD][: len(names)] == names
    assert {name: parameters[name].default for name in defaults} == defaults
    assert {name for name, own in parameters.items() if own.default is own.empty} == set(names) - set(defaults)


def test_each_kind_of_source_is_read(paper):
    Path("folder").mkdir()
    shutil.copy(PAPER, "folder")
    bmtsp.write(paper, Path("book.xlsx"))
    with Path(PAPER).open("rb") as binary, Path(PAPER).open(encoding="utf-8") as text:
        sources = [Path(PAPER), "folder", shutil.make_archive("packed", "zip", "folder"), "book.xlsx", binary, [text]]
        assert [bmtsp.read(source) == paper for source in sources] == [True] * 6


def test_each_option_of_read():
    polish = bmtsp.read("polish.csv", encoding="cp1250", maximise=["hours"])
    assert (polish.sites["site"][0], polish.maximise) == ("Łódź", ("hours",))
    assert bmtsp.read("polish.csv", encoding="cp1252").sites["site"][0] == "£ódŸ"
    with Path("hours-only.json").open("rb") as file:
        for layout in ("hours-only.json", Path("hours-only.json"), file):
            assert bmtsp.read("polish.csv", layout=layout, encoding="cp1250").criteria[0] == "hours"
    foreign = bmtsp.read("foreign.csv", ("km", "co2"), decimal=".", columns={"abc": "from"})
    assert (foreign.sites["supply"][0], foreign.lanes["from"][0]) == (2, "A")


def test_an_instance_is_frozen_and_its_tables_have_their_columns():
    instance = two_modes()
    lanes = instance.lanes
    lanes["cost"] *= 2
    assert instance.lanes["cost"].tolist() == [1, 3]
    assert bmtsp.solve(bmtsp.Instance(instance.sites, lanes, instance.links)).plan(0).totals == (20, 90)
    with pytest.raises(AttributeError):
        instance.title = "Another"
    assert set(instance.sites) >= {"stage", "site", "supply", "demand", "throughput"}
    assert set(instance.lanes) >= {"stage", "from", "to", "mode", "to_stage", "min", "max", "cost", "hours"}
    assert set(instance.links) >= {"link", "stage", "from", "to", "mode", "coefficient", "relation", "rhs"}
    assert set(instance.charges) >= {"charge", "stage", "site"}


def test_tariffs_make_lanes_from_a_matrix_or_from_coordinates():
    sites = pd.DataFrame({"site": ["A", "B"], "supply": [1, 0], "demand": [0, 1]})
    tariffs = pd.DataFrame([{"tariff": "road", "from": "A", "to": "B", "cost": 1, "cost per km": 2}])
    lanes = bmtsp.lanes_from(sites, tariffs, pd.DataFrame([[0, 5], [7, 0]], index=["A", "B"], columns=["A", "B"]))
    assert lanes[["from", "to", "mode", "distance", "cost"]].to_numpy().tolist() == [["A", "B", "road", 5, 11]]
    a_degree_apart = sites.assign(latitude=[10, 11], longitude=20)
    assert bmtsp.lanes_from(a_degree_apart, tariffs)["distance"].tolist() == [pytest.approx(111.19508)]


def test_read_write_and_instance(paper):
    options = {"decimal": ",", "columns": {"abc": "from"}}
    foreign = bmtsp.read(source="foreign.csv", criteria=("toll", "co2"), **options)
    assert (foreign.criteria, foreign.sites["supply"][0]) == (("toll", "co2"), 2000)
    assert bmtsp.read(["foreign.csv"], ("toll", "co2"), **options) == foreign
    assert 'foreign.csv: read "abc" as from.' in foreign.notices

    made = bmtsp.Instance(sites=paper.sites, lanes=paper.lanes, links=paper.links, criteria=paper.criteria, title="T")
    assert (made.title, made.stages, made.criteria) == ("T", ("1", "2"), ("cost", "deterioration"))
    assert repr(made) == "<Instance: 2 stages, 10 sites, 40 lanes, 1 link; cost against deterioration>"
    assert bmtsp.Instance(paper.sites, paper.lanes).links.empty
    for name in ("copy.csv", "copy.xlsx"):
        bmtsp.write(instance=made, path=name)
        assert bmtsp.read(name) == made


def test_solve_and_front(paper):
    seen = []
    front = bmtsp.solve(instance=paper, method="direct", time_limit=60, progress=seen.append, cancel=threading.Event())
    assert isinstance(front, bmtsp.Front)
    assert front.points.to_numpy().tolist() == POINTS
    assert (seen[-1].fraction, seen[-1].points, seen[-1].message) == (1, 4, "Done")
    assert (front.complete, front.stop_reason, front.knee()) == (True, "", 1)
    assert [(part.stages, part.method, part.note) for part in front.parts] == [(("1", "2"), "direct", "")]
    stopped = bmtsp.solve(paper, "auto", time_limit=0)
    assert (stopped.complete, "time limit" in stopped.stop_reason) == (False, True)


@pytest.mark.parametrize("method", ["decomposition", "direct", pytest.param("sweep", marks=pytest.mark.slow)])
def test_each_method_is_known_by_its_name(paper, method):
    front = bmtsp.solve(paper, method)
    assert (front.points.to_numpy().tolist(), front.parts[0].method) == (POINTS, method)


def test_the_tables_of_a_front(paper_front):
    assert list(paper_front.points)[:2] == ["cost", "deterioration"]
    assert paper_front.segments.iloc[:, :4].to_numpy().tolist() == [[*a, *b] for a, b in pairwise(POINTS)]
    assert paper_front.parts[0].method == "decomposition"


def test_a_cancelled_solve_is_incomplete_and_answers_no_budget(paper):
    (cancel := threading.Event()).set()
    front = bmtsp.solve(paper, cancel=cancel)
    assert (front.complete, "cancel" in front.stop_reason.lower()) == (False, True)
    with pytest.raises(bmtsp.BmtspError):
        front.plan_within("cost", 118)


def test_the_knee_of_one_or_two_points_is_the_first():
    fronts = [bmtsp.solve(instance) for instance in (two_modes([(1, 1), (2, 2)]), two_modes())]
    assert [(len(front.points), front.knee()) for front in fronts] == [(1, 0), (2, 0)]


def test_of_equal_weighted_totals_the_best_first_criterion_wins():
    assert bmtsp.solve(two_modes()).plan_for((7, 2)).totals == (10, 90)


def test_weights_and_budgets_follow_a_maximised_criterion():
    front = bmtsp.solve(two_modes([(5, 9), (3, 2)], ("profit", "hours"), maximise=["profit"]))
    assert front.points.to_numpy().tolist() == [[30, 20], [50, 90]]
    assert [front.plan_for(weights).totals for weights in ((1, 0), (0, 1))] == [(50, 90), (30, 20)]
    assert front.plan_within("profit", 40).totals == (40, 55)


def test_the_shipments_and_the_sites_of_a_plan_sum_to_its_totals():
    rows = [("supply", "A", 2, 0), ("handling", "B", 0, 1), ("opening", "A", 7, 0)]
    charges = pd.DataFrame(rows, columns=["charge", "site", "cost", "hours"])
    plan = bmtsp.solve(two_modes(charges=charges)).plan(0)
    assert (plan.totals, list(plan.quantities)) == ((37, 100), [10, 0])
    assert plan.shipments[["mode", "quantity", "cost", "hours"]].to_numpy().tolist() == [["road", 10, 10, 90]]
    assert plan.sites[["site", "drawn", "arrived", "shortfall", "open", "cost", "hours"]].to_numpy().tolist() == [
        ["A", 10, 0, 0, True, 27, 0],
        ["B", 0, 10, 0, True, 0, 10],
    ]


def test_each_error_has_its_occasion():
    with pytest.raises(bmtsp.InputError, match="cannot be opened"):
        bmtsp.read("missing.csv")
    with pytest.raises(bmtsp.UnboundedError, match="Łódź"):
        bmtsp.solve(bmtsp.read("loop.csv"))
    Path("short.csv").write_text(ONE_LANE.replace("5,0", "1,0"), "utf-8")
    Path("result.csv").write_text("from,to,flow\nŁódź,B,2\n", "utf-8")
    with pytest.raises(bmtsp.InfeasibleError, match=r"(?s)result\.csv.*skipped.*Supply is 1"):
        bmtsp.solve(bmtsp.read(["short.csv", "result.csv"]))
    half = pd.DataFrame([{"link": "half", "from": "A", "to": "B", "mode": "road", "relation": "=", "rhs": 2.5}])
    with pytest.raises(bmtsp.SolverError):
        bmtsp.solve(two_modes(links=half)).plan_within("cost", 30, whole_units=True, time_limit=0, cancel=None)


def test_plans(paper_front):
    whole = {"whole_units": True, "time_limit": 60, "cancel": threading.Event()}
    plans = [
        paper_front.plan(position=1),
        paper_front.plan_for(weights=(1, 1)),
        paper_front.plan_within("cost", 118),
        paper_front.plan_within(criterion="cost", limit=116, **whole),
    ]
    assert all(isinstance(plan, bmtsp.Plan) for plan in plans)
    assert [plan.totals for plan in plans] == [(115, 149), (121, 141), (118, 145), (115, 149)]
    plan, quality = plans[0], plans[-1].whole_units
    assert (plan.label, plan.whole_units, len(plan.quantities)) == ("Point 2 of 4", None, 40)
    assert (quality.proven, quality.criterion, quality.distance) == (True, "deterioration", pytest.approx(4 / 3))
    assert list(plan.shipments) == ["stage", "from", "to", "mode", "to_stage", "quantity", "cost", "deterioration"]
    with pytest.raises(bmtsp.InfeasibleError):
        paper_front.plan_within("cost", 100)


def test_whole_units_at_a_price(paper_front):
    plan = paper_front.plan_for(weights=(1, 1), whole_units=True, time_limit=60, cancel=threading.Event())
    quality = plan.whole_units
    assert (isinstance(plan, bmtsp.Plan), plan.totals) == (True, (121, 141))
    assert (quality.proven, quality.criterion, quality.distance, quality.price) == (True, "cost", 0, 1)


def test_charges_maximising_and_tariffs():
    sites = pd.DataFrame({"site": ["A", "B"], "supply": [3, 0], "demand": [0, 5]})
    tariffs = pd.DataFrame({"tariff": ["road", "air"], "profit": [9, 7], "hours per km": [2, 1]})
    lanes = bmtsp.lanes_from(
        sites=sites, tariffs=tariffs, distances=pd.DataFrame([{"from": "A", "to": "B", "distance": 1}])
    )
    charges = pd.DataFrame([{"charge": "shortfall", "site": "B", "profit": -1, "hours": 10}])
    instance = bmtsp.Instance(sites, lanes, charges=charges, maximise=("profit",))
    assert (instance.maximise, instance.charges["site"].tolist()) == (("profit",), ["B"])
    front = bmtsp.solve(instance)
    assert front.segments.iloc[:, :4].to_numpy().tolist() == [[19, 23, 25, 26]]
    assert list(front.plan(0).sites) == ["stage", "site", "drawn", "arrived", "shortfall", "open", "profit", "hours"]
    opening = pd.DataFrame([{"charge": "opening", "site": "A", "profit": -1, "forced": "open"}])
    forced = bmtsp.Instance(sites, lanes, charges=pd.concat([charges, opening]), maximise="profit")
    assert (front.gap, bmtsp.solve(forced).gap) == (None, (0, 0))
    bmtsp.write(instance, "gain.csv")
    assert bmtsp.read("gain.csv", maximise=()).maximise == ()


def test_a_plan_is_written_in_each_format(paper, paper_front, tmp_path):
    for ending in ("xlsx", "csv", "json", "html"):
        paper_front.plan(1).write(path=f"plan.{ending}")
    assert bmtsp.read("plan.xlsx") == paper
    assert pd.read_csv("plan.csv")["cost"].sum() == 115
    assert json.loads((tmp_path / "plan.json").read_text("utf-8"))["totals"]["cost"] == 115
    assert "Point 2 of 4" in (tmp_path / "plan.html").read_text("utf-8")


READING = "foreign.csv --criteria toll,co2 --decimal , --column abc=from"
BY_LAYOUT = "polish.csv --layout hours-only.json --encoding cp1250"


@pytest.mark.parametrize(
    ("command", "status", "printed"),
    [
        ("solve PAPER --method direct --time-limit 60 --format table", 0, "124"),
        ("solve PAPER --format csv", 0, "113,156,1"),
        ("solve PAPER --format json", 0, '"complete": true'),
        ("plan PAPER --point 1 --method decomposition --time-limit 60 --format table", 0, "cost 113"),
        ("plan PAPER --knee --format json", 0, '"cost": 115'),
        ("plan PAPER --best deterioration --format csv", 0, "stage,from,to"),
        ("plan PAPER --price 1", 0, "cost 121"),
        ("plan PAPER --weights 2,1", 0, "cost 115"),
        ("plan PAPER --within cost=118 -o plan.xlsx", 0, "Saved plan.xlsx."),
        ("plan PAPER --within cost=116 --whole-units", 0, "in whole units: cost 115"),
        ("plan PAPER --knee --whole-units", 0, "This is the front in whole units"),
        ("solve PAPER --whole-units --format json", 0, '"whole_units": true'),
        ("plan PAPER --price 1 --whole-units", 0, "Best at a price of 1, in whole units: cost 121"),
        ("plan PAPER --weights 2,1 --whole-units", 0, "Best at a price of 0.5, in whole units: cost 115"),
        (f"solve {READING}", 0, "18"),
        (f"plan {READING} --knee", 0, "toll 14, co2 18"),
        (f"plan {READING} --maximise toll --best toll", 0, "toll 14, co2 18"),
        (f"check {READING}", 0, "A plan exists."),
        (f"solve {READING} --maximise toll --format json", 0, '"maximise"'),
        (f"check {READING} --maximise toll", 0, "A plan exists."),
        (f"solve {BY_LAYOUT} --format csv", 0, "8,0,1"),
        (f"plan {BY_LAYOUT} --knee", 0, "Łódź"),
        (f"check {BY_LAYOUT}", 0, '"hours"'),
        ("check PAPER", 0, "paper.csv, row 13: lanes, 40 rows"),
        ("solve p*h.csv --encoding cp1250 --format csv", 0, "6,8,1"),
        ("solve PAPER --method sweep --format csv", 0, "113,156,1"),
        ("plan PAPER --knee --method auto", 0, "cost 115"),
        ("solve loop.csv", 1, "Łódź"),
        ("plan PAPER --knee --time-limit 0", 3, "time limit"),
        ("plan PAPER --within cost=100", 1, "the least possible is 113"),
        ("check missing.csv", 2, "cannot be opened"),
        ("solve PAPER --time-limit 0", 3, "incomplete"),
    ],
)
def test_commands_flags_and_exit_statuses(command, status, printed, capsys):
    with pytest.raises(SystemExit) as ended:
        main([PAPER if word == "PAPER" else word for word in command.split()])
    assert ended.value.code == status
    assert printed in "".join(capsys.readouterr())


@pytest.mark.parametrize(
    ("ending", "start"), [("xlsx", b"PK"), ("csv", b"stage,"), ("json", b"{"), ("html", b"<!doctype html")]
)
def test_the_command_line_saves_a_plan_in_each_format(run, ending, start):
    assert run(f"plan PAPER --knee -o plan.{ending}")[0] == 0
    assert Path(f"plan.{ending}").read_bytes().removeprefix(b"\xef\xbb\xbf").lower().startswith(start.lower())


def test_a_whole_unit_plan_that_is_not_proven_best_has_status_3(run):
    """The min forces goods round a loop through a candidate. Nothing bounds that flow, so there is no proof."""
    lanes = "from,to,mode,cost,hours,min\nA,B,road,1,9,\nA,B,rail,3,2,\nB,A,road,1,1,1\n"
    Path("open.csv").write_text(f"site,supply,demand\nA,10,0\nB,0,10\n\n{lanes}\ncharge,site,cost\nopening,A,5\n")
    status, results, _ = run("plan open.csv --within cost=20 --whole-units")
    assert (status, "in whole units: cost 19" in results) == (3, True)


def test_design_rules_and_measures(run):
    instance = bmtsp.Instance.from_tables(
        sites=pd.DataFrame({"site": ["A", "B"], "supply": [10, 0], "demand": [0, 10]}),
        lanes=pd.DataFrame([{"from": "A", "to": "B", "cost": 1, "hours": 2, "cost per trip": 5, "max load": 4}]),
        charges=pd.DataFrame({"charge": "opening", "site": "A", "level": ["S", "L"], "max": [5, 20], "cost": [1, 3]}),
        limits=pd.DataFrame({"measure": ["hours over 3"], "max": ["10%"]}),
        criteria=("cost", "open sites"),
    )
    plan = bmtsp.solve(instance).plan(0)
    assert (plan.totals, plan.shipments["trips"].tolist(), plan.sites["level"].tolist()) == ((28, 1), [3], ["L", ""])
    assert [plan.measures[name] for name in ("hours", "hours over 3", "longest hours", "unmet")] == [20, 0, 2, 0]
    bmtsp.write(instance, "rules.csv")
    status, results, _ = run("plan rules.csv --knee")
    assert status == 0
    assert all(
        text in results for text in ("Other measures: hours over 3: 0%, hours 20", "A (L)", "at most 10%", "trips")
    )


def test_the_whole_front_in_whole_units():
    front = bmtsp.solve(two_modes(), whole_units=True)
    assert front.points.to_numpy().tolist() == [[10 + 2 * rail, 90 - 7 * rail] for rail in range(11)]
    assert (front.gap, len(front.segments)) == ((0, 0), 0)


def test_a_saved_layout_takes_the_place_of_the_flags(run):
    assert run(f"check {READING} --save-layout ours.json")[0] == 0
    assert run("solve foreign.csv --layout ours.json --format csv")[1].split() == ["toll,co2,point", "14,18,1"]


def test_results_go_to_standard_output_and_notices_to_standard_error(run):
    _, results, notices = run(f"solve {READING}")
    assert results.split()[:3] == ["point", "toll", "co2"]
    assert ('read "abc" as from' in notices, "abc" in results) == (True, False)


def test_the_installed_command_writes_utf_8_when_it_is_redirected():
    scripts = tomllib.loads((DASHBOARD / "pyproject.toml").read_text("utf-8"))["project"]["scripts"]
    program = "import pkgutil; pkgutil.resolve_name({bmtsp!r})()".format(**scripts)
    command = [sys.executable, "-c", program, "plan", "polish.csv", "--encoding", "cp1250", "--knee"]
    environment = os.environ | {"PYTHONIOENCODING": "cp1252", "PYTHONPATH": str(Path(bmtsp.__file__).parents[1])}
    assert "Łódź" in subprocess.check_output(command, env=environment).decode("utf-8")


def test_ctrl_c_stops_a_solve_and_keeps_its_points(run, monkeypatch):
    solve = bmtsp.solve

    def interrupted_at_the_first_points(*arguments, **options):
        def progress(now):
            if now.points and not options["cancel"].is_set():
                signal.raise_signal(signal.SIGINT)

        front = solve(*arguments, **options | {"progress": progress})
        assert options["cancel"].is_set()
        return front

    monkeypatch.setattr(bmtsp, "solve", interrupted_at_the_first_points)
    status, results, notices = run("solve PAPER --format csv")
    assert "113,156,1" in results
    assert status == (3 if "incomplete" in notices else 0)  # So small a solve may have ended before the signal.


def test_the_dashboard_listens_on_loopback_and_sends_no_statistics(run, server_flags):
    assert run("")[0] == 0
    assert server_flags == ["run", str(DASHBOARD / "app.py")]
    settings = tomllib.loads((DASHBOARD / ".streamlit" / "config.toml").read_text("utf-8"))
    assert (settings["server"]["address"], settings["browser"]["gatherUsageStats"]) == ("127.0.0.1", False)
    assert set(settings["server"]["allowedHosts"]) == {"localhost", "*.localhost", "127.0.0.1", "::1"}


@pytest.mark.parametrize(
    ("address", "hosts"), [("localhost", {"localhost", "*.localhost", "127.0.0.1", "::1"}), ("0.0.0.0", {"*"})]
)
def test_the_address_decides_which_names_the_dashboard_answers_to(run, server_flags, address, hosts):
    run(f"--address {address}")
    assert {flag.partition("=")[2] for flag in server_flags if flag.startswith("--server.allowedHosts")} == hosts


def test_names_listed_in_the_environment_are_left_to_streamlit(run, server_flags, monkeypatch):
    monkeypatch.setenv("STREAMLIT_SERVER_ALLOWED_HOSTS", "plans.example")
    run("--address 127.0.0.1")
    assert server_flags[2:] == ["--server.address=127.0.0.1"]
    [option] = [option for option in streamlit_cli.main_run.params if "--server.allowedHosts" in option.opts]
    assert option.envvar == "STREAMLIT_SERVER_ALLOWED_HOSTS"


def test_the_dashboard_takes_the_flags_for_reading(run, server_flags):
    from bmtsp.ui import launch

    assert run(f"{BY_LAYOUT} --maximise hours")[0] == 0
    assert (launch.opened[0].criteria[0], launch.opened[0].maximise) == ("hours", ("hours",))


@pytest.mark.slow
def test_the_pages_keep_their_routes_and_a_stored_draft_its_address(tmp_path, monkeypatch):
    key, routes, navigation = "1" * 32, {}, streamlit.navigation
    shutil.copytree(Path(__file__).parent / "workspace" / "format-1", tmp_path / "elsewhere" / "drafts" / key)
    monkeypatch.setenv("BMTSP_DATA_DIR", str(tmp_path / "elsewhere"))

    def recording(pages, **options):
        routes.update({page.url_path: page.title for page in pages})
        return navigation(pages, **options)

    monkeypatch.setattr(streamlit, "navigation", recording)
    app = AppTest.from_file(DASHBOARD / "app.py", default_timeout=90)
    app.query_params["draft"] = key
    assert not app.run().exception
    assert app.query_params["draft"] in (key, [key])
    released = {
        "": "Trade-offs",
        "network": "Network",
        "links": "Constraints",
        "compare": "Compare",
        "method": "Method",
    }
    assert routes.items() >= released.items()


def test_an_unexpected_failure_has_a_status_of_its_own(run, monkeypatch):
    monkeypatch.setattr(bmtsp, "solve", lambda *_, **__: 1 / 0)
    assert run("solve PAPER")[0] == 4


def test_the_dashboard_is_started_with_its_files_port_and_address(monkeypatch):
    from bmtsp.ui import launch

    started = []
    monkeypatch.setattr(streamlit_cli, "main", lambda arguments, **_: started.extend(arguments))
    monkeypatch.setattr(launch, "opened", [])
    with pytest.raises(SystemExit, match="0"):
        main([*READING.split(), "--port", "8765", "--address", "127.0.0.1"])
    assert started[-2:] == ["--server.address=127.0.0.1", "--server.port=8765"]
    assert launch.opened[0].criteria == ("toll", "co2")


def test_products_periods_and_stock():
    sites = pd.DataFrame({"site": ["A", "B"], "product": "kegs", "period": ["Jan", "Feb"], "supply": [9, None]})
    sites = sites.assign(demand=[None, 2], storage=[5, None])
    lanes = pd.DataFrame([{"from": "A", "to": "B", "cost": 1, "co2": 3}])
    products = pd.DataFrame([{"product": "kegs", "size": 2}])
    instance = bmtsp.Instance.from_tables(
        sites=sites,
        lanes=lanes,
        links=None,
        charges=None,
        tariffs=None,
        distances=None,
        products=products,
        periods=sites[["period"]],
        recipes=None,
        criteria=("cost", "co2"),
        title="T",
        maximise=(),
    )
    assert list(instance.tables) == [
        "sites",
        "lanes",
        "links",
        "charges",
        "tariffs",
        "distances",
        "products",
        "periods",
        "recipes",
        "limits",
    ]
    plan = bmtsp.solve(instance).plan(0)
    assert plan.shipments.drop(columns=["stage", "to_stage"]).to_dict("records") == [
        {"from": "A", "to": "B", "mode": "", "product": "kegs", "period": "Feb", "quantity": 2, "cost": 4, "co2": 12}
    ]
    assert plan.stock.iloc[0].to_dict() == {"site": "A", "product": "kegs", "period": "Jan", "quantity": 2}
