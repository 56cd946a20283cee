"""The first step of a guess: cutting each sheet into pieces, which are rectangles of cells that belong together.

`scanning` goes down the sheet. It asks `header_rows` whether a row starts a table, and `extents` where that table ends.
`touching_lists` then parts lists that have no gap between them.
"""
