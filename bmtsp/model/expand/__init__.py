"""Expands the short tables that a user writes into the sites, lanes, links and charges that an instance takes.

`expansion.expand` is the entry point, and its module lists the steps in their order. Nothing here knows of files.
"""
