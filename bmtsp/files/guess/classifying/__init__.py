"""The second step of a guess: saying what kind of block each piece is, and what its rows and columns hold.

`kinds` runs the step, and `census` tells it which names the pieces share. Each other module reads a piece as one kind
of table. Throughout, `known` holds the folded names that the other pieces give to sites.
"""
