import pytest

from tests.browser.harness import Server
from tests.browser.wandering import Wanderer


@pytest.mark.parametrize(("seed", "sample"), [(1, "paper"), (2, "bottling")])
def test_a_short_random_walk_neither_crashes_nor_loses_work(browser, tmp_path, seed, sample):
    with Server(tmp_path) as server, browser.new_context(viewport={"width": 1366, "height": 1100}) as context:
        wanderer = Wanderer(context, server, seed, sample)
        wanderer.walk(50)
    assert len(wanderer.made) >= 8
