"""Finds the front where a plan decides whole numbers: openings, sizes, trips and sources. docs/methods.md gives the
model.

A *choice* gives a value to every such decision. It leaves an ordinary network with a convex front (`model`, `choices`).
The *incumbent* is the lower envelope of the fronts of the choices solved so far (`envelope`, `incumbent`), and anything
may offer it a choice. `refinement` does so with mixed-integer programs (`program`), whose dual `bounds` say how far the
incumbent may be from the best. Where openings are the only decisions, the package `openings` does so too. `pieces`
turns the incumbent into a front, and `search` runs it all.
"""
