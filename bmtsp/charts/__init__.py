"""Fronts and plans as Plotly figures."""
