"""A front and its plans, and the check of a plan against its instance."""
