"""The network simplex with links, compiled with Numba. `engine` drives it; docs/methods.md explains it."""

MOST_LINKS = 5_000
"""In one part. The working basis is dense: its memory grows with the square of the links."""
