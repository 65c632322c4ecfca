"""Figures as plain Plotly data, which the pages and the notebook share."""
