"""Solving drafts in the background, and choosing a plan from their fronts."""
