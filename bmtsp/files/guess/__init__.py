"""Guesses a layout for grids of cells: where the tables are, and what their rows and columns mean.

The reader's heuristics about tables all live here. Take this sheet:

         A       B      C      D
    1    Cost
    2            York   Bath   Capacity
    3    Leeds   4      6      30
    4    Hull    5      3      20
    5    Demand  25     25

1. `cutting/` finds the *pieces*, which are rectangles of cells that belong together. Here it finds A2:D5, with a header
   row and the title "Cost".
2. `classifying/` makes a `Guess` for each piece, whose *block* says how to read it. This piece is a matrix with names
   in row 2 and column A, and two *margins*: a row of demands and a column of capacities.
3. `relating/` settles the rest from the network that all blocks describe together. Leeds and Hull only send, so their
   capacity is a supply. The title names the matrix's criterion.

Every step asks `wording/` what a word such as "Capacity" means. Imports run one way: each of `wording`, `cutting`,
`guesses`, `classifying` and `relating` imports only from those before it.

The other modules put the steps to use. `passes` guesses a whole set of files, and is the place to start reading.
`pointed_block` guesses one range that the user has marked, `pasted_matrix` a matrix on its own, and `shipments` the
tables of a plan. `short_tables` takes the place of all three steps for files that state format 3.
`settling` and `decimals` fill in what any layout, guessed or edited, has left to the cells.
"""

from bmtsp.files.guess.guesses import Hints
from bmtsp.files.guess.passes import guess_layout
from bmtsp.files.guess.pointed_block import guess_block
from bmtsp.files.guess.settling import settled

__all__ = ["Hints", "guess_block", "guess_layout", "settled"]
