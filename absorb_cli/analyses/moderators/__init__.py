"""Subgroups and meta-regression: from a column to its values, to a plan, to fits."""
