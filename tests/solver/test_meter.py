import pandas as pd
import pytest

import bmtsp
from benchmarks import networks
from bmtsp.solver import meter, methods
from bmtsp.solver.simplex import engine
from tests.instances import METHODS


@pytest.fixture(autouse=True)
def short_turns(monkeypatch):
    monkeypatch.setattr(methods, "TURN_SECONDS", 0)
    monkeypatch.setattr(engine, "WORK_PER_CALL", 2_000)
    monkeypatch.setattr(meter, "TIME_SHARE", 1e-12)  # So that the clock has no say in when points are counted.


def twins(joined):
    """Four copies of one stage, whose edges therefore have the same slopes. A slack link can make them one part."""
    one = networks.mesh(1, 14)
    sites, lanes = (pd.concat([table.assign(stage=str(k)) for k in range(4)]) for table in (one.sites, one.lanes))
    lanes = lanes.assign(to_stage=lanes["stage"])
    terms = lanes.drop_duplicates("stage")[["stage", "from", "to"]]
    return bmtsp.Instance(sites, lanes, terms.assign(link="all", relation="<=", rhs=1e6) if joined else None)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("joined", [False, True], ids=["separate parts", "one part"])
def test_progress_rises_towards_the_points_of_the_front_and_never_passes_them(method, joined):
    seen = []
    front = bmtsp.solve(twins(joined), method, progress=lambda progress: seen.append(progress.points))
    assert len(front.parts) == (1 if joined else 4)
    assert seen == sorted(seen)
    assert len(front) / 3 < seen[-2] <= seen[-1] == len(front)
