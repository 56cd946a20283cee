"""The Constraints page."""
