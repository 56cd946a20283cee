"""Decides which method solves each part. All rules of `auto` are here, but for the limits of work in `patience`.

`auto` takes the decomposition for a textbook-size instance without decisions, and else the sweep. It takes `FALLBACK`
while the sweep is not compiled, and when another method fails or is slow. A method that was asked for by name is never
replaced.
"""

from __future__ import annotations

from functools import cached_property

from bmtsp.errors import SolverError
from bmtsp.model.instance import Instance
from bmtsp.solver.chain import PartSolver
from bmtsp.solver.control import Stop
from bmtsp.solver.network import Network
from bmtsp.solver.search.decomposition import decomposition
from bmtsp.solver.search.direct import direct
from bmtsp.solver.simplex import warm_up

METHODS = ("auto", "decomposition", "sweep", "direct")
TEXTBOOK_LANES = 400
"""An instance with at most so many lanes is of textbook size: nothing is compiled, and `auto` decomposes it."""
TEXTBOOK_LINKS = 50
"""With more links than this the master needs too many rounds, so `auto` solves a textbook-size part directly."""
COLD_LANES = 8_000
"""Up to this many lanes `direct` is usually done before the sweep would be compiled, so `auto` does not wait for that.
"""
FALLBACK = "direct"
"""The method that `auto` turns to. It needs no compiler, and shares no simplex code with the sweep."""
NOT_COMPILED_YET = "The sweep had not been compiled yet."


class Policy:
    """Chooses and makes the solvers for one instance, given the method that the user asked for."""

    def __init__(self, instance: Instance, method: str, whole_units: bool = False) -> None:
        self.asked, self.is_auto = method, method == "auto"
        self._lanes = len(instance.lanes)
        self._is_textbook = self._lanes <= TEXTBOOK_LANES
        if self.is_auto:
            # With decisions a network is solved many times, so the sweep pays at any size.
            self._wants_kernel = not self._is_textbook or instance.activities.has_decisions or whole_units
        else:
            self._wants_kernel = method == "sweep" or (method == "decomposition" and not self._is_textbook)

    def wait_for_compiler(self, timeout: float) -> bool:
        """Waits up to `timeout` seconds for the kernel, if this solve should. Returns whether the solve may start."""
        return not self._must_wait or warm_up.ready(timeout)

    @cached_property
    def _must_wait(self) -> bool:
        """Whether the solve should start only once the kernel is ready. Otherwise `direct` stands in until then."""
        return self._wants_kernel and (not self.is_auto or self._lanes > COLD_LANES or warm_up.is_at_hand())

    def check(self) -> None:
        """Raises a `SolverError` if the method that was asked for cannot run."""
        if self.asked == "sweep" and warm_up.failure():
            raise SolverError(
                f'The method "sweep" cannot run. {warm_up.failure()} Install Numba again, or use the method "auto".'
            )

    @property
    def warning(self) -> str:
        """A sentence that says that the kernel has failed, if this solve would have used it. Otherwise it is empty."""
        if self._wants_kernel and warm_up.failure():
            return f"{warm_up.failure()} HiGHS was used instead, which is slower."
        return ""

    def choose(self, part: Network) -> tuple[str, str]:
        """Returns the method to use now, and a note if it is not the usual one. Both can change once the kernel is
        ready.
        """
        if not self.is_auto:
            return self.asked, self.warning
        if not self._wants_kernel:
            return "direct" if len(part.link_ids) > TEXTBOOK_LINKS else "decomposition", ""
        warm_up.begin(aside=True)
        if not warm_up.ready(0):
            return FALLBACK, NOT_COMPILED_YET
        return FALLBACK if self.warning else "sweep", self.warning

    def choose_for_closing(self, part: Network) -> str:
        """Returns the method for a part whose lanes close one by one. `auto` takes one that can keep its basis."""
        method, _ = self.choose(part)
        return FALLBACK if self.is_auto and method == "decomposition" else method

    def may_hand_over(self, method: str) -> bool:
        """Whether `FALLBACK` takes over a part on which `method` has failed or has done too much work."""
        return self.is_auto and method != FALLBACK

    def new_solver(self, method: str, part: Network, stop: Stop) -> PartSolver:
        """Returns a solver that runs `method` on `part`. The method is one that `choose` gave, or `FALLBACK`."""
        if method == "direct":
            return direct(part, stop)
        if method == "decomposition":
            return decomposition(part, stop, compiled=self._wants_kernel and not warm_up.failure())
        from bmtsp.solver.simplex.sweep import Sweep  # Deferred: it loads Numba.

        return Sweep(part, stop, may_give_up=self.may_hand_over(method))
