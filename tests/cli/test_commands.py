import json
import os
import subprocess
import sys

import pytest

import bmtsp
from bmtsp.cli import main
from bmtsp.locations import SAMPLES
from tests import orchard
from tests.files.layouts import LANES, SITES

PAPER = SAMPLES / "paper.csv"


@pytest.fixture
def run(capsys):
    def run_with(*arguments):
        with pytest.raises(SystemExit) as ended:
            main(list(map(str, arguments)))
        return ended.value.code, *capsys.readouterr()

    return run_with


def test_solve_prints_only_results_on_standard_output(run, tmp_path):
    (path := tmp_path / "plan.csv").write_text(SITES + LANES)
    status, out, err = run("solve", path, "--format", "csv", "--criteria", "hours,cost", "--method", "direct")
    assert (status, out.splitlines()[:2], err) == (0, ["hours,cost,point", "20,68,1"], "")
    status, out, err = run("solve", path, "--format", "json")
    assert (len(json.loads(out)["points"]), err) == (4, 'Note: The criteria are "cost" and "hours".\n')
    assert run("solve", PAPER)[1].splitlines()[2].split() == ["2", "115", "149", "0.2857", "0.75"]


@pytest.mark.parametrize(
    ("flags", "totals"),
    [
        ("--point 1", [113, 156]),
        ("--knee", [115, 149]),
        ("--best deterioration", [124, 140]),
        ("--price 1", [121, 141]),
        ("--weights 2,1", [115, 149]),
        ("--within cost=118", [118, 145]),
        ("--within cost=116 --whole-units", [115, 149]),
    ],
)
def test_each_way_of_choosing_a_plan(run, flags, totals):
    status, out, _ = run("plan", PAPER, *flags.split(), "--format", "json")
    assert (status, list(json.loads(out)["totals"].values())) == (0, totals)


@pytest.mark.parametrize("flags", ["--price 0.2", "--weights 5,1"])
def test_whole_units_at_a_price_are_the_best_at_that_price(run, tmp_path, flags):
    lanes = "from,to,mode,cost,hours,max\nA,B,road,1,9,\nA,B,rail,2,1,9.5\nA,B,air,2.2,1.5,\n"
    (path := tmp_path / "plan.csv").write_text(f"site,supply,demand\nA,10,0\nB,0,10\n\n{lanes}")
    status, out, _ = run("plan", path, *flags.split(), "--whole-units", "--format", "json")
    assert (status, list(json.loads(out)["totals"].values())) == (0, [20.2, 10.5])


def test_a_saved_plan_opens_as_its_instance(run, tmp_path, paper):
    assert run("plan", PAPER, "--point", 2, "-o", tmp_path / "plan.xlsx")[0] == 0
    assert bmtsp.read(tmp_path / "plan.xlsx") == paper


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (("plan", PAPER, "--point", 0), 2, "from 1 to 4"),
        (("plan", PAPER), 2, "one of --point"),
        (("plan", PAPER, "--within", "118"), 2, "NAME=LIMIT"),
        (("plan", PAPER, "--within", "cost=lots"), 2, "not a number"),
        (("plan", PAPER, "--within", "cost=100"), 1, "the least possible is 113"),
        (("plan", PAPER, "--knee", "-o", PAPER), 2, "is an input"),
        (("plan", PAPER, "--knee", "--time-limit", 0), 3, "time limit"),
        (("solve", PAPER, "--time-limit", 0), 3, "incomplete"),
        (("solve", PAPER, "--time-limit", -1), 2, "0 or more"),
        (("solve", PAPER, "--method", "magic"), 2, 'no method "magic"'),
        (("solve", PAPER, "--criteria", "cost"), 2, "two different criteria"),
        (("solve", "missing.csv"), 2, "missing.csv: it cannot be opened"),
        (("missing.csv",), 2, "missing.csv: it cannot be opened"),
    ],
)
def test_a_mistake_gets_a_message_and_its_status(run, arguments, status, message):
    found, _, err = run(*arguments)
    assert found == status
    assert message in err


def test_check_says_what_was_read_and_whether_a_plan_exists(run, tmp_path):
    (path := tmp_path / "plan.csv").write_text(SITES + LANES.replace("from", "Werk"))
    status, out, _ = run("check", path, "--column", "Werk=from")
    assert (status, out.splitlines()[1], out.splitlines()[-1]) == (
        0,
        "plan.csv, row 6: lanes, 4 rows",
        "A plan exists.",
    )
    path.write_text(SITES.replace("15", "7") + LANES)
    status, _, err = run("check", path)
    assert status == 1
    assert "Supply is 17 against a demand of 20" in err


def test_a_layout_is_saved_even_from_a_refusal_and_can_be_corrected(run, tmp_path):
    (path := tmp_path / "plan.csv").write_bytes(
        (SITES + LANES.replace("\n", ",9\n").replace("s,9", "s,co2")).encode("cp1250")
    )
    layout = tmp_path / "ours.json"
    assert run("check", path, "--encoding", "cp1250", "--save-layout", layout)[0] == 2
    layout.write_text(layout.read_text().replace('"E": "rate"', '"E": "skip"'))
    status, out, _ = run("solve", path, "--layout", layout, "--format", "csv")
    assert (status, out.splitlines()[:2]) == (0, ["cost,hours,point", "37,100,1"])


def test_patterns_are_expanded_where_the_shell_has_not(run, tmp_path):
    (folder := tmp_path / "plan [1]").mkdir()
    for name, text in (("sites.csv", SITES), ("lanes.csv", LANES)):
        (folder / name).write_text(text)
    assert run("solve", folder / "*.csv", "--format", "csv")[1].splitlines()[1].startswith("37,100")
    assert run("plan", folder / "*.csv", "--knee", "-o", folder / "lanes.csv")[0] == 2
    status, _, error = run("solve", folder / "*.xlsx")
    assert (status, "*.xlsx" in error) == (2, True)


def test_redirected_output_keeps_every_name(tmp_path):
    (path := tmp_path / "plan.csv").write_text((SITES + LANES).replace("York", "Łódź 東京"), "utf-8")
    command = [sys.executable, "-m", "bmtsp", "plan", path, "--knee"]
    printed = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert "Łódź 東京" in printed.decode()


@pytest.mark.parametrize("failure", [MemoryError, ImportError, EOFError, SystemExit])
def test_an_unexpected_failure_does_not_end_with_the_status_of_no_plan(run, monkeypatch, failure):
    def fail(*_, **__):
        raise failure(1)

    monkeypatch.setattr(bmtsp, "solve", fail)
    assert run("solve", PAPER)[:2] == (4, "")


def test_a_closed_pipe_does_not_end_with_the_status_of_no_plan():
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([sys.executable, "-m", "bmtsp", "solve", PAPER], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert done.returncode not in (0, 1)


def test_the_commands_speak_of_products_and_periods(run, tmp_path):
    bmtsp.write(orchard.orchard(sites=orchard.SITES.replace(",300", ",300,,,0.1")), path := tmp_path / "lossy.csv")
    results = [run(command, path, *flags) for command, *flags in (["check"], ["solve"], ["plan", "--point", "1"])]
    assert [status for status, _, _ in results] == [0, 0, 0]
    assert orchard.generated_names(str(results)) == []
    assert ["North", "York", "road", "pears", "July", "120", "240", "600"] in map(str.split, results[2][1].splitlines())
    status, _, err = run("plan", path, "--price", "1", "--whole-units")
    assert (status, "loss share or a recipe" in err) == (2, True)
