"""Every name, argument and flag that a release has documented. Add to this file, and take nothing out."""

import json
import threading

import pandas as pd
import pytest
from streamlit.web import cli as streamlit_cli

import bmtsp
from bmtsp.cli import main
from bmtsp.locations import SAMPLES

PAPER = str(SAMPLES / "paper.csv")
POINTS = [[113, 156], [115, 149], [121, 141], [124, 140]]
FOREIGN = "site;supply;demand\nA;2.000;0\nB;0;2\n\nabc;to;km;toll;co2\nA;B;5;7;9\n"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "foreign.csv").write_text(FOREIGN)


def test_the_public_names():
    errors = (bmtsp.InputError, bmtsp.InfeasibleError, bmtsp.UnboundedError, bmtsp.SolverError)
    assert all(issubclass(error, bmtsp.BmtspError) for error in errors)
    names = {"read", "write", "solve", "Instance", "Front", "Plan", "BmtspError", *(e.__name__ for e in errors)}
    assert names <= set(bmtsp.__all__)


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
        ("plan PAPER --price 1 --whole-units", 0, "Best at a price of 1, in whole units: cost 121"),
        ("plan PAPER --weights 2,1 --whole-units", 0, "Best at a price of 0.5, in whole units: cost 115"),
        (f"solve {READING}", 0, "18"),
        (f"plan {READING} --knee", 0, "toll 14, co2 18"),
        (f"plan {READING} --maximise toll --best toll", 0, "toll 14, co2 18"),
        (f"check {READING}", 0, "A plan exists."),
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


def test_the_dashboard_is_started_with_its_files_port_and_address(monkeypatch):
    from bmtsp.ui import launch

    started = []
    monkeypatch.setattr(streamlit_cli, "main", lambda arguments, **_: started.extend(arguments))
    monkeypatch.setattr(launch, "opened", [])
    with pytest.raises(SystemExit, match="0"):
        main([*READING.split(), "--port", "8765", "--address", "127.0.0.1"])
    assert started[-2:] == ["--server.address=127.0.0.1", "--server.port=8765"]
    assert launch.opened[0].criteria == ("toll", "co2")
