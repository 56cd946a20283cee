from tests.browser.harness import Server
from tests.browser.wandering import Wanderer


def test_a_short_random_walk_neither_crashes_nor_loses_work(browser, tmp_path):
    with Server(tmp_path) as server, browser.new_context(viewport={"width": 1366, "height": 1100}) as context:
        wanderer = Wanderer(context, server, seed=1, sample="paper")
        wanderer.walk(60)
    assert len(wanderer.made) >= 8
