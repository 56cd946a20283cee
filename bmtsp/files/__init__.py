"""Reads an instance from files, and writes one to files.

Reading has three steps. `cells` turns bytes into grids of cells, `guess` finds a layout that says what they mean, and
`assemble` follows that layout to make the tables of an `Instance`.
"""

from bmtsp.files.reading import read
from bmtsp.files.writing.instances import write

__all__ = ["read", "write"]
