"""The network simplex with links, compiled with Numba. docs/methods.md explains the method.

The compiled part is called the kernel. `state` has its arrays and `loop` is its entry point. `engine` drives it from
Python, and `sweep` makes a front of its pivots. `warm_up` gets it compiled.

Three words are used throughout. The *price*, without more, is the weight of the second objective when the first has
weight 1. The prices *of nodes and links* are the dual values. The *noise* of a number is an estimate of its rounding
error, and serves as the tolerance when that number is compared.
"""
