"""The smallest set of links that cannot hold together, and how far each would have to move."""

from __future__ import annotations

from collections.abc import Callable, Collection
from itertools import chain, combinations, islice

import numpy as np

from bmtsp import words
from bmtsp.errors import InfeasibleError
from bmtsp.model.instance import Instance
from bmtsp.solver.control import NoPlan, Stop
from bmtsp.solver.diagnosis.shortages import no_plan
from bmtsp.solver.highs import NetworkProgram
from bmtsp.solver.network import Network, typical
from bmtsp.words import number

SEARCH_EFFORT = 2_000_000
"""Smaller sets are tried until sets times arcs reaches this, or `MOST_SETS`."""
MOST_SETS = 600
MOST_MOVES = 10
"""The most links for which a message says how far they would have to move."""
HIGHEST_COST = 100
"""A trial's costs are capped at so many typical rates, so that a penalty rate cannot trouble HiGHS."""


def clashing_links(instance: Instance, part: Network, stop: Stop) -> InfeasibleError | None:
    """Returns an error that names links that cannot hold together, or None. The part must have a plan without links."""
    every = list(range(len(part.link_ids)))
    if not every or (trial := _Trial(part, stop)).holds(every):
        return None
    clash = irreducible(trial.holds, [], every)
    smaller = chain.from_iterable(combinations(every, size) for size in range(1, len(clash)))
    tried = islice(smaller, min(MOST_SETS, SEARCH_EFFORT // (len(part.tail) + 1)))
    clash = sorted(next((links for links in tried if not trial.holds(links)), clash))

    names = {link: instance.arrays.link_names[part.link_ids[link]] for link in clash}
    if len(clash) == 1:
        lines = [f"The link {words.quoted(names.values())} cannot hold in this network."]
    else:
        lines = [f"The links {words.quoted(names.values(), 20)} cannot hold together. Moving any one ends the clash:"]
    lines += [f'"{names[link]}" would have to move {trial.least_move(link, clash)}.' for link in clash[:MOST_MOVES]]
    if not trial.holds(set(every) - set(clash)):
        lines.append("Other links clash too, and will be named once these are mended.")
    return no_plan(lines)


def irreducible(holds: Callable[[list[int]], bool], given: list[int], rules: list[int]) -> list[int]:
    """Returns some of `rules` that clash together with `given`, none of which can be spared (Junker's QuickXplain).

    If `holds` says True where it does not know, those returned still clash, though one might be spared.
    """
    if given and not holds(given):
        return []
    if len(rules) == 1:
        return rules
    front, back = rules[: len(rules) // 2], rules[len(rules) // 2 :]
    from_back = irreducible(holds, given + front, back)
    return irreducible(holds, given + from_back, front) + from_back


class _Trial:
    """The part with only some of its links in force."""

    def __init__(self, part: Network, stop: Stop) -> None:
        self._part, self._program = part, NetworkProgram(part, stop)
        # Any plan would do, but without costs the simplex wanders.
        self._cost = np.minimum(np.abs(part.rates[0]), HIGHEST_COST * typical(part.rates[0]))
        self._in_force = set(range(len(part.link_ids)))

    def holds(self, links: Collection[int]) -> bool:
        """Whether a plan exists with only these links in force."""
        self._enforce(set(links))
        try:
            self._program.minimise(self._cost)
        except NoPlan:
            return False
        return True

    def least_move(self, link: int, clash: list[int]) -> str:
        """Says how the rhs of `link` must change for it to hold with the rest of `clash`."""
        part = self._part
        self.holds(set(clash) - {link})
        row = part.links[[link]].toarray()[0]
        too_high = row @ self._program.minimise(self._cost) > part.link_high[link]
        rhs = (part.link_high if too_high else part.link_low)[link] * part.link_scale[link]
        nearest = row @ self._program.minimise(row if too_high else -row) * part.link_scale[link]
        return (
            f"{'up' if too_high else 'down'} by {number(abs(nearest - rhs))}, from {number(rhs)} to {number(nearest)}"
        )

    def _enforce(self, links: set[int]) -> None:
        for link in self._in_force - links:
            self._program.bound_link(link, -np.inf, np.inf)
        for link in links - self._in_force:
            self._program.bound_link(link, self._part.link_low[link], self._part.link_high[link])
        self._in_force = links
