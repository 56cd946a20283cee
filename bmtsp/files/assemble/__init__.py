"""Turns the cells of some sheets into an instance, as a layout describes them.

`assemble` reads each block into a table, gives every name one spelling, and passes the tables to `model.expand`, which
does all the modelling. `build` then makes the instance, and shows each fault at its cell. The short tables of
format 3 take one step, `build_short`, as `Instance.from_tables` expands them.

What a block is, which decimal mark a file has and which stages are joined is never decided here: the layout says it.
Only if neither the layout nor the files name the criteria, or say which are maximised, do the rates' names decide that.
"""

from bmtsp.files.assemble.assembly import Assembled, Built, Sketch, assemble, build, build_short, sketch

__all__ = ["Assembled", "Built", "Sketch", "assemble", "build", "build_short", "sketch"]
