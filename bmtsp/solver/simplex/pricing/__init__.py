"""Pricing: the dual prices of nodes and links, the reduced costs of arcs, and the choice of the entering arc."""
