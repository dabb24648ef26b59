"""Simulated tables, and the study of how each method does on them."""
