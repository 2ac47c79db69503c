"""The structure of noun compounds, after Lauer (1995)."""
