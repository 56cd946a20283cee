"""The tables of a network: what their columns are, and the checks of their cells."""
