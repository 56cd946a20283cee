"""The model of a network: its tables and their checks, the instance that is solved, and its fronts and plans."""
