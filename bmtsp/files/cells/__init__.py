"""Turns files into grids of cells, without yet asking what the cells mean.

`sources` gathers the bytes from paths, folders and zips. A text file goes through `decoding` and `delimited`, and a
workbook through `workbooks`. Each sheet becomes a `Grid`, and `sheets` collects them.
"""
