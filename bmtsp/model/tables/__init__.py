"""The tables of a network: `descriptions` says what their columns are, and the other modules check their cells."""
