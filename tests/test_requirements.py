import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from bmtsp.solver.simplex.compiling.jit import SHORTCUT_TESTED

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
PINNED = [line for line in (ROOT / "requirements.txt").read_text("utf-8").splitlines() if line[:1].isalpha()]


def allows(name, version, system="linux", machine="x86_64"):
    """Whether `pip install -r requirements.txt` may install this version on such a machine."""
    environment = {"sys_platform": system, "platform_machine": machine}
    return all(
        version in rule.specifier
        for rule in map(Requirement, PROJECT["dependencies"] + PINNED)
        if rule.name == name and (not rule.marker or rule.marker.evaluate(environment))
    )


@pytest.mark.parametrize(("name", "last", "too_new"), [("numba", "0.62.1", "0.63"), ("llvmlite", "0.45.1", "0.46")])
def test_only_intel_macs_are_held_to_the_last_versions_with_wheels_for_them(name, last, too_new):
    assert allows(name, last, "darwin")
    assert not allows(name, too_new, "darwin")
    assert allows(name, too_new, "darwin", "arm64")
    assert allows(name, too_new, "linux")


def test_users_get_the_versions_of_numba_and_streamlit_that_the_tests_run_on():
    assert {Requirement(line).name for line in PINNED} == {"numba", "streamlit"}
    assert set(PINNED) <= set(PROJECT["optional-dependencies"]["test"])


def test_numba_stops_at_the_last_version_with_which_the_kernel_compiles_quickly():
    major, minor = SHORTCUT_TESTED[1]
    assert allows("numba", f"{major}.{minor}.1")
    assert not allows("numba", f"{major}.{minor + 1}")
