"""The first step of a guess: cutting each sheet into rectangles of cells that belong together."""
