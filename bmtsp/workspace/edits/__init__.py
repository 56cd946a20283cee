"""The changes that a user can make, each a function from one draft to the next."""
