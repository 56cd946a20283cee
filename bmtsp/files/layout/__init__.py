"""A layout says how to read some files. It is plain data: the guesser writes it, and the assembler obeys it."""

from bmtsp.files.layout.blocks import Block, FileStyle, Layout, Line

__all__ = ["Block", "FileStyle", "Layout", "Line"]
