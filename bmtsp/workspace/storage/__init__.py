"""A draft's history, and how it is kept on disk."""
