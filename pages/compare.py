"""Two plans, saved scenarios, or today's shipments beside the front."""

from bmtsp.ui import comparing, scenarios, shell, widgets

session = shell.page()
widgets.tabs(
    "compare",
    {
        "Two plans": lambda: comparing.two_plans(session),
        "Scenarios": lambda: scenarios.show(session),
        "Today's plan": lambda: comparing.todays_plan(session),
    },
)
