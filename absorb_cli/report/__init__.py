"""Figures and the HTML report, from saved results."""
