"""The basis: a spanning tree, and an LU factorisation of the working basis that the links add to it."""
