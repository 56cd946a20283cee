"""What the words in planners' headers mean. This is no step of its own: all three steps of a guess consult it."""
