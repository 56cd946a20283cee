import pytest
from hypothesis import HealthCheck, settings

import bmtsp
from bmtsp.locations import SAMPLES

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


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
