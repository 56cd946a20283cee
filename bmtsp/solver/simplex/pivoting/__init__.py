"""The pivot: the ratio test that finds the leaving arc, and the change of the flows and of the basis."""
