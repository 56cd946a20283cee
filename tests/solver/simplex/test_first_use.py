"""The compiled kernel's cache, and solving before there is one."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import bmtsp
from benchmarks import networks
from bmtsp.locations import DASHBOARD
from bmtsp.solver import methods
from bmtsp.solver.simplex import state, warm_up
from bmtsp.solver.simplex.compiling import cache, jit
from tests.instances import points, tangled


def printed_by(program, **environment):
    command = [sys.executable, "-W", "error::RuntimeWarning", "-c", program]
    done = subprocess.run(command, cwd=DASHBOARD, env=os.environ | environment, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.strip()


@pytest.fixture
def filled(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "folder", lambda: tmp_path)
    (tmp_path / "simplex").mkdir()
    for name in ("run.nbi", "run.1.nbc"):
        (tmp_path / "simplex" / name).write_bytes(b"code")
    cache.seal()
    return tmp_path / "simplex"


def test_an_edit_in_any_folder_of_the_kernel_leads_to_another_cache(tmp_path):
    assert cache.folder() == cache.folder_for(Path(state.__file__).parent)
    copy = shutil.copytree(Path(state.__file__).parent, tmp_path / "simplex")
    files, folders = list(copy.rglob("*.py")), {cache.folder_for(copy)}
    for path in files:
        path.write_bytes(path.read_bytes() + b"# edited")
        folders.add(cache.folder_for(copy))
    assert {"basis", "pricing", "pivoting", "compiling"} <= {path.parent.name for path in files}
    assert len(folders) == len(files) + 1


def test_the_real_cache_is_sealed_once_it_is_filled():
    assert cache.is_filled()


@pytest.mark.parametrize(
    ("change", "is_filled"),
    [
        ("pass", True),
        ("llvm.get_host_cpu_name = lambda: 'another'", False),
        ("llvm.get_host_cpu_features = llvm.FeatureMap", False),
        ("os.environ['NUMBA_CPU_NAME'] = 'generic'", False),
    ],
)
def test_the_cache_is_filled_only_for_the_processor_that_filled_it(change, is_filled):
    program = f"""
import os, llvmlite.binding as llvm
{change}
from bmtsp.solver.simplex.compiling import cache
print(cache.is_filled())"""
    assert printed_by(program) == str(is_filled)


@pytest.mark.parametrize("name", ["run.nbi", "run.1.nbc"])
@pytest.mark.parametrize("damage", [b"", b"cods"])
def test_a_damaged_cache_is_emptied_before_anything_is_loaded(filled, name, damage):
    assert (cache.prepare(), cache.is_filled()) == (True, True)
    (filled / name).write_bytes(damage)
    assert (cache.is_filled(), cache.prepare(), list(filled.iterdir())) == (False, True, [])


def test_an_unwritable_folder_means_no_cache_and_not_one_elsewhere(tmp_path, monkeypatch):
    def where():
        return jit.entry(printed_by).stats.cache_path

    monkeypatch.setattr(cache, "folder", lambda: tmp_path / "kernel")
    assert where().startswith(str(tmp_path))
    (tmp_path / "file").touch()
    monkeypatch.setattr(cache, "folder", lambda: tmp_path / "file" / "kernel")
    assert where() is None


def test_a_small_network_does_not_wait_for_the_compiler(tmp_path):
    program = """
import sys, bmtsp
from benchmarks import networks
front = bmtsp.solve(networks.mesh(2, 15, 2))
print(front.complete, front.parts[0].method, len(front), "numba" in sys.modules)"""
    expected = len(points(networks.mesh(2, 15, 2), "sweep"))
    assert printed_by(program, NUMBA_CACHE_DIR=str(tmp_path)) == f"True direct {expected} False"


def test_the_sweep_takes_over_once_it_is_compiled(monkeypatch):
    instance, asked = networks.mesh(2, 16, 2), iter([False] * 5)
    monkeypatch.setattr(methods, "TURN_SECONDS", 0)
    monkeypatch.setattr(warm_up, "is_at_hand", lambda: False)
    monkeypatch.setattr(warm_up, "ready", lambda _: next(asked, True))
    front = bmtsp.solve(instance)
    assert (front.parts[0].method, front.parts[0].note) == ("sweep", "")
    np.testing.assert_allclose(front.points, points(instance, "direct"))


def test_the_kernel_runs_uncompiled():
    program = """
from bmtsp.solver.simplex import initial_state
from tests.instances import points, tangled
initial_state.HUB_ARCS = initial_state.HUB_RATIO = 0
print([points(tangled(seed), "sweep").round(6).tolist() for seed in (3, 7)])"""
    expected = [points(tangled(seed), "sweep").round(6).tolist() for seed in (3, 7)]
    assert printed_by(program, NUMBA_DISABLE_JIT="1") == str(expected)


def test_no_field_is_hidden_from_uncompiled_code():
    fields = [name for kind in vars(state).values() if isinstance(kind, np.dtype) for name in kind.names]
    assert fields
    assert not [name for name in fields if hasattr(np.record, name)]
