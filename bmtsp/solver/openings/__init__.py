"""Branch and bound for the whole front, where the only decisions are which candidates to open.

`branch_and_bound` improves the incumbent of the package `decisions` until no choice can. A linear `relaxation` gives
the cuts of a *lower bound set*, and `lower_bounds` compares that set with the incumbent.
"""
