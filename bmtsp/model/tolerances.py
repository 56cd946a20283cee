"""Every tolerance. Each is relative: a share of the size of the numbers that went into the value it judges."""

PLAN = 1e-8
"""How far a plan may miss a rule, as a share of the quantities in that rule."""
PLAN_FLOOR = 1e-12
"""The same as a share of the plan's largest quantity, whose rounding reaches every rule."""
TOTAL = 1e-9
"""How far a plan's totals may lie from its point."""
SAME_TOTAL = 1e-12
"""Two totals this close are the same total."""
