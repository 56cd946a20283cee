"""Two plans, saved scenarios, a range of changes, or today's shipments beside the front."""

from bmtsp.ui import controls, shell
from bmtsp.ui.compare import comparing, scenarios, sweeping

session = shell.page()
controls.tabs(
    "compare",
    {
        "Two plans": lambda: comparing.two_plans(session),
        "Scenarios": lambda: scenarios.show(session),
        "A range of changes": lambda: sweeping.show(session),
        "Today's plan": lambda: comparing.todays_plan(session),
    },
)
