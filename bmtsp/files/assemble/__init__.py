"""Grids and a layout to an instance. Nothing is guessed here: what the layout leaves open is refused."""

from bmtsp.files.assemble.assembly import Built, Sketch, build, sketch

__all__ = ["Built", "Sketch", "build", "sketch"]
