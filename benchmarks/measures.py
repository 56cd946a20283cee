"""The measurements. Each runs in a process of its own, so that its peak memory is its own."""

from __future__ import annotations

import os
import resource
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

import bmtsp
from benchmarks import designs, networks, peers
from bmtsp import words
from bmtsp.charts.maps import plan_map
from bmtsp.exports.workbook import plan_xlsx
from bmtsp.solver.instance_network import compile_network
from bmtsp.solver.simplex import warm_up


def build(name: str) -> bmtsp.Instance:
    """Returns the synthetic network with a name such as "mesh 3 30 5": a function and its arguments."""
    family, *shape = name.split()
    return getattr(designs if family in designs.__all__ else networks, family)(*map(int, shape))


def timed(
    work: Callable[[], object], seconds: float = 4.0, clock: Callable[[], float] = time.perf_counter
) -> tuple[float, object]:
    """Returns the median time of up to five runs, and the last result. No run starts after `seconds` in all."""
    runs: list[float] = []
    while len(runs) < 5 and sum(runs) < seconds:
        result, start = None, clock()
        result = work()
        runs.append(clock() - start)
    return statistics.median(runs), result


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def solved(name: str, method: str = "auto") -> tuple[bmtsp.Front, float, dict]:
    """Returns the network's front, the time to solve it, and the start of its row in a table."""
    instance = build(name)
    warm_up.ready(600)
    seconds, front = timed(lambda: bmtsp.solve(instance, method))
    assert front.complete, front.stop_reason
    assert not any(part.note for part in front.parts)
    return front, seconds, {"network": name, "lanes": len(instance.lanes), "points": len(front), "solve, s": seconds}


def openings(name: str, time_limit: float = 60.0) -> dict:
    """Measures a search over openings: its time, and its bound after two seconds and at the end."""
    instance = build(name)
    warm_up.ready(600)
    start = time.perf_counter()
    front = bmtsp.solve(instance, time_limit=time_limit)
    seconds, moments = time.perf_counter() - start, front.parts[0].moments
    if not moments:  # The longest lane alone needs no search over choices.
        return {"network": name, "lanes": len(instance.lanes), "points": len(front), "solve, s": seconds}
    shares = np.array([np.max(np.divide(moment.gap, front.points.min())) for moment in moments])
    early = shares[np.searchsorted([moment.seconds for moment in moments], 2.0, "right") - 1]
    row = {"network": name, "lanes": len(instance.lanes), "points": len(front), "choices solved": moments[-1].choices}
    return row | {"solve, s": seconds, "bound at 2 s, %": 100 * early, "bound at the end, %": 100 * shares[-1]}


def decisions(name: str) -> dict:
    """Measures a search under design rules in the same way, for half a minute."""
    return openings(name, time_limit=30)


def places(plants: int, customers: int) -> dict:
    """Measures making the lanes from tariffs and coordinates, and drawing a plan's map."""
    rng, count = np.random.default_rng(0), plants + customers
    is_plant = np.arange(count) < plants
    sites = pd.DataFrame({"site": np.arange(count), "group": np.where(is_plant, "plant", "shop")})
    sites = sites.assign(latitude=rng.uniform(44, 54, count), longitude=rng.uniform(0, 25, count))
    sites = sites.assign(supply=is_plant * customers, demand=~is_plant * 1)
    tariffs = pd.DataFrame({"tariff": ["road", "rail"], "from": "plant", "to": "shop", "cost": [4, 30]})
    seconds, lanes = timed(
        lambda: bmtsp.lanes_from(sites, tariffs.assign(**{"cost per km": 0.1, "co2 per km": [2, 1]}))
    )
    plan = bmtsp.solve(bmtsp.Instance(sites, lanes)).plan(0)
    drawing, _ = timed(lambda: plan_map(plan.instance, plan.levels).figure.to_json())
    return {"lanes": len(lanes), "lanes_from, s": seconds, "shipments": len(plan.shipments), "their map, s": drawing}


def race(name: str, method: str, rivals: str) -> dict:
    """Compares the time of `method` with those of the `rivals`, which `peers` runs."""
    front, seconds, row = solved(name, method)
    network, points = compile_network(front.instance), front.points.to_numpy()
    times = {
        "SciPy": lambda: peers.estimate(network, peers.cold_scipy(network), points, warm=False),
        "HiGHS": lambda: peers.estimate(network, peers.warm_highs(network), points, warm=True),
        "LEMON": lambda: peers.warm_lemon(network, points),
    }
    theirs = {peer: run() for peer, run in times.items() if peer in rivals}
    return (
        row
        | {"method": method}
        | {peer: f"{words.number(took, 2)} s ({words.number(took / seconds, 2)}x)" for peer, took in theirs.items()}
    )


def growth(name: str) -> dict:
    """Measures the times to read, to solve and to make one plan, and the peak memory."""
    front, _, row = solved(name)
    peak = peak_megabytes()
    positions = np.linspace(0, len(front) - 1, 20).astype(int)
    plan = max(timed(lambda k=k: front.plan(k).shipments, seconds=0.1)[0] for k in positions)
    with tempfile.TemporaryDirectory() as folder:
        bmtsp.write(front.instance, path := Path(folder, "network.csv"))
        reading, _ = timed(lambda: bmtsp.read(path))
    return row | {"read, s": reading, "a plan, ms": 1000 * plan, "peak, MB": peak}


