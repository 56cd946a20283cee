"""Solving where Numba cannot be loaded or cannot compile."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest

import bmtsp
from benchmarks import networks
from bmtsp.locations import DASHBOARD
from tests.instances import points

BREAKAGES = {
    "is not installed": """
import importlib.metadata as metadata, sys
def version(name, usual=metadata.version):
    return usual("no-such-package" if name in ("numba", "llvmlite") else name)
metadata.version, sys.modules["numba"], sys.modules["llvmlite"] = version, None, None""",
    "cannot compile": """
import numba.core.dispatcher
def fail(*_):
    raise PermissionError("No memory may be executed")
numba.core.dispatcher.Dispatcher.compile = fail""",
}
SOLVE = """
import json, bmtsp
from benchmarks import networks
from bmtsp.solver.simplex import warm_up
warm_up.begin(aside=True)
assert warm_up.ready(60)
for instance, method in [
    (networks.mesh(2, 15, 2), "auto"), (networks.mesh(2, 15, 2), "decomposition"), (networks.depots(3, 8), "auto")
]:
    front = bmtsp.solve(instance, method)
    print(json.dumps([front.complete, front.parts[0].method, front.parts[0].note, front.points.to_numpy().tolist()]))
"""


@pytest.fixture
def python(tmp_path):
    """Runs Python with an empty cache, after some code that each process that it starts runs too."""

    def run(breakage, *arguments):
        (tmp_path / "sitecustomize.py").write_text(breakage)
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "PYTHONPATH": str(tmp_path)}
        command = [sys.executable, *map(str, arguments)]
        return subprocess.run(command, cwd=DASHBOARD, env=environment, capture_output=True, text=True)

    return run


@pytest.mark.parametrize("breakage", BREAKAGES)
def test_after_a_failed_warm_up_highs_finds_the_same_front_and_a_note_says_why(python, breakage):
    done = python(BREAKAGES[breakage], "-c", SOLVE)
    assert (done.returncode, done.stderr) == (0, "")
    complete, methods, notes, fronts = zip(*map(json.loads, done.stdout.splitlines()), strict=True)
    assert (complete, methods) == ((True,) * 3, ("direct", "decomposition", "direct"))
    assert all("Numba could not" in note and "HiGHS was used" in note for note in notes)
    for front, instance in zip(fronts, [networks.mesh(2, 15, 2)] * 2 + [networks.depots(3, 8)], strict=True):
        np.testing.assert_allclose(front, points(instance, "sweep"))


def test_the_command_line_solves_a_large_network_and_says_why_once(python, tmp_path):
    bmtsp.write(networks.mesh(2, 65), path := tmp_path / "large.csv")
    done = python(BREAKAGES["is not installed"], "-m", "bmtsp", "solve", path, "--format", "json")
    assert (done.returncode, done.stderr.count("Numba could not"), "Traceback" in done.stderr) == (0, 1, False)
    assert len(json.loads(done.stdout)["points"]) == len(points(networks.mesh(2, 65), "sweep"))


def test_a_sweep_that_was_asked_for_is_refused_with_the_cause(python, tmp_path, paper):
    bmtsp.write(paper, path := tmp_path / "paper.csv")
    done = python(BREAKAGES["cannot compile"], "-m", "bmtsp", "solve", path, "--method", "sweep")
    assert (done.returncode, done.stdout) == (3, "")
    assert done.stderr.startswith('The method "sweep" cannot run.')
    assert "No memory may be executed" in done.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="The crash is made with a signal.")
def test_a_compiler_that_crashes_in_the_background_does_not_take_this_process_with_it(python):
    breakage = """
import signal, numba.core.dispatcher
numba.core.dispatcher.Dispatcher.compile = lambda *_: signal.raise_signal(signal.SIGKILL)"""
    done = python(breakage, "-c", SOLVE)
    assert (done.returncode, done.stdout.count("The compiler crashed")) == (0, 3)
