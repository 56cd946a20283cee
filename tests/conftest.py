from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import bmtsp
from bmtsp.locations import SAMPLES

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

SLOW = (
    "browser/test_mixed_moves.py",
    "browser/test_wandering.py",
    "browser/",
    "ui/",
    "analysis/test_explaining.py",
    "charts/",
    "files/cells/test_text.py",
    "files/guess/",
    "files/layout/",
    "files/test_properties.py",
    "solver/diagnosis/",
    "solver/simplex/",
    "solver/test_",
    "test_front.py",
    "workspace/edits/test_edits.py",
)


def pytest_collection_modifyitems(items):
    """The longest go first, so that no process is left with one at the end."""

    def rank(item):
        name = item.path.relative_to(Path(__file__).parent).as_posix()
        return next((place for place, start in enumerate(SLOW) if name.startswith(start)), len(SLOW))

    items.sort(key=rank)
    for item in items:
        if rank(item) < len(SLOW):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(autouse=True)
def own_data_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("BMTSP_DATA_DIR", str(tmp_path / "data"))


@pytest.fixture(scope="session")
def paper():
    return bmtsp.read(SAMPLES / "paper.csv")


@pytest.fixture(scope="session")
def paper_front(paper):
    return bmtsp.solve(paper)


@pytest.fixture(scope="session")
def cold_chain_front():
    return bmtsp.solve(bmtsp.read(SAMPLES / "cold-chain.csv"))
