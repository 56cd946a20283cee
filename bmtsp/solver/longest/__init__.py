"""The front of a total against the longest lane in use, which consists of lone points.

`closing` keeps one part's cheapest flow while lanes close, and `staircase` makes a front of that. `thresholds`
adds the whole-number decisions, and `search` runs either while it reports progress.
"""
