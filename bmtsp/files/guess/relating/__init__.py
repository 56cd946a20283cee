"""The last step of a guess: settling what a block leaves open by comparing it with the others.

Most modules hold one pass, and `guess.passes` runs them in order. They judge by a `NetworkOutline`, which is a rough
picture of the network that the blocks describe so far.
"""
