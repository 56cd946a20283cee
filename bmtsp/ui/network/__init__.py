"""The Network page: opening a network and editing it."""

VIEWS = "views"
"""The name of the tabs that edit a stage."""
FINDING_PLACES = "finding-places"
"""The field of the visitor's bookmark that says whether Find places is open."""
