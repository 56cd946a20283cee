"""The questions that can be asked about a part of the incumbent, and what their answers prove."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bmtsp.model import tolerances
from bmtsp.model.schema import Floats
from bmtsp.solver.decisions.bounds import Bound
from bmtsp.solver.decisions.envelope import Envelope
from bmtsp.solver.decisions.program import Question

END_WEIGHT, END_TOLERANCE = 1e-3, 2e-3
"""The first look at an end gives the other criterion this weight, and may miss by this share of the scale."""
SHARE_OF_GAP = 1 / 8
"""The answer about a window may miss by this share of the window's gap, which counts as at most this share of its
width.
"""
NEAR_ZERO = 0.01
"""For the margin of a proof, a total counts as at least this share of its criterion's scale."""

Window = tuple[float, float]
"""The diagonals through the two ends of a part of the incumbent."""


class Task(NamedTuple):
    """A question, and the window that it is about."""

    window: Window
    question: Question
    margin: Floats
    """For an exact question, by how much a plan must be better to count. It is 0 for a loose one."""

    @property
    def is_exact(self) -> bool:
        return bool(self.margin.any())

    def bound(self, least: float) -> Bound | None:
        """Returns what a dual bound proves. That is stated without the margin, so that a proven edge has no gap."""
        weights, corner = self.question.weights, self.question.corner
        return (
            Bound(weights, least + float(weights @ self.margin), corner + self.margin) if np.isfinite(least) else None
        )


def at_end(axis: int, scale: Floats, seconds: float) -> Task:
    """Asks loosely for the best plan on one criterion."""
    weights, diagonal = np.where(np.arange(2) == axis, 1.0, END_WEIGHT) / scale, np.inf if axis else -np.inf
    return Task((diagonal, diagonal), Question(weights, tolerance=END_TOLERANCE, seconds=seconds), np.zeros(2))


def for_only_criterion(axis: int, ideal: Floats, scale: Floats) -> Task:
    """Asks exactly for the best plan, where the other criterion is always 0."""
    margin = tolerances.PROVEN * np.maximum(np.abs(ideal), NEAR_ZERO * scale)
    return Task((-np.inf, np.inf), Question(np.eye(2)[axis], tolerance=margin[axis] / 2), margin)


def below_chord(envelope: Envelope, window: Window, gap: float, seconds: float) -> Task:
    """Asks loosely for the plan that lies furthest below a window's chord, starting from the choice in its middle."""
    left, right = envelope.at(np.array(window))
    owner = envelope.choices[envelope.owners[envelope.diagonals.searchsorted(sum(window) / 2)]]
    weights, corner = _chord_weights(left, right) / envelope.scale, np.array([right[0], left[1]]) * envelope.scale
    tolerance = SHARE_OF_GAP * min(gap, SHARE_OF_GAP * (window[1] - window[0]))
    question = Question(weights, corner, tolerance=tolerance, seconds=seconds, start=owner.decided)
    return Task(window, question, np.zeros(2))


def for_other_choices(task: Task, envelope: Envelope, known: Iterable[Floats]) -> Task:
    """Narrows a task of `below_chord` to the choices that are not `known` and own no part of its window.

    Nothing above the incumbent's highest point in the window can improve it, so that is the cutoff.
    """
    first, last = envelope.diagonals.searchsorted(task.window)
    points = np.vstack([envelope.at(np.array(task.window)), envelope.vertices[first:last]]) * envelope.scale
    owners = (envelope.choices[owner].decided for owner in np.unique(envelope.owners[first : last + 2]))
    excluded = list({choice.tobytes(): choice for choice in (*known, *owners)}.values())
    cutoff = float((points @ task.question.weights).max())
    return task._replace(question=replace(task.question, start=None, cutoff=cutoff, excluded=excluded))


def beating_edge(envelope: Envelope, edge: Window, objective: int, widenings: int, seconds: float) -> Task:
    """Asks exactly for a plan that beats an edge by the margin, which is widened tenfold so many times.

    A level or upright edge stands for its whole notch, in which the criterion `objective` is minimised.
    """
    own, scale = envelope.diagonals, envelope.scale
    left, right = envelope.at(np.clip(edge, own[0], own[-1]))
    corner = np.where(np.isinf(edge[::-1]), np.inf, (right[0], left[1])) * scale
    weights, point = _chord_weights(left, right), left * scale
    if np.isinf(edge).any() or weights.min() < tolerances.SAME_CHOICE:
        is_minimised = np.arange(2) == (int(edge[1] == np.inf) if np.isinf(edge).any() else objective)
        weights, point = is_minimised.astype(float), np.where(is_minimised, corner, 0.0)
        corner = np.where(is_minimised, np.inf, corner)
    margin = tolerances.PROVEN * 10**widenings * np.abs([left, right]).min(axis=0).clip(NEAR_ZERO) * scale
    weights = weights / scale
    cutoff, tolerance = weights @ (point - margin), weights @ margin / 2
    return Task(edge, Question(weights, corner - margin, cutoff, tolerance, seconds, strict=widenings > 0), margin)


def _chord_weights(left: Floats, right: Floats) -> Floats:
    """Returns the weights under which two points are equally good. They add up to 1."""
    weights = np.array([left[1] - right[1], right[0] - left[0]]).clip(0)
    return weights / weights.sum() if weights.any() else np.array([1.0, 0.0])
