import pytest

from tests.browser.harness import Server
from tests.browser.wandering import Wanderer


@pytest.mark.parametrize("sample", ["paper", "ice-cream"])
def test_a_short_random_walk_neither_crashes_nor_loses_work(browser, tmp_path, sample):
    with Server(tmp_path) as server, browser.new_context(viewport={"width": 1366, "height": 1100}) as context:
        wanderer = Wanderer(context, server, seed=1, sample=sample)
        wanderer.walk(35)
    assert len(wanderer.made) >= 6
