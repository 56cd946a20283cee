"""The second step of a guess: saying what kind of block each piece is."""
