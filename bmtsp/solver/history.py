"""How a front was found, as data: the method of each part, and the steps of its search."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from bmtsp.model.results.front import BaseFront
from bmtsp.model.schema import Pair

Neighbours = tuple[int, int]
"""Two recorded points, numbered from 1 in the order in which they were found, as in the paper."""


@dataclass(frozen=True)
class Progress:
    """What the `progress` callback of `solve` receives."""

    fraction: float
    """An estimate from 0 to 1 that never falls."""
    points: int
    """The front will have at least so many points. With decisions, better ones may yet replace those counted."""
    message: str
    so_far: Callable[[], SolvedFront] | None = field(default=None, repr=False, compare=False)
    """With whole-number decisions, a function that returns the front as it stands."""


@dataclass(frozen=True)
class Moment:
    """The state of the search over the whole-number decisions at one time."""

    seconds: float
    gap: Pair
    """For any plan, the front so far has one that is worse by at most this much in each criterion."""
    choices: int
    """How many choices of the decisions have been solved."""
    nodes: int
    programs: int
    """How many linear relaxations and mixed-integer programs have been solved."""


@dataclass(frozen=True)
class MasterRound:
    """One round of Dantzig-Wolfe. The bounds enclose the least weighted total, in the units of the step's weights."""

    lower: float
    """Minus infinity while a stage's loop pays without limit under the master's duals."""
    upper: float
    columns: int
    feasibility: bool = False
    """A round of the feasibility phase, whose bounds enclose how far the links are missed."""


@dataclass(frozen=True)
class SearchStep:
    """One weighted problem of Phase I."""

    weights: Pair
    pair: Neighbours | None
    """The pair that was examined; None for the two ends."""
    point: Pair
    recorded: int | None
    """The number that the point was given, or None if it was not new, which closes the pair."""
    rounds: tuple[MasterRound, ...] = ()


@dataclass(frozen=True)
class PartReport:
    """How one independent part was solved. The points in `steps` are totals over this part's lanes alone."""

    stages: tuple[str, ...]
    lanes: int
    links: int
    method: str
    points: int
    note: str = ""
    """Why `auto` did not use its usual method, if it did not."""
    steps: tuple[SearchStep, ...] = ()
    """Empty for the sweep, which walks along the front and does not search."""
    pivots: int = 0
    certificates: int = 0
    """The sweep's full pricing passes over a freshly computed basis."""
    moments: tuple[Moment, ...] = ()
    """The history of the search over decisions, if there are any. They make the whole instance one part."""

    def pairs(self) -> Iterator[tuple[tuple[Neighbours, ...], tuple[Neighbours, ...]]]:
        """Yields, after each step, the open pairs (the paper's L) and the closed ones (its E)."""
        waiting: list[Neighbours] = []
        closed: list[Neighbours] = []
        for step in self.steps:
            if step.pair is None:
                waiting = [(1, 2)] if step.recorded == 2 else []
            else:
                waiting.remove(step.pair)
                if step.recorded is None:
                    closed.append(step.pair)
                else:
                    waiting += [(step.pair[0], step.recorded), (step.recorded, step.pair[1])]
            yield tuple(waiting), tuple(closed)


@dataclass(frozen=True, eq=False, repr=False)
class SolvedFront(BaseFront):
    """A front together with the report of how it was found."""

    parts: tuple[PartReport, ...]
    """The independent parts, each with the method that solved it."""