def products(name: str) -> dict:
    """Measures expanding and solving a network with products over periods, in CPU time, and counts its pivots."""
    instance = build(name)
    warm_up.ready(600)
    expanding, _ = timed(
        lambda: bmtsp.Instance.from_tables(**instance.tables, criteria=instance.criteria), clock=time.process_time
    )
    solving, front = timed(lambda: bmtsp.solve(instance), clock=time.process_time)
    (part,) = front.parts
    assert front.complete, front.stop_reason
    assert not part.note
    row = {"network": name, "lanes": len(instance.lanes), "links": part.links, "points": len(front)}
    return row | {"pivots": part.pivots, "expand, s": expanding, "solve, s": solving, "peak, MB": peak_megabytes()}


def methods(name: str, which: str) -> dict:
    """Measures the time of each method that is named in `which`."""
    instance = build(name)
    warm_up.ready(600)
    row = {"network": name, "lanes": len(instance.lanes)}
    for method in which.split():
        seconds, front = timed(lambda method=method: bmtsp.solve(instance, method, time_limit=60), seconds=1)
        row[f"{method}, s"] = seconds if front.complete else "over 60"
    return row


def response(name: str, method: str) -> dict:
    """Measures the longest gap between progress reports, and how long a solve runs past a cancel or a time limit."""
    instance, reports, past_cancel, past_limit = build(name), [], [], []
    warm_up.ready(600)
    for seconds in (0.5, 1.0, 2.0):
        cancel, reports[:] = threading.Event(), [time.perf_counter()]
        threading.Timer(seconds, cancel.set).start()
        bmtsp.solve(instance, method, progress=lambda _: reports.append(time.perf_counter()), cancel=cancel)
        past_cancel.append((start := time.perf_counter()) - reports[0] - seconds)
        bmtsp.solve(instance, method, time_limit=seconds)
        past_limit.append(time.perf_counter() - start - seconds)
    row = {"network": name, "method": method, "longest silence, s": np.diff(reports).max()}
    return row | {"past a cancel, s": max(past_cancel), "past a time limit, s": max(past_limit)}


def first_use(name: str) -> dict:
    """Measures the whole of `bmtsp solve`, with an empty cache and with a filled one."""
    instance = build(name)
    warm_up.ready(600)
    with tempfile.TemporaryDirectory() as folder:
        bmtsp.write(instance, path := Path(folder, "network.csv"))

        def seconds(**environment: str) -> float:
            command = [sys.executable, "-m", "bmtsp", "solve", path]
            return timed(
                lambda: subprocess.run(command, env=os.environ | environment, check=True, capture_output=True)
            )[0]

        times = {"empty cache, s": seconds(NUMBA_CACHE_DIR=folder), "filled cache, s": seconds()}
    return {"network": name, "lanes": len(instance.lanes), **times}


def workbook(name: str) -> dict:
    """Measures writing the middle plan's workbook. It takes CPU time, which other work on the machine disturbs less."""
    front = bmtsp.solve(build(name))
    plan = front.plan(len(front) // 2)
    before = peak_megabytes()
    seconds, data = timed(lambda: plan_xlsx(plan), seconds=15, clock=time.process_time)
    row = {"network": name, "lanes": len(front.instance.lanes), "CPU, s": seconds, "file, MB": len(data) / 2**20}
    return row | {"added to the peak, MB": peak_megabytes() - before}


def dashboard(name: str) -> dict:
    """Measures the time from a click on a point until the page shows its totals and tables, in Chromium."""
    from playwright.sync_api import sync_playwright

    from tests.browser.harness import CHROMIUM, COMMAND, QUIET, Server, Visitor

    instance, clicks = build(name), []
    warm_up.ready(600)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        bmtsp.write(instance, path := Path(folder, "network.csv"))
        with Server(folder, (*COMMAND, str(path))) as server:
            browser = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)
            visitor = Visitor(browser.new_context(viewport={"width": 1400, "height": 1200}), server.url)
            visitor.sees("the knee")
            card, table = visitor.page.locator(".st-key-plan-card h3"), visitor.page.locator(".st-key-shipments-0 p")
            for position in range(100, 550, 50):
                visitor.aim_at(position)
                before, start = table.first.inner_text(), time.perf_counter()
                visitor.page.mouse.down()
                visitor.page.mouse.up()
                visitor.page.wait_for_function(
                    """before => document.querySelector('.st-key-shipments-0 p').innerText != before
                    && document.querySelector('[data-testid=stApp]').dataset.testScriptState == 'notRunning'""",
                    arg=before,
                )
                clicks.append(time.perf_counter() - start)
            points = int(card.inner_text().split()[3].rstrip(","))
    row = {"network": name, "lanes": len(instance.lanes), "points": points}
    return row | {"median click, s": statistics.median(clicks), "slowest click, s": max(clicks)}
