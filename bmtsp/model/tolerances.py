"""Every tolerance. Each is a share of the size of the numbers that went into the value it judges.

None is a share of the largest rate, so a penalty of 9999999999 on one lane does not blunt the others.
"""

# Plans and fronts

PLAN = 1e-8
"""How far a plan may miss a rule, as a share of the quantities in that rule."""
PLAN_FLOOR = 1e-11
"""How far a plan may miss any rule, as a share of its largest quantity, whose rounding affects every rule."""
SMALL_DEMAND = 1e-4
"""However large the other quantities, a demand may not be missed by more than this share of itself."""
TOTAL = 1e-9
"""How far a plan's totals may lie from its point."""
SAME_TOTAL = 1e-13
"""Two totals this close are the same total."""
EDGE = 4e-15
"""The rounding in the step between two plans, as a share of the totals of the lanes that change."""
MIXED_EDGE = 1e-13
"""The rounding in the step between two plans that the decomposition's master program has mixed from many columns."""
RESOLUTION = 1e-15
"""A corner shallower than this share of its totals cannot be told from an edge in floating point."""
SHORT_DECIMAL = 1e-14
"""A result this close to a short decimal is that decimal: 5.999999999999999 is 6."""

# Whole-number decisions, as shares of the totals

BETTER_CHOICE = 1e-9
"""A choice of open sites is looked for only if it could lie this far below the known front, in both criteria."""
PROVEN = 1e-7
"""The same margin where a mixed-integer program looks for the choice. HiGHS's tolerances allow no finer one."""
LOOSE = 1e-5
"""A gap below this share of the front's range is not narrowed any further, but closed by an exact question."""
SAME_CHOICE = 1e-12
"""Two choices' fronts this close are as good as each other."""
SAME_END = 1e-10
"""The end of one choice's piece this close to the start of the next, in a criterion, is level with it."""

# Quantities, as shares of the largest in a part

FLOW = 1e-12
"""A quantity this close to a bound is on it."""
FLOW_AT_LEAST = 1e-15
"""`FLOW` shrinks to this where a part has both huge and tiny quantities."""
SMALLEST_QUANTITY = 1e-4
"""`FLOW` shrinks until its tolerance is below this share of the smallest quantity in the input."""
FEASIBLE = 8.0
"""A shortfall, or a step, of up to this many times `FLOW` is rounding."""
DRIFT = 1e3
"""How many times their tolerance the sweep's running values may differ from freshly computed ones."""
NO_LIMIT = 1e14
"""A limit this many times the largest demand means no limit."""

# Input that a spreadsheet has rounded

ROUNDED = 1e-9
"""How far an amount of ten digits may lie from what it stands for."""
TWINS = 1e-5
"""Two links whose terms are this close to being in proportion may be one rule, rounded."""

# The network simplex

PRICE = 1e-15
"""The rounding that each addition puts into a price."""
LINK_PRICE = 16.0
"""A link's price carries this many times the rounding of `PRICE`, having passed through the working basis."""
CANCELLED = 1e-11
"""A sum this much smaller than its terms is zero."""

# HiGHS, whose tolerances are absolute

HIGHS = 1e-9
"""The feasibility tolerance that HiGHS is given."""
HIGHS_SIZE = 1024.0
"""Typical rates and the largest quantity are scaled to this size for HiGHS."""
HIGHS_SMALLEST_ENTRY = 1e-12
"""HiGHS takes an entry of the matrix below this size for zero."""
WHOLE = 1e-9
"""How far from an integer a whole-unit quantity may come out."""
DECISION = 1e-7
"""How far from an integer a decision may come out. Its choice is then solved exactly."""
WHOLE_GAP = 1e-7
"""The margin with which lanes are ruled out of the whole-unit search by their reduced rates."""
