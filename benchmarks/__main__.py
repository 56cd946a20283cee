"""Prints the tables of docs/performance.md: all of them, or those named."""

from __future__ import annotations

import argparse
import multiprocessing
from concurrent.futures import ProcessPoolExecutor

from benchmarks import measures
from bmtsp import words

ALL = "decomposition sweep direct"
SUITES = {
    "race": [
        ("mesh 3 30 5", "decomposition", "SciPy HiGHS"),
        ("mesh 4 100 12", "decomposition", "HiGHS"),
        ("mesh 4 100 12", "auto", "SciPy HiGHS"),
        ("chain 4 100 8", "auto", "SciPy HiGHS"),
        ("mesh 5 200 0", "auto", "SciPy HiGHS LEMON"),
        ("mesh 5 200 20", "auto", "SciPy HiGHS"),
        ("mesh 10 320 20", "auto", "HiGHS"),
        ("roads 10000 0", "auto", "HiGHS"),
        ("customers 5 100000", "auto", "HiGHS"),
        ("periods 365 30", "auto", "HiGHS"),
        ("products 20 100 1000", "auto", "HiGHS"),
        ("products 20 300 3000", "auto", "HiGHS"),
        ("yields 12 20", "auto", "HiGHS"),
        ("yields 30 20", "auto", "HiGHS"),
    ],
    "growth": [
        (name,)
        for name in (
            "mesh 10 32 20",
            "mesh 10 101 20",
            "mesh 10 320 20",
            "mesh 5 200 20",
            "mesh 5 200 200",
            "roads 1000 0",
            "roads 10000 0",
            "customers 5 10000",
            "customers 5 100000",
        )
    ],
    "products": [
        ("seasons 4 12 100",),
        ("perishables 4 12 100",),
        ("seasons 10 12 200",),
        ("perishables 10 12 200",),
        ("seasons 10 52 200",),
    ],
    "methods": [
        *((f"mesh 2 14 {links}", ALL) for links in (2, 20, 50, 100)),
        *((f"mesh 4 40 {links}", "auto sweep direct") for links in (100, 1000, 3000)),
        *((name, "auto sweep direct") for name in ("products 8 40 300", "periods 30 15", "yields 10 12")),
    ],
    "openings": [(f"depots {size}",) for size in ("12 60", "25 200", "50 200", "100 1000", "500 2000")],
    "decisions": [
        (name,)
        for name in (
            "slowest 50 2000",
            "fewest 25 200",
            "counted 15 80 6",
            "trucks 10 100 60",
            "sourced 20 150 6",
            "sourced 60 600 20",
        )
    ],
    "places": [(100, 5000)],
    "response": [("mesh 10 320 20", "sweep"), *(("products 10 600 6000", method) for method in ALL.split())],
    "first_use": [("mesh 2 5 1",), ("mesh 3 30 5",), ("mesh 4 100 12",)],
    "workbook": [("mesh 5 200 20",), ("mesh 10 320 20",)],
    "dashboard": [("mesh 5 200 20",)],
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="|".join(SUITES))
    for suite in parser.parse_args().suites or SUITES:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as process:
            rows = [process.submit(getattr(measures, suite), *case).result() for case in SUITES[suite]]
        if suite == "growth":  # A time that the race table gives is not repeated.
            for row in (row for row in rows if row["network"] in {case[0] for case in SUITES["race"]}):
                row["solve, s"] = ""
        headers = list(dict.fromkeys(header for row in rows for header in row))
        cells = [[row.get(header, "") for header in headers] for row in rows]
        lines = [
            headers,
            ["---"] * len(headers),
            *([c if isinstance(c, str) else words.number(c, 2) for c in row] for row in cells),
        ]
        print(f"\n{suite}\n", *(f"| {' | '.join(line)} |" for line in lines), sep="\n", flush=True)


if __name__ == "__main__":
    main()
