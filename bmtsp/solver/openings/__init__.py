"""Finds the front when sites can be opened at a charge. docs/methods.md gives the model.

A *candidate* is a site with an opening charge, and a *choice* is a set of open candidates. Each choice is an ordinary
network with a convex front (`choices`). The *incumbent* is the lower envelope of the fronts of the choices solved so
far (`envelope`). `branch_and_bound` improves it until no choice can. A linear `relaxation` gives the cuts of a *lower
bound set*, and `lower_bounds` compares that set with the incumbent. `pieces` turns the incumbent into a front, and
`opening_search` runs it all.
"""
