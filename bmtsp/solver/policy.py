"""Which method solves a part: the rules of `auto`, and what a solve does without the compiled kernel."""

from __future__ import annotations

from bmtsp.errors import SolverError
from bmtsp.model.instance import Instance
from bmtsp.solver.chain import PartSolver
from bmtsp.solver.control import Stop
from bmtsp.solver.network import Network
from bmtsp.solver.search.decomposition import decomposition
from bmtsp.solver.search.direct import direct
from bmtsp.solver.simplex import warm_up

TEXTBOOK_LANES = 400
"""Up to this size nothing is compiled, and `auto` uses the decomposition."""
TEXTBOOK_LINKS = 50
"""With more links than this the master needs too many rounds, so `auto` solves a textbook-size part directly."""
COLD_LANES = 8_000
"""Up to this size `direct` is usually done before the sweep would be compiled."""
NOT_COMPILED_YET = "The sweep had not been compiled yet."


class Policy:
    """Chooses and makes the solvers for one instance, given the method that the user asked for."""

    def __init__(self, instance: Instance, method: str) -> None:
        self.asked, self.is_auto = method, method == "auto"
        self._lanes = len(instance.lanes)
        self._is_textbook = self._lanes <= TEXTBOOK_LANES
        if self.is_auto:
            # With openings a network is solved many times, so the sweep pays at any size.
            self._wants_kernel = not self._is_textbook or bool(instance.activities.candidates.names)
        else:
            self._wants_kernel = method == "sweep" or (method == "decomposition" and not self._is_textbook)

    def waits_for_compiler(self) -> bool:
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
        """Tells the user that the kernel has failed, if this solve would have used it. Otherwise it is empty."""
        if self._wants_kernel and warm_up.failure():
            return f"{warm_up.failure()} HiGHS was used instead, which is slower."
        return ""

    def choose(self, part: Network) -> tuple[str, str]:
        """The method to use now, and a note if it is not the usual one. Both can change when the compiler ends."""
        if not self.is_auto:
            return self.asked, self.warning
        if not self._wants_kernel:
            return "direct" if len(part.link_ids) > TEXTBOOK_LINKS else "decomposition", ""
        warm_up.begin(aside=True)
        if not warm_up.ready(0):
            return "direct", NOT_COMPILED_YET
        return "direct" if self.warning else "sweep", self.warning

    def may_hand_over(self, method: str) -> bool:
        """Whether `direct` takes over a part on which this method has failed or has run out of patience."""
        return self.is_auto and method != "direct"

    def new_solver(self, method: str, part: Network, stop: Stop) -> PartSolver:
        if method == "direct":
            return direct(part, stop)
        if method == "decomposition":
            return decomposition(part, stop, compiled=self._wants_kernel and not warm_up.failure())
        from bmtsp.solver.simplex.sweep import Sweep  # Deferred: it loads Numba.

        return Sweep(part, stop, may_give_up=self.may_hand_over(method))
